// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/interpolator.h"
#include "kernel/common/require.h"

#include <string>

namespace gr::agchannel::kernel {

//! The fader's interpolator, for 0.4 of the sample rate either side of zero.
class delay_filter : public interpolator
{
public:
    static constexpr size_t max_taps = 28;

    //! \p accuracy is "standard" or "high".
    static const delay_filter& of(const std::string& accuracy)
    {
        require(accuracy == "standard" || accuracy == "high",
                "accuracy must be 'standard' or 'high', not '",
                accuracy,
                "'");
        // Never freed: a flowgraph may still run while the program exits.
        static const auto *standard = new delay_filter(20, 2e-4),
                          *high = new delay_filter(max_taps, 3e-5);
        return accuracy == "high" ? *high : *standard;
    }

    //! How far, in samples, a delay may move under one set of taps.
    double tolerance() const { return d_tolerance; }

private:
    delay_filter(size_t size, double tolerance)
        : interpolator(size, 0.4), d_tolerance(tolerance)
    {
    }

    double d_tolerance;
};

} // namespace gr::agchannel::kernel
