// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/common/planar.h"

#include <memory>

namespace gr::agchannel::kernel {

/*!
 * Circular convolution over one period of any length, by Fourier transforms of its own.
 *
 * It skips the padding's zeros and the outputs that are not wanted.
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
