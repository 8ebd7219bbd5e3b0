// SPDX-License-Identifier: GPL-3.0-or-later
#include "shapes.h"
#include <gnuradio/agchannel/diffraction.h>

#include <cmath>

namespace gr::agchannel {
namespace {

constexpr surface sea{ 80, 5, 0 };

//! \p above gives the height of point i over the straight line, on a flat earth.
template <class Above>
bullington_edge
construct(const std::vector<double>& x, Above above, const earth_path& path)
{
    const double d = x.back(), bulge = 0.5 / path.radius;
    // In sight, nu^2 is in proportion to height^2 / (out back); this keeps its sign.
    double rise = 0, fall = 0, worst = -HUGE_VAL, clearance = HUGE_VAL;
    for (size_t i = 1; i + 1 < x.size(); ++i) {
        const double out = x[i], back = d - out;
        const double height = above(i) + bulge * out * back;
        const double steepness = height / (out * back);
        rise = std::max(rise, steepness * back);
        fall = std::max(fall, steepness * out);
        if (steepness * std::abs(height) > worst) {
            worst = steepness * std::abs(height);
            clearance = -height;
        }
    }
    const double scale = 2 * d / path.wavelength;
    const double edge = knife_edge_loss(rise > 0 ? std::sqrt(scale * rise * fall)
                                                 : -std::sqrt(-scale * worst));
    return { edge + (1 - std::exp(-edge / 6)) * (10 + 2e-5 * d), clearance, rise + fall };
}

//! Diffraction by a smooth sphere at any distance: P.526, 3.2.
double spherical_loss(double d, double h1, double h2, earth_path path)
{
    const double roots = std::sqrt(h1) + std::sqrt(h2), bulge = 0.5 / path.radius;
    if (d >= std::sqrt(2 * path.radius) * roots) {
        return detail::first_term(d, h1, h2, path);
    }
    const double c = (h1 - h2) / (h1 + h2), m = bulge * d * d / (2 * (h1 + h2));
    const double turn =
        std::asin(std::clamp(1.5 * c * std::sqrt(3 * m / std::pow(m + 1, 3)), -1.0, 1.0));
    const double d1 = d * (0.5 + std::sqrt((m + 1) / (3 * m)) * std::sin(turn / 3));
    const double d2 = d - d1;
    const double clear = ((h1 - bulge * d1 * d1) * d2 + (h2 - bulge * d2 * d2) * d1) / d;
    const double needed = 0.552 * std::sqrt(std::max(d1 * d2, 0.0) * path.wavelength / d);
    if (clear >= needed) {
        return 0;
    }
    path.radius = 0.5 * squared(d / roots);
    return (1 - clear / needed) * std::max(detail::first_term(d, h1, h2, path), 0.0);
}

} // namespace

double detail::first_term(double distance, double h1, double h2, const earth_path& path)
{
    const double mhz = speed_of_light / path.wavelength / 1e6, km = path.radius / 1e3;
    const auto over = [&](const surface& ground) {
        const double lossy = 18000 * ground.conductivity / mhz;
        const double k = 0.36 / std::cbrt(km * mhz) /
                         std::sqrt(std::hypot(ground.permittivity - 1, lossy) + 1e-12) *
                         (path.vertical ? std::hypot(ground.permittivity, lossy) : 1);
        const double k2 = k * k;
        const double beta =
            (1 + 1.6 * k2 + 0.67 * k2 * k2) / (1 + 4.5 * k2 + 1.53 * k2 * k2);
        const double x = 2.188e-3 * beta * std::cbrt(mhz / squared(km)) * distance;
        double gain = x >= 1.6 ? 11 + 10 * std::log10(x) - 17.6 * x
                               : -20 * std::log10(x) - 5.6488 * std::pow(x, 1.425);
        for (const double height : { h1, h2 }) {
            const double b =
                9.575e-3 * squared(beta) * std::cbrt(mhz * mhz / km) * height;
            gain +=
                std::max(b > 2 ? 17.6 * std::sqrt(b - 1.1) - 5 * std::log10(b - 1.1) - 8
                               : 20 * std::log10(b + 0.1 * b * b * b),
                         2 + 20 * std::log10(k));
        }
        return -gain;
    };
    const double land = over(path.ground);
    return path.sea_share > 0 ? land + path.sea_share * (over(sea) - land) : land;
}

double knife_edge_loss(double nu)
{
    return nu > -0.78 ? 6.9 + 20 / M_LN10 * std::asinh(nu - 0.1) : 0;
}

bullington_edge bullington(const ground_profile& profile, const earth_path& path)
{
    const auto &x = profile.distance, &z = profile.height;
    const double slope = (profile.end - profile.start) / x.back();
    return construct(
        x, [&](size_t i) { return z[i] - profile.start - slope * x[i]; }, path);
}

double level_bullington_loss(const ground_profile& profile,
                             double start,
                             double end,
                             const earth_path& path)
{
    const auto& x = profile.distance;
    const double slope = (end - start) / x.back();
    return construct(
               x, [&](size_t i) { return -start - slope * x[i]; }, path)
        .loss;
}

smooth_earth fit_smooth_earth(const ground_profile& profile, const earth_path& path)
{
    const auto &x = profile.distance, &z = profile.height;
    const double d = x.back(), slope = (profile.end - profile.start) / d;
    double area = 0, moment = 0, highest = 0, rise = 0, fall = 0;
    for (size_t i = 1; i < x.size(); ++i) {
        const double step = x[i] - x[i - 1];
        area += step * (z[i] + z[i - 1]);
        moment +=
            step * (z[i] * (2 * x[i] + x[i - 1]) + z[i - 1] * (x[i] + 2 * x[i - 1]));
        const double above = z[i] - profile.start - slope * x[i];
        if (above > 0 && i + 1 < x.size()) {
            highest = std::max(highest, above);
            rise = above > rise * x[i] ? above / x[i] : rise;
            fall = above > fall * (d - x[i]) ? above / (d - x[i]) : fall;
        }
    }
    // The least-squares line, lowered by the highest obstacle and kept under both ends.
    const double lowering = highest > 0 ? highest / (rise + fall) : 0;
    const double first = (2 * area * d - moment) / (d * d) - lowering * rise;
    const double last = (moment - area * d) / (d * d) - lowering * fall;
    smooth_earth earth{ profile.start - std::min(first, z.front()),
                        profile.end - std::min(last, z.back()),
                        0 };
    if (const double sphere = spherical_loss(d, earth.start, earth.end, path);
        sphere > 0) {
        earth.extra_loss = std::max(
            sphere - level_bullington_loss(profile, earth.start, earth.end, path), 0.0);
    }
    return earth;
}

} // namespace gr::agchannel
