// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>

#include <complex>

namespace gr::agchannel {

constexpr double speed_of_light = 299792458.0;

//! The reflecting surface.
struct surface {
    double permittivity; //!< relative
    double conductivity; //!< S/m
    double roughness;    //!< deviation of its height in metres
};

//! The direct and the reflected ray. Lengths are in metres and angles in radians.
struct two_rays {
    double range;              //!< length of the direct ray
    double excess;             //!< how much longer the reflected ray is
    double grazing;            //!< negative past the horizon
    double elevation;          //!< of the direct ray at the ground station
    double arc;                //!< angle between the two ends' verticals
    double reflection_arc;     //!< the same, from the station to the reflection point
    double direct;             //!< amplitude over free space: 1 except near the horizon
    double diffraction_weight; //!< 0 where rays hold, 1 from the horizon on
    //! Reflected amplitude over free space along the direct ray, without the phase of the
    //! excess length, for each polarization.
    std::complex<double> vertical, horizontal;
};

//! Fresnel's reflection coefficient of a smooth surface.
AGCHANNEL_API std::complex<double>
fresnel(double frequency, double grazing, const surface& ground, bool vertical);

//! Deviation in metres of the height of water under a wind in m/s (Sun 2015, 4.40).
AGCHANNEL_API double wave_height(double wind);

//! Effective earth-radius factor k at a height above sea level (Sun 2015, 4.36, 4.37).
AGCHANNEL_API double refraction_factor(double height);

/*!
 * \brief Solves the two-ray geometry with the exact reflection point (Sun 2015, ch. 4).
 *
 * Includes divergence and Miller-Brown roughness. Around the least grazing angle at which
 * rays hold (4.41), the rays' sum is blended in decibels into the smooth-earth
 * diffraction of ITU-R P.526, section 3, for the polarization that \p vertical names.
 *
 * \param frequency Hz
 * \param distance metres along the surface
 * \param ground_height metres above the surface, more than 0
 * \param aircraft_height the same
 * \param k effective earth-radius factor; infinity is the flat earth
 */
AGCHANNEL_API two_rays solve_two_ray(double frequency,
                                     double distance,
                                     double ground_height,
                                     double aircraft_height,
                                     const surface& ground,
                                     double k,
                                     bool vertical);

} // namespace gr::agchannel
