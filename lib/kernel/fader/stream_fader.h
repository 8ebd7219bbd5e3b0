// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fader.h"

namespace gr::agchannel::kernel {

//! A fader with a delay line of its own, for a caller that hands it each frame in turn.
class stream_fader
{
public:
    stream_fader(const fader_config& config, int path_limit)
        : d_fader(config.checked(path_limit)),
          d_line(config.history() + latency() + chunk)
    {
    }

    size_t latency() const { return d_fader.lookahead(); }
    const fader& filters() const { return d_fader; }

    //! True when process() cannot go on without push_frame().
    bool needs_frame() const { return d_frames < 2 || d_done == frame_len(); }

    //! What is wrong with a frame, or null.
    const char* fault(const path* frame) const { return d_fader.config().fault(frame); }

    //! Takes the next frame, which must have no fault().
    void push_frame(const path* frame)
    {
        d_fader.push(frame);
        ++d_frames;
        d_done = 0;
    }

    //! Filters up to \p n samples, stopping where a frame is needed; returns the count.
    size_t process(const gr_complex* in, gr_complex* out, size_t n)
    {
        const size_t early = d_count < latency() ? std::min(n, latency() - d_count) : 0;
        const size_t count =
            needs_frame() ? 0 : std::min({ n - early, frame_len() - d_done, chunk });
        d_line.write(d_count, in, early + count);
        d_count += early + count;
        std::fill_n(out, early, 0.0f);
        if (count) {
            d_fader.render(d_line,
                           (d_frames - 2) * frame_len(),
                           d_done,
                           d_done + count,
                           out + early,
                           false);
            d_done += count;
        }
        return early + count;
    }

private:
    static constexpr size_t chunk = 1 << 15;

    size_t frame_len() const { return d_fader.config().frame_len; }

    fader d_fader;
    delay_line d_line;
    uint64_t d_frames = 0;
    size_t d_count = 0, d_done = 0; // samples written, and given of this interval
};

} // namespace gr::agchannel::kernel
