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

    fading() : d_noise(2 * doppler_shape::length) {}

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

    //! The value at the start of a course.
    gr_complex value(const course& at);

private:
    std::array<gr_complex, 4> cubic(int64_t index, const course& along);
    gr_complex knot(int64_t index);

    const doppler_shape* d_shape = nullptr;
    uint64_t d_shared_key = 0, d_own_key = 0;
    float d_shared = 1, d_own = 0;
    volk::vector<gr_complex> d_noise; // a ring, written twice so that it reads in one run
    int64_t d_newest_noise = 0;
    struct cached {
        int64_t index;
        gr_complex value;
    };
    std::array<cached, 4 * doppler_shape::phases> d_knots{};
};

} // namespace gr::agchannel::kernel
