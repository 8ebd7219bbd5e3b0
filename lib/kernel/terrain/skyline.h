// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <utility>
#include <vector>

namespace gr::agchannel {

//! Screens that stand across a ray, measured by the Fresnel parameters of their edges.
class skyline
{
public:
    //! A screen whose top is lower than this takes nothing.
    static constexpr double lowest = -3;

    void clear() { d_screens.clear(); }
    //! \p left and \p right may come in either order.
    void add(double left, double right, double top);
    //! The loss in dB: that of the knife edge which leaves as much of the sky open.
    double loss();

private:
    struct screen {
        double from, to; //!< in shares of the sky, from 0 on one side to 1 on the other
        double cover;    //!< the share of the sky between them that it hides
    };
    std::vector<screen> d_screens;
    std::vector<std::pair<double, double>> d_hidden;
};

} // namespace gr::agchannel
