// SPDX-License-Identifier: GPL-3.0-or-later
#include "skyline.h"
#include "shapes.h"
#include <gnuradio/agchannel/diffraction.h>

#include <cmath>

namespace gr::agchannel {
namespace {

constexpr double least_open = 2e-7; // a loss of 70 dB

//! In proportion to the inverse of the field behind an edge, by knife_edge_loss().
double weakening(double nu) { return std::sqrt(squared(nu - 0.1) + 1) + nu - 0.1; }

const double at_edge = weakening(0);

//! The share of the sky beyond an edge. In its shadow, that is twice the power.
double beyond(double nu)
{
    const double tail = 0.5 * squared(at_edge / weakening(std::abs(nu)));
    return nu > 0 ? tail : 1 - tail;
}

double edge_that_leaves(double open)
{
    const double w =
        at_edge / std::sqrt(2 * std::max(std::min(open, 1 - open), least_open));
    return std::copysign(0.1 + (w - 1 / w) / 2, 0.5 - open);
}

} // namespace

void skyline::add(double left, double right, double top)
{
    if (top > lowest) {
        const double a = beyond(left), b = beyond(right);
        d_screens.push_back({ std::min(a, b),
                              std::max(a, b),
                              beyond(-top) * ramp(top, lowest, lowest / 2) });
    }
}

double skyline::loss()
{
    std::sort(d_screens.begin(), d_screens.end(), [](const screen& a, const screen& b) {
        return a.cover > b.cover;
    });
    // From the highest down, each screen counts where none before it stands.
    double open = 1;
    d_hidden.clear();
    for (const screen& s : d_screens) {
        const auto first =
            std::partition_point(d_hidden.begin(), d_hidden.end(), [&](const auto& span) {
                return span.second < s.from;
            });
        auto last = first;
        double from = s.from, to = s.to, known = 0;
        for (; last != d_hidden.end() && last->first <= s.to; ++last) {
            from = std::min(from, last->first);
            to = std::max(to, last->second);
            known += last->second - last->first;
        }
        open -= s.cover * (to - from - known);
        d_hidden.insert(d_hidden.erase(first, last), { from, to });
    }
    return knife_edge_loss(edge_that_leaves(open));
}

} // namespace gr::agchannel
