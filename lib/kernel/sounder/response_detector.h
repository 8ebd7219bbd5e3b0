// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "period_filter.h"
#include "period_sampler.h"

#include <optional>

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

    /*!
     * Take out what is left of the receiver's DC offset, which was turned by \p frequency
     * cycles a sample into a tone and so lies under every tap. It is fitted to the taps
     * that hold no path, which tells it from the signal's own line at that frequency.
     */
    void remove_tone(double frequency);

    struct image_fit {
        complex gain;
        double variance;
    };

    /*!
     * Fit the conjugate of the received samples to the taps that hold no path. \p period
     * has just been examined. Gives nothing if an image would lie on the paths
     * themselves, or under the noise.
     */
    std::optional<image_fit> fit_image(const planar& period, const steering& steer);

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
    void blend_into(aligned_floats& profile, float share) const;

private:
    void judge();
    void find_floor();
    int refine_floor(); //!< returns how many taps it rests on

    //! The response to \p samples once turned, less its mean, which counts as the
    //! floor's.
    void
    respond(const std::vector<complex>& samples, double phase, double step, planar& out);
    pattern_sums match(const planar& pattern) const;

    const sounding_reference& d_reference;
    std::unique_ptr<period_filter> d_filter;
    oscillator d_oscillator;
    planar d_response, d_tone, d_image;
    double d_tone_frequency = NAN;
    int d_tone_rest = 0; //!< responses until the next look for a tone
    aligned_floats d_power;
    complex d_offset;
    float d_scale = 1, d_noise = 0;
    loud_sums d_sums{};
    const double d_detection, d_holding;
    const double d_scatter; //!< the share by which the floor may move and be the same
};

} // namespace gr::agchannel::kernel
