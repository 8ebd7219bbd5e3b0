// SPDX-License-Identifier: GPL-3.0-or-later
#include "fast_filter.h"

#include <volk/volk.h>

namespace gr::agchannel::kernel {
namespace {

struct layout {
    size_t stretch, size;
    double cost;
};

layout layout_of(const path_set& paths, const path_group& group)
{
    // A chord misses a bend of 1 by 1 / sqrt(120), RMS.
    const double length = paths.frame_len();
    const double needed = std::max(std::sqrt(group.bend / std::sqrt(120)), 1.0);
    const double longest = std::max(std::floor(length / needed), 1.0);
    layout best{ size_t(std::ceil(length / std::ceil(length / longest))), 0, INFINITY };
    for (size_t size = 64, bits = 6; size <= 4 * fast_filter::max_taps;
         size *= 2, ++bits) {
        if (size > group.taps + simd::max_lanes) {
            const double fits = size - group.taps - simd::max_lanes;
            // Beyond the L1 cache, a point costs more than its logarithm says.
            const double each = 50 + 0.16 * size * bits * (size > 2048 ? 1.5 : 1);
            const double cost =
                (3 * std::ceil(best.stretch / fits) + 1.5) * each / best.stretch;
            best = cost < best.cost ? layout{ best.stretch, size, cost } : best;
        }
    }
    return best;
}

} // namespace

double fast_filter::cost(const path_set& paths, const path_group& group)
{
    return layout_of(paths, group).cost + group.response_cost(paths);
}

void fast_filter::start(const path_set& paths, const path_group& group)
{
    const layout chosen = layout_of(paths, group);
    d_transform = &d_transforms.try_emplace(chosen.size, chosen.size).first->second;
    d_response.start(paths, group);
    d_group = &group;
    d_frame_len = paths.frame_len();
    d_stretch = chosen.stretch;
    d_end = 0;
    d_turn.set(group.turning / d_frame_len);
}

void fast_filter::make_spectrum(size_t at, volk::vector<gr_complex>& spectrum)
{
    dft& forward = d_transform->forward;
    const simd::moving_taps taps = d_response.of(d_response.segment_at(at), at);
    const float scale = 1.0f / forward.in.size();
    for (size_t i = 0; i < taps.count; ++i) {
        forward.in[taps.count - 1 - i] = scale * taps[i];
    }
    std::fill(forward.in.begin() + taps.count, forward.in.end(), 0.0f);
    forward.execute();
    spectrum = forward.out;
}

void fast_filter::aim(size_t start, size_t end)
{
    if (end == d_end) {
        return;
    }
    start&& start == d_end ? d_spectra[0].swap(d_spectra[1])
                           : make_spectrum(start, d_spectra[0]);
    make_spectrum(d_end = end, d_spectra[1]);
}

void fast_filter::add(
    const delay_line& line, uint64_t origin, size_t from, size_t to, gr_complex* out)
{
    auto& [forward, backward] = *d_transform;
    const size_t size = forward.in.size(), taps = d_group->taps;
    for (size_t n; from < to; from += n, out += n) {
        const size_t start = from - from % d_stretch,
                     end = std::min(start + d_stretch, d_frame_len);
        aim(start, end);
        n = std::min(std::min(end, to) - from, size - taps - simd::max_lanes);

        const size_t wanted = taps - 1 + n;
        for (size_t i = 0; i < wanted; i += simd::tile) {
            const uint64_t index = origin + from - d_group->longest + i;
            simd::join(line.re(index),
                       line.im(index),
                       std::min(simd::tile, wanted - i),
                       false,
                       &forward.in[i]);
        }
        std::fill(forward.in.begin() + wanted, forward.in.end(), 0.0f);
        forward.execute();
        for (const int side : { 0, 1 }) {
            volk_32fc_x2_multiply_32fc(backward[side].in.data(),
                                       forward.out.data(),
                                       d_spectra[side].data(),
                                       size);
            backward[side].execute();
        }
        gr_complex* faded = forward.in.data();
        simd::cross_fade(&backward[0].out[taps - 1],
                         &backward[1].out[taps - 1],
                         float(from - start) / (end - start),
                         1.0f / (end - start),
                         phasor_of(d_group->turning * from / d_frame_len),
                         d_turn,
                         n,
                         faded);
        volk_32fc_x2_add_32fc(out, out, faded, n);
    }
}

} // namespace gr::agchannel::kernel
