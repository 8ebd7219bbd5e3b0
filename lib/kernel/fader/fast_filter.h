// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cross_fader.h"
#include "group_response.h"

#include <map>

namespace gr::agchannel::kernel {

/*!
 * A group of paths by overlap-save convolution with a response that moves.
 *
 * The frame interval is cut into as many stretches as keep the error of a straight line
 * between their ends within the accuracy, and the outputs of the responses at the two
 * ends are cross-faded. A block is as long as the input at hand, so nothing is waited
 * for, and the rounding depends on the caller's buffers.
 */
class fast_filter
{
public:
    static constexpr size_t max_taps = 8192;

    //! Nanoseconds a sample, on the scale of fader.cc.
    static double cost(const path_set& paths, const path_group& group);

    void start(const path_set& paths, const path_group& group);

    //! Gives, or adds, samples \p from to \p to of the interval, which begins at \p
    //! origin in the line.
    void render(const delay_line& line,
                uint64_t origin,
                size_t from,
                size_t to,
                gr_complex* out,
                bool add);

private:
    std::map<size_t, std::unique_ptr<cross_fader>> d_faders; // by size
    cross_fader* d_fader = nullptr;
    group_response d_response;
    const path_group* d_group = nullptr;
    size_t d_frame_len = 0, d_stretch = 0, d_size = 0;
    size_t d_end = 0; // of the stretch whose responses the fader holds
    simd::rotation d_turn;
};

} // namespace gr::agchannel::kernel
