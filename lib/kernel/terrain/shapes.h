// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::agchannel {

inline double squared(double x) { return x * x; }

//! 0 up to \p start, 1 from \p end on, and a cubic with level ends between.
inline double ramp(double x, double start, double end)
{
    const double u = std::clamp((x - start) / (end - start), 0.0, 1.0);
    return u * u * (3 - 2 * u);
}

} // namespace gr::agchannel
