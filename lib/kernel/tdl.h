// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_line.h"
#include "fading.h"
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
    bool needs_frame() const override { return d_frames < 2 || d_done == frame_len(); }
    void push_frame(const path* frame) override;
    size_t process(const gr_complex* in, gr_complex* out, size_t n) override;

private:
    //! One path from the last frame to the newest.
    struct ray {
        bool in_use = false;
        bool listed = false; // in the newest frame
        path from{}, to{};
        fading process;
        fading::course course;
        simd::phasors turn;
        size_t run = 0; // samples under one set of taps
    };

    size_t frame_len() const { return d_config.frame_len; }
    ray& ray_for(const path& p);
    void prepare(ray& r);
    void add(ray& r, size_t start, size_t n);

    delay_line d_line;
    std::vector<ray> d_rays; // twice n_paths: all may die as all are born
    uint64_t d_frames = 0;
    size_t d_done = 0; // samples of this interval
    simd::planes d_delayed, d_fading, d_sum;
};

} // namespace gr::agchannel::kernel
