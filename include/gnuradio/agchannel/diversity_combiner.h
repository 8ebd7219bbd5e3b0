// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/sync_block.h>

namespace gr::agchannel {

/*!
 * \brief Combines the signals of several antennas (Simunek 2013, section 2.5.3).
 *
 * It needs no pilot: each branch's gain and phase are estimated by correlating it with
 * the combined signal, and apply from the next sample on. The branches should have equal
 * noise and delays much closer than a symbol. The output has the noise power of one
 * branch. Tags come from the first input.
 */
class AGCHANNEL_API diversity_combiner : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<diversity_combiner>;

    /*!
     * \param n_branches inputs, 2 to 16
     * \param method "selection", "equal_gain" or "maximal_ratio"
     * \param window samples over which the estimates average: many symbols, and far less
     *        than a fade
     */
    static sptr make(int n_branches = 2,
                     const std::string& method = "maximal_ratio",
                     double window = 256);

    virtual void set_method(const std::string& method) = 0;
    virtual void set_window(double window) = 0;
};

} // namespace gr::agchannel
