// SPDX-License-Identifier: GPL-3.0-or-later
// A Fourier transform for convolution. Include it after hwy/foreach_target.h: the guard
// lets it in once for each instruction set.
#if defined(AGCHANNEL_TRANSFORM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AGCHANNEL_TRANSFORM_INL_H
#undef AGCHANNEL_TRANSFORM_INL_H
#else
#define AGCHANNEL_TRANSFORM_INL_H
#endif

#include "planar.h"
#include "vectors-inl.h"

#include <climits>

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::vectors::HWY_NAMESPACE {

inline complex turn(int64_t share, int64_t whole)
{
    return complex(std::polar(1.0, -2 * M_PI * (share % whole) / whole));
}

/*!
 * Unscaled transforms of a power of two from 128 up, whose bins are in an order of their
 * own.
 *
 * A library's transform sorts its bins, and interleaves real and imaginary parts. A
 * convolution needs neither. This one is decimated in frequency on the way there, and in
 * time on the way back. Arrays are rows: a vector of real parts, then one of imaginary
 * parts. The last stages work on four rows in registers, shuffled so that no butterfly
 * lies within a vector. A quartet is four lanes side by side.
 */
class row_transform
{
public:
    using tag = hn::CappedTag<float, 16>;
    using vec = hn::Vec<tag>;
    using row = complex_vector<vec>;
    static constexpr tag d{};
    static constexpr int LANES = hn::MaxLanes(d), ROW = 2 * LANES;

    explicit row_transform(int size)
        : d_rows(size / LANES), d_lane_turns(turns(1, 3, LANES, 4))
    {
        for (int rows = d_rows; rows > 1; rows /= radix(rows)) {
            d_turns.push_back(turns(rows / radix(rows), radix(rows) - 1, rows * LANES));
        }
    }

    //! Gives the bins of \p x, which it spoils.
    void forward(float* x, float* bins) const
    {
        descend<true, false>({ x, bins, x }, d_rows, 0);
    }

    //! Gives the samples of the product of two sets of bins.
    void backward(float* bins, const float* other, float* x) const
    {
        descend<false, true>({ x, bins, other }, d_rows, 0);
    }

    //! Both in one: the circular convolution of \p x with a filter's bins, in place, for
    //! \p count arrays that lie end to end.
    void convolve(float* x, float* bins, int count) const
    {
        descend<true, true>({ x, bins, x }, d_rows, 0, count);
    }

    static int radix(int rows) { return rows & 0x55555555 ? 4 : 2; }

    static HWY_INLINE row load(const float* from)
    {
        return { hn::Load(d, from), hn::Load(d, from + LANES) };
    }

    static HWY_INLINE void store(const row& x, float* to)
    {
        hn::Store(x.re, d, to);
        hn::Store(x.im, d, to + LANES);
    }

    //! For each of \p rows rows, the first \p powers powers of exp(-j 2 pi n / size).
    //! n starts again from 0 at \p wrap.
    static aligned_floats turns(int rows, int powers, int size, int wrap = INT_MAX)
    {
        aligned_floats table(rows * powers * ROW);
        for (int n = 0; n < rows * LANES; n++) {
            for (int power = 0; power < powers; power++) {
                const int at = (n / LANES * powers + power) * ROW + n % LANES;
                const complex value = turn(int64_t(n % wrap) * (power + 1), size);
                table[at] = value.real();
                table[at + LANES] = value.imag();
            }
        }
        return table;
    }

    static HWY_INLINE row plus_j(const row& a, const row& b)
    {
        return { hn::Sub(a.re, b.im), hn::Add(a.im, b.re) };
    }

    static HWY_INLINE row less_j(const row& a, const row& b)
    {
        return { hn::Add(a.re, b.im), hn::Sub(a.im, b.re) };
    }

private:
    static constexpr int CACHED_ROWS = 1024 / LANES;
    static constexpr bool ROOMY = LANES == 16; //!< AVX-512 has 32 registers

    static HWY_INLINE void load_four(const float* from, int stride, row (&y)[4])
    {
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            y[k] = { load_once(d, from + k * stride),
                     load_once(d, from + k * stride + LANES) };
        }
    }

    static HWY_INLINE void store_four(const row (&y)[4], float* to, int stride)
    {
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            store(y[k], to + k * stride);
        }
    }

    template <bool Forward>
    static HWY_INLINE void four(row (&y)[4])
    {
        const row even = plus(y[0], y[2]), even_less = minus(y[0], y[2]);
        const row odd = plus(y[1], y[3]), odd_less = minus(y[1], y[3]);
        y[0] = plus(even, odd);
        y[Forward ? 1 : 3] = less_j(even_less, odd_less);
        y[2] = minus(even, odd);
        y[Forward ? 3 : 1] = plus_j(even_less, odd_less);
    }

    //! A butterfly of radix 2, with the twiddle at \p w.
    template <bool Forward>
    static HWY_INLINE void two(row& a, row& b, const float* w)
    {
        const row x = a, y = Forward ? b : times_conjugate(b, load(w));
        a = plus(x, y);
        b = Forward ? times(minus(x, y), load(w)) : minus(x, y);
    }

    //! A butterfly of radix 4, with the three twiddles at \p w.
    template <bool Forward>
    static HWY_INLINE void butterfly(row (&y)[4], const float* w)
    {
        if (Forward) {
            four<true>(y);
        }
#pragma GCC unroll 4
        for (int k = 1; k < 4; k++) {
            const row twiddle = load(w + (k - 1) * ROW);
            y[k] = Forward ? times(y[k], twiddle) : times_conjugate(y[k], twiddle);
        }
        if (!Forward) {
            four<false>(y);
        }
    }

    //! One stage of each transform of \p rows rows, over \p count rows.
    template <bool Forward>
    static void pass(float* x, int count, int rows, const float* table)
    {
        const int span = rows / radix(rows) * ROW;
        for (float* group = x; group < x + count * ROW; group += rows * ROW) {
            for (int n = 0; n < span && radix(rows) == 2; n += ROW) {
                row a = load(group + n), b = load(group + n + span);
                two<Forward>(a, b, table + n);
                store(a, group + n);
                store(b, group + n + span);
            }
            for (int n = 0; n < span && radix(rows) == 4; n += ROW) {
                row y[4];
                load_four(group + n, span, y);
                butterfly<Forward>(y, table + 3 * n);
                store_four(y, group + n, span);
            }
        }
    }

    //! A stage of radix 2 and the next, of radix 4, in one sweep.
    template <bool Forward>
    static void
    double_pass(float* x, int count, int rows, const float* outer, const float* inner)
    {
        const int span = rows / 8 * ROW;
        for (float* group = x; group < x + count * ROW; group += 8 * span) {
            for (int n = 0; n < span; n += ROW) {
                row a[4], b[4];
                load_four(group + n, span, a);
                load_four(group + n + 4 * span, span, b);
                if (!Forward) {
                    butterfly<false>(a, inner + 3 * n);
                    butterfly<false>(b, inner + 3 * n);
                }
#pragma GCC unroll 4
                for (int k = 0; k < 4; k++) {
                    two<Forward>(a[k], b[k], outer + n + k * span);
                }
                if (Forward) {
                    butterfly<true>(a, inner + 3 * n);
                    butterfly<true>(b, inner + 3 * n);
                }
                store_four(a, group + n, span);
                store_four(b, group + n + 4 * span, span);
            }
        }
    }

    //! The arrays of one call, which all run on together.
    struct place {
        float* x;
        float* bins;
        const float* other;

        place operator+(int n) const { return { x + n, bins + n, other + n }; }
    };

    //! The stages from \p level on, of \p count transforms that lie end to end.
    template <bool There, bool Back>
    void descend(const place& at, int rows, size_t level, int count = 1) const
    {
        const int all = count * rows;
        if (count > 1 && all > CACHED_ROWS) {
            for (int k = 0, most = std::max(CACHED_ROWS / rows, 1); k < count;
                 k += most) {
                descend<There, Back>(
                    at + k * rows * ROW, rows, level, std::min(most, count - k));
            }
            return;
        }
        const float* const table = d_turns[level].data();
        if (rows == 4) {
            const inner_turns w{ table, d_lane_turns.data() };
            if constexpr (There && Back && ROOMY) {
                finish_staggered(at, all, w);
            } else {
                finish<There, Back>(at, all, w);
            }
        } else if (ROOMY && radix(rows) == 2 && rows >= 32) {
            const float* const next = d_turns[level + 1].data();
            There ? double_pass<true>(at.x, all, rows, table, next) : void();
            descend<There, Back>(at, rows / 8, level + 2, 8 * count);
            Back ? double_pass<false>(at.x, all, rows, table, next) : void();
        } else {
            There ? pass<true>(at.x, all, rows, table) : void();
            descend<There, Back>(at, rows / radix(rows), level + 1, radix(rows) * count);
            Back ? pass<false>(at.x, all, rows, table) : void();
        }
    }

    //! Exchange the rows' numbers with those of their lanes within a quartet, or with
    //! those of the quartets. Doing it twice undoes it.
    template <bool Quartets>
    static HWY_INLINE void transpose([[maybe_unused]] row (&y)[4])
    {
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 2
        for (int round = 0; round < 2; round++) {
            const row x[4] = { y[0], y[1], y[2], y[3] };
#pragma GCC unroll 2
            for (int k = 0; k < 2; k++) {
                if (!Quartets) {
                    y[2 * k] = { hn::InterleaveLower(d, x[k].re, x[k + 2].re),
                                 hn::InterleaveLower(d, x[k].im, x[k + 2].im) };
                    y[2 * k + 1] = { hn::InterleaveUpper(d, x[k].re, x[k + 2].re),
                                     hn::InterleaveUpper(d, x[k].im, x[k + 2].im) };
                    continue;
                }
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
                // Highway 1.0 has no single step that takes every other quartet.
                const row &a = x[2 * k], &b = x[2 * k + 1];
                y[k] = { { _mm512_shuffle_f32x4(a.re.raw, b.re.raw, 0x88) },
                         { _mm512_shuffle_f32x4(a.im.raw, b.im.raw, 0x88) } };
                y[k + 2] = { { _mm512_shuffle_f32x4(a.re.raw, b.re.raw, 0xdd) },
                             { _mm512_shuffle_f32x4(a.im.raw, b.im.raw, 0xdd) } };
#else
                if (round == 0) { // there are only two quartets
                    y[k] = { hn::ConcatLowerLower(d, x[k + 2].re, x[k].re),
                             hn::ConcatLowerLower(d, x[k + 2].im, x[k].im) };
                    y[k + 2] = { hn::ConcatUpperUpper(d, x[k + 2].re, x[k].re),
                                 hn::ConcatUpperUpper(d, x[k + 2].im, x[k].im) };
                }
#endif
            }
        }
#endif
    }

    //! The twiddles of the stages within four rows.
    struct inner_turns {
        const float *rows, *lanes;
    };

    //! One of the nine steps within four rows: four there, the filter, and four back.
    template <bool There, bool Back, int Step>
    static HWY_INLINE void step(row (&y)[4], float* bins, const inner_turns& w)
    {
        constexpr bool forward = Step < 4;
        constexpr int depth = forward ? Step : 8 - Step;
        if constexpr (depth == 4) {
            filter<There, Back>(y, bins);
        } else if constexpr (forward ? !There : !Back) {
            return;
        } else if constexpr (depth == 0) {
            butterfly<forward>(y, w.rows);
        } else if constexpr (depth == 1 && LANES > 4) {
            transpose<true>(y);
        } else if constexpr (depth == 2 && LANES == 8) {
            two<forward>(y[0], y[2], w.lanes);
            two<forward>(y[1], y[3], w.lanes);
        } else if constexpr (depth == 2 && LANES == 16) {
            butterfly<forward>(y, w.lanes);
        } else if constexpr (depth == 3) {
            transpose<false>(y);
        }
    }

    template <bool There, bool Back, int... Steps>
    static HWY_INLINE void steps(row (&y)[4], float* bins, const inner_turns& w)
    {
        (step<There, Back, Steps>(y, bins, w), ...);
    }

    //! The steps within each four rows, a few in each sweep: as one long chain, they
    //! would leave the processor waiting.
    template <bool There, bool Back>
    static void finish(const place at, int rows, const inner_turns w)
    {
        const auto sweep = [&](const float* from, bool keep, auto work) HWY_ATTR {
            for (int n = 0; n < rows * ROW; n += 4 * ROW) {
                row y[4];
                load_four(from + n, ROW, y);
                work(y, at.bins + n);
                keep ? store_four(y, at.x + n, ROW) : void();
            }
        };
        if (There) {
            sweep(at.x, true, [&](auto& y, float* bins) HWY_ATTR {
                steps<There, Back, 0, 1, 2>(y, bins, w);
            });
        }
        sweep(There ? at.x : at.other, Back, [&](auto& y, float* bins) HWY_ATTR {
            steps<There, Back, 3, 4, 5>(y, bins, w);
        });
        if (Back) {
            sweep(at.x, true, [&](auto& y, float* bins) HWY_ATTR {
                steps<There, Back, 6, 7, 8>(y, bins, w);
            });
        }
    }

    //! The same, there and back, with three fours in the registers. Each is a third of
    //! the way behind the last, so that adds, products and shuffles run side by side.
    static void finish_staggered(const place at, int rows, const inner_turns w)
    {
        constexpr int FOUR = 4 * ROW;
        row a[4], b[4], c[4];
        load_four(at.x, ROW, a);
        load_four(at.x + FOUR, ROW, b);
        steps<true, true, 0, 1, 2, 3, 4, 5>(a, at.bins, w);
        steps<true, true, 0, 1, 2>(b, nullptr, w);
        int n = 0;
        for (; n < (rows - 8) * ROW; n += FOUR) {
            float* const bins = at.bins + n + FOUR;
            load_four(at.x + n + 2 * FOUR, ROW, c);
            stagger<0>(a, b, c, bins, w);
            stagger<1>(a, b, c, bins, w);
            stagger<2>(a, b, c, bins, w);
            store_four(a, at.x + n, ROW);
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++) {
                a[k] = b[k];
                b[k] = c[k];
            }
        }
        steps<true, true, 6, 7, 8>(a, nullptr, w);
        steps<true, true, 3, 4, 5, 6, 7, 8>(b, at.bins + n + FOUR, w);
        store_four(a, at.x + n, ROW);
        store_four(b, at.x + n + FOUR, ROW);
    }

    template <int Step>
    static HWY_INLINE void
    stagger(row (&a)[4], row (&b)[4], row (&c)[4], float* bins, const inner_turns& w)
    {
        step<true, true, Step + 6>(a, nullptr, w);
        step<true, true, Step + 3>(b, bins, w);
        step<true, true, Step>(c, nullptr, w);
    }

    template <bool There, bool Back>
    static HWY_INLINE void filter(row (&y)[4], float* bins)
    {
        if (There && LANES > 1) {
            four<true>(y);
        }
        if (!Back) {
            return store_four(y, bins, ROW);
        }
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            y[k] = times(y[k], load(bins + k * ROW));
        }
        if (LANES > 1) {
            four<false>(y);
        }
    }

    const int d_rows;
    const aligned_floats d_lane_turns;
    std::vector<aligned_floats> d_turns; //!< for each stage
};

} // namespace gr::agchannel::kernel::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
