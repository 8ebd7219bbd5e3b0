// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/path.h>
#include <gnuradio/block.h>

namespace gr::agchannel {

/*!
 * \brief Applies a stream of path frames to a signal: a time-varying tapped delay line.
 *
 * Input 0 is the signal. Input 1 holds frames of \p n_paths gr::agchannel::path; frame k
 * holds at sample k * frame_len. One sample comes out for each that goes in, latency()
 * samples late, and tags move by the same count. The block ends when either input does.
 * A frame with a value that is not finite, or a delay outside 0 to \p max_delay, ends it
 * with an error().
 */
class AGCHANNEL_API tdl_fader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tdl_fader>;

    static constexpr int path_limit = 64;
    static constexpr double delay_limit = 10e-3;

    /*!
     * \param samp_rate samples a second
     * \param frequency carrier in Hz, which turns delay into phase
     * \param frame_len samples from one frame to the next
     * \param n_paths slots in a frame, 1 to 64
     * \param max_delay seconds, at most 0.01; sets the memory used
     * \param seed fixes the fading
     * \param spectra what path::spectrum indexes; doppler_spectrum::standard() if empty
     * \param accuracy "standard" (-60 dB, 10 samples late) or "high" (-80 dB, 14), over
     *        0.4 of the sample rate either side of the carrier
     * \param branch number of this antenna among those that share a seed
     * \param correlation complex correlation of the fading between branches, 0 to 1
     */
    static sptr make(double samp_rate,
                     double frequency,
                     int frame_len,
                     int n_paths,
                     double max_delay = delay_limit,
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
