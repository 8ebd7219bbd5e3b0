// SPDX-License-Identifier: GPL-3.0-or-later
#include "group_response.h"

namespace gr::agchannel::kernel {
namespace {

// The RMS errors that the parabolas and the filters may add, in
// delay_filter::tolerance(). With the interpolator's own they stay under -60 dB, or -80
// dB.
constexpr double parabola_share = 0.7, filter_share = 1.87;

//! The RMS miss of a parabola through three even points, for a third derivative of 1.
constexpr double parabola_miss = 0.00575;

} // namespace

path_group::path_group(const path_set& paths, ray* const* first, ray* const* last)
    : first(first), last(last)
{
    double total = 1e-300, turned = 0, least = INFINITY, most = 0;
    for (const ray* r : *this) {
        total += r->power();
        turned += r->power() * paths.turning(*r);
        least = std::min(least, r->least_delay());
        most = std::max(most, r->most_delay());
    }
    turning = turned / total;
    const double rate = paths.config().samp_rate;
    longest = int64_t(most * rate) + paths.filter().size() / 2;
    taps = int64_t(most * rate) - int64_t(least * rate) + paths.filter().size();

    // The k-th derivative of a ramp g times a turn by a is at most g a^k + k g' a^(k -
    // 1).
    double squares[3] = {};
    const auto include =
        [&](gr_complex from, gr_complex to, const std::array<double, 3>& a) {
            const double g = std::sqrt((ray::norm(from) + ray::norm(to)) / 2);
            const double change = std::sqrt(ray::norm(to - from));
            const double sizes[] = { g * a[0] + change,
                                     (g * a[1] + 2 * change) * a[1],
                                     (g * a[2] + 3 * change) * a[2] * a[2] };
            for (int k = 0; k < 3; ++k) {
                squares[k] += sizes[k] * sizes[k];
            }
        };
    for (const ray* r : *this) {
        const double angle =
            2 * M_PI * (std::abs(paths.turning(*r) - turning) + 0.4 * paths.slip(*r));
        if (r->from.gain != 0.0f || r->to.gain != 0.0f) {
            include(r->from.gain, r->to.gain, { angle, angle, angle });
        }
        if (r->fades()) {
            const double spread =
                2 * M_PI * r->course.cycles_per_sample * paths.frame_len();
            const auto faded = [&](int k) {
                return angle +
                       spread * (r->process.shape().moment(k) + std::abs(r->course.skew));
            };
            include(r->from.diffuse, r->to.diffuse, { faded(1), faded(2), faded(3) });
        }
    }
    const auto size = [&](int k, double share) {
        return std::sqrt(squares[k] / total) / (share * paths.filter().tolerance());
    };
    slope = size(0, filter_share);
    bend = size(1, filter_share);
    // With a segment for each sample, every sample lies on a point that is exact.
    segments =
        std::clamp<double>(std::ceil(std::cbrt(parabola_miss * size(2, parabola_share))),
                           1,
                           paths.frame_len());
}

double path_group::response_cost(const path_set& paths) const
{
    return 3.0 * segments * (50.0 * (last - first) + 0.3 * taps) / paths.frame_len();
}

void group_response::start(const path_set& paths, const path_group& group)
{
    d_paths = &paths;
    d_group = &group;
    d_stride = (group.taps + simd::block - 1) / simd::block * simd::block;
    d_terms.resize(6 * d_stride);
    d_per_sample = double(group.segments) / paths.frame_len();
    d_segment = -1;
}

void group_response::make(size_t segment)
{
    const delay_filter& filter = d_paths->filter();
    const double half = 0.5 / d_per_sample, start = 2 * half * segment;
    std::fill(d_terms.begin(), d_terms.end(), 0.0f);
    float *middle = d_terms.data(), *before = middle + 2 * d_stride,
          *after = before + 2 * d_stride;
    float* const rows[] = { before, middle, after };
    d_points.resize(3 * (d_group->last - d_group->first));
    auto next = d_points.begin();
    for (ray* r : *d_group) {
        gr_complex weights[3];
        d_paths->gains(*r, start, half, 3, weights, d_group->turning);
        for (int point = 0; point < 3; ++point) {
            const double delay = d_paths->delay(*r, start + point * half);
            const auto [row, share] = filter.rows(delay - int64_t(delay));
            simd::weighted_taps& path = *next++;
            path.row = row;
            path.share = share;
            path.re = weights[point].real();
            path.im = weights[point].imag();
            path.sum =
                rows[point] + (d_group->longest - int64_t(delay) - filter.size() / 2);
        }
    }
    simd::add_taps(d_points.data(), d_points.size(), filter.size(), d_stride);
    for (size_t i = 0; i < 2 * d_stride;
         ++i) { // the terms, from the points at -1, 0 and 1
        const float slope = (after[i] - before[i]) / 2;
        after[i] = (after[i] + before[i]) / 2 - middle[i];
        before[i] = slope;
    }
}

} // namespace gr::agchannel::kernel
