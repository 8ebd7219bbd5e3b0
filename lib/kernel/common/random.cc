// SPDX-License-Identifier: GPL-3.0-or-later
#include "random.h"

#include <cmath>

namespace gr::agchannel::kernel {
namespace {

// SplitMix64 (Steele, Lea and Flood, 2014), used as a counter-based generator.
constexpr uint64_t golden = 0x9e3779b97f4a7c15ULL;

uint64_t mix(uint64_t z)
{
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31);
}

} // namespace

uint64_t derive_key(uint64_t key, uint64_t label)
{
    return mix(mix(key + golden) + golden * (label + 1));
}

void uniform_pairs(uint64_t key, uint64_t index, size_t n, float* first, float* second)
{
    for (size_t i = 0; i < n; ++i) {
        const uint64_t bits = mix(key + golden * (index + i));
        first[i] = (static_cast<uint32_t>(bits >> 32) + 0.5f) * 0x1p-32f;
        second[i] = (static_cast<uint32_t>(bits) + 0.5f) * 0x1p-32f;
    }
}

std::complex<float> gaussian(uint64_t key, uint64_t index)
{
    float radius, turn;
    uniform_pairs(key, index, 1, &radius, &turn);
    return std::polar(std::sqrt(-std::log(radius)), float(2 * M_PI) * turn);
}

} // namespace gr::agchannel::kernel
