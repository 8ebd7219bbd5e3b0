// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/tdl_fader.h>

namespace gr::agchannel {

/*!
 * \brief tdl_fader for up to 4096 paths.
 *
 * Ports, frames, parameters, fading and latency are those of tdl_fader. It takes to fast
 * convolution more readily, whose rounding depends on the size of the buffers.
 */
class AGCHANNEL_API dense_fader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dense_fader>;

    static constexpr int path_limit = 4096;

    static sptr make(double samp_rate,
                     double frequency,
                     int frame_len,
                     int n_paths,
                     double max_delay = tdl_fader::delay_limit,
                     uint64_t seed = 0,
                     const std::vector<doppler_spectrum>& spectra = {},
                     const std::string& accuracy = "standard",
                     unsigned branch = 0,
                     double correlation = 1.0);

    //! Samples by which the output trails the channel's own delay.
    virtual int latency() const = 0;

    //! Why the block ended early; empty if it did not.
    virtual std::string error() const = 0;
};

} // namespace gr::agchannel
