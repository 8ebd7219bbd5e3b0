// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "group_response.h"
#include "path_filter.h"

namespace gr::agchannel::kernel {

/*!
 * A group of paths as one filter, which is renewed for each simd::block samples. Where
 * holding it that long would cost accuracy, a second filter adds its rate of change.
 */
class summed_filter
{
public:
    //! Nanoseconds a sample, on the scale of fader.cc; infinite if it cannot do the
    //! group.
    static double cost(const path_set& paths, const path_group& group);

    void start(const path_set& paths, const path_group& group);

    //! Adds to the job's sum, or else replaces it.
    void add(tile_job& job, bool add);

private:
    group_response d_response;
    int64_t d_longest = 0;
    bool d_sloped = false;
    simd::rotation d_rotation;
};

} // namespace gr::agchannel::kernel
