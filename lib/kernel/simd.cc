// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd.h"
#include "require.h"
#include <gnuradio/agchannel/simd.h>

// Vectors of unknown size cannot be kept in arrays; those processors use NEON or scalars.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_COMPILE_ALL_ATTAINABLE
#endif

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using tag = hn::CappedTag<float, max_lanes>;
using vec = hn::Vec<tag>;
constexpr tag d;
constexpr size_t lanes = hn::MaxLanes(d);

struct cvec {
    vec re, im;
};

HWY_INLINE cvec broadcast(std::complex<float> z)
{
    return { hn::Set(d, z.real()), hn::Set(d, z.imag()) };
}

HWY_INLINE cvec load(const planes& from, size_t i)
{
    return { hn::Load(d, from.re + i), hn::Load(d, from.im + i) };
}

HWY_INLINE void store(const cvec& z, planes& to, size_t i)
{
    hn::StoreU(z.re, d, to.re + i);
    hn::StoreU(z.im, d, to.im + i);
}

HWY_INLINE cvec times(const cvec& a, const cvec& b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

HWY_INLINE cvec times_plus(const cvec& a, const cvec& b, const cvec& c)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im)) };
}

HWY_INLINE cvec times_plus(const cvec& a, vec x, const cvec& c)
{
    return { hn::MulAdd(a.re, x, c.re), hn::MulAdd(a.im, x, c.im) };
}

// Taps a whole vector apart read the same input for neighbouring outputs, so one load
// serves several multiplications.
template <size_t Taps, size_t Vectors>
HWY_INLINE void fir_block(const float* HWY_RESTRICT in,
                          const float* HWY_RESTRICT taps,
                          float* HWY_RESTRICT out)
{
    vec sum[Vectors];
#pragma GCC unroll 16
    for (size_t v = 0; v < Vectors; ++v) {
        sum[v] = hn::Zero(d);
    }
#pragma GCC unroll 16
    for (size_t first = 0; first < lanes; ++first) {
        const size_t count = (Taps - first + lanes - 1) / lanes;
#pragma GCC unroll 48
        for (size_t m = 0; m < Vectors + count - 1; ++m) {
            const vec x = hn::LoadU(d, in + first + m * lanes);
#pragma GCC unroll 32
            for (size_t q = 0; q < count; ++q) {
                if (m >= q && m - q < Vectors) {
                    sum[m - q] =
                        hn::MulAdd(x, hn::Set(d, taps[first + q * lanes]), sum[m - q]);
                }
            }
        }
    }
#pragma GCC unroll 16
    for (size_t v = 0; v < Vectors; ++v) {
        hn::StoreU(sum[v], d, out + v * lanes);
    }
}

template <size_t Taps>
HWY_INLINE void fir_of(const float* in, const float* taps, size_t n, float* out)
{
    constexpr size_t vectors = 8;
    size_t i = 0;
    for (; i + vectors * lanes <= n; i += vectors * lanes) {
        fir_block<Taps, vectors>(in + i, taps, out + i);
    }
    for (; i < n; i += lanes) {
        fir_block<Taps, 1>(in + i, taps, out + i);
    }
}

void fir(const float* in, const float* taps, size_t n_taps, size_t n, float* out)
{
    n_taps == 20 ? fir_of<20>(in, taps, n, out) : fir_of<28>(in, taps, n, out);
}

void cubic(
    const std::complex<float>* c, float x, float dx, size_t n, planes& out, size_t at)
{
    const cvec c0 = broadcast(c[0]), c1 = broadcast(c[1]);
    const cvec c2 = broadcast(c[2]), c3 = broadcast(c[3]);
    vec index = hn::Iota(d, 0);
    for (size_t i = 0; i < n; i += lanes) {
        const vec u = hn::MulAdd(index, hn::Set(d, dx), hn::Set(d, x));
        store(times_plus(times_plus(times_plus(c3, u, c2), u, c1), u, c0), out, at + i);
        index = hn::Add(index, hn::Set(d, lanes));
    }
}

template <bool Fades>
HWY_INLINE void mix_of(const planes& in,
                       const ramp& gain,
                       const ramp& diffuse,
                       const planes* fading,
                       const phasors& turn,
                       size_t n,
                       planes& sum)
{
    const cvec g0 = broadcast(gain.start), g1 = broadcast(gain.step);
    const cvec d0 = broadcast(diffuse.start), d1 = broadcast(diffuse.step);
    const cvec advance = broadcast({ turn.re[lanes], turn.im[lanes] });
    cvec phasor{ hn::LoadU(d, turn.re), hn::LoadU(d, turn.im) };
    vec index = hn::Iota(d, 0);
    for (size_t i = 0; i < n; i += lanes) {
        cvec amplitude = times_plus(g1, index, g0);
        if constexpr (Fades) {
            amplitude =
                times_plus(times_plus(d1, index, d0), load(*fading, i), amplitude);
        }
        store(times_plus(times(amplitude, phasor), load(in, i), load(sum, i)), sum, i);
        phasor = times(phasor, advance);
        index = hn::Add(index, hn::Set(d, lanes));
    }
}

void mix(const planes& in,
         const ramp& gain,
         const ramp& diffuse,
         const planes* fading,
         const phasors& turn,
         size_t n,
         planes& sum)
{
    fading ? mix_of<true>(in, gain, diffuse, fading, turn, n, sum)
           : mix_of<false>(in, gain, diffuse, fading, turn, n, sum);
}

void mix_interleaved(const std::complex<float>* in,
                     const ramp& gain,
                     const phasors& turn,
                     size_t n,
                     std::complex<float>* sum)
{
    const cvec g0 = broadcast(gain.start), g1 = broadcast(gain.step);
    const cvec advance = broadcast({ turn.re[lanes], turn.im[lanes] });
    cvec phasor{ hn::LoadU(d, turn.re), hn::LoadU(d, turn.im) };
    vec index = hn::Iota(d, 0);
    std::complex<float> tail[lanes];
    for (size_t i = 0; i < n; i += lanes) {
        const std::complex<float>* from = in + i;
        if (n - i < lanes) {
            std::copy(from, in + n, tail);
            from = tail;
        }
        cvec x, y;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), x.re, x.im);
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(sum + i), y.re, y.im);
        y = times_plus(times(times_plus(g1, index, g0), phasor), x, y);
        hn::StoreInterleaved2(y.re, y.im, d, reinterpret_cast<float*>(sum + i));
        phasor = times(phasor, advance);
        index = hn::Add(index, hn::Set(d, lanes));
    }
}

void box_muller(planes& values)
{
    for (size_t i = 0; i < tile; i += lanes) {
        const cvec u = load(values, i);
        const vec radius = hn::Sqrt(hn::Abs(hn::Log(d, u.re)));
        const vec angle = hn::Mul(u.im, hn::Set(d, float(2 * M_PI)));
        store({ hn::Mul(radius, hn::Cos(d, angle)), hn::Mul(radius, hn::Sin(d, angle)) },
              values,
              i);
    }
}

} // namespace gr::agchannel::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel::simd {

HWY_EXPORT(fir);
HWY_EXPORT(cubic);
HWY_EXPORT(mix);
HWY_EXPORT(mix_interleaved);
HWY_EXPORT(box_muller);

void phasors::set(double cycles_per_sample)
{
    const auto step = std::polar(1.0, 2 * M_PI * cycles_per_sample);
    std::complex<double> phasor = 1;
    for (size_t i = 0; i <= max_lanes; ++i, phasor *= step) {
        re[i] = phasor.real();
        im[i] = phasor.imag();
    }
}

void fir(const float* in, const float* taps, size_t n_taps, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(fir)(in, taps, n_taps, n, out);
}

void cubic(
    const std::complex<float>* c, float x, float dx, size_t n, planes& out, size_t at)
{
    HWY_DYNAMIC_DISPATCH(cubic)(c, x, dx, n, out, at);
}

void mix(const planes& in,
         const ramp& gain,
         const ramp& diffuse,
         const planes* fading,
         const phasors& turn,
         size_t n,
         planes& sum)
{
    HWY_DYNAMIC_DISPATCH(mix)(in, gain, diffuse, fading, turn, n, sum);
}

void mix_interleaved(const std::complex<float>* in,
                     const ramp& gain,
                     const phasors& turn,
                     size_t n,
                     std::complex<float>* sum)
{
    HWY_DYNAMIC_DISPATCH(mix_interleaved)(in, gain, turn, n, sum);
}

void box_muller(planes& values) { HWY_DYNAMIC_DISPATCH(box_muller)(values); }

} // namespace gr::agchannel::kernel::simd

namespace gr::agchannel::detail {
namespace {

const std::vector<int64_t> available = hwy::SupportedAndGeneratedTargets();

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : available) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

void use_simd_target(const std::string& name)
{
    int64_t chosen = 0;
    for (const int64_t target : available) {
        chosen |= name == hwy::TargetName(target) ? target : 0;
    }
    kernel::require(chosen || name.empty(), "no instruction set named ", name);
    hwy::SetSupportedTargetsForTest(chosen);
}

} // namespace gr::agchannel::detail
#endif
