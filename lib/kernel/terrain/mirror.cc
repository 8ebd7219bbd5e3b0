// SPDX-License-Identifier: GPL-3.0-or-later
#include "mirror.h"
#include "shapes.h"

#include <cmath>

namespace gr::agchannel {
namespace {

// An elevation model's slopes are not known better than this. Without it each far facet
// would glint for a few milliseconds as the aircraft moves.
constexpr double slope_doubt = 0.02;
constexpr double whole = 0.9;     // this much of a zone reflects as all of it does
constexpr double faintest = 0.06; // under this rank, the plane is the ends' own ground

struct facet {
    double weight, start, end, distance, sea;
    double excess; //!< of its reflection, in half wavelengths
    double merit;  //!< what its weight counts for in choosing among reflections
};

//! 1 for the same plane; 0 from half a wavelength apart, or at another place.
double alike(const facet& a, const facet& b)
{
    const double apart = squared(a.excess - b.excess);
    if (apart >= 1) {
        return 0;
    }
    const double moved = (a.start - b.start) / (a.start + b.start);
    return squared(std::max(1 - apart - 2 * squared(moved), 0.0));
}

//! Sums \p part of the facets that are like \p centre.
template <class Part>
double gather(const std::vector<facet>& facets, const facet& centre, Part part)
{
    double sum = 0;
    for (size_t i = 0; i < facets.size(); ++i) {
        sum += part(i) * alike(facets[i], centre);
    }
    return sum;
}

double vote(double rank, double best)
{
    double share = rank / best;
    for (int n = 0; n < 5; ++n) {
        share = share > 1e-30 ? share * share : 0;
    }
    return share;
}

void collect(const ground_profile& profile,
             const earth_path& path,
             double excess_scale,
             std::vector<facet>& facets)
{
    const double *x = profile.distance.data(), *z = profile.height.data();
    const size_t n = profile.distance.size();
    const double d = x[n - 1], a = profile.start, b = profile.end;
    const double bulge = 0.5 / path.radius, zone = path.wavelength * d / 2;

    // For each sample: how steeply each antenna looks down on it; the least of those on
    // the way there; twice the slope that would reflect there; and the square of the
    // change in that which moves the reflection by a Fresnel zone.
    thread_local std::vector<double> store;
    store.resize(6 * n);
    double *from_a = store.data(), *from_b = from_a + n, *horizon_a = from_b + n;
    double *horizon_b = horizon_a + n, *needed = horizon_b + n, *width = needed + n;
#ifndef __clang__
#pragma GCC ivdep // too many arrays for it to prove them apart
#endif
    for (size_t i = 0; i < n; ++i) {
        const double out = x[i] + 1e-9, back = d - x[i] + 1e-9,
                     inverse = 1 / (out * back);
        from_a[i] = (a - z[i]) * back * inverse;
        from_b[i] = (b - z[i]) * out * inverse;
        needed[i] = from_b[i] - from_a[i] + bulge * (out - back);
        width[i] = zone * inverse + squared(slope_doubt);
    }
    double least_a = HUGE_VAL, least_b = HUGE_VAL;
    for (size_t i = 0; i < n; ++i) {
        horizon_a[i] = least_a = std::min(least_a, from_a[i]);
        horizon_b[n - 1 - i] = least_b = std::min(least_b, from_b[n - 1 - i]);
    }
    // How far a sample lies under the shadow's edge, from either antenna.
    const auto depth = [&](size_t i) {
        return std::max((from_a[i] - horizon_a[i]) * x[i],
                        (from_b[i] - horizon_b[i]) * (d - x[i]));
    };

    const double per_start = 2 / (a - z[0]), per_end = 2 / (b - z[n - 1]);

    facets.clear();
    for (size_t i = 0, j = 1; j < n; ++i, ++j) {
        const double slope = z[j] == z[i] ? 0 : (z[j] - z[i]) / (x[j] - x[i]);
        const double near = needed[i] - 2 * slope, far = needed[j] - 2 * slope;
        const double start = a - z[i] + slope * x[i], end = b - z[j] - slope * (d - x[j]);
        // One test for four conditions, since on rough ground each alone is a coin toss.
        if (std::min(std::min(start, end),
                     std::min(width[i] - near * std::abs(near),
                              width[j] + far * std::abs(far))) <= 0) {
            continue;
        }
        const double middle = (x[i] + x[j]) / 2;
        double weight = ramp(start * per_start, 0, 1) * ramp(end * per_end, 0, 1);
        if (const double first = depth(i), last = depth(j); first + last > 0) {
            const double radius = std::sqrt(path.wavelength * middle * (d - middle) / d);
            if (std::min(first, last) >= radius) {
                continue;
            }
            weight *= (ramp(first, radius, 0) + ramp(last, radius, 0)) / 2;
        }
        weight *= ramp(far / std::sqrt(width[j]), -1, 1) -
                  ramp(near / std::sqrt(width[i]), -1, 1);
        if (weight <= 0) {
            continue;
        }
        const double off_sea = std::abs(z[i]) + std::abs(z[j]);
        const double sea = off_sea < 0.1 ? 1 : ramp(off_sea, 1, 0.1);
        // Level ground and water are many facets of one plane, which are joined for
        // speed.
        if (facet* last = facets.empty() ? nullptr : &facets.back();
            last && last->start == start && last->end == end && last->sea == sea) {
            last->weight += weight;
            last->distance += (middle - last->distance) * weight / last->weight;
        } else {
            // Water and plains are smoother than hillsides, which the model does not
            // show.
            const double excess = excess_scale * start * end;
            const double merit = std::pow(1 + excess, -0.03) / (1 + 6 * std::abs(slope));
            facets.push_back({ weight, start, end, middle, sea, excess, merit });
        }
    }
}

} // namespace

ground_mirror find_mirror(const ground_profile& profile, const earth_path& path)
{
    const double d = profile.distance.back();
    const double excess_scale =
        4 /
        (path.wavelength * std::hypot(d, profile.end - profile.start, path.wavelength));
    thread_local std::vector<facet> facets;
    thread_local std::vector<double> ranks;
    collect(profile, path, excess_scale, facets);

    // The plane is a mean, so that it is continuous, in which the best counts by far the
    // most.
    const auto merit = [](size_t i) { return facets[i].weight * facets[i].merit; };
    double best = faintest;
    ranks.clear();
    for (const facet& f : facets) {
        best = std::max(best, ranks.emplace_back(gather(facets, f, merit)));
    }
    const double start = profile.start - profile.height.front();
    const double end = profile.end - profile.height.back();
    facet mean{ vote(faintest, best), start, end, d * start / (start + end), 0, 0, 0 };
    for (size_t i = 0; i < facets.size(); ++i) {
        const facet& f = facets[i];
        if (const double v = f.weight * vote(ranks[i], best); v > 0) {
            mean.weight += v;
            for (const auto part :
                 { &facet::start, &facet::end, &facet::distance, &facet::sea }) {
                mean.*part += (f.*part - mean.*part) * v / mean.weight;
            }
        }
    }
    mean.excess = excess_scale * mean.start * mean.end;

    // The reflection fades as another gains on it, well before the mean moves over.
    for (size_t i = 0; i < facets.size(); ++i) {
        ranks[i] = merit(i) * (1 - alike(facets[i], mean));
    }
    const auto rest = [](size_t i) { return ranks[i]; };
    double rival = faintest;
    for (const facet& f : facets) {
        rival = std::max(rival, gather(facets, f, rest) * ramp(f.weight, 0, 0.01));
    }
    const double share = gather(facets, mean, [](size_t i) { return facets[i].weight; });
    const double lead = ramp(rival / (gather(facets, mean, merit) + 1e-30), 0.9, 0.4);
    return {
        std::min(share / whole, 1.0) * lead, mean.start, mean.end, mean.distance, mean.sea
    };
}

} // namespace gr::agchannel
