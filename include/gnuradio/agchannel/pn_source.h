// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/waveform.h>
#include <gnuradio/sync_block.h>

namespace gr::agchannel {

//! \brief The sounder's transmitter: repeats a waveform, without end or in bursts.
class AGCHANNEL_API pn_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<pn_source>;

    /*!
     * \param signal what to send
     * \param amplitude root mean square; 0.5 keeps the usual waveforms' peaks below 1
     * \param burst periods in a burst, or 0 for a continuous signal
     * \param gap zeros after each burst
     */
    static sptr
    make(const waveform& signal, float amplitude = 0.5f, int burst = 0, int gap = 0);

    virtual void set_amplitude(float amplitude) = 0;
    virtual float amplitude() const = 0;
};

} // namespace gr::agchannel
