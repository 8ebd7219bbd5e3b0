// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_cache.h"
#include "kernel/common/require.h"

#include <unistd.h>

#include <thread>

namespace gr::agchannel::kernel {
namespace {

constexpr size_t first_batch = 32, growth = 4;

} // namespace

frame_cache::frame_cache(const fader_config& config,
                         size_t branches,
                         size_t largest_batch,
                         frame_source source)
    : d_config(config),
      d_branches(branches),
      d_largest(largest_batch),
      d_source(std::move(source))
{
    require(branches >= 1 && largest_batch >= 1,
            "a link needs an antenna pair and a batch size");
    drop();
}

void frame_cache::drop()
{
    d_batches.clear();
    d_ahead = {};
    d_size = std::min(first_batch, d_largest);
}

frame_cache::held frame_cache::make(const frame_source& source,
                                    const fader_config& config,
                                    size_t branches,
                                    int64_t first,
                                    size_t count)
{
    held batch{ source(first, count), first, first + int64_t(count), {} };
    const size_t slots = count * config.n_paths;
    require(batch.paths.size() == branches * slots &&
                (batch.clocks.empty() || batch.clocks.size() == slots),
            "the link gave frames of the wrong shape");
    for (size_t n = 0; n < count * branches; ++n) {
        const size_t frame = n / branches, branch = n % branches;
        if (const char* reason =
                config.fault(&batch.paths[branch * slots + frame * config.n_paths])) {
            batch.faults.push_back({ first + int64_t(frame), reason });
        }
    }
    return batch;
}

frame_cache::held frame_cache::next(size_t needed)
{
    auto ahead = std::move(d_ahead);
    const bool coming = ahead.valid() && d_ahead_process == getpid();
    if (!coming) {
        return make(d_source, d_config, d_branches, d_end, std::max(d_size, needed));
    }
    try {
        return ahead.get();
    } catch (const std::exception&) {
        // The trouble may lie in frames that are never reached.
        d_size = 1;
        return make(d_source, d_config, d_branches, d_end, needed);
    }
}

void frame_cache::make_ahead()
{
    // The thread shares nothing with the cache, which therefore never waits for it to
    // end.
    std::packaged_task task(
        [source = d_source,
         config = d_config,
         branches = d_branches,
         first = d_end,
         count = d_size] { return make(source, config, branches, first, count); });
    d_ahead = task.get_future();
    d_ahead_process = getpid();
    std::thread(std::move(task)).detach();
}

frame_cache::fault frame_cache::prepare(int64_t first, int64_t last)
{
    if (d_batches.empty() || first < d_batches.front().first ||
        first > d_end + int64_t(d_size)) {
        drop();
        d_end = first;
    }
    while (d_end <= last) {
        d_end = d_batches.emplace_back(next(last + 1 - d_end)).end;
        d_size = std::min(d_size * growth, d_largest);
    }
    while (d_batches.size() > 1 &&
           d_batches[1].end <= first) { // one stays, for a step back
        d_batches.pop_front();
    }
    // A short trial ends within the first half of the first batch, and needs no thread.
    const held& newest = d_batches.back();
    const int64_t mark =
        d_batches.size() > 1 ? newest.first : (newest.first + newest.end) / 2;
    if (!d_ahead.valid() && first >= mark) {
        make_ahead();
    }
    for (const held& batch : d_batches) {
        for (const fault& found : batch.faults) {
            if (found.frame >= first && found.frame <= last) {
                return found;
            }
        }
    }
    return { last + 1, nullptr };
}

frame_cache::entry frame_cache::at(int64_t frame, size_t branch) const
{
    const held& batch = *std::find_if(
        d_batches.begin(), d_batches.end(), [&](const held& b) { return frame < b.end; });
    const size_t place = (frame - batch.first) * d_config.n_paths;
    return { &batch.paths[branch * (batch.end - batch.first) * d_config.n_paths + place],
             batch.clocks.empty() ? nullptr : &batch.clocks[place] };
}

} // namespace gr::agchannel::kernel
