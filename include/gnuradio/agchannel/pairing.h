// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/sync_block.h>

namespace gr::agchannel {

/*!
 * \brief Turns a response in samples into one in chips, with the strongest at a set
 * place.
 *
 * Adjacent samples are added as complex numbers, and the chips are rotated as a ring.
 * R. Sun, "Dual-Band Non-Stationary Channel Modeling for the Air-Ground Channel", 3.3.2.
 */
class AGCHANNEL_API pairing : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<pairing>;

    /*!
     * \param length samples in an input vector, a multiple of \p sps
     * \param sps samples added into one chip
     * \param place where the strongest chip goes, counted from 1
     */
    static sptr make(int length = 2046, int sps = 2, int place = 5);
};

} // namespace gr::agchannel
