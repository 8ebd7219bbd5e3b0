// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_filter.h"
#include "fading.h"
#include <gnuradio/agchannel/path.h>

namespace gr::agchannel::kernel {

//! The parameters of tdl_fader::make.
struct fader_config {
    double samp_rate;
    double frequency;
    int frame_len;
    int n_paths;
    double max_delay;
    uint64_t seed = 0;
    std::vector<doppler_spectrum> spectra = {};
    std::string accuracy = "standard";
    unsigned branch = 0;
    double correlation = 1;
};

//! What the engines that apply path frames share: it checks frames and follows their
//! paths.
class path_engine
{
public:
    virtual ~path_engine() = default;

    virtual size_t latency() const = 0;

    //! True when process() cannot go on without push_frame().
    virtual bool needs_frame() const { return d_frames < 2 || d_done == frame_len(); }

    //! What is wrong with a frame of n_paths, or null.
    virtual const char* fault(const path* frame) const;

    //! Takes the next frame, which must have no fault().
    void push_frame(const path* frame);

    //! Filters up to \p n samples, stopping where a frame is needed; returns the count.
    virtual size_t process(const gr_complex* in, gr_complex* out, size_t n) = 0;

protected:
    //! One path from the last frame to the newest.
    struct ray {
        bool in_use = false;
        bool listed = false; // in the newest frame
        path from{}, to{};
        fading process;
        fading::course course;

        bool fades() const { return from.diffuse != 0.0f || to.diffuse != 0.0f; }
        bool audible() const
        {
            return in_use && (from.gain != 0.0f || to.gain != 0.0f || fades());
        }
        double delay(double progress) const
        {
            return from.delay + (to.delay - from.delay) * progress;
        }
    };

    path_engine(const fader_config& config, int path_limit);

    //! Called when the rays hold a new interval.
    virtual void start_interval() = 0;

    size_t frame_len() const { return d_config.frame_len; }
    uint64_t interval_start() const { return (d_frames - 2) * frame_len(); }

    //! The phase of a path in turns, unwrapped.
    double turns(const path& p) const
    {
        return p.phase / (2 * M_PI) - d_config.frequency * p.delay;
    }

    //! A ray's phase part-way through the interval, less that part of \p common turns.
    gr_complex phasor(const ray& r, double progress, double common = 0) const;

    //! The same, times its specular and diffuse amplitudes, \p at samples in.
    gr_complex gain(ray& r, double at, double common = 0) const;

    //! Where a path goes while it ramps out, if the next frame does not list it.
    path coasted(const ray& r) const;

    const fader_config d_config;
    const delay_filter d_filter;
    std::vector<ray> d_rays; // twice n_paths: all may die as all are born
    size_t d_done = 0;       // samples of this interval

private:
    ray& ray_for(const path& p, size_t& hint);

    std::vector<doppler_shape> d_shapes;
    std::vector<size_t> d_ray_of_slot; // where each slot's path was last time
    uint64_t d_frames = 0;
};

} // namespace gr::agchannel::kernel
