// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_loops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sounder/sounding_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, 16>;
using cfloat = std::complex<float>;

HWY_INLINE float total(hn::Vec<floats> v)
{
    return hn::GetLane(hn::SumOfLanes(floats(), v));
}

void derotate_loop(
    const cfloat* in, int n, double phase, double step, float* re, float* im)
{
    // Each piece starts from a phasor kept in double precision, so errors do not build
    // up.
    constexpr int PIECE = 64;
    const floats d;
    const int lanes = hn::Lanes(d);
    float table_re[PIECE], table_im[PIECE];
    const auto turn = std::polar(1.0, -2 * M_PI * step);
    std::complex<double> stride = 1, base = std::polar(1.0, -2 * M_PI * phase);
    for (int k = 0; k < PIECE; k++, stride *= turn) {
        table_re[k] = stride.real();
        table_im[k] = stride.imag();
    }
    for (int start = 0; start < n; start += PIECE, base *= stride) {
        const auto br = hn::Set(d, base.real()), bi = hn::Set(d, base.imag());
        for (int k = 0; k < PIECE && start + k < n; k += lanes) {
            const auto tr = hn::LoadU(d, table_re + k), ti = hn::LoadU(d, table_im + k);
            const auto pr = hn::NegMulAdd(bi, ti, hn::Mul(br, tr));
            const auto pi = hn::MulAdd(bi, tr, hn::Mul(br, ti));
            hn::Vec<floats> xr, xi;
            hn::LoadInterleaved2(
                d, reinterpret_cast<const float*>(in + start + k), xr, xi);
            hn::StoreU(hn::NegMulAdd(xi, pi, hn::Mul(xr, pr)), d, re + start + k);
            hn::StoreU(hn::MulAdd(xi, pr, hn::Mul(xr, pi)), d, im + start + k);
        }
    }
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

// Taps a whole vector apart read the same vectors, so each load serves two of them.
template <size_t LANES>
HWY_INLINE void fir_with(const float* in, const float* taps, int count, float* out, int n)
{
    const hn::CappedTag<float, LANES> d;
    const int lanes = hn::Lanes(d);
    for (int k = 0; k < n; k += 8 * lanes) {
        auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0,
             s7 = s0;
        for (int pair = 0; pair < count; pair += 2 * lanes) {
            for (int i = pair; i < pair + lanes; i++) {
                const auto near = hn::Set(d, taps[i]), far = hn::Set(d, taps[i + lanes]);
                const float* next = in + k + i;
                auto x = hn::LoadU(d, next);
#define AGCHANNEL_ADD_TO(sum)        \
    sum = hn::MulAdd(near, x, sum);  \
    x = load_once(d, next += lanes); \
    sum = hn::MulAdd(far, x, sum)
                AGCHANNEL_ADD_TO(s0);
                AGCHANNEL_ADD_TO(s1);
                AGCHANNEL_ADD_TO(s2);
                AGCHANNEL_ADD_TO(s3);
                AGCHANNEL_ADD_TO(s4);
                AGCHANNEL_ADD_TO(s5);
                AGCHANNEL_ADD_TO(s6);
                AGCHANNEL_ADD_TO(s7);
#undef AGCHANNEL_ADD_TO
            }
        }
        hn::StoreU(s0, d, out + k + 0 * lanes);
        hn::StoreU(s1, d, out + k + 1 * lanes);
        hn::StoreU(s2, d, out + k + 2 * lanes);
        hn::StoreU(s3, d, out + k + 3 * lanes);
        hn::StoreU(s4, d, out + k + 4 * lanes);
        hn::StoreU(s5, d, out + k + 5 * lanes);
        hn::StoreU(s6, d, out + k + 6 * lanes);
        hn::StoreU(s7, d, out + k + 7 * lanes);
    }
}

void fir_loop(const float* in, const float* taps, int count, float* out, int n)
{
    (count % 32 ? fir_with<8>(in, taps, count, out, n)
                : fir_with<16>(in, taps, count, out, n));
}

//! Two stages of butterflies at once, on rows `span` values apart.
template <size_t LANES>
HWY_INLINE void butterflies(float* x, int size, int span)
{
    const hn::CappedTag<float, LANES> d;
    for (float* group = x; group < x + size; group += 4 * span) {
        for (float* p = group; p < group + span; p += hn::Lanes(d)) {
            const auto a = hn::LoadU(d, p), b = hn::LoadU(d, p + span);
            const auto c = hn::LoadU(d, p + 2 * span), e = hn::LoadU(d, p + 3 * span);
            const auto sum_ab = hn::Add(a, b), less_ab = hn::Sub(a, b);
            const auto sum_ce = hn::Add(c, e), less_ce = hn::Sub(c, e);
            hn::StoreU(hn::Add(sum_ab, sum_ce), d, p);
            hn::StoreU(hn::Add(less_ab, less_ce), d, p + span);
            hn::StoreU(hn::Sub(sum_ab, sum_ce), d, p + 2 * span);
            hn::StoreU(hn::Sub(less_ab, less_ce), d, p + 3 * span);
        }
    }
}

void hadamard_loop(float* x, int rows, int width)
{
    const int size = rows * width;
    int span = width;
    for (; 4 * span <= size; span *= 4) {
        if (span % 16 == 0) {
            butterflies<16>(x, size, span);
        } else if (span % 4 == 0) {
            butterflies<4>(x, size, span);
        } else {
            butterflies<1>(x, size, span);
        }
    }
    for (int k = 0; k < size - span; k++) { // an odd degree leaves one stage
        const float a = x[k], b = x[k + span];
        x[k] = a + b;
        x[k + span] = a - b;
    }
}

dot_sums dots_loop(
    const planar& x, int from, const planar& code, const planar& slope, int at, int n)
{
    const floats d;
    auto pr = hn::Zero(d), pi = pr, sr = pr, si = pr, energy = pr;
    for (int k = 0; k < n; k += hn::Lanes(d)) {
        const auto inside = hn::FirstN(d, std::min(n - k, 16));
        const auto xr = hn::IfThenElseZero(inside, hn::LoadU(d, &x.re[from + k]));
        const auto xi = hn::IfThenElseZero(inside, hn::LoadU(d, &x.im[from + k]));
        const auto cr = hn::LoadU(d, &code.re[at + k]),
                   ci = hn::LoadU(d, &code.im[at + k]);
        const auto dr = hn::LoadU(d, &slope.re[at + k]),
                   di = hn::LoadU(d, &slope.im[at + k]);
        pr = hn::MulAdd(xi, ci, hn::MulAdd(xr, cr, pr));
        pi = hn::NegMulAdd(xr, ci, hn::MulAdd(xi, cr, pi));
        sr = hn::MulAdd(xi, di, hn::MulAdd(xr, dr, sr));
        si = hn::NegMulAdd(xr, di, hn::MulAdd(xi, dr, si));
        energy = hn::MulAdd(xi, xi, hn::MulAdd(xr, xr, energy));
    }
    return { { total(pr), total(pi) }, { total(sr), total(si) }, total(energy) };
}

void add_loop(const float* HWY_RESTRICT x, float* HWY_RESTRICT sum, int n)
{
    for (int k = 0; k < n; k++) { // the compiler vectorises this, for each target
        sum[k] += x[k];
    }
}

void interleave_loop(const float* HWY_RESTRICT re,
                     const float* HWY_RESTRICT im,
                     float* HWY_RESTRICT out,
                     int n)
{
    for (size_t k = 0; k < size_t(n); k++) {
        out[2 * k] = re[k];
        out[2 * k + 1] = im[k];
    }
}

void scale_loop(const float* HWY_RESTRICT x,
                int n,
                cfloat centre,
                float scale,
                float* HWY_RESTRICT out)
{
    const float re = centre.real(), im = centre.imag();
    for (size_t k = 0; k < size_t(n); k++) {
        out[2 * k] = (x[2 * k] - re) * scale;
        out[2 * k + 1] = (x[2 * k + 1] - im) * scale;
    }
}

HWY_INLINE hn::Vec<floats>
centred_power(const cfloat* x, cfloat centre, hn::Vec<floats>& re, hn::Vec<floats>& im)
{
    const floats d;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(x), re, im);
    re = hn::Sub(re, hn::Set(d, centre.real()));
    im = hn::Sub(im, hn::Set(d, centre.imag()));
    return hn::MulAdd(re, re, hn::Mul(im, im));
}

quiet_sums quiet_loop(const cfloat* x, int n, cfloat centre, float limit)
{
    const floats d;
    auto sr = hn::Zero(d), si = sr, energy = sr, count = sr, re = sr, im = sr;
    for (int k = 0; k < n; k += hn::Lanes(d)) {
        const auto power = centred_power(x + k, centre, re, im);
        const auto quiet =
            hn::And(hn::FirstN(d, std::min(n - k, 16)), hn::Le(power, hn::Set(d, limit)));
        sr = hn::Add(sr, hn::IfThenElseZero(quiet, re));
        si = hn::Add(si, hn::IfThenElseZero(quiet, im));
        energy = hn::Add(energy, hn::IfThenElseZero(quiet, power));
        count = hn::Add(count, hn::IfThenElseZero(quiet, hn::Set(d, 1)));
    }
    return { { total(sr), total(si) }, total(energy), total(count) };
}

loud_sums loud_loop(const cfloat* x, int n, cfloat centre, float limit, float* out)
{
    const floats d;
    auto loud = hn::Zero(d), energy = loud, most = loud, re = loud, im = loud;
    for (int k = 0; k < n; k += hn::Lanes(d)) {
        const auto power = hn::IfThenElseZero(hn::FirstN(d, std::min(n - k, 16)),
                                              centred_power(x + k, centre, re, im));
        hn::StoreU(power, d, out + k);
        loud = hn::Add(loud, hn::IfThenElseZero(hn::Gt(power, hn::Set(d, limit)), power));
        energy = hn::Add(energy, power);
        most = hn::Max(most, power);
    }
    return { total(loud), total(energy), hn::GetLane(hn::MaxOfLanes(d, most)) };
}

} // namespace gr::agchannel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel {

HWY_EXPORT(derotate_loop);
HWY_EXPORT(fir_loop);
HWY_EXPORT(dots_loop);
HWY_EXPORT(hadamard_loop);
HWY_EXPORT(add_loop);
HWY_EXPORT(interleave_loop);
HWY_EXPORT(scale_loop);
HWY_EXPORT(quiet_loop);
HWY_EXPORT(loud_loop);

void derotate(
    const std::complex<float>* in, int n, double phase, double step, planar& out, int at)
{
    HWY_DYNAMIC_DISPATCH(derotate_loop)(in, n, phase, step, &out.re[at], &out.im[at]);
}

void real_fir(const float* in, const float* taps, int count, float* out, int n)
{
    HWY_DYNAMIC_DISPATCH(fir_loop)(in, taps, count, out, n);
}

dot_sums
dots(const planar& x, int from, const planar& code, const planar& slope, int at, int n)
{
    return HWY_DYNAMIC_DISPATCH(dots_loop)(x, from, code, slope, at, n);
}

void walsh_hadamard(float* x, int rows, int width)
{
    HWY_DYNAMIC_DISPATCH(hadamard_loop)(x, rows, width);
}

void add_to(const planar& x, planar& sum, int n)
{
    HWY_DYNAMIC_DISPATCH(add_loop)(x.re.data(), sum.re.data(), n);
    HWY_DYNAMIC_DISPATCH(add_loop)(x.im.data(), sum.im.data(), n);
}

void interleave(const planar& x, std::complex<float>* out, int n)
{
    HWY_DYNAMIC_DISPATCH(interleave_loop)
    (x.re.data(), x.im.data(), reinterpret_cast<float*>(out), n);
}

void centre_and_scale(const std::complex<float>* x,
                      int n,
                      std::complex<float> centre,
                      float scale,
                      std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(scale_loop)
    (reinterpret_cast<const float*>(x), n, centre, scale, reinterpret_cast<float*>(out));
}

quiet_sums
sum_quiet(const std::complex<float>* x, int n, std::complex<float> centre, float limit)
{
    return HWY_DYNAMIC_DISPATCH(quiet_loop)(x, n, centre, limit);
}

loud_sums sum_loud(const std::complex<float>* x,
                   int n,
                   std::complex<float> centre,
                   float limit,
                   float* power)
{
    return HWY_DYNAMIC_DISPATCH(loud_loop)(x, n, centre, limit, power);
}

} // namespace gr::agchannel::kernel
#endif
