// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::agchannel::kernel {

//! A Kalman filter for a value that changes at a slowly wandering rate. Time is in steps.
class ramp_filter
{
public:
    //! Measurements of variance \p floor are smoothed over about \p memory steps.
    ramp_filter(double floor, double memory) : d_wander(floor / std::pow(memory, 4)) {}

    void predict(double steps)
    {
        value += rate * steps;
        d_vv += steps * (2 * d_vr + steps * (d_rr + steps * d_wander / 3));
        d_vr += steps * (d_rr + steps * d_wander / 2);
        d_rr += steps * d_wander;
    }

    //! \p error is the measurement less the value.
    void update(double error, double variance)
    {
        const double total = d_vv + variance;
        value += d_vv / total * error;
        rate += d_vr / total * error;
        d_rr = std::max(d_rr - d_vr * d_vr / total, 0.0);
        d_vr *= variance / total;
        d_vv *= variance / total;
    }

    //! Whether a measurement could belong to what has been followed so far.
    bool expects(double error, double variance) const
    {
        return error * error < 16 * (d_vv + variance);
    }

    //! Forget how well value and rate were known.
    void doubt(double variance, double rate_variance)
    {
        d_vv = variance;
        d_vr = 0;
        d_rr = rate_variance;
    }

    double rate_variance() const { return d_rr; }

    double value = 0, rate = 0;

private:
    double d_wander, d_vv = 0, d_vr = 0, d_rr = 0;
};

} // namespace gr::agchannel::kernel
