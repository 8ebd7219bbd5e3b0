// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>
#include <gnuradio/agchannel/diffraction.h>

#include <array>
#include <atomic>
#include <deque>
#include <mutex>
#include <set>
#include <vector>

namespace gr::agchannel {

//! East, north and up in metres.
using place = std::array<double, 3>;

/*!
 * \brief Heights above sea level around an origin, in square blocks that arrive as
 * needed.
 *
 * Along each axis, node u lies spacing u / (1 - |u| / reach) metres from the origin. The
 * nodes thus thin out far away, and a bounded table covers any distance without a seam.
 * Any thread may read and add.
 */
class AGCHANNEL_API height_grid
{
public:
    static constexpr int reach = 8192; //!< nodes on each side of the origin
    static constexpr int cells = 128;  //!< along a block, which has one more node
    static constexpr int blocks = 2 * reach / cells; //!< along the table
    //! What a node without data holds: sea level in effect, yet a value that tells.
    static constexpr float no_data = -1e-6f;

    //! Blocks that were needed and absent, numbered row by row from the south-west.
    using wanted = std::set<int>;

    explicit height_grid(double spacing);

    //! \p nodes holds (cells + 1)^2 heights, row by row from the south-west.
    void add(int block, const float* nodes);
    //! Null if the block is absent.
    const float* nodes(int block) const { return d_table.at(block); }
    double spacing() const { return d_spacing; }

    double height(double east, double north, wanted& absent) const;
    //! Samples the ground at fixed distances from \p a, so that it changes smoothly.
    void
    sample(const place& a, const place& b, ground_profile& out, wanted& absent) const;

private:
    double node(double metres) const;
    double between_nodes(double u, double v, wanted& absent) const;

    double d_spacing;
    std::vector<double> d_steps;
    std::vector<std::atomic<const float*>> d_table;
    std::deque<std::vector<float>> d_storage;
    std::mutex d_adding;
};

//! What the ground does to the path between two antennas. Metres, dB and radians.
struct terrain_path {
    double loss;        //!< delta-Bullington
    double clearance;   //!< as in bullington_edge
    double angle;       //!< the same
    double start, end;  //!< the antennas' heights over the smooth earth of the method
    double gap;         //!< distance of the first point without data, or -1
    double mirror;      //!< from 0 to 1: how much of a plane's reflection there is
    double beyond;      //!< the loss that two rays over that plane do not account for
    double plane_start; //!< the first antenna's height above that plane
    double plane_end;   //!< the second's
    double cross_slope; //!< the plane's rise to the left of the path
    double sea;         //!< from 0 to 1: how much of the plane is level at sea level
};

/*!
 * \brief Follows the ground from \p a to \p b, whose heights are above sea level.
 *
 * Every result is continuous in both ends. It is void if \p absent has grown.
 */
AGCHANNEL_API terrain_path trace_terrain(const height_grid& grid,
                                         const place& a,
                                         const place& b,
                                         const earth_path& path,
                                         height_grid::wanted& absent);

} // namespace gr::agchannel
