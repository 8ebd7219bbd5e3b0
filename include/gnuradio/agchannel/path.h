// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::agchannel {

/*!
 * \brief One propagation path at one instant. A frame is an array of these.
 *
 * The path adds (gain + diffuse w(t)) exp(j phase - j 2 pi f_c delay) x(t - delay) to the
 * output, where w is unit-power complex Gaussian fading. Values move linearly from one
 * frame to the next. Paths are matched by id, whatever their place in the frame; one that
 * is missing from a frame ramps in or out over that frame interval.
 */
struct path {
    uint64_t id;        //!< identity; 0 marks an empty slot
    double delay;       //!< seconds
    double phase;       //!< extra phase in radians, unwrapped
    gr_complex gain;    //!< specular amplitude
    gr_complex diffuse; //!< fading amplitude: the diffuse power is its norm
    uint64_t fading;    //!< paths born together share w if they share this; 0 means id
    float spread;       //!< Doppler spread of w in Hz
    float skew;         //!< centre of w's spectrum, in spreads, from -1 to 1
    uint32_t spectrum;  //!< index into the fader's spectra
    uint32_t reserved;  //!< 0
};
static_assert(sizeof(path) == 64);

/*!
 * \brief The shape of a Doppler spectrum, on an axis in units of the spread.
 *
 * - jakes: 1 / sqrt(1 - f^2)
 * - restricted_jakes: the same, from \p lower to \p upper only
 * - flat: from -1 to 1
 * - gaussian: deviation 1 / sqrt(2), so that its RMS width is that of jakes
 * - butterworth: 1 / (1 + f^(2 order)), cut off at 4.5
 *
 * See M. Simunek, "Propagation Channel Modeling for Low Elevation Links in Urban Areas",
 * 2013, equations (2.69), (2.71) and (2.75).
 */
struct AGCHANNEL_API doppler_spectrum {
    doppler_spectrum(const std::string& shape = "jakes",
                     double lower = -0.5,
                     double upper = 0.5,
                     int order = 10);

    //! Each shape with its default parameters, in the order above.
    static std::vector<doppler_spectrum> standard();

    std::string shape;
    double lower;
    double upper;
    int order;
};

} // namespace gr::agchannel
