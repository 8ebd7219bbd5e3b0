// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd.h"
#include "kernel/common/require.h"
#include <gnuradio/agchannel/simd.h>

// Vectors of unknown size cannot be kept in arrays; those processors use NEON or scalars.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_COMPILE_ALL_ATTAINABLE
#endif

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/fader/simd.cc"
#include <hwy/foreach_target.h>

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

HWY_INLINE cvec evaluate(const curve& value, size_t i)
{
    const vec index = hn::Add(hn::Iota(d, 0), hn::Set(d, int(i)));
    const vec u = hn::MulAdd(index, hn::Set(d, value.dx), hn::Set(d, value.x));
    cvec sum = broadcast(value.c[3]);
    for (const int power : { 2, 1, 0 }) {
        sum = times_plus(sum, u, broadcast(value.c[power]));
    }
    return sum;
}

// Filters `Vectors` vectors of each of `Planes` inputs. Taps a whole vector apart read
// the same input for neighbouring outputs, so one load serves several multiplications.
template <size_t Taps, size_t Planes, size_t Vectors>
HWY_INLINE void fir_block(const std::array<const float*, Planes>& in,
                          const float* taps,
                          vec (&sum)[Planes][Vectors])
{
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
            const vec x = hn::LoadU(d, in[plane] + first + m * lanes);
#pragma GCC unroll 32
            for (size_t q = 0; q < count; ++q) {
                if (m >= q && m - q < Vectors) {
                    vec& total = sum[plane][m - q];
                    total = hn::MulAdd(x, hn::Set(d, taps[first + q * lanes]), total);
                }
            }
        }
    }
}

//! Goes from \p i toward \p n in steps of `Vectors`, and returns where it stopped.
template <size_t Taps, size_t Vectors>
HWY_INLINE size_t
fir_steps(const float* in, const float* taps, size_t i, size_t n, float* HWY_RESTRICT out)
{
    for (; i + (Vectors - 1) * lanes < n; i += Vectors * lanes) {
        vec sum[1][Vectors];
        fir_block<Taps, 1>({ in + i }, taps, sum);
#pragma GCC unroll 16
        for (size_t v = 0; v < Vectors; ++v) {
            hn::StoreU(sum[0][v], d, out + i + v * lanes);
        }
    }
    return i;
}

void fir(const float* in, const float* taps, size_t n_taps, size_t n, float* out)
{
    n_taps == 20
        ? fir_steps<20, 1>(in, taps, fir_steps<20, 8>(in, taps, 0, n, out), n, out)
        : fir_steps<28, 1>(in, taps, fir_steps<28, 8>(in, taps, 0, n, out), n, out);
}

template <size_t Taps>
HWY_INLINE void fir_mix_of(const float* re,
                           const float* im,
                           const float* taps,
                           const curve gain,
                           size_t n,
                           planes& HWY_RESTRICT sum,
                           size_t at)
{
    constexpr size_t vectors = slack / max_lanes;
    for (size_t i = 0; i < n; i += vectors * lanes) {
        vec y[2][vectors];
        fir_block<Taps, 2>({ re + i, im + i }, taps, y);
#pragma GCC unroll 16
        for (size_t v = 0; v < vectors; ++v) {
            const size_t k = i + v * lanes;
            const cvec delayed{ y[0][v], y[1][v] };
            store(times_plus(evaluate(gain, k), delayed, load(sum, at + k)), sum, at + k);
        }
    }
}

void fir_mix(const float* re,
             const float* im,
             const float* taps,
             size_t n_taps,
             const curve& gain,
             size_t n,
             planes& sum,
             size_t at)
{
    n_taps == 20 ? fir_mix_of<20>(re, im, taps, gain, n, sum, at)
                 : fir_mix_of<28>(re, im, taps, gain, n, sum, at);
}

void cubic(const curve& value, size_t n, planes& out, size_t at)
{
    const curve copy = value; // which the stores cannot alias
    for (size_t i = 0; i < n; i += lanes) {
        store(evaluate(copy, i), out, at + i);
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

void cross_fade(const std::complex<float>* from,
                const std::complex<float>* to,
                float share,
                float share_step,
                std::complex<float> phasor,
                const phasors& turn,
                size_t n,
                std::complex<float>* out)
{
    const cvec advance = broadcast({ turn.re[lanes], turn.im[lanes] });
    cvec turning =
        times(broadcast(phasor), { hn::LoadU(d, turn.re), hn::LoadU(d, turn.im) });
    vec index = hn::Iota(d, 0);
    for (size_t i = 0; i < n; i += lanes) {
        cvec a, b;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from + i), a.re, a.im);
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(to + i), b.re, b.im);
        const vec weight = hn::MulAdd(index, hn::Set(d, share_step), hn::Set(d, share));
        const cvec change{ hn::Sub(b.re, a.re), hn::Sub(b.im, a.im) };
        const cvec y = times(times_plus(change, weight, a), turning);
        hn::StoreInterleaved2(y.re, y.im, d, reinterpret_cast<float*>(out + i));
        turning = times(turning, advance);
        index = hn::Add(index, hn::Set(d, lanes));
    }
}

} // namespace gr::agchannel::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel::simd {

HWY_EXPORT(fir);
HWY_EXPORT(fir_mix);
HWY_EXPORT(cubic);
HWY_EXPORT(mix);
HWY_EXPORT(cross_fade);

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

void fir_mix(const float* re,
             const float* im,
             const float* taps,
             size_t n_taps,
             const curve& gain,
             size_t n,
             planes& sum,
             size_t at)
{
    HWY_DYNAMIC_DISPATCH(fir_mix)(re, im, taps, n_taps, gain, n, sum, at);
}

void cubic(const curve& value, size_t n, planes& out, size_t at)
{
    HWY_DYNAMIC_DISPATCH(cubic)(value, n, out, at);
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

void cross_fade(const std::complex<float>* from,
                const std::complex<float>* to,
                float share,
                float share_step,
                std::complex<float> phasor,
                const phasors& turn,
                size_t n,
                std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(cross_fade)(from, to, share, share_step, phasor, turn, n, out);
}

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
