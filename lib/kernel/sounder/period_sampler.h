// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front_end.h"
#include "kernel/common/interpolator.h"

namespace gr::agchannel::kernel {

//! Which received samples make the next period, and how they are turned.
struct steering {
    double start;     //!< the first one's place in the buffer
    double drift;     //!< received samples for each one sent, less 1
    double phase;     //!< taken out at `start`, cycles
    double frequency; //!< taken out, cycles a sample
};

//! Holds about a period of each channel, takes the radio's faults out, and resamples it
//! onto the transmitter's clock.
class period_sampler
{
public:
    //! \p dc_memory is in periods.
    period_sampler(const sounding_reference& reference,
                   int channels,
                   double max_drift,
                   double dc_memory);

    //! How many more samples the period from \p start needs, with room to be adjusted.
    int missing(double start) const;

    //! Whether that period is there, even if the samples around it are not.
    bool covers(const steering& steer) const;

    /*!
     * Take \p count samples from \p offset of each channel; at most missing(). Those
     * before \p offset must be the ones taken last. Where it can, it reads them all in
     * place, up to \p end, until release().
     */
    void append(const complex* const* in, int offset, int count, int end);

    //! Copy what is held out of the caller's arrays.
    void release();

    //! Drop what a period from \p start does not need, and return how many that were.
    int discard_before(double start);

    void clear() { d_held = 0; }
    int held() const { return d_held; }
    const complex* raw(int channel) const { return d_first[channel]; }

    //! Show the period from \p start to each front end. Returns whether any is clipped.
    bool survey(double start);

    front_end& radio(int channel) { return d_radios[channel]; }
    const front_end& radio(int channel) const { return d_radios[channel]; }

    //! Make the first \p count samples of the period in every channel.
    void resample(const steering& steer, int count);

    const planar& period(int channel) const { return d_periods[channel]; }

private:
    void turn(int channel, const steering& steer, int first, int count);

    const interpolator d_interpolator;
    const int d_period, d_taps, d_margin;
    int d_held = 0;
    std::vector<front_end> d_radios;
    std::vector<std::vector<complex>> d_raw;
    std::vector<const complex*> d_first; //!< in d_raw, or in the caller's arrays
    oscillator d_oscillator;
    planar d_turned;
    std::vector<planar> d_periods;
};

} // namespace gr::agchannel::kernel
