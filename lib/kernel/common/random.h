// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>

namespace gr::agchannel::kernel {

//! The key of an independent random stream. Neighbouring inputs give unrelated keys.
uint64_t derive_key(uint64_t key, uint64_t label);

//! Pairs \p index onward of a stream of numbers uniform in (0, 1].
void uniform_pairs(uint64_t key, uint64_t index, size_t n, float* first, float* second);

//! Unit-power complex Gaussian number \p index of a stream, in any order of asking.
std::complex<float> gaussian(uint64_t key, uint64_t index);

} // namespace gr::agchannel::kernel
