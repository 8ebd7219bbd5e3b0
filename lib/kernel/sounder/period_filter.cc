// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_filter.h"

#include "kernel/common/simd_targets.h"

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
 * on the way there, and in time on the way back. A row is one vector of complex values:
 * once a transform is only a row long, squares of rows are transposed, so that no
 * butterfly ever works across a vector.
 */
template <size_t MostLanes, int Blocks>
class transform_filter final : public period_filter
{
    using tag = hn::CappedTag<float, MostLanes>;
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
    static aligned_floats turns(int rows, int powers, int size)
    {
        aligned_floats table(rows * powers * ROW);
        for (int n = 0; n < rows * LANES; n++) {
            for (int power = 0; power < powers; power++) {
                const int at = (n / LANES * powers + power) * ROW + n % LANES;
                const complex value = turn(int64_t(n) * (power + 1), size);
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

    static HWY_INLINE void forward_four(row& a, row& b, row& c, row& e)
    {
        const row even = plus(a, c), even_less = minus(a, c);
        const row odd = plus(b, e), odd_less = minus(b, e);
        a = plus(even, odd);
        b = less_j(even_less, odd_less);
        c = minus(even, odd);
        e = plus_j(even_less, odd_less);
    }

    static HWY_INLINE void inverse_four(row& a, row& b, row& c, row& e)
    {
        forward_four(a, b, c, e);
        const row third = b;
        b = e;
        e = third;
    }

    //! One stage of each transform of \p rows rows, over \p count rows.
    template <bool Forward>
    static void pass(float* x, int count, int rows, const float* table)
    {
        const int span = rows / radix(rows) * ROW;
        for (float* group = x; group < x + count * ROW; group += rows * ROW) {
            const float* w = table;
            for (float* p = group; p < group + span && radix(rows) == 2; p += ROW) {
                const row a = load(p), twiddle = load(w + (p - group));
                row b = load(p + span);
                b = Forward ? b : times_conjugate(b, twiddle);
                store(plus(a, b), p);
                store(Forward ? times(minus(a, b), twiddle) : minus(a, b), p + span);
            }
            for (float* p = group; p < group + span && radix(rows) == 4; p += ROW) {
                row a = load(p), b = load(p + span);
                row c = load(p + 2 * span), e = load(p + 3 * span);
                if (Forward) {
                    forward_four(a, b, c, e);
                    b = times(b, load(w));
                    c = times(c, load(w + ROW));
                    e = times(e, load(w + 2 * ROW));
                } else {
                    b = times_conjugate(b, load(w));
                    c = times_conjugate(c, load(w + ROW));
                    e = times_conjugate(e, load(w + 2 * ROW));
                    inverse_four(a, b, c, e);
                }
                store(a, p);
                store(b, p + span);
                store(c, p + 2 * span);
                store(e, p + 3 * span);
                w += 3 * ROW;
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
        for (int size = rows; size > 1; size /= radix(size)) {
            pass<true>(x, rows, size, d_turns[level++].data());
        }
        for (int k = 0; k < rows * ROW; k += LANES * ROW) {
            square<Learn>(x + k, &d_bins[at + k]);
        }
        for (int size = 1; size < rows;) {
            size = std::min(4 * size, rows);
            pass<false>(x, rows, size, d_turns[--level].data());
        }
    }

    //! Transpose the real or the imaginary parts of a square of rows, in place.
    static HWY_INLINE void transpose([[maybe_unused]] float* x)
    {
#if HWY_TARGET != HWY_SCALAR
        vec from[LANES], to[LANES];
#pragma GCC unroll 16
        for (int k = 0; k < LANES; k++) {
            from[k] = load_once(d, x + k * ROW);
        }
#pragma GCC unroll 4
        for (int done = 1; done < LANES; done *= 2) {
#pragma GCC unroll 16
            for (int k = 0; k < LANES / 2; k++) {
                to[k] = hn::ConcatEven(d, from[2 * k + 1], from[2 * k]);
                to[k + LANES / 2] = hn::ConcatOdd(d, from[2 * k + 1], from[2 * k]);
            }
#pragma GCC unroll 16
            for (int k = 0; k < LANES; k++) {
                from[k] = to[k];
            }
        }
#pragma GCC unroll 16
        for (int k = 0; k < LANES; k++) {
            hn::Store(from[k], d, x + k * ROW);
        }
#endif
    }

    //! The last stages: LANES transforms of LANES points, one in each lane.
    template <bool Learn>
    static HWY_NOINLINE void square(float* x, float* bins)
    {
        constexpr int SPAN = LANES / 4, REST = LANES < 4 ? LANES : SPAN;
        transpose(x);
        transpose(x + LANES);
        across<true>(x);
#pragma GCC unroll 4
        for (int first = 0; first < LANES; first += REST) {
            row y[4];
#pragma GCC unroll 4
            for (int k = 0; k < REST; k++) {
                y[k] = load(x + (first + k) * ROW);
            }
            small<true, REST>(y);
#pragma GCC unroll 4
            for (int k = 0; k < REST; k++) {
                if (Learn) {
                    store(y[k], bins + (first + k) * ROW);
                }
                y[k] = times(y[k], load(bins + (first + k) * ROW));
            }
            small<false, REST>(y);
#pragma GCC unroll 4
            for (int k = 0; k < REST; k++) {
                store(y[k], x + (first + k) * ROW);
            }
        }
        across<false>(x);
        transpose(x);
        transpose(x + LANES);
    }

    template <bool Forward, int Size>
    static HWY_INLINE void small(row (&y)[4])
    {
        if (Size == 2) {
            const row sum = plus(y[0], y[1]);
            y[1] = minus(y[0], y[1]);
            y[0] = sum;
        } else if (Size == 4) {
            (Forward ? forward_four(y[0], y[1], y[2], y[3])
                     : inverse_four(y[0], y[1], y[2], y[3]));
        }
    }

    //! A stage of radix 4 on a transposed square, whose twiddles are constants.
    template <bool Forward>
    static HWY_INLINE void across(float* x)
    {
        constexpr int SPAN = LANES / 4;
        constexpr float C1 = 0.92387953f, C2 = 0.70710678f, C3 = 0.38268343f;
        constexpr float COSINE[] = {
            1, C1, C2, C3, 0, -C3, -C2, -C1, -1, -C1, -C2, -C3, 0, C3
        }; // of sixteenths of a turn
#pragma GCC unroll 4
        for (int n = 0; n < SPAN; n++) {
            row y[4];
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++) {
                y[k] = load(x + (n + k * SPAN) * ROW);
            }
            if (Forward) {
                small<true, 4>(y);
            }
#pragma GCC unroll 4
            for (int k = 1; k < 4; k++) {
                const int angle = n * k * 16 / LANES;
                const row w = broadcast(d, { COSINE[angle], COSINE[angle + 4] });
                y[k] = !n ? y[k] : Forward ? times(y[k], w) : times_conjugate(y[k], w);
            }
            if (!Forward) {
                small<false, 4>(y);
            }
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++) {
                store(y[k], x + (n + k * SPAN) * ROW);
            }
        }
    }

    const int d_period, d_block, d_rows;
    complex d_roots[Blocks];
    aligned_floats d_work, d_bins, d_first_turns;
    std::vector<aligned_floats> d_turns; //!< for each stage of a block
};

template <size_t MostLanes>
period_filter* filter_of(const std::vector<complex>& response, int blocks, int block)
{
    switch (blocks) {
    case 5:
        return new transform_filter<MostLanes, 5>(response, block);
    case 6:
        return new transform_filter<MostLanes, 6>(response, block);
    default:
        return new transform_filter<MostLanes, 4>(response, block);
    }
}

} // namespace

period_filter* new_period_filter(const std::vector<complex>& response)
{
    const int least = 2 * response.size() - 1;
    int block = 16;
    while (6 * block < least) {
        block *= 2;
    }
    const int blocks = (least + block - 1) / block;
    // A block must hold a square of rows.
    return block < 256 ? filter_of<4>(response, blocks, block)
                       : filter_of<16>(response, blocks, block);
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
