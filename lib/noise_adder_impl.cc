// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/common/random.h"
#include "kernel/common/require.h"
#include "kernel/fader/simd.h"
#include <gnuradio/agchannel/noise_adder.h>

#include <gnuradio/io_signature.h>

#include <volk/volk.h>

#include <atomic>

namespace gr::agchannel {
namespace {

namespace simd = kernel::simd;

class noise_adder_impl : public noise_adder
{
public:
    noise_adder_impl(double power, uint64_t seed, unsigned branch)
        : gr::sync_block("noise_adder",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_key(kernel::noise_key(seed, branch))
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
        simd::noise(d_key, d_count, std::sqrt(d_power), noutput_items, out);
        volk_32fc_x2_add_32fc(out, out, in, noutput_items);
        d_count += noutput_items;
        return noutput_items;
    }

private:
    const uint64_t d_key;
    std::atomic<double> d_power;
    uint64_t d_count = 0;
};

} // namespace

noise_adder::sptr noise_adder::make(double power, uint64_t seed, unsigned branch)
{
    return gnuradio::make_block_sptr<noise_adder_impl>(power, seed, branch);
}

} // namespace gr::agchannel
