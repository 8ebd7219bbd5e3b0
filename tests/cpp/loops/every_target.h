// SPDX-License-Identifier: GPL-3.0-or-later
// The tests in this folder compare each vector loop with plain scalar code. They need
// only Highway and Boost's headers, so scripts/check-arm can run them on aarch64 too.
#pragma once

#include <gnuradio/agchannel/simd.h>

#include <boost/test/unit_test.hpp>

#include <complex>
#include <random>

namespace loops {

using exact = std::complex<double>;

//! Run \p check with each instruction set that this processor has.
template <class Check>
void on_every_target(Check check)
{
    for (const auto& name : gr::agchannel::detail::simd_targets()) {
        gr::agchannel::detail::use_simd_target(name);
        BOOST_TEST_CONTEXT(name) { check(); }
    }
    gr::agchannel::detail::use_simd_target("");
}

inline float random_float()
{
    static std::mt19937 random(1);
    return std::uniform_real_distribution<float>(-1, 1)(random);
}

inline std::complex<float> random_complex() { return { random_float(), random_float() }; }

template <class Floats>
void randomise(Floats& values)
{
    for (auto& value : values) {
        value = random_float();
    }
}

inline exact turn(double cycles) { return std::polar(1.0, 2 * M_PI * cycles); }

//! The largest |got(k) - wanted(k)| for k below n, or NaN.
template <class Got, class Wanted>
double worst(size_t n, Got got, Wanted wanted)
{
    double most = 0;
    for (size_t k = 0; k < n; k++) {
        const double error = std::abs(exact(got(k)) - exact(wanted(k)));
        most = error > most || std::isnan(error) ? error : most;
    }
    return most;
}

} // namespace loops
