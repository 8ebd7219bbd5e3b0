// SPDX-License-Identifier: GPL-3.0-or-later
#include "fast_filter.h"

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
    for (size_t size = 128, bits = 7; size <= 4 * fast_filter::max_taps;
         size *= 2, ++bits) {
        if (size >= group.taps) {
            const double fits = size - group.taps + 1;
            // Beyond the L1 cache, a point costs more than its logarithm says.
            const double each = 50 + 0.05 * size * bits * (size > 2048 ? 1.3 : 1);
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
    auto& made = d_faders[d_size = chosen.size];
    made = made ? std::move(made) : cross_fader::make(d_size);
    d_fader = made.get();
    d_response.start(paths, group);
    d_group = &group;
    d_frame_len = paths.frame_len();
    d_stretch = chosen.stretch;
    d_end = 0;
    d_turn.set(group.turning / d_frame_len);
}

void fast_filter::render(const delay_line& line,
                         uint64_t origin,
                         size_t from,
                         size_t to,
                         gr_complex* out,
                         bool add)
{
    const size_t taps = d_group->taps;
    const auto push = [&](size_t at) {
        d_fader->push(d_response.of(d_response.segment_at(at), at));
    };
    for (size_t n; from < to; from += n, out += n) {
        const size_t start = from - from % d_stretch,
                     end = std::min(start + d_stretch, d_frame_len);
        if (end != d_end) {
            start&& start == d_end ? void() : push(start);
            push(d_end = end);
        }
        n = std::min(std::min(end, to) - from, d_size - taps + 1);
        d_fader->render({ &line,
                          origin + from - d_group->longest,
                          taps,
                          n,
                          float(from - start) / (end - start),
                          1.0f / (end - start),
                          d_turn.cycles_per_sample * from,
                          &d_turn,
                          add },
                        out);
    }
}

} // namespace gr::agchannel::kernel
