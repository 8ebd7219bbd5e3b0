// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic and FIR filtering on Highway's vectors. Include it after
// hwy/foreach_target.h: the guard lets it in once for each instruction set.
#if defined(AGCHANNEL_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AGCHANNEL_VECTORS_INL_H
#undef AGCHANNEL_VECTORS_INL_H
#else
#define AGCHANNEL_VECTORS_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <complex>

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::vectors::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! A vector of complex values, with real and imaginary parts apart.
template <class Vec>
struct complex_vector {
    Vec re, im;
};

//! The vectors of loops that gain from as many lanes as there are, up to 16.
namespace widest {
using tag = hn::CappedTag<float, 16>;
using vec = hn::Vec<tag>;
using cvec = complex_vector<vec>;
constexpr tag d;
constexpr size_t lanes = hn::MaxLanes(d);
} // namespace widest

template <class Tag>
HWY_INLINE complex_vector<hn::Vec<Tag>> broadcast(Tag d, const std::complex<float>& z)
{
    return { hn::Set(d, z.real()), hn::Set(d, z.imag()) };
}

template <class Vec>
HWY_INLINE complex_vector<Vec> plus(const complex_vector<Vec>& a,
                                    const complex_vector<Vec>& b)
{
    return { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
}

template <class Vec>
HWY_INLINE complex_vector<Vec> minus(const complex_vector<Vec>& a,
                                     const complex_vector<Vec>& b)
{
    return { hn::Sub(a.re, b.re), hn::Sub(a.im, b.im) };
}

template <class Vec>
HWY_INLINE complex_vector<Vec> times(const complex_vector<Vec>& a,
                                     const complex_vector<Vec>& b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

//! a conj(b)
template <class Vec>
HWY_INLINE complex_vector<Vec> times_conjugate(const complex_vector<Vec>& a,
                                               const complex_vector<Vec>& b)
{
    return { hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

//! a b + c
template <class Vec>
HWY_INLINE complex_vector<Vec> times_plus(const complex_vector<Vec>& a,
                                          const complex_vector<Vec>& b,
                                          const complex_vector<Vec>& c)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im)) };
}

//! a x + c, for a real x
template <class Vec>
HWY_INLINE complex_vector<Vec>
scaled_plus(const complex_vector<Vec>& a, Vec x, const complex_vector<Vec>& c)
{
    return { hn::MulAdd(a.re, x, c.re), hn::MulAdd(a.im, x, c.im) };
}

template <class Vec>
HWY_INLINE Vec squared(const complex_vector<Vec>& a)
{
    return hn::MulAdd(a.re, a.re, hn::Mul(a.im, a.im));
}

template <class Tag>
HWY_INLINE float total(Tag d, hn::Vec<Tag> v)
{
    return hn::GetLane(hn::SumOfLanes(d, v));
}

//! Left alone, GCC reads memory again for each use of the vector.
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_once(Tag d, const float* from)
{
    auto x = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2 && defined(__GNUC__)
    asm("" : "+v"(x.raw));
#endif
    return x;
}

//! Filters `Vectors` vectors of each of `Planes` inputs. Taps a whole vector apart read
//! the same input for neighbouring outputs, so one load serves several multiplications.
template <size_t Taps, class Tag, size_t Planes, size_t Vectors>
HWY_INLINE void fir_block(Tag d,
                          const std::array<const float*, Planes>& in,
                          const float* taps,
                          hn::Vec<Tag> (&sum)[Planes][Vectors])
{
    constexpr size_t lanes = hn::MaxLanes(Tag());
#pragma GCC unroll 16
    for (size_t v = 0; v < Planes * Vectors; ++v) {
        sum[v / Vectors][v % Vectors] = hn::Zero(d);
    }
#pragma GCC unroll 16
    for (size_t first = 0; first < lanes; ++first) {
        const size_t count = (Taps - first + lanes - 1) / lanes;
#pragma GCC unroll 96
        for (size_t step = 0; step < Planes * (Vectors + count - 1); ++step) {
            const size_t plane = step % Planes, m = step / Planes;
            const auto x = load_once(d, in[plane] + first + m * lanes);
#pragma GCC unroll 64
            for (size_t q = 0; q < count; ++q) {
                if (m >= q && m - q < Vectors) {
                    auto& each = sum[plane][m - q];
                    each = hn::MulAdd(x, hn::Set(d, taps[first + q * lanes]), each);
                }
            }
        }
    }
}

} // namespace gr::agchannel::kernel::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
