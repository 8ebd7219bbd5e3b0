// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/diffraction.h>

namespace gr::agchannel {

//! The plane from which a profile reflects. Lengths are in metres.
struct ground_mirror {
    double share; //!< from 0 to 1: how much of an endless plane's reflection it gives
    double start, end; //!< the antennas' heights above it
    double distance;   //!< from the first antenna to the ground that reflects
    double sea;        //!< from 0 to 1: how much of that is level at sea level
};

/*!
 * \brief Finds the strongest reflection along a profile.
 *
 * Each stretch between two samples is a facet. It counts by how much it covers of its own
 * plane's Fresnel zone, if both antennas see it. Facets whose planes give the same delay
 * add up, so those of one plane make 1. The result is continuous in the profile: where
 * another reflection takes over, the share passes through 0.
 */
ground_mirror find_mirror(const ground_profile& profile, const earth_path& path);

} // namespace gr::agchannel
