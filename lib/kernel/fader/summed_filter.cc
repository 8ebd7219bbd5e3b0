// SPDX-License-Identifier: GPL-3.0-or-later
#include "summed_filter.h"

namespace gr::agchannel::kernel {
namespace {

double block_share(const path_set& paths)
{
    return double(simd::block) / paths.frame_len();
}

//! Over a block, a constant misses a slope of 1 by 1 / sqrt(12), RMS.
bool can_hold(const path_set& paths, const path_group& group)
{
    return group.slope * block_share(paths) <= std::sqrt(12);
}

//! And a tangent misses a bend of 1 by 1 / sqrt(320).
bool can_slope(const path_set& paths, const path_group& group)
{
    return group.bend * block_share(paths) * block_share(paths) <= std::sqrt(320);
}

} // namespace

double summed_filter::cost(const path_set& paths, const path_group& group)
{
    if (group.taps > simd::max_summed_taps || group.segments * block_share(paths) > 0.5 ||
        !can_slope(paths, group)) {
        return INFINITY;
    }
    return 0.3 + group.taps * (can_hold(paths, group) ? 0.045 : 0.08) +
           group.response_cost(paths) + 200.0 / paths.frame_len();
}

void summed_filter::start(const path_set& paths, const path_group& group)
{
    d_response.start(paths, group);
    d_longest = group.longest;
    d_sloped = !can_hold(paths, group);
    d_rotation.set(group.turning / paths.frame_len());
}

void summed_filter::add(tile_job& job, bool add)
{
    const double middle =
        job.start + (simd::block - 1) / 2.0; // of the tile's first block
    const size_t last = (job.to - 1) / simd::block;
    simd::convolution run;
    run.sloped = d_sloped;
    run.add = add;
    run.phasor = phasor_of(d_rotation.cycles_per_sample * job.start);
    run.turn = &d_rotation;
    for (run.first = job.from / simd::block; run.first <= last; run.first = run.end) {
        const size_t segment = d_response.segment_at(middle + run.first * simd::block);
        for (run.end = last + 1;
             d_response.segment_at(middle + (run.end - 1) * simd::block) != segment;) {
            --run.end;
        }
        const uint64_t oldest =
            job.origin + job.start + run.first * simd::block - d_longest;
        run.re = job.line->re(oldest);
        run.im = job.line->im(oldest);
        run.destination =
            job.out + (std::max(run.first * simd::block, job.from) - job.from);
        run.taps = d_response.of(segment, middle);
        simd::convolve(run, job.sum);
    }
}

} // namespace gr::agchannel::kernel
