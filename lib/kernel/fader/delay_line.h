// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/planar.h"
#include "simd.h"

#include <algorithm>

namespace gr::agchannel::kernel {

//! A planar ring of past samples, from which a tile's input can be read without a wrap.
class delay_line
{
public:
    //! The last \p history samples that were written can be read.
    explicit delay_line(size_t history)
    {
        while (d_size < history + 2 * overlap) {
            d_size *= 2;
        }
        d_re.resize(d_size + overlap);
        d_im.resize(d_size + overlap);
    }

    //! Makes all samples zero.
    void clear()
    {
        const size_t n = std::min<uint64_t>(d_written, d_size);
        store(d_next - n, nullptr, n);
        d_written = 0;
    }

    //! Writes from \p index on; null stands for zeros. After a jump, all before is zero.
    void write(uint64_t index, const std::complex<float>* in, size_t n)
    {
        if (index != d_next) {
            clear();
        }
        store(index, in, n);
        d_next = index + n;
        d_written += n;
    }

    //! Sample \p index onward. An index from before the start (wrapped) reads zeros.
    const float* re(uint64_t index) const { return &d_re[index & (d_size - 1)]; }
    const float* im(uint64_t index) const { return &d_im[index & (d_size - 1)]; }

private:
    static constexpr size_t overlap =
        simd::tile + simd::max_summed_taps + 2 * simd::slack;

    void store(uint64_t index, const std::complex<float>* in, size_t n)
    {
        for (size_t done = 0, run; done < n; done += run) {
            const size_t at = (index + done) & (d_size - 1);
            run = std::min(n - done, d_size - at);
            if (in) {
                simd::split(in + done, run, &d_re[at], &d_im[at]);
            } else {
                std::fill_n(&d_re[at], run, 0.0f);
                std::fill_n(&d_im[at], run, 0.0f);
            }
            if (at < overlap) {
                const size_t repeated = std::min(run, overlap - at);
                std::copy_n(&d_re[at], repeated, &d_re[d_size + at]);
                std::copy_n(&d_im[at], repeated, &d_im[d_size + at]);
            }
        }
    }

    size_t d_size = 4096;
    uint64_t d_next = 0, d_written = 0;
    aligned_floats d_re, d_im;
};

} // namespace gr::agchannel::kernel
