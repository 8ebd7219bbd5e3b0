// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gr::agchannel::kernel {

//! Least-squares fractional-delay filters.
class interpolator
{
public:
    //! They hold for \p band cycles a sample either side of zero; \p size is even.
    interpolator(size_t size, double band);

    size_t size() const { return d_size; }

    //! Writes the taps, oldest sample first, for a delay of size() / 2 - 1 + fraction.
    void taps(double fraction, float* out) const;

    //! The same taps, as \p share of the way from a row of the table to the next.
    struct between {
        const float* row;
        float share;
    };
    between rows(double fraction) const
    {
        const int phase = std::min<int>(fraction * phases, phases - 1);
        return { &d_table[phase * d_size], float(fraction * phases - phase) };
    }

private:
    static constexpr size_t phases = 512;

    size_t d_size;
    std::vector<float> d_table;
};

} // namespace gr::agchannel::kernel
