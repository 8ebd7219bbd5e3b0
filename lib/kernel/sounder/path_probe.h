// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "period_sampler.h"

#include <array>
#include <memory>

namespace gr::agchannel::kernel {

//! A value and the variance of its error.
struct estimate {
    double value, variance;
};

/*!
 * The tracked path alone, measured in up to 16 parts of a period at the cost of a few dot
 * products. Channels are combined by their power. Whatever is not that path counts as
 * noise, other paths too, so variances err on the high side.
 */
class path_probe
{
public:
    path_probe(const sounding_reference& reference, int channels);

    //! Measure \p count resampled samples, the first of which should be code[\p at].
    void measure(const period_sampler& sampler, int at, int count);

    //! Become \p other's measurement; it keeps its layout, to measure the next period.
    void take(path_probe& other);

    double energy() const { return d_energy; } //!< mean power of the samples
    double power() const { return d_power; }   //!< of the path
    double snr() const { return d_snr; }       //!< of the path's gain

    estimate delay_error() const; //!< samples, at the middle
    estimate drift_error() const; //!< samples a sample

    //! Cycles a sample, from the parts; within half a cycle a part.
    estimate frequency_error() const;

    //! Cycles that the path has turned since \p earlier.
    estimate turn_since(const path_probe& earlier) const;

    //! Whether the path starts or stops inside the period; its usual power is \p level.
    bool broken(double level) const;

    //! Whether it does so just between \p earlier and this period.
    bool steps_from(const path_probe& earlier, double level) const;

private:
    using dcomplex = std::complex<double>;
    using each_part = dot_sums::each_part;
    struct channel : dot_sums {
        dcomplex mean; //!< the path's gain
    };

    //! The code from where it should begin, and its parts. They mostly stay as they were.
    struct layout {
        layout(const sounding_reference& reference, int parts, int at, int count);

        const int at, count;
        planar code, slope;
        std::array<int, MAX_PARTS + 1> edges{};
        each_part per_energy{}; //!< 1 over the code's energy in each part
    };

    double place(int part) const { return part - (d_parts - 1) / 2.0; }
    dcomplex gain(const channel& each, int part) const;
    double steepest_step() const; //!< the square of the most between two parts' gains
    double part_power(int part) const;
    double part_variance() const; //!< of a part's gain

    const sounding_reference* d_reference;
    std::shared_ptr<const layout> d_layout;
    std::vector<channel> d_channels;
    int d_parts;
    double d_energy = 0, d_power = 0, d_snr = 1e-9;
};

} // namespace gr::agchannel::kernel
