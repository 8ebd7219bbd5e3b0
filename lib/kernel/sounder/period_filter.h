// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "planar.h"

#include <memory>

namespace gr::agchannel::kernel {

/*!
 * Circular convolution over one period of any length, by Fourier transforms of its own.
 *
 * A library's transform sorts its bins, and interleaves real and imaginary parts. A
 * convolution needs neither, and skips the padding's zeros and the outputs not wanted.
 */
class period_filter
{
public:
    //! \p response is one period of the impulse response.
    static std::unique_ptr<period_filter> make(const std::vector<complex>& response);

    virtual ~period_filter() = default;

    //! \p in and \p out may be the same.
    virtual void apply(const planar& in, planar& out) = 0;
};

} // namespace gr::agchannel::kernel
