// SPDX-License-Identifier: GPL-3.0-or-later
#include "dft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

namespace gr::agchannel::kernel {

dft::dft(int size, bool forward) : in(size), out(size)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    // As gr::fft does. If FFTW starts without it, gr::fft cannot read its stored plans.
    fftwf_init_threads();
    d_plan = fftwf_plan_dft_1d(size,
                               reinterpret_cast<fftwf_complex*>(in.data()),
                               reinterpret_cast<fftwf_complex*>(out.data()),
                               forward ? FFTW_FORWARD : FFTW_BACKWARD,
                               FFTW_ESTIMATE);
}

dft::~dft()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void dft::execute() { fftwf_execute(d_plan); }

namespace {

std::vector<complex> transform(const std::vector<complex>& values, bool forward)
{
    dft plan(values.size(), forward);
    const float scale = forward ? 1.0f : 1.0f / values.size();
    for (size_t n = 0; n < values.size(); n++) {
        plan.in[n] = values[n] * scale;
    }
    plan.execute();
    return { plan.out.begin(), plan.out.end() };
}

} // namespace

std::vector<complex> spectrum_of(const std::vector<complex>& samples)
{
    return transform(samples, true);
}

std::vector<complex> samples_of(const std::vector<complex>& spectrum)
{
    return transform(spectrum, false);
}

} // namespace gr::agchannel::kernel
