// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "doppler_shape.h"
#include "simd.h"

#include <array>

namespace gr::agchannel::kernel {

/*!
 * Unit-power complex Gaussian fading as a function of Doppler cycles elapsed.
 *
 * Noise is filtered into 16 knots a cycle, and cubics join the knots. Any stretch can be
 * asked for in any order and comes out the same, at any sample rate; asking in order is
 * cheapest. The caller integrates the spread into cycles, so a changing spread only
 * changes the pace, and a spread of zero freezes the value.
 */
class fading
{
public:
    //! Where a stretch starts and how fast it moves.
    struct course {
        double cycles = 0, cycles_per_sample = 0;
        double turns = 0, skew = 0; //!< the spectrum is shifted by skew turns a cycle

        course after(double samples) const;
    };

    //! Starts another process. Two with one key and other branches correlate as given.
    void reset(const doppler_shape& shape,
               uint64_t key,
               unsigned branch = 0,
               double correlation = 1);

    void fill(const course& from, size_t n, simd::planes& out);

    //! A bound on the turns a sample that the fading makes along a course.
    double pace(const course& along) const
    {
        return along.cycles_per_sample * (d_shape->reach() + std::abs(along.skew));
    }

    const doppler_shape& shape() const { return *d_shape; }

    //! Gives the values at \p n points, \p step samples apart, from the start of a
    //! course.
    void values(const course& from, double step, size_t n, gr_complex* out);

private:
    //! Noise samples that are filtered at once, while the rest are in the cache.
    static constexpr int64_t stride = 4, knots_at_once = stride * doppler_shape::phases;

    void cubic(int64_t index, const course& along, std::array<gr_complex, 4>& terms);
    void make_knots(int64_t group);
    void draw(int64_t from, int64_t to);

    const doppler_shape* d_shape = nullptr;
    uint64_t d_shared_key = 0, d_own_key = 0;
    float d_shared = 1, d_own = 0;
    std::array<int64_t, 2> d_groups{}; // whose knots are at hand: an even and an odd one
    std::array<gr_complex, 2 * knots_at_once> d_knots;
    volk::vector<float> d_noise;    // real parts, then imaginary ones
    int64_t d_first = 0, d_end = 0; // the numbers of the samples in it
};

} // namespace gr::agchannel::kernel
