// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::agchannel::kernel {

//! The key of an independent random stream. Neighbouring inputs give unrelated keys.
uint64_t derive_key(uint64_t key, uint64_t label);

//! The key of an antenna's noise, apart from every path's fading.
inline uint64_t noise_key(uint64_t seed, unsigned branch)
{
    return derive_key(derive_key(seed, ~uint64_t(0)), branch);
}

//! Number \p index of a stream: SplitMix64 (Steele, Lea and Flood, 2014) as a counter.
inline uint64_t random_bits(uint64_t key, uint64_t index)
{
    uint64_t z = key + 0x9e3779b97f4a7c15ULL * index;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31);
}

//! In (0, 1]. The least, 2^-33, puts the end of a Gaussian's tail at 6.8 deviations.
inline float uniform(uint32_t bits) { return (bits + 0.5f) * 0x1p-32f; }

} // namespace gr::agchannel::kernel
