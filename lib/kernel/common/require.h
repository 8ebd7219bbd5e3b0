// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::agchannel::kernel {

//! Throws std::invalid_argument (ValueError in Python) with the parts as its message.
template <typename... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition) {
        std::ostringstream message;
        (message << ... << parts);
        throw std::invalid_argument(message.str());
    }
}

} // namespace gr::agchannel::kernel
