// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_loops.h"

#include "kernel/common/phasor.h"
#include "kernel/common/simd_targets.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sounder/sounding_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>

#include "kernel/common/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::HWY_NAMESPACE {

using namespace vectors::HWY_NAMESPACE;
using floats = hn::CappedTag<float, 16>;
using vec = hn::Vec<floats>;
using cvec = complex_vector<vec>;
constexpr floats d;
constexpr int LANES = hn::MaxLanes(d);

HWY_INLINE cvec load(const planar& x, int k)
{
    return { load_once(d, &x.re[k]), load_once(d, &x.im[k]) };
}

HWY_INLINE cvec load(const complex* x)
{
    cvec z;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(x), z.re, z.im);
    return z;
}

HWY_INLINE cvec only(hn::Mask<floats> chosen, const cvec& z)
{
    return { hn::IfThenElseZero(chosen, z.re), hn::IfThenElseZero(chosen, z.im) };
}

HWY_INLINE complex sum_of(const cvec& z) { return { total(d, z.re), total(d, z.im) }; }

//! sum + x in the chosen lanes; one step where the processor has masks.
HWY_INLINE vec add_where(hn::Mask<floats> chosen, vec sum, vec x)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    return { _mm512_mask_add_ps(sum.raw, chosen.raw, sum.raw, x.raw) };
#else
    return hn::Add(sum, hn::IfThenElseZero(chosen, x));
#endif
}

//! Lane k is the total of vector k, of `Count` vectors.
template <int Count = LANES>
HWY_INLINE vec totals(const vec* x)
{
#if HWY_TARGET != HWY_SCALAR
    if constexpr (Count > 1) {
        const vec low = totals<Count / 2>(x), high = totals<Count / 2>(x + Count / 2);
        return hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
    }
#endif
    return *x;
}

//! A sum of x conj(y) whose four products do not wait for each other.
struct correlation {
    cvec by_re, by_im;

    HWY_INLINE void add(const cvec& x, const cvec& y)
    {
        by_re = scaled_plus(x, y.re, by_re);
        by_im = scaled_plus(x, y.im, by_im);
    }

    HWY_INLINE cvec sum() const
    {
        return { hn::Add(by_re.re, by_im.im), hn::Sub(by_re.im, by_im.re) };
    }
};

HWY_INLINE float most_of(vec v) { return hn::GetLane(hn::MaxOfLanes(d, v)); }

//! Calls body(k, inside) for each vector; only the last pays for its mask.
template <class Body>
HWY_INLINE void each_vector(int n, Body body)
{
    int k = 0;
    for (; k + LANES <= n; k += LANES) {
        body(k, hn::FirstN(d, LANES));
    }
    if (k < n) {
        body(k, hn::FirstN(d, n - k));
    }
}

sample_sums samples_loop(const complex* x, int n, const complex& centre)
{
#if HWY_TARGET == HWY_SCALAR
    const cvec middle = broadcast(d, centre);
#else
    // Real and imaginary parts stay interleaved, in two vectors, until the end.
    const vec pair = hn::OddEven(hn::Set(d, centre.imag()), hn::Set(d, centre.real()));
    const cvec middle = { pair, pair };
#endif
    cvec sum = broadcast(d, 0), energy = sum, peak = sum;
    const auto* values = reinterpret_cast<const float*>(x);
    const auto take = [&](int k, vec from, vec& all, vec& squares, vec& most) HWY_ATTR {
        const vec raw = load_once(d, values + k), z = hn::Sub(raw, from);
        all = hn::Add(all, z);
        squares = hn::MulAdd(z, z, squares);
        most = hn::Max(most, hn::Abs(raw));
    };
    int k = 0;
    for (; k + LANES <= n; k += LANES) {
        take(2 * k, middle.re, sum.re, energy.re, peak.re);
        take(2 * k + LANES, middle.im, sum.im, energy.im, peak.im);
    }
#if HWY_TARGET != HWY_SCALAR
    const auto inside = hn::FirstN(d, n - k);
    const cvec rest = only(inside, load(x + k)),
               z = only(inside, minus(rest, broadcast(d, centre)));
    sum =
        plus(z, { hn::ConcatEven(d, sum.im, sum.re), hn::ConcatOdd(d, sum.im, sum.re) });
    energy.re = hn::Add(energy.re, squared(z));
    peak.re = hn::Max(peak.re, hn::Max(hn::Abs(rest.re), hn::Abs(rest.im)));
#endif
    return { sum_of(sum),
             total(d, hn::Add(energy.re, energy.im)),
             most_of(hn::Max(peak.re, peak.im)) };
}

int beyond_loop(const complex* x, int n, float level)
{
    int count = 0;
    each_vector(2 * n, [&](int k, auto inside) HWY_ATTR {
        const vec size = hn::Abs(hn::LoadU(d, reinterpret_cast<const float*>(x) + k));
        count += hn::CountTrue(d, hn::And(inside, hn::Ge(size, hn::Set(d, level))));
    });
    return count;
}

void tune(oscillator& kept, double step)
{
    auto stride = std::polar(1.0, -2 * M_PI * step);
    std::complex<double> exact[LANES] = { 1 };
    for (int filled = 1; filled < LANES; filled *= 2, stride *= stride) {
        for (int k = 0; k < filled; k++) {
            exact[filled + k] = exact[k] * stride;
        }
    }
    auto& table = kept.phasors;
    for (int k = 0; k < LANES; k++) {
        table.set(k, complex(exact[k]));
    }
    for (int filled = LANES; filled < oscillator::PIECE; filled *= 2, stride *= stride) {
        for (int k = 0; k < filled; k += LANES) {
            const cvec z = times(load(table, k), broadcast(d, complex(stride)));
            hn::Store(z.re, d, &table.re[filled + k]);
            hn::Store(z.im, d, &table.im[filled + k]);
        }
    }
    kept.step = step;
    kept.stride = stride;
}

void derotate_loop(const complex* in,
                   int n,
                   const impairment& faults,
                   double phase,
                   double step,
                   oscillator& kept,
                   float* re,
                   float* im)
{
    // Each piece starts from a phasor kept in double precision, so errors do not build
    // up. Within a piece, the old table serves while it stays within -114 dB.
    constexpr int PIECE = oscillator::PIECE;
    const auto angle_off = [&] { return 2 * M_PI * PIECE * (step - kept.step); };
    if (!(std::abs(angle_off()) < 2e-6)) {
        tune(kept, step);
    }
    const auto stride = kept.stride * std::complex(1.0, -angle_off());
    const float gain = 1 / (1 - std::norm(faults.image));
    std::complex<double> base = gain * phasor_of(-phase);
    const std::complex<double> image = faults.image;
    const auto of_re = 1.0 - image, of_im = (1.0 + image) * std::complex(0.0, 1.0);
    const cvec dc = broadcast(d, faults.dc);
    const float *table_re = kept.phasors.re.data(), *table_im = kept.phasors.im.data();
    for (int start = 0; start < n; start += PIECE, base *= stride) {
        const cvec a = broadcast(d, complex(base * of_re)),
                   b = broadcast(d, complex(base * of_im));
        for (int k = 0, end = std::min(PIECE, n - start); k < end; k += LANES) {
            const cvec x = minus(load(in + start + k), dc);
            const cvec y =
                times(scaled_plus(b, x.im, { hn::Mul(a.re, x.re), hn::Mul(a.im, x.re) }),
                      { load_once(d, table_re + k), load_once(d, table_im + k) });
            hn::StoreU(y.re, d, re + start + k);
            hn::StoreU(y.im, d, im + start + k);
        }
    }
}

template <size_t Taps>
HWY_INLINE void
fir_with(const float* in, const float* taps, float* HWY_RESTRICT out, int n)
{
    constexpr int VECTORS = LANES > 1 ? 8 : 1;
    for (int k = 0; k < n; k += VECTORS * LANES) {
        vec sum[1][VECTORS];
        fir_block<Taps>(d, std::array{ in + k }, taps, sum);
#pragma GCC unroll 8
        for (int v = 0; v < VECTORS; v++) {
            hn::StoreU(sum[0][v], d, out + k + v * LANES);
        }
    }
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
//! For as many taps as lanes, where no two are a vector apart. Each load serves both
//! halves of the taps, and the second half's sums are then moved by half a vector.
HWY_INLINE void
fir_by_halves(const float* in, const float* taps, float* HWY_RESTRICT out, int n)
{
    constexpr int HALF = LANES / 2, VECTORS = 4;
    vec near[VECTORS + 1], far[VECTORS + 1], tap[2 * HALF];
#pragma GCC unroll 16
    for (int i = 0; i < 2 * HALF; i++) {
        tap[i] = hn::Set(d, taps[i]);
    }
    const auto filter = [&](const float* from, int count) HWY_ATTR {
#pragma GCC unroll 32
        for (int step = 0; step < HALF * count; step++) {
            const int i = step / count, v = step % count;
            const vec x = load_once(d, from + v * LANES + i);
            near[v + 1] = i ? hn::MulAdd(x, tap[i], near[v + 1]) : hn::Mul(x, tap[0]);
            far[v + 1] =
                i ? hn::MulAdd(x, tap[HALF + i], far[v + 1]) : hn::Mul(x, tap[HALF]);
        }
    };
    filter(in, 1);
    near[0] = near[1];
    far[0] = far[1];
    for (int k = 0; k < n; k += VECTORS * LANES) {
        filter(in + k + LANES, VECTORS);
#pragma GCC unroll 4
        for (int v = 0; v < VECTORS; v++) {
            const vec moved = hn::ConcatLowerUpper(d, far[v + 1], far[v]);
            hn::StoreU(hn::Add(near[v], moved), d, out + k + v * LANES);
        }
        near[0] = near[VECTORS];
        far[0] = far[VECTORS];
    }
}
#endif

void fir_loop(const float* in, const float* taps, int count, float* out, int n)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    if (count == LANES) {
        return fir_by_halves(in, taps, out, n);
    }
#endif
    (count == 16   ? fir_with<16>(in, taps, out, n)
     : count == 32 ? fir_with<32>(in, taps, out, n)
                   : fir_with<64>(in, taps, out, n));
}

void dots_loop(const planar& x,
               const planar& code,
               const planar& slope,
               const int* edges,
               int parts,
               dot_sums& sums)
{
    const auto loader = [](const planar& p) {
        return [re = p.re.data(), im = p.im.data()](int k) HWY_ATTR {
            return cvec{ load_once(d, re + k), load_once(d, im + k) };
        };
    };
    const auto x_at = loader(x), code_at = loader(code), slope_at = loader(slope);
    const cvec zero = broadcast(d, 0);
    vec re[MAX_PARTS], im[MAX_PARTS], energy[MAX_PARTS];
    correlation sloped{ zero, zero };
    cvec so_far = zero; // the sum of the slope's running sums
    for (int part = 0; part < parts; part++) {
        const int from = edges[part];
        correlation prompt{ zero, zero };
        vec power = zero.re;
        each_vector(edges[part + 1] - from, [&](int k, auto inside) HWY_ATTR {
            const cvec z = only(inside, x_at(from + k));
            prompt.add(z, code_at(from + k));
            sloped.add(z, slope_at(from + k));
            power = hn::Add(power, squared(z));
        });
        re[part] = prompt.sum().re;
        im[part] = prompt.sum().im;
        energy[part] = power;
        so_far = plus(so_far, sloped.sum());
    }
    for (int part = parts; part < MAX_PARTS; part++) {
        re[part] = im[part] = energy[part] = zero.re;
    }
    for (int part = 0; part < MAX_PARTS; part += LANES) {
        hn::StoreU(totals(re + part), d, &sums.re[part]);
        hn::StoreU(totals(im + part), d, &sums.im[part]);
        hn::StoreU(totals(energy + part), d, &sums.energy[part]);
    }
    sums.slope = sum_of(sloped.sum());
    sums.moment = sums.slope * (0.5f * (parts + 1)) - sum_of(so_far);
}

void add_loop(const planar& x, complex scale, planar& sum, int n)
{
    const float *from_re = x.re.data(), *from_im = x.im.data();
    float *re = sum.re.data(), *im = sum.im.data();
    for (int k = 0; k < n; k += LANES) {
        const cvec z = times_plus({ hn::Load(d, from_re + k), hn::Load(d, from_im + k) },
                                  broadcast(d, scale),
                                  { hn::Load(d, re + k), hn::Load(d, im + k) });
        hn::Store(z.re, d, re + k);
        hn::Store(z.im, d, im + k);
    }
}

void blend_loop(const float* x, float scale, float share, float* mean, int n)
{
    for (int k = 0; k < n; k += LANES) {
        const vec old = hn::LoadU(d, mean + k);
        const vec change = hn::MulSub(hn::LoadU(d, x + k), hn::Set(d, scale), old);
        hn::StoreU(hn::MulAdd(change, hn::Set(d, share), old), d, mean + k);
    }
}

void interleave_loop(const float* HWY_RESTRICT re,
                     const float* HWY_RESTRICT im,
                     int n,
                     const complex& centre,
                     float scale,
                     float* HWY_RESTRICT out)
{
    const cvec middle = broadcast(d, centre);
    for (int k = 0; n >= LANES && k < n; k += LANES) {
        k = std::min(k, n - LANES); // the last vector may overlap the one before
        // The scheduler's buffer is seldom in the cache.
        hwy::Prefetch(out + 2 * k + 1024);
        hwy::Prefetch(out + 2 * k + 1024 + LANES);
        const cvec z = minus({ hn::LoadU(d, re + k), hn::LoadU(d, im + k) }, middle);
        hn::StoreInterleaved2(hn::Mul(z.re, hn::Set(d, scale)),
                              hn::Mul(z.im, hn::Set(d, scale)),
                              d,
                              out + 2 * k);
    }
    for (int k = 0; n < LANES && k < n; k++) {
        out[2 * k] = (re[k] - centre.real()) * scale;
        out[2 * k + 1] = (im[k] - centre.imag()) * scale;
    }
}

float powers_loop(const complex* x, int n, float* out)
{
    vec most = hn::Zero(d);
    each_vector(n, [&](int k, auto inside) HWY_ATTR {
        const vec power = hn::IfThenElseZero(inside, squared(load(x + k)));
        hn::StoreU(power, d, out + k);
        most = hn::Max(most, power);
    });
    return most_of(most);
}

quiet_sums quiet_loop(const planar& x, int n, const complex& centre, float limit)
{
    cvec sum = broadcast(d, 0);
    vec energy = hn::Zero(d), count = energy;
    each_vector(n, [&](int k, auto inside) HWY_ATTR {
        const cvec z = minus(load(x, k), broadcast(d, centre));
        const vec power = squared(z);
        const auto quiet = hn::And(inside, hn::Le(power, hn::Set(d, limit)));
        sum = { add_where(quiet, sum.re, z.re), add_where(quiet, sum.im, z.im) };
        energy = add_where(quiet, energy, power);
        count = add_where(quiet, count, hn::Set(d, 1));
    });
    return { sum_of(sum), total(d, energy), total(d, count) };
}

loud_sums
loud_loop(const planar& x, int n, const complex& centre, float limit, float* out)
{
    const float *re = x.re.data(), *im = x.im.data();
    const cvec middle = broadcast(d, centre);
    const vec least = hn::Set(d, limit);
    vec loud = hn::Zero(d), energy = loud, most = loud;
    each_vector(n, [&](int k, auto inside) HWY_ATTR {
        const cvec z = minus({ hn::Load(d, re + k), hn::Load(d, im + k) }, middle);
        const vec power = hn::IfThenElseZero(inside, squared(z));
        hn::StoreU(power, d, out + k);
        loud = add_where(hn::Gt(power, least), loud, power);
        energy = hn::Add(energy, power);
        most = hn::Max(most, power);
    });
    return { total(d, loud), total(d, energy), most_of(most) };
}

pattern_sums pattern_loop(
    const planar& x, int n, const complex& centre, float limit, const planar& pattern)
{
    cvec product = broadcast(d, 0);
    vec quiet_energy = hn::Zero(d), energy = quiet_energy;
    each_vector(n, [&](int k, auto inside) HWY_ATTR {
        const cvec z = minus(load(x, k), broadcast(d, centre)), p = load(pattern, k);
        const auto quiet = hn::And(inside, hn::Le(squared(z), hn::Set(d, limit)));
        product = plus(product, only(quiet, times_conjugate(z, p)));
        quiet_energy = hn::Add(quiet_energy, hn::IfThenElseZero(quiet, squared(p)));
        energy = hn::Add(energy, hn::IfThenElseZero(inside, squared(p)));
    });
    return { sum_of(product), total(d, quiet_energy), total(d, energy) };
}

} // namespace gr::agchannel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel {

HWY_EXPORT(samples_loop);
HWY_EXPORT(beyond_loop);
HWY_EXPORT(derotate_loop);
HWY_EXPORT(fir_loop);
HWY_EXPORT(dots_loop);
HWY_EXPORT(add_loop);
HWY_EXPORT(blend_loop);
HWY_EXPORT(interleave_loop);
HWY_EXPORT(powers_loop);
HWY_EXPORT(quiet_loop);
HWY_EXPORT(loud_loop);
HWY_EXPORT(pattern_loop);

sample_sums sum_samples(const complex* x, int n, const complex& centre)
{
    return HWY_DYNAMIC_DISPATCH(samples_loop)(x, n, centre);
}

int count_beyond(const complex* x, int n, float level)
{
    return HWY_DYNAMIC_DISPATCH(beyond_loop)(x, n, level);
}

void derotate(const complex* in,
              int n,
              const impairment& faults,
              double phase,
              double step,
              oscillator& kept,
              planar& out,
              int at)
{
    HWY_DYNAMIC_DISPATCH(derotate_loop)
    (in, n, faults, phase, step, kept, &out.re[at], &out.im[at]);
}

void real_fir(
    const planar& in, int from, const float* taps, int count, planar& out, int at, int n)
{
    HWY_DYNAMIC_DISPATCH(fir_loop)(&in.re[from], taps, count, &out.re[at], n);
    HWY_DYNAMIC_DISPATCH(fir_loop)(&in.im[from], taps, count, &out.im[at], n);
}

void dots(const planar& x,
          const planar& code,
          const planar& slope,
          const int* edges,
          int parts,
          dot_sums& sums)
{
    HWY_DYNAMIC_DISPATCH(dots_loop)(x, code, slope, edges, parts, sums);
}

void add_to(const planar& x, complex scale, planar& sum, int n)
{
    HWY_DYNAMIC_DISPATCH(add_loop)(x, scale, sum, n);
}

void blend(const float* x, float scale, float share, float* mean, int n)
{
    HWY_DYNAMIC_DISPATCH(blend_loop)(x, scale, share, mean, n);
}

void interleave(
    const planar& x, int from, int n, const complex& centre, float scale, complex* out)
{
    HWY_DYNAMIC_DISPATCH(interleave_loop)
    (&x.re[from], &x.im[from], n, centre, scale, reinterpret_cast<float*>(out));
}

float powers(const complex* x, int n, float* power)
{
    return HWY_DYNAMIC_DISPATCH(powers_loop)(x, n, power);
}

quiet_sums sum_quiet(const planar& x, int n, const complex& centre, float limit)
{
    return HWY_DYNAMIC_DISPATCH(quiet_loop)(x, n, centre, limit);
}

loud_sums
sum_loud(const planar& x, int n, const complex& centre, float limit, float* power)
{
    return HWY_DYNAMIC_DISPATCH(loud_loop)(x, n, centre, limit, power);
}

pattern_sums sum_pattern(
    const planar& x, int n, const complex& centre, float limit, const planar& pattern)
{
    return HWY_DYNAMIC_DISPATCH(pattern_loop)(x, n, centre, limit, pattern);
}

} // namespace gr::agchannel::kernel
#endif
