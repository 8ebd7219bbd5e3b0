// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/two_ray.h>

#include <vector>

namespace gr::agchannel {

//! What diffraction over the earth depends on, besides its profile.
struct earth_path {
    double wavelength; //!< metres
    double radius;     //!< the earth's effective one in metres; finite
    surface ground;
    bool vertical;
    double sea_share = 0; //!< the part of the path that has sea water instead of ground
};

//! The ground from one antenna to the other, in metres. Distances rise from 0.
struct ground_profile {
    std::vector<double> distance, height;
    double start, end; //!< the antennas' heights, over the same datum as the ground's
};

//! Bullington's construction: one knife edge that stands for a whole profile.
struct bullington_edge {
    double loss;      //!< dB, with the correction of ITU-R P.526, 4.5.1
    double clearance; //!< metres, where the line is deepest in its Fresnel zone
    double angle;     //!< radians between the two horizon rays; 0 in sight
};

//! The smooth earth that ITU-R P.526, 4.5.2, puts beside a profile.
struct smooth_earth {
    double start, end; //!< the antennas' heights above it
    double extra_loss; //!< dB by which it takes more than Bullington's construction finds
};

//! Loss in dB behind a knife edge with the Fresnel parameter \p nu (P.526, equation 31).
AGCHANNEL_API double knife_edge_loss(double nu);

AGCHANNEL_API bullington_edge bullington(const ground_profile& profile,
                                         const earth_path& path);

//! Bullington's loss over level ground that is sampled as \p profile is.
AGCHANNEL_API double level_bullington_loss(const ground_profile& profile,
                                           double start,
                                           double end,
                                           const earth_path& path);

//! The delta-Bullington loss is `bullington().loss + fit_smooth_earth().extra_loss`.
AGCHANNEL_API smooth_earth fit_smooth_earth(const ground_profile& profile,
                                            const earth_path& path);

namespace detail {

//! The first term of the residue series as a loss in dB: P.526, 3.1.1.2.
double first_term(double distance, double h1, double h2, const earth_path& path);

} // namespace detail
} // namespace gr::agchannel
