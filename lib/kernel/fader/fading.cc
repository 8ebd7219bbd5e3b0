// SPDX-License-Identifier: GPL-3.0-or-later
#include "fading.h"
#include "kernel/common/random.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::agchannel::kernel {
namespace {

constexpr int64_t length = doppler_shape::length, phases = doppler_shape::phases;
constexpr int64_t origin = 4 * length * phases; // keeps every index positive

} // namespace

fading::course fading::course::after(double samples) const
{
    const double elapsed = samples * cycles_per_sample, turned = turns + skew * elapsed;
    return { cycles + elapsed, cycles_per_sample, turned - std::floor(turned), skew };
}

void fading::reset(const doppler_shape& shape,
                   uint64_t key,
                   unsigned branch,
                   double correlation)
{
    d_shape = &shape;
    d_shared_key = derive_key(key, 0);
    d_own_key = derive_key(key, 1 + uint64_t(branch));
    d_shared = std::sqrt(correlation);
    d_own = std::sqrt(1 - correlation);
    d_newest_noise = 0;
    d_knots = {};
}

gr_complex fading::knot(int64_t index)
{
    cached& slot = d_knots[index % d_knots.size()];
    if (slot.index == index) {
        return slot.value;
    }
    const int64_t newest = index / phases, oldest = newest - length + 1;
    const bool forward = newest >= d_newest_noise;
    const int64_t from = forward ? std::max(oldest, d_newest_noise + 1) : oldest;
    const int64_t to = forward ? newest : std::min(newest, d_newest_noise - length);
    for (int64_t i = from; i <= to; ++i) {
        gr_complex noise = d_shared * gaussian(d_shared_key, i);
        if (d_own > 0) {
            noise += d_own * gaussian(d_own_key, i);
        }
        d_noise[i % length] = d_noise[i % length + length] = noise;
    }
    d_newest_noise = newest;
    // All knots over this stretch of noise, while it is in the cache.
    for (int64_t phase = 0; phase < phases; ++phase) {
        cached& made = d_knots[(newest * phases + phase) % d_knots.size()];
        made.index = newest * phases + phase;
        volk_32fc_x2_dot_prod_32fc(
            &made.value, &d_noise[oldest % length], d_shape->taps(phase), length);
    }
    return slot.value;
}

std::array<gr_complex, 4> fading::cubic(int64_t index, const course& along)
{
    gr_complex p[4];
    for (int i = 0; i < 4; ++i) {
        p[i] = knot(origin + index + i - 1);
    }
    if (along.skew != 0 || along.turns != 0) {
        const double per_knot = 1 / d_shape->knots_per_cycle();
        const double turns =
            along.turns + along.skew * ((index - 1) * per_knot - along.cycles);
        auto phasor = std::polar(1.0f, float(2 * M_PI * (turns - std::floor(turns))));
        const auto step = std::polar(1.0f, float(2 * M_PI * along.skew * per_knot));
        for (gr_complex& point : p) {
            point *= phasor;
            phasor *= step;
        }
    }
    return simd::curve::through(p);
}

void fading::fill(const course& from, size_t n, simd::planes& out)
{
    const double start = from.cycles * d_shape->knots_per_cycle();
    const double step = from.cycles_per_sample * d_shape->knots_per_cycle();
    for (size_t at = 0; at < n;) {
        const double position = start + at * step, index = std::floor(position);
        const double to_next_knot = std::ceil((index + 1 - position) / step);
        const size_t count = std::clamp(to_next_knot, 1.0, double(n - at));
        simd::cubic(
            { cubic(index, from), float(position - index), float(step) }, count, out, at);
        at += count;
    }
}

gr_complex fading::value(const course& at)
{
    const double position = at.cycles * d_shape->knots_per_cycle();
    const float x = position - std::floor(position);
    const auto c = cubic(position, at);
    return ((c[3] * x + c[2]) * x + c[1]) * x + c[0];
}

} // namespace gr::agchannel::kernel
