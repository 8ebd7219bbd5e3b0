// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/path.h>
#include <gnuradio/sync_block.h>

#include <limits>

namespace gr::agchannel {

/*!
 * \brief Flat fading of unit power: filtered complex Gaussian noise plus a Ricean term.
 *
 * Multiplies its input by the fading; with no input connected it gives the fading itself.
 * There is no latency. A setter takes effect within a millisecond of samples, without a
 * step. Method: Simunek 2013, section 2.4.2.
 */
class AGCHANNEL_API doppler_filter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<doppler_filter>;

    static constexpr double rayleigh = -std::numeric_limits<double>::infinity();

    /*!
     * \param samp_rate samples a second
     * \param spread Hz, from 0 (frozen) to half the sample rate; see doppler_spectrum
     * \param spectrum shape of the Doppler spectrum
     * \param k_factor power of the Ricean term over the diffuse power, in dB
     * \param los_doppler frequency of the Ricean term in Hz
     * \param seed fixes the fading
     */
    static sptr make(double samp_rate,
                     double spread,
                     const doppler_spectrum& spectrum = {},
                     double k_factor = rayleigh,
                     double los_doppler = 0.0,
                     uint64_t seed = 0);

    virtual void set_spread(double spread) = 0;
    virtual void set_k_factor(double k_factor) = 0;
    virtual void set_los_doppler(double los_doppler) = 0;
    virtual double spread() const = 0;
    virtual double k_factor() const = 0;
    virtual double los_doppler() const = 0;
};

} // namespace gr::agchannel
