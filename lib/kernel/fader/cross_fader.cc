// SPDX-License-Identifier: GPL-3.0-or-later
#include "cross_fader.h"

#include "kernel/common/phasor.h"
#include "kernel/common/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/fader/cross_fader.cc"
#include <hwy/foreach_target.h>

#include "kernel/common/transform-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::agchannel::kernel::HWY_NAMESPACE {
namespace {

using namespace vectors::HWY_NAMESPACE;

// The taps are turned round the ring so that the first output is the ring's first sample.
class row_cross_fader final : public cross_fader, row_transform
{
public:
    explicit row_cross_fader(int size) : row_transform(size), d_size(size)
    {
        for (auto* array : { &d_input, &d_bins[0], &d_bins[1], &d_work[0], &d_work[1] }) {
            array->resize(2 * size);
        }
    }

    void push(const simd::moving_taps& taps) override
    {
        std::fill(d_work[0].begin(), d_work[0].end(), 0.0f);
        for (size_t i = 0; i < taps.count; ++i) {
            const size_t n = (d_size - i) & (d_size - 1),
                         at = n / LANES * ROW + n % LANES;
            const complex tap = taps[i] * (1.0f / d_size);
            d_work[0][at] = tap.real();
            d_work[0][at + LANES] = tap.imag();
        }
        d_bins[0].swap(d_bins[1]);
        forward(d_work[0].data(), d_bins[1].data());
    }

    void render(const job& block, complex* out) override
    {
        const size_t wanted = block.taps - 1 + block.n;
        float* x = d_work[0].data();
        for (size_t i = 0; i < wanted; i += LANES, x += ROW) {
            const auto inside = hn::FirstN(d, std::min<size_t>(wanted - i, LANES));
            store({ hn::IfThenElseZero(inside,
                                       hn::LoadU(d, block.line->re(block.oldest + i))),
                    hn::IfThenElseZero(inside,
                                       hn::LoadU(d, block.line->im(block.oldest + i))) },
                  x);
        }
        std::fill(x, d_work[0].data() + 2 * d_size, 0.0f);
        forward(d_work[0].data(), d_input.data());
        for (const int side : { 0, 1 }) {
            backward(d_bins[side].data(), d_input.data(), d_work[side].data());
        }
        for (size_t at = 0; at < block.n; at += simd::tile) {
            blend(block, at, std::min(simd::tile, block.n - at), out + at);
        }
    }

private:
    void blend(const job block, size_t start, size_t n, complex* out)
    {
        const simd::rotation& turn = *block.turn;
        const double turns = block.turns + turn.cycles_per_sample * start;
        const auto phasor = phasor_of(turns);
        const float *first = &d_work[0][2 * start], *second = &d_work[1][2 * start];
        alignas(64) float re[simd::tile], im[simd::tile];
        for (size_t at = 0; at < n; at += simd::block) {
            const row turned = broadcast(d, phasor * turn.blocks[at / simd::block]);
            for (size_t k = 0, i = at; k < simd::block; k += LANES, i += LANES) {
                const vec index = hn::Add(hn::Iota(d, 0), hn::Set(d, int(start + i)));
                const vec share = hn::MulAdd(
                    index, hn::Set(d, block.share_step), hn::Set(d, block.share));
                const row from = load(first + 2 * i);
                const row y = times(
                    scaled_plus(minus(load(second + 2 * i), from), share, from),
                    times(turned,
                          row{ hn::Load(d, turn.re + k), hn::Load(d, turn.im + k) }));
                hn::Store(y.re, d, re + i);
                hn::Store(y.im, d, im + i);
            }
        }
        simd::join(re, im, n, block.add, out);
    }

    const size_t d_size;
    aligned_floats d_input, d_bins[2], d_work[2];
};

} // namespace

cross_fader* new_cross_fader(size_t size) { return new row_cross_fader(size); }

} // namespace gr::agchannel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::agchannel::kernel {

HWY_EXPORT(new_cross_fader);

std::unique_ptr<cross_fader> cross_fader::make(size_t size)
{
    return std::unique_ptr<cross_fader>(HWY_DYNAMIC_DISPATCH(new_cross_fader)(size));
}

} // namespace gr::agchannel::kernel
#endif
