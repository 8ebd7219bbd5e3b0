// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/pn_source.h>

#include "kernel/common/require.h"

#include <gnuradio/io_signature.h>
#include <volk/volk.h>

#include <atomic>

namespace gr::agchannel {

namespace {

class pn_source_impl : public pn_source
{
public:
    pn_source_impl(const waveform& signal, float amplitude, int burst, int gap)
        : gr::sync_block("pn_source",
                         io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_samples(signal.samples()),
          d_on(int64_t(signal.period()) * std::max(burst, 1)),
          d_cycle(d_on + gap)
    {
        kernel::require(burst >= 0 && gap >= 0, "burst and gap must not be negative");
        kernel::require(burst || !gap, "a gap needs a number of periods in a burst");
        pn_source_impl::set_amplitude(amplitude);
    }

    void set_amplitude(float amplitude) override
    {
        kernel::require(std::isfinite(amplitude) && amplitude >= 0,
                        "the amplitude must be finite and not negative, not ",
                        amplitude);
        d_amplitude = amplitude;
    }

    float amplitude() const override { return d_amplitude; }

    int
    work(int wanted, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        const int64_t period = d_samples.size();
        for (int64_t left = wanted, n; left > 0; left -= n, out += n) {
            if (d_position < d_on) {
                n = std::min(left, period - d_position % period);
                volk_32f_s32f_multiply_32f(
                    reinterpret_cast<float*>(out),
                    reinterpret_cast<const float*>(&d_samples[d_position % period]),
                    d_amplitude,
                    2 * n);
            } else {
                n = std::min(left, d_cycle - d_position);
                std::fill_n(out, n, gr_complex());
            }
            d_position = (d_position + n) % d_cycle;
        }
        return wanted;
    }

private:
    const std::vector<gr_complex> d_samples;
    const int64_t d_on, d_cycle;
    int64_t d_position = 0;
    std::atomic<float> d_amplitude;
};

} // namespace

pn_source::sptr
pn_source::make(const waveform& signal, float amplitude, int burst, int gap)
{
    return gnuradio::make_block_sptr<pn_source_impl>(signal, amplitude, burst, gap);
}

} // namespace gr::agchannel
