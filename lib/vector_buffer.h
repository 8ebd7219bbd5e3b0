// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <unistd.h>

#include <algorithm>
#include <numeric>

namespace gr::agchannel {

/*!
 * Items in an output buffer of about a megabyte that fills whole pages. The scheduler
 * would round any other number up itself, with a warning that users cannot act on.
 */
inline long vector_buffer_items(long item_bytes)
{
    const long page = sysconf(_SC_PAGESIZE), unit = page / std::gcd(page, item_bytes);
    return (std::max((1L << 20) / item_bytes, 8L) + unit - 1) / unit * unit;
}

} // namespace gr::agchannel
