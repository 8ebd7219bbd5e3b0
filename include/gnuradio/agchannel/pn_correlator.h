// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/waveform.h>
#include <gnuradio/block.h>

namespace gr::agchannel {

/*!
 * \brief The sounder's receiver: impulse responses from a radio with its own oscillator.
 *
 * It takes out the receiver's DC offset and IQ imbalance, finds the signal, follows the
 * strongest path's frequency and delay, takes both out of the samples, averages periods
 * and correlates. That path lands on tap lead(), and a path of gain g in a signal of
 * power 1 peaks at g. docs/sounding.md has the method.
 *
 * Inputs: one stream for each receive channel. All share one time, frequency and delay.
 *
 * Outputs: one vector of taps() complex values for each channel, then an optional vector
 * of doubles that describes the same response, in the order of \ref field.
 *
 * Tags read, on input 0: `rx_time`. The first sets the clock. A later one that shows a
 * gap drops the broken response and keeps the delay axis; one that runs backward is
 * logged. No tags are passed on.
 *
 * Also `radio`, a dictionary as for set_radio(), and after it `rx_rate`, which marks an
 * overflow if no `rx_time` ever comes.
 *
 * Tags written: `sounding` on every output, which holds setup(), on the first response
 * and whenever that changes; and `clipped` on output 0, true on the first response of a
 * run whose samples were clipped, and false on the first after it.
 */
class AGCHANNEL_API pn_correlator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pn_correlator>;

    //! The last output. Channel c has its own at POWER + 2c and NOISE + 2c.
    enum field {
        TIME,      //!< s from the first sample to the response's middle, gaps included
        CLOCK,     //!< the same instant by `rx_time` or the host's clock, s
        FREQUENCY, //!< taken out, Hz
        PHASE,     //!< taken out, cycles: the channel is response * exp(j 2 pi PHASE)
        DELAY,     //!< of tap lead(), s, up to whole periods
        LOCK,      //!< 1 if a signal was detected, else 0
        SEGMENT,   //!< rises whenever phase may have jumped: a gap, a burst, a new lock
        LOST,      //!< samples lost so far, by the tags
        POWER,     //!< of all detected paths together
        NOISE,     //!< mean power of a tap that holds no path
    };

    /*!
     * \param signal what the transmitter sends
     * \param samp_rate samples a second
     * \param frequency the carrier in Hz, which scales the search; 0 stands for 6 GHz
     * \param average periods added coherently into one response
     * \param channels receive channels, 1 to 16
     * \param taps length of a response; 0 is a period, but at most 4096
     * \param lead taps before the tracked path; -1 is an eighth of \p taps
     * \param tolerance how far each radio's oscillator may be off, ppm
     * \param track false leaves frequency and delay alone, for radios on one clock
     * \param host_clock take CLOCK from the computer unless `rx_time` is UTC already
     */
    static sptr make(const waveform& signal,
                     double samp_rate,
                     double frequency = 0,
                     int average = 1,
                     int channels = 1,
                     int taps = 0,
                     int lead = -1,
                     double tolerance = 25,
                     bool track = true,
                     bool host_clock = false);

    /*!
     * \brief Take the radios' own response out, so that taps are the channel's true gain.
     * \param responses for each channel, the mean response through a cable; none undoes
     * it \param lead the tap of \p responses that holds the cable's path \param loss of
     * the cable and its attenuators, dB \param regularisation share of the peak power
     * below which the correction fades out
     */
    virtual void set_calibration(const std::vector<std::vector<gr_complex>>& responses,
                                 int lead,
                                 double loss,
                                 double regularisation = 1e-4) = 0;

    /*!
     * \brief Say which radio gives the samples, for setup().
     *
     * If \p settings has `carrier_offset`, the carrier is expected that many Hz from the
     * middle of the band, and FREQUENCY and PHASE leave that out.
     */
    virtual void set_radio(pmt::pmt_t settings) = 0;

    //! The same of the radio that the calibration was made with; a new one clears it.
    virtual void set_calibration_radio(pmt::pmt_t settings) = 0;

    /*!
     * \brief A dictionary of what it takes to read the responses.
     *
     * samp_rate, frequency, channels, taps, lead, average, period, sps, waveform,
     * tracking, calibrated, and pulse: one path's spectrum, evenly over the band in DFT
     * order. Also radio and calibration_radio, which are nil unless they were given.
     */
    virtual pmt::pmt_t setup() const = 0;

    virtual int channels() const = 0;
    virtual int taps() const = 0;
    virtual int lead() const = 0;

    virtual bool locked() const = 0;
    virtual uint64_t samples_lost() const = 0;
    virtual uint64_t gaps() const = 0; //!< shown by tags
    //! Overflows that a SoapySDR radio reported with no time, and so with no count.
    virtual uint64_t untimed_gaps() const = 0;
    virtual uint64_t backward_steps() const = 0; //!< of `rx_time`
    virtual uint64_t slips() const = 0; //!< jumps of the code with no tag to explain them
    virtual uint64_t dropped() const = 0; //!< responses that a gap or an edge broke
    virtual uint64_t clipped() const = 0; //!< responses made of clipped samples
};

} // namespace gr::agchannel
