// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/path.h>

#include <volk/volk_alloc.hh>

namespace gr::agchannel::kernel {

/*!
 * The polyphase filter that turns white noise into fading with a given Doppler spectrum.
 *
 * It works in Doppler cycles, not seconds, so one filter serves every spread. The
 * spectrum is first smoothed by 0.8 % of its reach: cutting the response of Jakes's
 * singular spectrum short instead would lose power at the edges and bias the crossing
 * rate.
 */
class doppler_shape
{
public:
    static constexpr size_t length = 512; //!< noise samples under the filter
    static constexpr int noise_per_cycle = 4;
    static constexpr size_t phases = 4; //!< outputs ("knots") per noise sample

    explicit doppler_shape(const doppler_spectrum& spectrum);

    const gr_complex* taps(size_t phase) const { return &d_taps[phase * length]; }

    //! How far the spectrum extends, in spreads.
    double reach() const { return d_reach; }

    //! Knots per cycle of the spread.
    double knots_per_cycle() const { return d_reach * noise_per_cycle * phases; }

private:
    double d_reach;
    volk::vector<gr_complex> d_taps;
};

} // namespace gr::agchannel::kernel
