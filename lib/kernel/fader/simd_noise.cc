// SPDX-License-Identifier: GPL-3.0-or-later
// The Gaussian numbers of simd.h.
#include "kernel/common/random.h"
#include "simd.h"

#include "kernel/common/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/fader/simd_noise.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "kernel/common/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::simd::HWY_NAMESPACE {
namespace {

using namespace vectors::HWY_NAMESPACE;
using namespace vectors::HWY_NAMESPACE::widest;

//! The polynomial with these \p terms, the highest first.
template <size_t N>
HWY_INLINE vec polynomial(const float (&terms)[N], vec x)
{
    vec sum = hn::Set(d, terms[0]);
#pragma GCC unroll 8
    for (size_t k = 1; k < N; ++k) {
        sum = hn::MulAdd(sum, x, hn::Set(d, terms[k]));
    }
    return sum;
}

//! -ln(u), for u in (0, 1], to a millionth of itself. Highway's own divides, which is
//! slow.
HWY_INLINE vec minus_log(vec u)
{
    // A minimax fit of -ln(1 + f) / f, for 1 + f within a factor of sqrt(2) of 1.
    constexpr float terms[] = { -0.118962098f, 0.186680392f, -0.204963644f, 0.249097282f,
                                -0.333145061f, 0.500011132f, -1.00000098f };
    constexpr hn::RebindToSigned<tag> whole;
    const auto bits = hn::BitCast(whole, u);
    const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(whole, 0x3f3504f3)));
    const vec f = hn::Sub(hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<23>(exponent))),
                          hn::Set(d, 1));
    return hn::MulAdd(polynomial(terms, f),
                      f,
                      hn::Mul(hn::ConvertTo(d, exponent), hn::Set(d, -float(M_LN2))));
}

//! exp(j 2 pi turns), for turns in [0, 1], to a millionth.
HWY_INLINE cvec phasor_at(vec turns)
{
    // Minimax fits about half a turn.
    constexpr float cosine[] = { 21.0766795f,  -58.7939818f, 85.2723862f,
                                 -64.9287258f, 19.7389825f,  -0.999999222f };
    constexpr float sine[] = { 12.2712149f,  -41.2053654f, 76.580094f,
                               -81.5961832f, 41.3414214f,  -6.28318282f };
    const vec x = hn::Sub(turns, hn::Set(d, 0.5f)), square = hn::Mul(x, x);
    return { polynomial(cosine, square), hn::Mul(polynomial(sine, square), x) };
}

//! Box and Muller's transform, in short loops so that many vectors are under way at once.
void noise(
    uint64_t key, uint64_t index, float amplitude, size_t n, std::complex<float>* out)
{
    alignas(64) float re[tile], im[tile];
    for (size_t done = 0; done < n; done += tile) {
        const size_t count = std::min(tile, n - done),
                     whole = hwy::RoundUpTo(count, lanes);
        for (size_t i = 0; i < whole; ++i) {
            const uint64_t bits = random_bits(key, index + done + i);
            re[i] = uniform(bits >> 32);
            im[i] = uniform(bits);
        }
        for (size_t i = 0; i < whole; i += lanes) {
            hn::Store(minus_log(hn::Load(d, re + i)), d, re + i);
        }
        for (size_t i = 0; i < whole; i += lanes) {
            hwy::Prefetch(out + done + i);
            hwy::Prefetch(out + done + i + lanes / 2);
            const vec radius =
                hn::Mul(hn::Sqrt(hn::Load(d, re + i)), hn::Set(d, amplitude));
            const cvec z = phasor_at(hn::Load(d, im + i));
            hn::Store(hn::Mul(z.re, radius), d, re + i);
            hn::Store(hn::Mul(z.im, radius), d, im + i);
        }
        simd::join(re, im, count, false, out + done);
    }
}

} // namespace
} // namespace gr::agchannel::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel::simd {

HWY_EXPORT(noise);

void noise(
    uint64_t key, uint64_t index, float amplitude, size_t n, std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(noise)(key, index, amplitude, n, out);
}

} // namespace gr::agchannel::kernel::simd
#endif
