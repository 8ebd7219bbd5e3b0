// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_filter.h"
#include "simd.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>

namespace gr::agchannel::kernel {

//! A planar ring of past samples, from which a tile's input can be read without a wrap.
class delay_line
{
public:
    explicit delay_line(size_t longest_delay)
    {
        while (d_size < longest_delay + 2 * overlap) {
            d_size *= 2;
        }
        d_re.resize(d_size + overlap);
        d_im.resize(d_size + overlap);
    }

    //! How many samples have been written.
    uint64_t count() const { return d_count; }

    void write(const std::complex<float>* in, size_t n)
    {
        while (n) {
            const size_t at = d_count & (d_size - 1), run = std::min(n, d_size - at);
            volk_32fc_deinterleave_32f_x2(&d_re[at], &d_im[at], in, run);
            if (at < overlap) {
                const size_t repeated = std::min(run, overlap - at);
                std::copy_n(&d_re[at], repeated, &d_re[d_size + at]);
                std::copy_n(&d_im[at], repeated, &d_im[d_size + at]);
            }
            d_count += run;
            in += run;
            n -= run;
        }
    }

    //! Sample \p index onward. An index from before the start (wrapped) reads zeros.
    const float* re(uint64_t index) const { return &d_re[index & (d_size - 1)]; }
    const float* im(uint64_t index) const { return &d_im[index & (d_size - 1)]; }

private:
    static constexpr size_t overlap =
        simd::tile + delay_filter::max_taps + 2 * simd::slack;

    size_t d_size = 4096;
    uint64_t d_count = 0;
    volk::vector<float> d_re, d_im;
};

} // namespace gr::agchannel::kernel
