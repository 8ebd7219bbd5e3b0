// SPDX-License-Identifier: GPL-3.0-or-later
#include "shapes.h"
#include "skyline.h"
#include <gnuradio/agchannel/town.h>

#include <cmath>

namespace gr::agchannel {
namespace {

constexpr size_t few_walls = 12;
constexpr double bulge = 0.5 / 8.5e6; // of the earth with k = 4/3, per square metre
// Metres to either side within which walls count. One that reaches so far is endless.
constexpr double direct_corridor = 300;
constexpr double echo_corridor = 4;    // the same, in radii of the first Fresnel zone
constexpr double faintest_echo = 1e-3; // of free space's amplitude along the direct ray
constexpr double lost_echo = 30;       // dB of blocking at which an echo has faded out
constexpr double flush =
    0.5; // metres by which a wall must stand out to hide its neighbour

double length(double x, double y) { return std::sqrt(x * x + y * y); }

} // namespace

struct town::ray {
    const place &a, &b;
    double wavelength, corridor;
    double bounce = 0, ground = 0;
    const numbered* mirror = nullptr; //!< the wall on which one end lies
    bool quick = false; //!< take only the walls across the line, for a bound on the loss
};

town::town(std::vector<wall> walls)
{
    for (size_t n = 0; n < walls.size(); ++n) {
        const wall& w = walls[n];
        const double east = w.east1 - w.east0, north = w.north1 - w.north0;
        if (const double size = length(east, north); size > 0 && std::isfinite(size)) {
            d_walls.push_back({ w, int64_t(n), north / size, -east / size, size });
        }
    }
    if (!d_walls.empty()) {
        split(0, d_walls.size());
    }
}

void town::split(size_t first, size_t last)
{
    const auto begin = d_walls.begin() + first, end = d_walls.begin() + last;
    double west = HUGE_VAL, east = -west, south = west, north = east, top = east;
    for (auto w = begin; w != end; ++w) {
        west = std::min({ west, w->east0, w->east1 });
        east = std::max({ east, w->east0, w->east1 });
        south = std::min({ south, w->north0, w->north1 });
        north = std::max({ north, w->north0, w->north1 });
        top = std::max(top, w->top);
    }
    const size_t own = d_groups.size(), middle = (first + last) / 2;
    const double radius = length(east - west, north - south) / 2;
    d_groups.push_back(
        { (west + east) / 2, (south + north) / 2, radius, top, first, last, 0 });
    if (last - first > few_walls) {
        const bool wide = east - west > north - south;
        std::nth_element(
            begin, d_walls.begin() + middle, end, [wide](const wall& a, const wall& b) {
                return wide ? a.east0 + a.east1 < b.east0 + b.east1
                            : a.north0 + a.north1 < b.north0 + b.north1;
            });
        split(first, middle);
        split(middle, last);
    }
    d_groups[own].after = d_groups.size();
}

template <class Matters, class Visit>
void town::search(Matters matters, Visit visit) const
{
    for (size_t n = 0; n < d_groups.size();) {
        const group& g = d_groups[n];
        if (!matters(g)) {
            n = g.after;
        } else if (++n == g.after) {
            std::for_each(d_walls.begin() + g.first, d_walls.begin() + g.last, visit);
        }
    }
}

screening town::screen(
    const place& a, const place& b, double wavelength, double bounce, double ground) const
{
    return screen({ a, b, wavelength, direct_corridor, bounce, ground });
}

screening town::screen(const ray& path) const
{
    const place &a = path.a, &b = path.b;
    screening found{ 0, HUGE_VAL, 0 };
    const double d = length(b[0] - a[0], b[1] - a[1]), margin = 1e-6;
    if (d < 1e-3) {
        return found;
    }
    const double east = (b[0] - a[0]) / d, north = (b[1] - a[1]) / d;
    const auto along = [&](double e, double n) {
        return (e - a[0]) * east + (n - a[1]) * north;
    };
    const auto aside = [&](double e, double n) {
        return (n - a[1]) * east - (e - a[0]) * north;
    };
    // A ray that bounces is straight on each side of that, toward the far end's image.
    const bool bounces = path.bounce > 0 && path.bounce < 1;
    const double turn = bounces ? path.bounce * d : 0;
    const double image_a =
        bounces ? b[2] + (path.ground - b[2]) / (1 - path.bounce) : a[2];
    const double image_b = bounces ? a[2] + (path.ground - a[2]) / path.bounce : b[2];
    const auto height = [&](double x) {
        return x < turn ? a[2] + (image_b - a[2]) * x / d
                        : image_a + (b[2] - image_a) * x / d;
    };
    const double secant =
        length(d, std::max(std::abs(b[2] - image_a), std::abs(image_b - a[2]))) / d;
    const double slack = squared(skyline::lowest) * path.wavelength / 2 * secant;

    const auto matters = [&](const group& g) {
        const double x = along(g.east, g.north);
        const double near = std::max(x - g.radius, 0.0), far = std::min(x + g.radius, d);
        if (near > far || std::abs(aside(g.east, g.north)) >
                              g.radius + (path.quick ? 0 : path.corridor)) {
            return false;
        }
        const double lowest =
            std::min({ height(near), height(far), height(std::clamp(turn, near, far)) });
        const double inside = std::min(far, d - near);
        return lowest - g.top <
               secant * (std::sqrt(slack * inside) + 2 * slack) + bulge * inside * d;
    };

    thread_local skyline sky;
    sky.clear();
    double worst = skyline::lowest;
    search(matters, [&](const numbered& w) {
        if (const numbered* m = path.mirror) {
            const auto out = [m](double e, double n) {
                return (e - m->east0) * m->out_east + (n - m->north0) * m->out_north;
            };
            if (std::max(out(w.east0, w.north0), out(w.east1, w.north1)) < flush) {
                return;
            }
        }
        double x0 = along(w.east0, w.north0), y0 = aside(w.east0, w.north0);
        double x1 = along(w.east1, w.north1), y1 = aside(w.east1, w.north1);
        if (path.quick && y0 * y1 > 0) {
            return;
        }
        if (x0 > x1) {
            std::swap(x0, x1);
            std::swap(y0, y1);
        }
        if (x1 <= margin || x0 >= d - margin || std::min(y0, y1) >= path.corridor ||
            std::max(y0, y1) <= -path.corridor) {
            return;
        }
        if (x0 < margin) {
            y0 += (y1 - y0) * (margin - x0) / (x1 - x0);
            x0 = margin;
        }
        if (x1 > d - margin) {
            y1 += (y0 - y1) * (x1 - d + margin) / (x1 - x0);
            x1 = d - margin;
        }
        // The top counts where the wall crosses the ray, or else toward its nearer end.
        const double x =
            x0 + (x1 - x0) * std::abs(y0) / (std::abs(y0) + std::abs(y1) + 1e-12);
        const double top = w.top + bulge * x * (d - x), above = top - height(x);
        const double from = x < turn ? a[2] : image_a, to = x < turn ? image_b : b[2];
        const double straight = length(d, to - from);
        const double detour = length(x, top - from) + length(d - x, top - to) - straight;
        const double nu =
            std::copysign(2 * std::sqrt(std::max(detour, 0.0) / path.wavelength), above);
        if (nu <= skyline::lowest) {
            return;
        }
        const auto corner = [&](double out, double y) {
            const double stretch =
                std::max(1 - squared(squared(y / path.corridor)), 1e-9);
            return y / stretch *
                   std::sqrt(2 * d / (path.wavelength * secant * out * (d - out)));
        };
        sky.add(corner(x0, y0), corner(x1, y1), nu);
        if (y0 * y1 <= 0 && nu > worst) {
            worst = nu;
            found.clearance = -above;
            found.distance = x;
        }
    });
    found.loss = sky.loss();
    return found;
}

void town::echoes(
    const place& a, const place& b, double wavelength, wall_echo* out, size_t count) const
{
    struct candidate {
        double amplitude, share;
        place point;
        const numbered* wall;
    };
    thread_local std::vector<candidate> found;
    found.clear();
    const double rise = b[2] - a[2], d = length(b[0] - a[0], b[1] - a[1]);
    const double straight = length(d, rise), secant = straight / (d + 1e-9);

    const auto matters = [&](const group& g) {
        const double to_a = length(g.east - a[0], g.north - a[1]);
        const double to_b = length(g.east - b[0], g.north - b[1]);
        if (to_a + to_b - 2 * g.radius > straight + longest_detour) {
            return false;
        }
        // The lowest that a ray by way of this group can be, less its Fresnel zone.
        const double to_low = std::max((rise > 0 ? to_a : to_b) - g.radius, 0.0);
        const double way = to_low + (rise > 0 ? to_b : to_a) + g.radius;
        const double zone =
            secant * std::sqrt(wavelength * secant * (std::min(to_a, to_b) + g.radius));
        return std::min(a[2], b[2]) + std::abs(rise) * to_low / way - zone < g.top;
    };
    search(matters, [&](const numbered& w) {
        const double ae = a[0] - w.east0, an = a[1] - w.north0;
        const double be = b[0] - w.east0, bn = b[1] - w.north0;
        const double near = ae * w.out_east + an * w.out_north;
        const double far = be * w.out_east + bn * w.out_north;
        if (near <= 0 || far <= 0) {
            return;
        }
        const double first = an * w.out_east - ae * w.out_north;
        const double run = bn * w.out_east - be * w.out_north - first;
        const double part = near / (near + far), at = first + part * run;
        const double level = length(run, near + far), way = length(level, rise);
        // At an edge the ray has half its amplitude, and it fades over a Fresnel zone.
        const double zone = std::sqrt(wavelength * way * part * (1 - part));
        const double wide = zone * level / (near + far);
        if (at <= -wide || at >= w.length + wide) {
            return;
        }
        const double up = a[2] + part * rise, high = zone * way / level;
        const double share = (ramp(w.length - at, -wide, wide) - ramp(-at, -wide, wide)) *
                             ramp(w.top - up, -high, high) *
                             ramp(way - straight, longest_detour, 0.9 * longest_detour);
        if (share * straight / way > faintest_echo) {
            const place point{ w.east0 - at * w.out_north,
                               w.north0 + at * w.out_east,
                               up };
            found.push_back({ share * straight / way, share, point, &w });
        }
    });

    // Blocking only weakens, so the search ends once no other can be among the strongest.
    const auto stronger = [](const candidate& x, const candidate& y) {
        return x.amplitude > y.amplitude;
    };
    std::sort(found.begin(), found.end(), stronger);
    double floor = faintest_echo;
    size_t tried = 0;
    for (; tried < found.size() && found[tried].amplitude > floor; ++tried) {
        candidate& c = found[tried];
        // Most are blocked, which the walls that their legs cross are enough to show.
        double losses[2] = {}, left = 1;
        for (int step = 0; step < 4 && c.amplitude * left > floor; ++step) {
            const place& end = step % 2 == (rise < 0) ? a : b;
            const double leg = length(end[0] - c.point[0], end[1] - c.point[1]);
            const double corridor = echo_corridor * std::sqrt(wavelength * (leg + 1)) / 2;
            losses[step % 2] =
                screen({ end, c.point, wavelength, corridor, 0, 0, c.wall, step < 2 })
                    .loss;
            const double loss = losses[0] + losses[1];
            left = std::pow(10, -loss / 20) * ramp(loss, lost_echo, lost_echo - 10);
        }
        c.amplitude *= left;
        c.share *= left;
        const auto here = found.begin() + tried;
        std::rotate(std::upper_bound(found.begin(), here, c, stronger), here, here + 1);
        if (tried >= count) {
            floor = std::max(floor, found[count].amplitude);
        }
    }
    // An echo fades out as the strongest of those without a slot comes near it.
    for (size_t n = 0; n < count; ++n) {
        out[n] = { -1, 0, a[0], a[1], a[2] };
        if (n < tried && found[n].amplitude > floor) {
            const auto& [amplitude, share, point, w] = found[n];
            const double kept = ramp(amplitude, floor, 2 * floor);
            out[n] = { w->index, share * kept, point[0], point[1], point[2] };
        }
    }
}

} // namespace gr::agchannel
