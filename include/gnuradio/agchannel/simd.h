// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/agchannel/api.h>

#include <string>
#include <vector>

//! For tests and benchmarks; not a stable interface.
namespace gr::agchannel::detail {

//! The instruction sets that are compiled in and that this processor runs, best first.
AGCHANNEL_API std::vector<std::string> simd_targets();

//! Makes every kernel use one of them; an empty name restores the automatic choice.
AGCHANNEL_API void use_simd_target(const std::string& name);

} // namespace gr::agchannel::detail
