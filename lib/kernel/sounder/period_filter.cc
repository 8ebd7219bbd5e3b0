// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_filter.h"

#include "kernel/common/simd_targets.h"

#include <climits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sounder/period_filter.cc"
#include <hwy/foreach_target.h>

#include "kernel/common/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::HWY_NAMESPACE {
namespace {

using namespace vectors::HWY_NAMESPACE;

complex turn(int64_t share, int64_t whole)
{
    return complex(std::polar(1.0, -2 * M_PI * (share % whole) / whole));
}

/*!
 * The period is padded to `Blocks` blocks of a power of two. A first pass takes it to as
 * many independent circular convolutions, one to a block. Each is decimated in frequency
 * on the way there, and in time on the way back. A row is one vector of complex values.
 * The last stages work on four rows in registers, shuffled so that no butterfly lies
 * within a vector. A quartet is four lanes side by side.
 */
template <int Blocks>
class transform_filter final : public period_filter
{
    using tag = hn::CappedTag<float, 16>;
    using vec = hn::Vec<tag>;
    using row = complex_vector<vec>;
    static constexpr tag d{};
    static constexpr int LANES = hn::MaxLanes(d), ROW = 2 * LANES;
    static constexpr int FILLED = (Blocks + 1) / 2; //!< the blocks that a period reaches
    static constexpr int CACHED_ROWS = 1024 / LANES;

public:
    transform_filter(const std::vector<complex>& response, int block)
        : d_period(response.size()),
          d_block(block),
          d_rows(block / LANES),
          d_work(2 * Blocks * block),
          d_bins(d_work.size())
    {
        for (int k = 0; k < Blocks; k++) {
            d_roots[k] = turn(k, Blocks);
        }
        d_first_turns = turns(d_rows, 1, Blocks * block);
        for (int rows = d_rows; rows > 1; rows /= radix(rows)) {
            d_turns.push_back(turns(rows / radix(rows), radix(rows) - 1, rows * LANES));
        }
        d_lane_turns = turns(1, 3, LANES, 4);
        const int size = Blocks * block;
        planar extended(size);
        for (int n = 1 - d_period; n < d_period; n++) {
            extended.set((n + size) % size,
                         response[(n + d_period) % d_period] / float(size));
        }
        split<Blocks>(extended, size);
        for (int k = 0; k < Blocks; k++) {
            descend<true>(2 * k * block, d_rows, 0);
        }
    }

    void apply(const planar& in, planar& out) override
    {
        split<FILLED>(in, d_period);
        for (int k = 0; k < Blocks; k++) {
            descend<false>(2 * k * d_block, d_rows, 0);
        }
        join(out);
    }

private:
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

    //! sum + x exp(-j 2 pi power / Blocks)
    HWY_INLINE row add_turned(const row& sum, const row& x, int power) const
    {
        power %= Blocks;
        return power == 0            ? plus(sum, x)
               : 2 * power == Blocks ? minus(sum, x)
               : 4 * power == Blocks ? less_j(sum, x)
               : 4 * power == 3 * Blocks
                   ? plus_j(sum, x)
                   : times_plus(x, broadcast(d, d_roots[power]), sum);
    }

    static HWY_INLINE row plus_j(const row& a, const row& b)
    {
        return { hn::Sub(a.re, b.im), hn::Add(a.im, b.re) };
    }

    static HWY_INLINE row less_j(const row& a, const row& b)
    {
        return { hn::Add(a.re, b.im), hn::Sub(a.im, b.re) };
    }

    template <int Inputs>
    void split(const planar& in, const int length)
    {
        const float *re = in.re.data(), *im = in.im.data(), *first = d_first_turns.data();
        float* const work = d_work.data();
        for (int n = 0, block = d_block; n < block; n += LANES) {
            row x[Inputs];
#pragma GCC unroll 8
            for (int q = 0; q < Inputs; q++) {
                const int at = q * block + n;
                x[q] = { hn::Zero(d), hn::Zero(d) };
                if (at + LANES <= length) {
                    x[q] = { hn::Load(d, re + at), hn::Load(d, im + at) };
                } else if (at < length) {
                    const auto inside = hn::FirstN(d, length - at);
                    x[q] = { hn::IfThenElseZero(inside, hn::Load(d, re + at)),
                             hn::IfThenElseZero(inside, hn::Load(d, im + at)) };
                }
            }
            const row step = load(first + 2 * n);
            row twiddle = step;
#pragma GCC unroll 8
            for (int k = 0; k < Blocks; k++) {
                row sum = x[0];
#pragma GCC unroll 8
                for (int q = 1; q < Inputs; q++) {
                    sum = add_turned(sum, x[q], k * q);
                }
                twiddle = k > 1 ? times(twiddle, step) : step;
                store(k ? times(sum, twiddle) : sum, work + 2 * (k * block + n));
            }
        }
    }

    void join(planar& out) const
    {
        float *re = out.re.data(), *im = out.im.data();
        const float *work = d_work.data(), *first = d_first_turns.data();
        for (int n = 0, block = d_block, period = d_period; n < block; n += LANES) {
            const row step = load(first + 2 * n);
            row twiddle = step, sum[FILLED];
#pragma GCC unroll 8
            for (int k = 0; k < Blocks; k++) {
                twiddle = k > 1 ? times(twiddle, step) : step;
                row x = load(work + 2 * (k * block + n));
                x = k ? times_conjugate(x, twiddle) : x;
#pragma GCC unroll 8
                for (int q = 0; q < FILLED; q++) {
                    sum[q] = k ? add_turned(sum[q], x, (Blocks - k) * q) : x;
                }
            }
#pragma GCC unroll 8
            for (int q = 0; q < FILLED; q++) {
                if (const int at = q * block + n; at < period) {
                    hn::Store(sum[q].re, d, re + at);
                    hn::Store(sum[q].im, d, im + at);
                }
            }
        }
    }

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
                const row a = load(group + n), twiddle = load(table + n);
                row b = load(group + n + span);
                b = Forward ? b : times_conjugate(b, twiddle);
                store(plus(a, b), group + n);
                store(Forward ? times(minus(a, b), twiddle) : minus(a, b),
                      group + n + span);
            }
            for (int n = 0; n < span && radix(rows) == 4; n += ROW) {
                row y[4];
                load_four(group + n, span, y);
                butterfly<Forward>(y, table + 3 * n);
                store_four(y, group + n, span);
            }
        }
    }

    //! Convolve the \p rows rows from \p at; or only transform them, into the filter's
    //! bins.
    template <bool Learn>
    void descend(int at, int rows, size_t level)
    {
        float* const x = &d_work[at];
        if (rows > CACHED_ROWS) {
            pass<true>(x, rows, rows, d_turns[level].data());
            for (int k = 0, part = rows / radix(rows); k < rows; k += part) {
                descend<Learn>(at + k * ROW, part, level + 1);
            }
            pass<false>(x, rows, rows, d_turns[level].data());
            return;
        }
        for (int size = rows; size > 4; size /= radix(size)) {
            pass<true>(x, rows, size, d_turns[level++].data());
        }
        finish<Learn>(x, rows, d_turns[level].data(), d_lane_turns.data(), &d_bins[at]);
        for (int size = 4; size < rows;) {
            size = std::min(4 * size, rows);
            pass<false>(x, rows, size, d_turns[--level].data());
        }
    }

    //! A butterfly of radix 2 on rows 0 and 2, and one on rows 1 and 3.
    template <bool Forward>
    static HWY_INLINE void halves(row (&y)[4], const float* w)
    {
#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            const row a = y[k],
                      b = Forward ? y[k + 2] : times_conjugate(y[k + 2], load(w));
            y[k] = plus(a, b);
            y[k + 2] = Forward ? times(minus(a, b), load(w)) : minus(a, b);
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

    //! The stages within each four rows: there, times the filter's bins, and back.
    template <bool Learn>
    static void finish(
        float* x, int rows, const float* row_turns, const float* lane_turns, float* bins)
    {
        // Two fours go side by side, since each is one long chain.
        for (int n = 0; n < rows * ROW; n += 8 * ROW) {
            row a[4], b[4];
            load_four(x + n, ROW, a);
            load_four(x + n + 4 * ROW, ROW, b);
            butterfly<true>(a, row_turns);
            butterfly<true>(b, row_turns);
            across<true>(a, b, lane_turns);
            transpose<false>(a);
            transpose<false>(b);
            filter<Learn>(a, bins + n);
            filter<Learn>(b, bins + n + 4 * ROW);
            transpose<false>(a);
            transpose<false>(b);
            across<false>(a, b, lane_turns);
            butterfly<false>(a, row_turns);
            butterfly<false>(b, row_turns);
            store_four(a, x + n, ROW);
            store_four(b, x + n + 4 * ROW, ROW);
        }
    }

    //! The stage between a row's quartets, if it has several.
    template <bool Forward>
    static HWY_INLINE void across(row (&a)[4], row (&b)[4], const float* w)
    {
        if (LANES > 4 && Forward) {
            transpose<true>(a);
            transpose<true>(b);
        }
        if (LANES == 8) {
            halves<Forward>(a, w);
            halves<Forward>(b, w);
        } else if (LANES == 16) {
            butterfly<Forward>(a, w);
            butterfly<Forward>(b, w);
        }
        if (LANES > 4 && !Forward) {
            transpose<true>(a);
            transpose<true>(b);
        }
    }

    template <bool Learn>
    static HWY_INLINE void filter(row (&y)[4], float* bins)
    {
        if (LANES > 1) {
            four<true>(y);
        }
        if (Learn) {
            store_four(y, bins, ROW);
        }
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            y[k] = times(y[k], load(bins + k * ROW));
        }
        if (LANES > 1) {
            four<false>(y);
        }
    }

    const int d_period, d_block, d_rows;
    complex d_roots[Blocks];
    aligned_floats d_work, d_bins, d_first_turns, d_lane_turns;
    std::vector<aligned_floats> d_turns; //!< for each stage of a block
};

} // namespace

period_filter* new_period_filter(const std::vector<complex>& response)
{
    const int least = 2 * response.size() - 1;
    int block = 128; // eight of the widest rows
    while (6 * block < least) {
        block *= 2;
    }
    if (least <= 4 * block) {
        return new transform_filter<4>(response, block);
    }
    if (least <= 5 * block) {
        return new transform_filter<5>(response, block);
    }
    return new transform_filter<6>(response, block);
}

} // namespace gr::agchannel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel {

HWY_EXPORT(new_period_filter);

std::unique_ptr<period_filter> period_filter::make(const std::vector<complex>& response)
{
    return std::unique_ptr<period_filter>(
        HWY_DYNAMIC_DISPATCH(new_period_filter)(response));
}

} // namespace gr::agchannel::kernel
#endif
