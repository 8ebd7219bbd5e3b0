// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "path_set.h"

#include <deque>
#include <functional>
#include <future>

namespace gr::agchannel::kernel {

//! Consecutive frames of all of a link's antenna pairs.
struct frame_batch {
    std::vector<path> paths;          //!< by pair, then frame, then slot
    std::vector<fading_clock> clocks; //!< by frame, then slot; empty stands for zeros
};

//! Makes \p count frames from number \p first on. It is called from several threads.
using frame_source = std::function<frame_batch(int64_t first, size_t count)>;

/*!
 * A link's frames around the present. While they are asked for in order, a thread makes
 * the next batch ahead, each larger than the last. Any other request starts afresh.
 */
class frame_cache
{
public:
    struct entry {
        const path* paths;
        const fading_clock* clocks;
    };
    struct fault {
        int64_t frame;
        const char* reason; //!< null if there is none
    };

    frame_cache(const fader_config& config,
                size_t branches,
                size_t largest_batch,
                frame_source source);

    const fader_config& config() const { return d_config; }
    size_t branches() const { return d_branches; }
    size_t largest_batch() const { return d_largest; }

    //! Has frames \p first to \p last at hand, and finds the first bad one of them.
    //! Throws what the source throws.
    fault prepare(int64_t first, int64_t last);

    //! One of the frames last prepared.
    entry at(int64_t frame, size_t branch) const;

    //! Forgets all frames, also those that are being made.
    void drop();

private:
    struct held : frame_batch {
        int64_t first, end;
        std::vector<fault> faults;
    };

    static held make(const frame_source& source,
                     const fader_config& config,
                     size_t branches,
                     int64_t first,
                     size_t count);
    held next(size_t needed);
    void make_ahead();

    const fader_config d_config;
    const size_t d_branches, d_largest;
    const frame_source d_source;
    std::deque<held> d_batches;
    int64_t d_end = 0; // after the last frame at hand
    size_t d_size = 0; // of the next batch
    std::future<held> d_ahead;
    int d_ahead_process = 0; // a forked child has no such thread
};

} // namespace gr::agchannel::kernel
