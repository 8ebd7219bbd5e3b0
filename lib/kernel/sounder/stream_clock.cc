// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_clock.h"

#include <algorithm>
#include <cmath>

namespace gr::agchannel::kernel {

namespace {
constexpr uint64_t EARLIEST_UTC = 946684800; // 2000; before it, a radio's own count
}

int64_t stream_clock::gap_before(uint64_t item, uint64_t seconds, double fraction) const
{
    const long double elapsed =
        (static_cast<long double>(seconds) - d_seconds) + (fraction - d_fraction);
    const long double gap = elapsed * d_rate - (item - d_item), most = 1e18L - d_lost;
    return d_tagged ? std::llround(std::clamp(gap, -most, most)) : 0;
}

void stream_clock::set(uint64_t item, uint64_t seconds, double fraction)
{
    d_lost += std::max<int64_t>(gap_before(item, seconds, fraction), 0);
    d_tagged = true;
    d_item = item;
    d_seconds = seconds;
    d_fraction = fraction;
    d_use_host = d_use_host && seconds < EARLIEST_UTC;
    if (!d_use_host) {
        d_origin = seconds + (fraction - (item + d_lost) / d_rate);
    }
}

void stream_clock::arrived(uint64_t item, double now)
{
    if (!d_use_host) {
        return;
    }
    // Samples arrive late but never early, so the earliest origin is the best. It is
    // found anew each second, which follows drift and samples that were lost without a
    // tag.
    const double origin = now - (item + d_lost) / d_rate;
    d_origin = d_on_host ? std::min(d_origin, origin) : origin;
    d_recent_origin = std::min(d_recent_origin, origin);
    if (!d_on_host || std::abs(now - d_recent_since) > 1) {
        d_origin = d_on_host ? d_recent_origin : origin;
        d_recent_origin = origin;
        d_recent_since = now;
        d_on_host = true;
    }
}

} // namespace gr::agchannel::kernel
