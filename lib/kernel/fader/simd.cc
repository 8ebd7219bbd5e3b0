// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd.h"
#include "kernel/common/require.h"
#include <gnuradio/agchannel/simd.h>

#include "kernel/common/simd_targets.h"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/fader/simd.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernel/common/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using tag = hn::CappedTag<float, max_lanes>;
using vec = hn::Vec<tag>;
constexpr tag d;
constexpr size_t lanes = hn::MaxLanes(d);

using namespace vectors::HWY_NAMESPACE;
using cvec = complex_vector<vec>;

HWY_INLINE cvec load(const planes& from, size_t i)
{
    return { hn::Load(d, from.re + i), hn::Load(d, from.im + i) };
}

HWY_INLINE void store(const cvec& z, planes& to, size_t i)
{
    hn::StoreU(z.re, d, to.re + i);
    hn::StoreU(z.im, d, to.im + i);
}

HWY_INLINE cvec evaluate(const curve& value, size_t i)
{
    const vec index = hn::Add(hn::Iota(d, 0), hn::Set(d, int(i)));
    const vec u = hn::MulAdd(index, hn::Set(d, value.dx), hn::Set(d, value.x));
    cvec sum = broadcast(d, value.c[3]);
    for (const int power : { 2, 1, 0 }) {
        sum = scaled_plus(sum, u, broadcast(d, value.c[power]));
    }
    return sum;
}

//! Goes from \p i toward \p n in steps of `Vectors`, and returns where it stopped.
template <size_t Taps, size_t Vectors>
HWY_INLINE size_t
fir_steps(const float* in, const float* taps, size_t i, size_t n, float* HWY_RESTRICT out)
{
    for (; i + (Vectors - 1) * lanes < n; i += Vectors * lanes) {
        vec sum[1][Vectors];
        fir_block<Taps>(d, std::array{ in + i }, taps, sum);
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
        fir_block<Taps>(d, std::array{ re + i, im + i }, taps, y);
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
    const cvec g0 = broadcast(d, gain.start), g1 = broadcast(d, gain.step);
    const cvec d0 = broadcast(d, diffuse.start), d1 = broadcast(d, diffuse.step);
    const cvec advance = broadcast(d, { turn.re[lanes], turn.im[lanes] });
    cvec phasor{ hn::LoadU(d, turn.re), hn::LoadU(d, turn.im) };
    vec index = hn::Iota(d, 0);
    for (size_t i = 0; i < n; i += lanes) {
        cvec amplitude = scaled_plus(g1, index, g0);
        if constexpr (Fades) {
            amplitude =
                times_plus(scaled_plus(d1, index, d0), load(*fading, i), amplitude);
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

} // namespace gr::agchannel::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel::simd {

HWY_EXPORT(fir);
HWY_EXPORT(fir_mix);
HWY_EXPORT(cubic);
HWY_EXPORT(mix);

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
