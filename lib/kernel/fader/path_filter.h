// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_line.h"
#include "path_set.h"

namespace gr::agchannel::kernel {

//! Where the filters read, and what they add to: one tile of a frame interval.
struct tile_job {
    const delay_line* line;
    uint64_t origin; //!< the line's index of the interval's first sample
    size_t start;    //!< of the tile in the interval
    size_t from, to; //!< the samples of the tile that are wanted
    gr_complex* out; //!< where they will go
    simd::planes sum;
    simd::planes delayed, faded; //!< scratch
};

/*!
 * One path through a fractional-delay filter of its own, for one frame interval.
 *
 * Phase and delay are worked out afresh for each tile, in double precision, so no error
 * builds up. A tile that the caller's buffer cuts short is computed again from its start.
 */
class path_filter
{
public:
    path_filter(const path_set& paths, ray& source);

    //! Nanoseconds a sample, on the scale of fader.cc.
    static double cost(const path_set& paths, const ray& source);

    void add(tile_job& job);

private:
    void add_smooth(tile_job& job);
    void add_rough(tile_job& job);

    //! Gives the taps for a run of a tile, and returns the oldest sample under them.
    uint64_t aim(const tile_job& job, size_t at, float* taps) const;

    const path_set& d_paths;
    ray& d_ray;
    size_t d_run; // samples under one set of taps
    size_t
        d_span; // samples over which one cubic follows the whole gain; 0 if under a tile
    size_t d_cubic_start = -1;
    std::array<gr_complex, 4> d_cubic;
    simd::phasors d_turn;
};

} // namespace gr::agchannel::kernel
