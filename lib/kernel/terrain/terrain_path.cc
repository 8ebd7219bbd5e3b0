// SPDX-License-Identifier: GPL-3.0-or-later
#include "mirror.h"
#include "shapes.h"
#include <gnuradio/agchannel/terrain.h>

#include <cmath>

namespace gr::agchannel {
namespace {

// An obstacle that takes this many dB all but touches the direct ray, so it hides the
// reflection, which passes lower.
constexpr double hiding_loss = 10;

//! The ground around a point of the path: its height, and its rise along and to the left.
struct patch {
    double height, along, left;
};

patch patch_at(const height_grid& grid,
               const place& a,
               const place& b,
               double distance,
               height_grid::wanted& absent)
{
    const double bearing = std::atan2(b[0] - a[0], b[1] - a[1]), step = grid.spacing();
    const double sine = std::sin(bearing), cosine = std::cos(bearing);
    const auto at = [&](double east, double north) {
        return grid.height(a[0] + sine * distance + east * step / 2,
                           a[1] + cosine * distance + north * step / 2,
                           absent);
    };
    const double east = (at(1, 0) - at(-1, 0)) / step,
                 north = (at(0, 1) - at(0, -1)) / step;
    return { at(0, 0), east * sine + north * cosine, north * sine - east * cosine };
}

//! Overhead a profile has no direction, so there the plane is the ground's own tangent.
void settle_overhead(ground_mirror& mirror,
                     const ground_profile& profile,
                     const patch& ground,
                     double at,
                     double weight)
{
    const double d = profile.distance.back();
    const double start = std::max(profile.start - ground.height + ground.along * at,
                                  (profile.start - profile.height.front()) / 2);
    const double end = std::max(profile.end - ground.height - ground.along * (d - at),
                                (profile.end - profile.height.back()) / 2);
    mirror.share += weight * (1 - mirror.share);
    mirror.start += weight * (start - mirror.start);
    mirror.end += weight * (end - mirror.end);
    mirror.distance += weight * (at - mirror.distance);
    mirror.sea += weight * (ramp(std::abs(ground.height), 0.5, 0.05) - mirror.sea);
}

//! Deep in a shadow no plane can matter, so it drifts to the ends' own ground unsought.
ground_mirror
mirror_unless_hidden(const ground_profile& profile, const earth_path& path, double loss)
{
    const double d = profile.distance.back();
    // The most that Bullington's construction gives over any plane: with both ends on it.
    const double edge =
        knife_edge_loss(std::sqrt(2 * d / path.wavelength) * d / (2 * path.radius));
    const double hidden =
        ramp(loss - edge - (10 + 2e-5 * d), hiding_loss, hiding_loss + 5);
    ground_mirror mirror = hidden < 1 ? find_mirror(profile, path) : ground_mirror{};
    mirror.start += hidden * (profile.start - profile.height.front() - mirror.start);
    mirror.end += hidden * (profile.end - profile.height.back() - mirror.end);
    mirror.distance *= 1 - hidden;
    return mirror;
}

} // namespace

terrain_path trace_terrain(const height_grid& grid,
                           const place& a,
                           const place& b,
                           const earth_path& path,
                           height_grid::wanted& absent)
{
    thread_local ground_profile profile;
    grid.sample(a, b, profile, absent);
    if (!absent.empty()) {
        return {};
    }
    const auto &x = profile.distance, &z = profile.height;
    const bullington_edge edge = bullington(profile, path);
    const smooth_earth earth = fit_smooth_earth(profile, path);
    ground_mirror mirror = mirror_unless_hidden(profile, path, edge.loss);
    if (const double weight = ramp(x.back(), grid.spacing(), grid.spacing() / 10);
        weight > 0) {
        const double start = profile.start - z.front(), end = profile.end - z.back();
        const double at = x.back() * start / (start + end);
        settle_overhead(mirror, profile, patch_at(grid, a, b, at, absent), at, weight);
    }
    const size_t gap = std::find(z.begin(), z.end(), height_grid::no_data) - z.begin();

    terrain_path found{};
    found.loss = edge.loss + earth.extra_loss;
    found.clearance = x.size() > 2 ? edge.clearance
                                   : std::min(profile.start - z[0], profile.end - z[1]);
    found.angle = edge.angle;
    found.start = earth.start;
    found.end = earth.end;
    found.gap = gap < z.size() ? x[gap] : -1;
    if (edge.loss > 0 && mirror.share > 0) {
        found.beyond = std::max(
            edge.loss - level_bullington_loss(profile, mirror.start, mirror.end, path),
            0.0);
    }
    found.mirror = mirror.share * ramp(found.beyond, hiding_loss, 0);
    found.plane_start = mirror.start;
    found.plane_end = mirror.end;
    found.sea = mirror.sea;
    found.cross_slope = patch_at(grid, a, b, mirror.distance, absent).left;
    return found;
}

} // namespace gr::agchannel
