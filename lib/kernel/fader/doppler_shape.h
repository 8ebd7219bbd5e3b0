// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/path.h>

#include <volk/volk_alloc.hh>

#include <memory>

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

    //! The same, shared with others that ask for it: one takes milliseconds to make.
    static std::shared_ptr<const doppler_shape> of(const doppler_spectrum& spectrum);

    //! For each phase, the real parts and then the imaginary ones.
    const float* taps() const { return d_taps.data(); }

    //! How far the spectrum extends, in spreads.
    double reach() const { return d_reach; }

    //! Knots per cycle of the spread.
    double knots_per_cycle() const { return d_reach * noise_per_cycle * phases; }

    //! The frequency, in spreads, that stands for all in the \p k-th derivative, 1 to 3.
    double moment(int k) const { return d_moments[k - 1]; }

private:
    double d_moments[3] = {};
    double d_reach;
    volk::vector<float> d_taps;
};

} // namespace gr::agchannel::kernel
