// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "period_sampler.h"
#include "ring_filter.h"

#include <functional>

namespace gr::agchannel::kernel {

/*!
 * Tries every delay at every frequency offset, in steps of half the resolution.
 *
 * A search costs many periods' time, so they are rationed: without that a receiver with
 * no signal would fall behind its radio. Some are kept back for when the power rises,
 * which is how a short burst is caught.
 */
class signal_search
{
public:
    struct candidate {
        int lag;          //!< where code[0] begins, from the first sample searched
        double frequency; //!< cycles a sample
    };

    //! \p max_offset is in cycles a sample.
    signal_search(const sounding_reference& reference, int channels, double max_offset);

    //! Search around this many cycles a sample, and not around 0.
    void set_centre(double frequency);

    //! Call once for each period with no signal. Returns whether its power stands out.
    bool observe(double energy);

    //! Whether the ration allows a search now.
    bool due(bool power_rose) const;

    //! Return the strongest cell in the samples from \p first. \p yield may throw.
    candidate
    run(const period_sampler& sampler, int first, const std::function<void()>& yield);

    //! The samples that a search uses: few enough that clock drift does not blur them.
    int span() const { return d_span; }

private:
    int centre_of_band() const;

    const sounding_reference& d_reference;
    const int d_span;
    ring_filter d_ring;
    const ring_filter::taps d_matched;
    const int d_stride, d_steps;
    std::vector<volk::vector<complex>> d_spectra;
    std::vector<float> d_power, d_sum;
    int d_centre = 0; //!< bins
    double d_ration, d_usual_energy = 0;
};

} // namespace gr::agchannel::kernel
