// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "path_probe.h"
#include "ramp_filter.h"
#include "response_detector.h"
#include "signal_search.h"

#include <deque>

namespace gr::agchannel::kernel {

/*!
 * The correlator without a scheduler: acquisition, tracking, averaging and lock.
 *
 * The period that begins at the transmitter's sample `sent` begins near the receiver's
 * sample `sent + delay`. Moving to another path trades one for the other, so no samples
 * are skipped. Times are in samples, unless they say otherwise.
 */
class sounding_receiver
{
public:
    struct settings {
        int channels, average;
        double samp_rate;
        double max_offset; //!< cycles a sample
        double max_drift;  //!< samples a sample
        bool track;
    };

    //! Means over a response's periods; frequency is in cycles a sample, phase in cycles.
    struct report {
        double time = 0, frequency = 0, phase = 0, delay = 0;
        bool lock = false, clipped = false;
    };

    //! \p yield is called often during a long search, and may throw to end it.
    sounding_receiver(
        const waveform& signal,
        const settings& options,
        std::function<void()> yield = [] {});

    /*!
     * Take samples from \p offset up to \p end, or fewer, and return how many. Those
     * before \p offset must be the ones taken last, and all must stay until release().
     */
    int feed(const complex* const* in, int offset, int end);
    void release() { d_sampler.release(); }

    //! Whether step() can run; \p last says that no more samples will follow these.
    bool ready(bool last) const;

    //! Work through one period. Returns whether it completed a response.
    bool step();

    //! The stream breaks here, and \p lost samples are missing.
    void skip(int64_t lost);

    //! These describe the response that step() has just completed.
    const report& latest() const { return d_report; }
    const response_detector& response(int channel) const { return d_detectors[channel]; }
    int tracked_tap() const { return ring_index(-d_sent, d_reference.period); }

    //! Expect the carrier this many cycles a sample off, and leave that out of reports.
    void set_centre(double frequency);

    void set_filter(int channel, const std::vector<complex>& spectrum);
    const sounding_reference& reference() const { return d_reference; }
    bool locked() const { return d_locked; }
    uint64_t segment() const { return d_segment; }
    uint64_t slips() const { return d_slips; }
    uint64_t dropped() const { return d_dropped; }

private:
    steering steer() const;
    void measure(int count);
    void advance(int64_t samples);
    void move_to(int lag);
    int lag_of(int tap) const;
    void examine_period();
    const response_detector& strongest() const;
    bool detected() const;
    bool holds() const;

    void reacquire();
    bool try_lock(int lag, double frequency, int span);
    void refine(int span);
    void settle(const ramp_filter& old_delay, const ramp_filter& old_carrier, int lag);
    void learn_images();
    void track();
    void add_period();
    bool judge_response();
    void break_response();

    const sounding_reference d_reference;
    const settings d_options;
    const std::function<void()> d_yield;
    const double d_period, d_per_sample; //!< a period in samples, and its inverse
    const double d_chip, d_seconds;      //!< a chip in samples, and a period in seconds
    period_sampler d_sampler;
    signal_search d_search;
    path_probe d_probe, d_earlier;
    std::deque<response_detector> d_detectors;

    // The filters step in periods: samples and cycles a period, at the period's middle.
    ramp_filter d_delay, d_carrier;
    int64_t d_sent = 0,
            d_front = 0;  //!< d_front: the receiver's count at the buffer's start
    int64_t d_cycles = 0; //!< the oscillator's phase at d_phase_time, with d_phase
    double d_phase = 0, d_phase_time = 0;
    double d_earlier_phase = 0, d_earlier_time = 0;
    int64_t d_slipped = 0; //!< the part of the delay that is no change of range

    bool d_found = false, d_locked = false, d_has_earlier = false, d_examined = false;
    bool d_clipped = false; //!< the present period
    int d_settling = 0;
    int64_t d_locked_periods = 0;
    double d_centre = 0;
    double d_level = 0, d_unlocked_periods = 0;
    aligned_floats d_profile; //!< recent mean power of each tap
    int64_t d_profiled = 0;

    std::vector<planar> d_sums;
    int d_summed = 0;
    report d_totals, d_report;
    uint64_t d_segment = 0, d_slips = 0, d_dropped = 0;
};

} // namespace gr::agchannel::kernel
