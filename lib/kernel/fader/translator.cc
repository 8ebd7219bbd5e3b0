// SPDX-License-Identifier: GPL-3.0-or-later
#include "translator.h"

#include <gnuradio/fft/window.h>

namespace gr::agchannel::kernel {

translator::translator(double shift, size_t chunk)
    : d_count(std::abs(shift) > unfiltered ? 2 * filter_latency + 1 : 1),
      d_terms(6 * simd::block),
      d_line(chunk + d_count)
{
    d_rotation.set(shift);
    d_terms[0] = 1;
    if (d_count == 1) {
        return;
    }
    // A band-pass about the middle of the overlap, 60 dB down at its edges.
    const auto window = fft::window::kaiser(d_count, 5.65);
    const double width = std::max(reach - std::abs(shift), 0.0);
    for (size_t i = 0; i < d_count; ++i) {
        const double lag = double(filter_latency) - i;
        const float sinc = lag ? std::sin(M_PI * width * lag) / (M_PI * lag) : width;
        const gr_complex tap = window[i] * sinc * phasor_of(-shift / 2 * lag);
        d_terms[i] = tap.real();
        d_terms[simd::block + i] = tap.imag();
    }
}

void translator::render(uint64_t index,
                        double time,
                        const gr_complex* in,
                        size_t n,
                        gr_complex* out,
                        bool add)
{
    d_line.write(index, in, n);
    for (size_t done = 0; done < n; done += simd::tile) {
        const uint64_t oldest = index + done - (d_count - 1);
        const size_t count = std::min(simd::tile, n - done);
        simd::convolve({ d_line.re(oldest),
                         d_line.im(oldest),
                         { d_terms.data(), simd::block, d_count, 0, 0 },
                         false,
                         false,
                         phasor_of(d_rotation.cycles_per_sample * (time + done)),
                         &d_rotation,
                         0,
                         (count - 1) / simd::block + 1 },
                       d_sum);
        simd::join(d_sum.re, d_sum.im, count, add, out + done);
    }
}

} // namespace gr::agchannel::kernel
