// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_line.h"
#include "path_engine.h"

namespace gr::agchannel::kernel {

/*!
 * A tapped delay line with one fractional-delay filter per path.
 *
 * Each frame interval is cut into tiles on a fixed grid. Phase and delay are worked out
 * afresh for each tile, in double precision, from the two frames around it, so no error
 * builds up. A tile that the caller's buffer cuts short is computed again from its start.
 */
class tdl : public path_engine
{
public:
    explicit tdl(const fader_config& config);

    size_t latency() const override { return d_filter.size() / 2; }
    size_t process(const gr_complex* in, gr_complex* out, size_t n) override;

private:
    //! What stays the same for a ray throughout an interval.
    struct plan {
        ray* source;
        simd::phasors turn;
        size_t run; // samples under one set of taps
        //! Samples over which one cubic follows the whole gain; 0 if that is under a
        //! tile.
        size_t span;
        std::array<gr_complex, 4> cubic;
    };

    void start_interval() override;
    void add_smooth(plan& p, size_t start, size_t n);
    void add(const plan& p, size_t start, size_t n);

    //! Gives the taps for a run of a tile, and returns the oldest sample under them.
    uint64_t aim(const plan& p, size_t start, size_t at, float* taps) const;

    delay_line d_line;
    std::vector<plan> d_plans; // of the audible rays
    simd::planes d_delayed, d_fading, d_sum;
};

} // namespace gr::agchannel::kernel
