// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_filter.h"

#include "kernel/common/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sounder/period_filter.cc"
#include <hwy/foreach_target.h>

#include "kernel/common/transform-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::HWY_NAMESPACE {
namespace {

using namespace vectors::HWY_NAMESPACE;

/*!
 * The period is padded to `Blocks` blocks of a power of two. A first pass takes it to as
 * many independent circular convolutions, one to a block.
 */
template <int Blocks>
class transform_filter final : public period_filter, row_transform
{
    static constexpr int FILLED = (Blocks + 1) / 2; //!< the blocks that a period reaches

public:
    transform_filter(const std::vector<complex>& response, int block)
        : row_transform(block),
          d_period(response.size()),
          d_block(block),
          d_work(2 * Blocks * block),
          d_bins(d_work.size())
    {
        for (int k = 0; k < Blocks; k++) {
            d_roots[k] = turn(k, Blocks);
        }
        d_first_turns = turns(block / LANES, 1, Blocks * block);
        const int size = Blocks * block;
        planar extended(size);
        for (int n = 1 - d_period; n < d_period; n++) {
            extended.set((n + size) % size,
                         response[(n + d_period) % d_period] / float(size));
        }
        split<Blocks>(extended, size);
        for (int k = 0; k < Blocks; k++) {
            forward(&d_work[2 * k * block], &d_bins[2 * k * block]);
        }
    }

    void apply(const planar& in, planar& out) override
    {
        split<FILLED>(in, d_period);
        convolve(d_work.data(), d_bins.data(), Blocks);
        join(out);
    }

private:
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

    const int d_period, d_block;
    complex d_roots[Blocks];
    aligned_floats d_work, d_bins, d_first_turns;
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
    return new transform_filter<3>(response, 2 * block);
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
