// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_line.h"

#include <memory>

namespace gr::agchannel::kernel {

//! One block of overlap-save convolution with two responses, faded from one to the other.
class cross_fader
{
public:
    struct job {
        const delay_line* line;
        uint64_t oldest;         //!< the line's index of the first sample under the taps
        size_t taps, n;          //!< together at most the size, plus 1
        float share, share_step; //!< of the second response
        double turns;            //!< the rotation at the first output
        const simd::rotation* turn;
        bool add;
    };

    //! \p size is a power of two from 128 up.
    static std::unique_ptr<cross_fader> make(size_t size);

    virtual ~cross_fader() = default;

    //! The second response becomes the first, and \p taps the second.
    virtual void push(const simd::moving_taps& taps) = 0;

    virtual void render(const job& block, std::complex<float>* out) = 0;
};

} // namespace gr::agchannel::kernel
