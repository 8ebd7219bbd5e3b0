// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/common/random.h"
#include "kernel/common/require.h"
#include "kernel/fader/simd.h"
#include <gnuradio/agchannel/noise_adder.h>

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::agchannel {
namespace {

namespace simd = kernel::simd;

constexpr uint64_t noise_label = ~uint64_t(0); // apart from every path's fading

class noise_adder_impl : public noise_adder
{
public:
    noise_adder_impl(double power, uint64_t seed, unsigned branch)
        : gr::sync_block("noise_adder",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_key(kernel::derive_key(kernel::derive_key(seed, noise_label), branch))
    {
        set_power(power);
    }

    void set_power(double power) override
    {
        kernel::require(
            power >= 0 && std::isfinite(power), "power must be 0 or more, not ", power);
        d_power = power;
    }

    double power() const override { return d_power; }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto in = static_cast<const gr_complex*>(input_items[0]);
        const auto out = static_cast<gr_complex*>(output_items[0]);
        const float amplitude = std::sqrt(d_power);
        for (size_t done = 0; done < size_t(noutput_items);) {
            const size_t at = d_count % simd::tile;
            if (at == 0) {
                kernel::uniform_pairs(d_key, d_count, simd::tile, d_noise.re, d_noise.im);
                simd::box_muller(d_noise);
            }
            const size_t count = std::min(noutput_items - done, simd::tile - at);
            for (size_t i = 0; i < count; ++i) {
                out[done + i] = in[done + i] + amplitude * gr_complex(d_noise.re[at + i],
                                                                      d_noise.im[at + i]);
            }
            d_count += count;
            done += count;
        }
        return noutput_items;
    }

private:
    const uint64_t d_key;
    std::atomic<double> d_power;
    uint64_t d_count = 0;
    simd::planes d_noise;
};

} // namespace

noise_adder::sptr noise_adder::make(double power, uint64_t seed, unsigned branch)
{
    return gnuradio::make_block_sptr<noise_adder_impl>(power, seed, branch);
}

} // namespace gr::agchannel
