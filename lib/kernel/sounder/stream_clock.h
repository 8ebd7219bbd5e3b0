// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::agchannel::kernel {

//! The time of a stream's samples, from `rx_time` tags or the computer's clock.
class stream_clock
{
public:
    stream_clock(double samp_rate, bool use_host)
        : d_rate(samp_rate), d_use_host(use_host)
    {
    }

    //! How many samples are missing before item \p item if it has this time; may be
    //! negative.
    int64_t gap_before(uint64_t item, uint64_t seconds, double fraction) const;

    //! Accept that time.
    void set(uint64_t item, uint64_t seconds, double fraction);

    //! Item \p item had arrived at POSIX time \p now.
    void arrived(uint64_t item, double now);

    //! The clock's reading at a sample, counted from the first with lost ones included.
    double at(double sample) const { return d_origin + sample / d_rate; }

    bool tagged() const { return d_tagged; }
    uint64_t lost() const { return d_lost; }

private:
    const double d_rate;
    bool d_use_host, d_tagged = false, d_on_host = false;
    uint64_t d_item = 0, d_seconds = 0, d_lost = 0;
    double d_fraction = 0, d_origin = 0, d_recent_origin = 0, d_recent_since = 0;
};

} // namespace gr::agchannel::kernel
