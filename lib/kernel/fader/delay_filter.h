// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace gr::agchannel::kernel {

//! Least-squares fractional-delay filters for 0.4 of the sample rate either side of zero.
class delay_filter
{
public:
    static constexpr size_t max_taps = 28;

    //! \p accuracy is "standard" or "high".
    static const delay_filter& of(const std::string& accuracy);

    size_t size() const { return d_size; }

    //! How far, in samples, a delay may move under one set of taps.
    double tolerance() const { return d_tolerance; }

    //! Writes the taps, oldest sample first, for a delay of size() / 2 - 1 + fraction.
    void taps(double fraction, float* out) const;

private:
    explicit delay_filter(bool high);

    static constexpr size_t phases = 512;

    size_t d_size;
    double d_tolerance;
    std::vector<float> d_table;
};

} // namespace gr::agchannel::kernel
