// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_filter.h"
#include "doppler_shape.h"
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

//! What the engines that apply path frames share: the checks, the filters, the protocol.
class path_engine
{
public:
    virtual ~path_engine() = default;

    virtual size_t latency() const = 0;

    //! True when process() cannot go on without push_frame().
    virtual bool needs_frame() const = 0;

    //! Takes the next frame of n_paths, for which fault() must be null.
    virtual void push_frame(const path* frame) = 0;

    //! Filters up to \p n samples, stopping where a frame is needed; returns the count.
    virtual size_t process(const gr_complex* in, gr_complex* out, size_t n) = 0;

    //! What is wrong with a frame, or null.
    const char* fault(const path* frame) const;

protected:
    path_engine(const fader_config& config, int path_limit);

    //! The key of a path's fading.
    uint64_t fading_key(const path& p) const;

    //! The phase of a path in turns, unwrapped.
    double turns(const path& p) const
    {
        return p.phase / (2 * M_PI) - d_config.frequency * p.delay;
    }

    const fader_config d_config;
    const delay_filter d_filter;
    std::vector<doppler_shape> d_shapes;
};

} // namespace gr::agchannel::kernel
