// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/common/random.h"
#include "kernel/common/require.h"
#include "kernel/fader/fading.h"
#include <gnuradio/agchannel/doppler_filter.h>

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <atomic>

namespace gr::agchannel {
namespace {

using kernel::require;
namespace simd = kernel::simd;

class doppler_filter_impl : public doppler_filter
{
public:
    doppler_filter_impl(double samp_rate,
                        double spread,
                        const doppler_spectrum& spectrum,
                        double k_factor,
                        double los_doppler,
                        uint64_t seed)
        : gr::sync_block("doppler_filter",
                         io_signature::make(0, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_samp_rate(samp_rate),
          d_shape(spectrum)
    {
        require(samp_rate > 0 && std::isfinite(samp_rate),
                "samp_rate must be above 0, not ",
                samp_rate);
        set_spread(spread);
        set_k_factor(k_factor);
        set_los_doppler(los_doppler);
        d_used = d_length = std::clamp(samp_rate / 2000, 1.0, double(simd::tile));
        d_diffuse_share = diffuse_share();
        d_process.reset(d_shape, kernel::derive_key(seed, 0));
        std::fill_n(d_ones.re, simd::tile, 1.0f);
    }

    void set_spread(double spread) override
    {
        require(spread >= 0 && spread <= d_samp_rate / 2,
                "spread must be from 0 to half the sample rate, not ",
                spread);
        d_spread = spread;
    }

    void set_k_factor(double k_factor) override
    {
        require(!std::isnan(k_factor), "k_factor must be a number of dB, not NaN");
        d_k_factor = k_factor;
    }

    void set_los_doppler(double los_doppler) override
    {
        require(std::abs(los_doppler) <= d_samp_rate / 2,
                "los_doppler must be within half the sample rate, not ",
                los_doppler);
        d_los_doppler = los_doppler;
    }

    double spread() const override { return d_spread; }
    double k_factor() const override { return d_k_factor; }
    double los_doppler() const override { return d_los_doppler; }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto in = input_items.empty()
                            ? nullptr
                            : static_cast<const gr_complex*>(input_items[0]);
        const auto out = static_cast<gr_complex*>(output_items[0]);
        for (size_t done = 0; done < size_t(noutput_items);) {
            if (d_used == d_length) {
                next_tile();
            }
            const size_t count = std::min(noutput_items - done, d_length - d_used);
            const float *re = d_gain.re + d_used, *im = d_gain.im + d_used;
            // Not VOLK: it rounds a buffer's tail differently from its body.
            for (size_t i = 0; i < count; ++i) {
                const gr_complex x = in ? in[done + i] : 1.0f;
                out[done + i] = { x.real() * re[i] - x.imag() * im[i],
                                  x.real() * im[i] + x.imag() * re[i] };
            }
            d_used += count;
            done += count;
        }
        return noutput_items;
    }

private:
    float diffuse_share() const { return 1 / (1 + std::pow(10, d_k_factor / 10)); }

    void next_tile()
    {
        const float before = d_diffuse_share, after = diffuse_share();
        const auto ramp = [&](gr_complex phasor, float from, float to) -> simd::ramp {
            return { phasor * std::sqrt(from),
                     phasor * (std::sqrt(to) - std::sqrt(from)) / float(d_length) };
        };
        const double los_step = d_los_doppler / d_samp_rate;
        simd::phasors turn;
        d_course.cycles_per_sample = d_spread / d_samp_rate;
        d_process.fill(d_course, d_length, d_fading);

        d_gain = {};
        turn.set(0);
        simd::mix(d_fading, ramp(1, before, after), {}, nullptr, turn, d_length, d_gain);
        turn.set(los_step);
        const auto los = std::polar(1.0f, float(2 * M_PI * d_los_turns));
        simd::mix(d_ones,
                  ramp(los, 1 - before, 1 - after),
                  {},
                  nullptr,
                  turn,
                  d_length,
                  d_gain);

        d_course = d_course.after(d_length);
        d_los_turns = std::remainder(d_los_turns + los_step * d_length, 1.0);
        d_diffuse_share = after;
        d_used = 0;
    }

    const double d_samp_rate;
    std::atomic<double> d_spread, d_k_factor, d_los_doppler;
    const kernel::doppler_shape d_shape;
    kernel::fading d_process;
    kernel::fading::course d_course;
    double d_los_turns = 0;
    float d_diffuse_share;
    size_t d_length, d_used; // of the tile in d_gain
    simd::planes d_ones, d_fading, d_gain;
};

} // namespace

doppler_filter::sptr doppler_filter::make(double samp_rate,
                                          double spread,
                                          const doppler_spectrum& spectrum,
                                          double k_factor,
                                          double los_doppler,
                                          uint64_t seed)
{
    return gnuradio::make_block_sptr<doppler_filter_impl>(
        samp_rate, spread, spectrum, k_factor, los_doppler, seed);
}

} // namespace gr::agchannel
