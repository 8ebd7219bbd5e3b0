// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/sync_block.h>

namespace gr::agchannel {

/*!
 * \brief The direct ray plus the surface reflection of an aircraft on a radial line.
 *
 * The rays are those of solve_two_ray(), applied by the kernel of tdl_fader. The output
 * is latency() samples late, and tags move by the same count. Speed and surface change
 * smoothly; a new distance or height is cross-faded in. The aircraft stops where the
 * delay would pass 10 ms.
 */
class AGCHANNEL_API two_ray_combiner : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<two_ray_combiner>;

    /*!
     * \param samp_rate samples a second
     * \param frequency carrier in Hz
     * \param ground_height metres above the surface
     * \param aircraft_height metres above the surface
     * \param distance metres along the surface at the first sample
     * \param speed m/s, positive away from the station
     * \param permittivity relative permittivity of the surface
     * \param conductivity of the surface in S/m
     * \param wind m/s, which roughens water
     * \param polarization "vertical" or "horizontal"
     * \param earth_k effective earth-radius factor: 0 takes it from the mean height, and
     *        infinity is the flat earth
     * \param level "normalized" (free space at the start is 0 dB) or "absolute"
     * \param timing "true_delay", or "locked" to take out the direct ray's delay
     */
    static sptr make(double samp_rate,
                     double frequency,
                     double ground_height,
                     double aircraft_height,
                     double distance,
                     double speed = 0.0,
                     double permittivity = 81.0,
                     double conductivity = 5.0,
                     double wind = 0.0,
                     const std::string& polarization = "vertical",
                     double earth_k = 0.0,
                     const std::string& level = "normalized",
                     const std::string& timing = "true_delay");

    virtual void set_ground_height(double ground_height) = 0;
    virtual void set_aircraft_height(double aircraft_height) = 0;
    virtual void set_distance(double distance) = 0;
    virtual void set_speed(double speed) = 0;
    virtual void set_surface(double permittivity, double conductivity, double wind) = 0;

    //! The present distance along the surface.
    virtual double distance() const = 0;

    //! Samples by which the output trails the channel's own delay.
    virtual int latency() const = 0;
};

} // namespace gr::agchannel
