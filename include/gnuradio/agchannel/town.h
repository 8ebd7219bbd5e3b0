// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/terrain.h>

#include <cstdint>
#include <vector>

namespace gr::agchannel {

//! An upright wall, in metres east and north. The outside is to the right of its run.
struct wall {
    double east0, north0, east1, north1;
    double top; //!< over the datum of the antennas' heights
};

//! What walls do to a ray.
struct screening {
    double loss; //!< dB
    double
        clearance;   //!< metres over the roof that is deepest in the Fresnel zone, or inf
    double distance; //!< of that roof from the ray's start
};

//! A reflection from one wall.
struct wall_echo {
    int64_t wall;       //!< its index; -1 for none
    double share;       //!< of an endless wall's amplitude, after edges and blocking
    double east, north; //!< where the ray meets it
    double up;
};

/*!
 * \brief Buildings as walls that block, diffract and reflect. All results are continuous.
 *
 * Seen along a ray and measured in Fresnel zones, the walls make one skyline. The power
 * that passes is that of the sky left open, weighted so that one straight edge, level or
 * upright, gives the knife-edge loss. Roofs and corners then add by power, as in ITU-R
 * P.526, 5.1, and buildings that touch act as one.
 */
class AGCHANNEL_API town
{
public:
    //! Metres by which an echo may be longer than the direct ray.
    static constexpr double longest_detour = 3000;

    explicit town(std::vector<wall> walls);

    //! The ray from \p a to \p b. With \p bounce between 0 and 1, it goes by way of the
    //! ground at that share of the distance and at the height \p ground.
    screening screen(const place& a,
                     const place& b,
                     double wavelength,
                     double bounce = 0,
                     double ground = 0) const;

    //! Writes the \p count strongest echoes, in no order of time.
    void echoes(const place& a,
                const place& b,
                double wavelength,
                wall_echo* out,
                size_t count) const;

private:
    //! A circle around some walls, with two smaller ones inside unless it has few.
    struct group {
        double east, north, radius, top;
        size_t first, last; //!< its walls in d_walls
        size_t after;       //!< the next group that is not inside it
    };
    struct numbered : wall {
        int64_t index;
        double out_east, out_north, length;
    };
    struct ray;

    void split(size_t first, size_t last);
    template <class Matters, class Visit>
    void search(Matters matters, Visit visit) const;
    screening screen(const ray& path) const;

    std::vector<numbered> d_walls;
    std::vector<group> d_groups;
};

} // namespace gr::agchannel
