// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/diffraction.h>
#include <gnuradio/agchannel/two_ray.h>

#include <algorithm>
#include <cmath>

namespace gr::agchannel {
namespace {

constexpr double earth_radius = 6371e3;
constexpr double vacuum_permittivity = 8.8541878128e-12;
constexpr double deepest_shadow_db = 300.0; // keeps float samples clear of underflow

double square(double x) { return x * x; }

//! 0 at \p start, 1 at \p end, and level beyond them.
double smoothstep(double x, double start, double end)
{
    const double u = std::clamp((x - start) / (end - start), 0.0, 1.0);
    return u * u * (3 - 2 * u);
}

//! An antenna as seen from a point of the surface, in that point's tangent plane.
struct offset {
    double along, up;
};

offset seen_from_surface(double height, double distance, double radius)
{
    if (std::isinf(radius)) {
        return { distance, height };
    }
    const double angle = distance / radius;
    return { (radius + height) * std::sin(angle),
             height - 2 * (radius + height) * square(std::sin(angle / 2)) };
}

//! Distance from the first antenna to where both rays graze alike, by guarded Newton
//! steps.
double reflection_point(double distance, double h1, double h2, double radius)
{
    double low = 0, high = distance, x = distance * h1 / (h1 + h2);
    for (int step = 0; step < 60 && !std::isinf(radius); ++step) {
        const offset a = seen_from_surface(h1, x, radius);
        const offset b = seen_from_surface(h2, distance - x, radius);
        const double mismatch = a.up * b.along - b.up * a.along;
        const double slope =
            -(a.up + b.up + 2 * (a.along * b.along + a.up * b.up) / radius);
        (mismatch > 0 ? low : high) = x;
        const double next = x - mismatch / slope;
        if (std::abs(next - x) <= 1e-11 * distance) {
            return next;
        }
        x = next > low && next < high ? next : (low + high) / 2;
    }
    return x;
}

//! exp(-x) I0(x) for x = 2 (2 pi g)^2, Sun's (4.38).
double miller_brown(double roughness, double grazing, double wavelength)
{
    const double x = 2 * square(2 * M_PI * roughness * std::sin(grazing) / wavelength);
    if (x > 200) {
        return (1 + 1 / (8 * x) + 9 / (128 * x * x)) / std::sqrt(2 * M_PI * x);
    }
    return std::exp(-x) * std::cyl_bessel_i(0.0, x);
}

//! The first term of the residue series as a loss in dB: ITU-R P.526, 3.1.1.2.
double first_term_loss(double frequency,
                       double distance,
                       double h1,
                       double h2,
                       const surface& ground,
                       double radius,
                       bool vertical)
{
    const earth_path path{ speed_of_light / frequency, radius, ground, vertical };
    return std::clamp(detail::first_term(distance, h1, h2, path), 0.0, deepest_shadow_db);
}

} // namespace

std::complex<double>
fresnel(double frequency, double grazing, const surface& ground, bool vertical)
{
    const std::complex<double> epsilon(ground.permittivity,
                                       -ground.conductivity /
                                           (2 * M_PI * frequency * vacuum_permittivity));
    const auto root = std::sqrt(epsilon - square(std::cos(grazing)));
    const auto incident = (vertical ? epsilon : 1.0) * std::sin(grazing);
    return (incident - root) / (incident + root);
}

double wave_height(double wind) { return 0.0051 * square(wind); }

double refraction_factor(double height)
{
    const double gradient =
        -315e-6 * 0.136e-3 * std::exp(-0.136e-3 * height); // per metre
    return 1 / (1 + earth_radius * gradient);
}

two_rays solve_two_ray(double frequency,
                       double distance,
                       double h1,
                       double h2,
                       const surface& ground,
                       double k,
                       bool vertical)
{
    const double radius = k * earth_radius, wavelength = speed_of_light / frequency;
    const offset aircraft = seen_from_surface(h2, distance, radius);
    const double d1 = reflection_point(distance, h1, h2, radius), d2 = distance - d1;
    const offset a = seen_from_surface(h1, d1, radius);
    const offset b = seen_from_surface(h2, d2, radius);

    two_rays rays{};
    rays.range = std::hypot(aircraft.along, aircraft.up - h1);
    rays.elevation = std::atan2(aircraft.up - h1, aircraft.along);
    rays.grazing = std::atan2(a.up + b.up, a.along + b.along);
    rays.arc = distance / radius;
    rays.reflection_arc = d1 / radius;
    rays.direct = 1;
    if (rays.grazing > 0) {
        const double l1 = std::hypot(a.along, a.up), l2 = std::hypot(b.along, b.up);
        const double sine = std::sin(rays.grazing);
        // The law of cosines, arranged so that no two long lengths are subtracted.
        rays.excess = 4 * l1 * l2 * square(sine) / (l1 + l2 + rays.range);
        const double divergence =
            1 / std::sqrt(1 + 2 * l1 * l2 / (radius * sine * (l1 + l2)));
        const double common = divergence * rays.range / (l1 + l2) *
                              miller_brown(ground.roughness, rays.grazing, wavelength);
        rays.vertical = common * fresnel(frequency, rays.grazing, ground, true);
        rays.horizontal = common * fresnel(frequency, rays.grazing, ground, false);
    }

    // Rays fail below Sun's least grazing angle (4.41). Where the path also lacks
    // clearance they fail sooner, because the divergence factor then fills in the last
    // null.
    const double steepness = rays.grazing / (1e-3 * std::cbrt(2100e6 / frequency));
    if (std::isinf(radius) || steepness >= 4) {
        return rays;
    }
    double loss;
    if (rays.grazing > 0) {
        // P.526, 3.2: the loss at grazing incidence, scaled by the clearance that lacks.
        const double clearance = (a.up * d2 + b.up * d1) / distance /
                                 (0.552 * std::sqrt(d1 * d2 * wavelength / distance));
        const double marginal = 0.5 * square(distance / (std::sqrt(h1) + std::sqrt(h2)));
        loss = std::max(0.0, 1 - clearance) *
               first_term_loss(frequency, distance, h1, h2, ground, marginal, vertical);
        rays.diffraction_weight =
            std::max(smoothstep(steepness, 1, 0),
                     smoothstep(steepness, 4, 1) * smoothstep(clearance, 1, 0.5));
    } else {
        loss = first_term_loss(frequency, distance, h1, h2, ground, radius, vertical);
        rays.diffraction_weight = 1;
    }
    const auto turn = std::polar(1.0, -2 * M_PI * rays.excess / wavelength);
    const double sum =
        std::abs(1.0 + (vertical ? rays.vertical : rays.horizontal) * turn);
    rays.direct = std::pow(std::pow(10, -loss / 20) / sum, rays.diffraction_weight);
    rays.vertical *= rays.direct;
    rays.horizontal *= rays.direct;
    return rays;
}

} // namespace gr::agchannel
