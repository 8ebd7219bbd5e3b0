// SPDX-License-Identifier: GPL-3.0-or-later
#include "route.h"

namespace gr::agchannel::kernel {
namespace {

fader_config of_branch(fader_config config, size_t branch)
{
    config.branch = branch;
    return config;
}

} // namespace

route::route(
    frame_cache& frames, size_t branch, size_t latency, bool prompt, size_t chunk)
    : d_frames(frames),
      d_fader(of_branch(frames.config(), branch)),
      d_latency(latency),
      d_chunk(chunk),
      d_advance(prompt * latency / frames.config().samp_rate)
{
}

void route::restart(const route_config& config, double offset)
{
    if (config.shift == 0) {
        d_translator.reset();
    } else if (d_translator && config.shift == d_config.shift) {
        d_translator->clear();
    } else {
        d_translator.emplace(config.shift / d_fader.config().samp_rate, d_chunk);
        d_faded.resize(d_chunk);
    }
    d_config = config;
    d_offset = offset;
    d_loaded.reset();
    // If the engine's latency has no room for the translator's, this route is late by
    // that.
    const int64_t left =
        int64_t(d_latency) - (d_translator ? d_translator->latency() : 0);
    d_lag = std::max<int64_t>(left, d_fader.lookahead());
}

void route::load(int64_t interval)
{
    if (d_loaded == interval) {
        return;
    }
    int64_t frame = interval + 1;
    if (d_loaded != interval - 1) {
        d_fader.restart({ d_config.frequency, float(d_config.gain), d_offset, d_advance },
                        d_config.floor);
        frame =
            std::max<int64_t>(interval - 1, 0); // a path that dies coasts on from there
    }
    for (; frame <= interval + 1; ++frame) {
        const auto [paths, clocks] = d_frames.at(frame, d_config.branch);
        d_fader.push(paths, clocks);
    }
    d_loaded = interval;
}

void route::fade(
    const delay_line& line, int64_t time, size_t n, gr_complex* out, bool add)
{
    const int64_t length = d_fader.config().frame_len, end = time + n;
    if (time < 0 && !add) {
        std::fill_n(out, std::min<int64_t>(-time, n), 0.0f);
    }
    for (int64_t at = std::max<int64_t>(time, 0), stop; at < end; at = stop) {
        const int64_t origin = at - at % length;
        stop = std::min(origin + length, end);
        load(origin / length);
        d_fader.render(line, origin, at - origin, stop - origin, out + (at - time), add);
    }
}

void route::render(
    const delay_line& line, int64_t position, size_t n, gr_complex* out, bool add)
{
    if (!d_translator) {
        return fade(line, position - d_lag, n, out, add);
    }
    fade(line, position - d_lag, n, d_faded.data(), false);
    const double time = position - d_lag - int64_t(d_translator->latency()) + d_offset;
    d_translator->render(position, time, d_faded.data(), n, out, add);
}

} // namespace gr::agchannel::kernel
