// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hadamard_filter.h"
#include "ring_filter.h"
#include "sounding_reference.h"

namespace gr::agchannel::kernel {

//! Correlates one channel's period, finds the noise floor, and judges what stands above
//! it.
class response_detector
{
public:
    explicit response_detector(const sounding_reference& reference);

    //! Use another filter, given by its spectrum over one period.
    void set_filter(const std::vector<complex>& spectrum);

    //! Correlate \p sum, which is \p periods periods added up.
    void examine(const planar& sum, int periods = 1);

    //! Whether some tap is too strong to be noise, or another code's cross-correlation.
    bool detected() const;

    //! Whether a tap at which a path is expected holds one; this takes less power.
    bool holds(int tap) const;

    //! Copy taps from \p first, going round the period's end.
    void copy(int first, int count, complex* out) const;

    double tap_power(int tap) const { return d_power[tap] * d_scale * d_scale; }
    double peak_power() const { return d_sums.most * d_scale * d_scale; }
    int peak_tap() const;
    double noise() const { return d_noise * d_scale * d_scale; }
    double path_power() const; //!< of all that stands above the noise

    //! Move each tap of \p profile by \p share toward this response's power.
    void blend_into(std::vector<float>& profile, float share) const;

private:
    void find_floor();
    int refine_floor(); //!< returns how many taps it rests on

    const sounding_reference& d_reference;
    period_filter d_filter;
    std::unique_ptr<hadamard_filter> d_quick_filter; //!< used instead, where it can be
    const complex* d_response = nullptr;
    std::vector<float> d_power;
    complex d_offset;
    float d_scale = 1, d_noise = 0;
    loud_sums d_sums{};
    const double d_detection, d_holding;
};

} // namespace gr::agchannel::kernel
