// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "path_set.h"

namespace gr::agchannel::kernel {

//! Neighbouring paths, and how fast their summed response changes over a frame interval.
struct path_group {
    path_group(const path_set& paths, ray* const* first, ray* const* last);

    //! Nanoseconds a sample that making the response costs, on the scale of fader.cc.
    double response_cost(const path_set& paths) const;

    ray* const* begin() const { return first; }
    ray* const* end() const { return last; }

    ray *const *first, *const *last;
    int64_t longest; //!< the delay of the oldest tap in samples
    size_t taps;
    double
        turning; //!< turns an interval that all have in common, which are applied exactly

    //! The RMS first and second derivatives by the interval's progress, without that
    //! rotation, in units of the error that a filter may add.
    double slope, bend;

    size_t segments; //!< over each, a parabola follows the response
};

//! A group's impulse response, oldest tap first, at any time in the interval.
class group_response
{
public:
    void start(const path_set& paths, const path_group& group);

    //! The segment that holds \p at samples in.
    size_t segment_at(double at) const
    {
        return std::min<size_t>(at * d_per_sample, d_group->segments - 1);
    }

    //! A segment's parabola, with its x at that time.
    simd::moving_taps of(size_t segment, double at)
    {
        if (segment != d_segment) {
            make(d_segment = segment);
        }
        return { d_terms.data(),
                 d_stride,
                 d_group->taps,
                 float(2 * (at * d_per_sample - segment) - 1),
                 float(2 * d_per_sample) };
    }

private:
    void make(size_t segment);

    double d_per_sample = 0; // segments
    const path_set* d_paths = nullptr;
    const path_group* d_group = nullptr;
    size_t d_stride = 0;
    size_t d_segment = -1;
    std::vector<simd::weighted_taps> d_points;
    volk::vector<float> d_terms; // real, then imaginary, of the three coefficients
};

} // namespace gr::agchannel::kernel
