// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>

namespace gr::agchannel::kernel {

//! exp(j 2 pi turns), for any number of turns.
inline std::complex<float> phasor_of(double turns)
{
    const float angle = 2 * M_PI * (turns - std::floor(turns + 0.5));
    // Under this angle the cosine rounds to 1, and the sine to the angle.
    return std::abs(angle) < 2e-4f ? std::complex<float>(1, angle)
                                   : std::polar(1.0f, angle);
}

} // namespace gr::agchannel::kernel
