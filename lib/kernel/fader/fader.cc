// SPDX-License-Identifier: GPL-3.0-or-later
#include "fader.h"
#include <gnuradio/agchannel/tdl_fader.h>

// The filters' costs are nanoseconds a sample on one processor with AVX-512. They are
// constants so that every machine makes the same choices, and so the same samples.

namespace gr::agchannel::kernel {

void fader::restart(const tuning& tuned, double floor)
{
    d_paths.restart(tuned);
    d_floor = floor;
}

void fader::push(const path* frame, const fading_clock* clocks)
{
    d_paths.push(frame, clocks);
    d_planned = false;
}

fader::place fader::split(place first, place last, double gap, double span) const
{
    const double rate = config().samp_rate, least = (*first)->least_delay();
    double most = (*first)->most_delay();
    for (++first; first < last; ++first) {
        const double further = std::max(most, (*first)->most_delay());
        if (((*first)->least_delay() - most) * rate > gap ||
            (further - least) * rate > span) {
            break;
        }
        most = further;
    }
    return first;
}

fader::choice fader::choose(place first, place last, const path_group* group)
{
    if (!group && last - first > 1) {
        group = &d_groups.emplace_back(d_paths, first, last);
    }
    const double summed = group ? summed_filter::cost(d_paths, *group) : INFINITY;
    double single = 0;
    for (place r = first; r < last && single <= summed; ++r) {
        single += path_filter::cost(d_paths, **r);
    }
    return { first, last, summed < single ? group : nullptr, std::min(summed, single) };
}

void fader::plan_region(place first, place last)
{
    // Only the direct filters give the same bits for any buffer size, so with few paths
    // they are kept unless they cost twice as much.
    const double handicap = config().n_paths <= tdl_fader::path_limit ? 2 : 1;
    const path_group* all =
        last - first > 1 ? &d_groups.emplace_back(d_paths, first, last) : nullptr;
    const double fast =
        last - first > 2 ? handicap * fast_filter::cost(d_paths, *all) : INFINITY;
    const size_t length = d_paths.filter().size();
    double direct = 0;
    d_choices.clear();
    for (place from = first; from < last && direct <= fast;
         from = d_choices.back().last) {
        const place to = split(from, last, length, simd::max_summed_taps - length - 1);
        direct +=
            d_choices
                .emplace_back(choose(from, to, to - from == last - first ? all : nullptr))
                .cost;
    }
    if (fast < direct) {
        d_fast.resize(std::max(d_fast.size(), d_n_fast + 1));
        d_fast[d_n_fast++].start(d_paths, *all);
        d_census.fast += last - first;
        return;
    }
    for (const choice& chosen : d_choices) {
        if (chosen.summed) {
            d_summed.resize(std::max(d_summed.size(), d_n_summed + 1));
            d_summed[d_n_summed++].start(d_paths, *chosen.summed);
            d_census.summed += chosen.last - chosen.first;
            continue;
        }
        for (place r = chosen.first; r < chosen.last; ++r) {
            d_single.emplace_back(d_paths, **r);
        }
    }
}

void fader::plan()
{
    d_sorted.clear();
    d_groups.clear();
    d_single.clear();
    d_n_summed = d_n_fast = 0;
    d_census = {};
    d_planned = true;
    double power = 0;
    for (ray& r : d_paths.rays()) {
        if (r.audible()) {
            d_sorted.push_back(&r);
            power += r.power();
        }
    }
    if (power < d_floor) {
        return;
    }
    const auto earlier = [](const ray* a, const ray* b) {
        return std::pair(a->least_delay(), a->from.id) <
               std::pair(b->least_delay(), b->from.id);
    };
    if (!std::is_sorted(d_sorted.begin(), d_sorted.end(), earlier)) {
        std::sort(d_sorted.begin(), d_sorted.end(), earlier);
    }
    const place last = d_sorted.data() + d_sorted.size();
    for (place from = d_sorted.data(), to; from < last; from = to) {
        to = split(from, last, fast_filter::max_taps / 4, fast_filter::max_taps);
        plan_region(from, to);
    }
    d_census.single = d_single.size();
}

void fader::render(const delay_line& line,
                   uint64_t origin,
                   size_t from,
                   size_t to,
                   gr_complex* out,
                   bool add)
{
    if (!d_planned) {
        plan();
    }
    const bool direct = d_single.size() || d_n_summed;
    if (!direct && !d_n_fast && !add) {
        std::fill_n(out, to - from, 0.0f);
    }
    tile_job& job = d_job;
    job.line = &line;
    job.origin = origin;
    for (size_t at = from; at < to && direct; at = job.start + job.to) {
        job.from = at % simd::tile;
        job.start = at - job.from;
        job.to = std::min(simd::tile, to - job.start);
        job.out = out + (at - from);
        if (!d_n_summed) {
            std::fill_n(job.sum.re, job.to + simd::slack, 0.0f);
            std::fill_n(job.sum.im, job.to + simd::slack, 0.0f);
        }
        for (size_t i = 0; i < d_n_summed; ++i) {
            d_summed[i].add(job, i > 0);
        }
        for (path_filter& filter : d_single) {
            filter.add(job);
        }
        simd::join(job.sum.re + job.from,
                   job.sum.im + job.from,
                   job.to - job.from,
                   add,
                   job.out);
    }
    for (size_t i = 0; i < d_n_fast; ++i) {
        d_fast[i].render(line, origin, from, to, out, add || direct || i);
    }
}

} // namespace gr::agchannel::kernel
