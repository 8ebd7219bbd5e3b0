// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fast_filter.h"
#include "summed_filter.h"

#include <deque>

namespace gr::agchannel::kernel {

/*!
 * Applies one frame interval's paths to the samples in a delay line.
 *
 * For each interval it sorts the paths by delay into groups, and gives each group the
 * cheapest filter that keeps the accuracy: one for each path, one for their sum, or fast
 * convolution. It holds no samples, so any part of the interval may be asked for.
 */
class fader
{
public:
    //! How many paths each kind of filter has in this interval.
    struct census {
        size_t single = 0, summed = 0, fast = 0;
    };

    explicit fader(const fader_config& config) : d_paths(config) {}
    fader(const fader&) = delete; // the filters point into it

    const fader_config& config() const { return d_paths.config(); }

    //! How many samples past the time that it works on it reads.
    size_t lookahead() const { return d_paths.filter().size() / 2; }

    //! Forgets all frames. An interval whose power is under \p floor will be silent.
    void restart(const tuning& tuned, double floor = 0);

    //! See path_set::push.
    void push(const path* frame, const fading_clock* clocks = nullptr);

    //! Gives, or adds, samples \p from to \p to of the interval, which begins at \p
    //! origin in the line.
    void render(const delay_line& line,
                uint64_t origin,
                size_t from,
                size_t to,
                gr_complex* out,
                bool add);

    const census& routes() const { return d_census; }

private:
    using place = ray* const*;

    //! A stretch of d_sorted, and its group if that is cheaper than single filters.
    struct choice {
        place first, last;
        const path_group* summed;
        double cost;
    };

    void plan();
    void plan_region(place first, place last);
    choice choose(place first, place last, const path_group* group);

    //! Where the paths from \p first on leave a \p gap or pass a \p span, in samples.
    place split(place first, place last, double gap, double span) const;

    path_set d_paths;
    double d_floor = 0;
    bool d_planned = false;
    census d_census;
    std::vector<ray*> d_sorted;
    std::vector<choice> d_choices;
    std::deque<path_group> d_groups;
    std::vector<path_filter> d_single;
    std::deque<summed_filter> d_summed; // of these two, the first so many are in use
    std::deque<fast_filter> d_fast;
    size_t d_n_summed = 0, d_n_fast = 0;
    tile_job d_job;
};

} // namespace gr::agchannel::kernel
