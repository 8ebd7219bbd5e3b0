// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/sync_block.h>

namespace gr::agchannel {

/*!
 * \brief Adds white complex Gaussian noise that a seed fixes and that never repeats.
 *
 * GNU Radio's noise_source is slower than the fader, and its fastnoise_source draws from
 * a small pool.
 */
class AGCHANNEL_API noise_adder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<noise_adder>;

    /*!
     * \param power mean squared magnitude of the noise
     * \param seed fixes the noise
     * \param branch number of this antenna; branches are independent
     */
    static sptr make(double power, uint64_t seed = 0, unsigned branch = 0);

    virtual void set_power(double power) = 0;
    virtual double power() const = 0;
};

} // namespace gr::agchannel
