// SPDX-License-Identifier: GPL-3.0-or-later
#include "fading.h"
#include "kernel/common/random.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <tuple>
#include <utility>

namespace gr::agchannel::kernel {
namespace {

constexpr int64_t length = doppler_shape::length, phases = doppler_shape::phases;
constexpr int64_t origin = 4 * length * phases; // keeps every index positive
constexpr int64_t room = length + 80; // for noise, which is moved back when that is full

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
    const auto wanted = std::tuple(&shape,
                                   derive_key(key, 0),
                                   derive_key(key, 1 + uint64_t(branch)),
                                   float(std::sqrt(correlation)));
    auto present = std::tie(d_shape, d_shared_key, d_own_key, d_shared);
    if (present == wanted) {
        return; // what has been drawn still holds
    }
    present = wanted;
    d_own = std::sqrt(1 - correlation);
    d_first = d_end = 0;
    d_groups = {};
}

void fading::draw(int64_t from, int64_t to)
{
    gr_complex shared[length + stride], own[length + stride];
    const size_t n = to - from;
    simd::noise(d_shared_key, from, d_shared, n, shared);
    if (d_own > 0) {
        simd::noise(d_own_key, from, d_own, n, own);
        std::transform(shared, shared + n, own, shared, std::plus());
    }
    simd::split(shared, n, &d_noise[from - d_first], &d_noise[room + from - d_first]);
}

void fading::make_knots(int64_t group)
{
    const int64_t end = (group + 1) * stride, oldest = group * stride - length + 1;
    d_noise.resize(2 * room);
    if (oldest < d_first || oldest > d_end) {
        d_first = d_end = oldest;
    } else if (end - d_first > room) {
        for (float* part : { &d_noise[0], &d_noise[room] }) {
            std::copy(part + (oldest - d_first), part + (d_end - d_first), part);
        }
        d_first = oldest;
    }
    if (end > d_end) {
        draw(std::exchange(d_end, end), end);
    }
    static_assert(phases == 4);
    for (int64_t i = 0; i < stride; ++i) {
        const float* re = &d_noise[oldest + i - d_first];
        simd::four_dots(re,
                        re + room,
                        d_shape->taps(),
                        length,
                        &d_knots[group % 2 * knots_at_once + i * phases]);
    }
    d_groups[group % 2] = group;
}

void fading::cubic(int64_t index, const course& along, std::array<gr_complex, 4>& terms)
{
    gr_complex p[4];
    for (int i = 0; i < 4; ++i) {
        const uint64_t knot = origin + index + i - 1, group = knot / knots_at_once;
        if (d_groups[group % 2] != int64_t(group)) {
            make_knots(group);
        }
        p[i] = d_knots[knot % d_knots.size()];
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
    terms = simd::curve::through(p);
}

void fading::fill(const course& from, size_t n, simd::planes& out)
{
    const double start = from.cycles * d_shape->knots_per_cycle();
    const double step = from.cycles_per_sample * d_shape->knots_per_cycle();
    for (size_t at = 0; at < n;) {
        const double position = start + at * step, index = std::floor(position);
        const double to_next_knot = std::ceil((index + 1 - position) / step);
        const size_t count = std::clamp(to_next_knot, 1.0, double(n - at));
        simd::curve curve{ {}, float(position - index), float(step) };
        cubic(index, from, curve.c);
        simd::cubic(curve, count, out, at);
        at += count;
    }
}

void fading::values(const course& from, double step, size_t n, gr_complex* out)
{
    std::array<gr_complex, 4> c;
    int64_t known = -1;
    for (size_t i = 0; i < n; ++i) {
        const double position = (from.cycles + i * step * from.cycles_per_sample) *
                                d_shape->knots_per_cycle();
        if (int64_t(position) != known) {
            cubic(known = position, from, c);
        }
        const float x = position - known;
        out[i] = ((c[3] * x + c[2]) * x + c[1]) * x + c[0];
    }
}

} // namespace gr::agchannel::kernel
