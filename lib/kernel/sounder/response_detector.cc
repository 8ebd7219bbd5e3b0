// SPDX-License-Identifier: GPL-3.0-or-later
#include "response_detector.h"

#include <algorithm>
#include <array>

namespace gr::agchannel::kernel {

namespace {

constexpr float CLIP = 7; // times the floor: taps above it are left out of the floor
constexpr float LOUD = 9; // and taps above this count toward the power

//! The ratio to an estimated floor that noise passes with probability exp(-nepers).
double threshold(double nepers, double independent_taps)
{
    const double freedom = 0.6 * independent_taps; // clipping wastes some
    return freedom * std::expm1(nepers / freedom);
}

template <typename Value>
float median_of_some(int size, Value value)
{
    std::array<float, 31> some;
    for (size_t k = 0; k < some.size(); k++) {
        some[k] = value((2 * k + 1) * size / (2 * some.size()));
    }
    std::nth_element(some.begin(), some.begin() + some.size() / 2, some.end());
    return some[some.size() / 2];
}

} // namespace

response_detector::response_detector(const sounding_reference& reference)
    : d_reference(reference),
      d_filter(reference.filter),
      d_power(reference.period + LOOP_PADDING),
      d_detection(threshold(34, reference.chips)),
      d_holding(threshold(12, reference.chips))
{
    set_filter(reference.filter);
}

void response_detector::set_filter(const std::vector<complex>& spectrum)
{
    d_filter.set_filter(spectrum);
    d_quick_filter =
        spectrum == d_reference.filter
            ? hadamard_filter::make(d_reference.chip_values, spectrum, d_reference.pulse)
            : nullptr;
}

void response_detector::examine(const planar& sum, int periods)
{
    if (d_quick_filter) {
        d_response = d_quick_filter->apply(sum);
    } else {
        interleave(sum, d_filter.input(), d_reference.period);
        d_response = d_filter.apply();
    }
    d_scale = 1.0f / periods;
    find_floor();
    d_sums = sum_loud(
        d_response, d_reference.period, d_offset, LOUD * d_noise, d_power.data());
    d_noise = std::max(d_noise, 1e-14f * d_sums.most);
}

void response_detector::find_floor()
{
    // The same value under every tap is no path: it is an m-sequence's missing power at
    // 0 Hz, or the transmitter's carrier leaking.
    const int size = d_reference.period;
    // Mostly the floor is where it was, and one pass from there confirms it.
    const float before = d_noise;
    const complex offset_before = d_offset;
    if (before > 0 && refine_floor() > 0.7 * size &&
        std::norm(d_offset - offset_before) < 0.2 * before &&
        std::abs(d_noise - before) < 0.2 * before) {
        return;
    }
    d_offset = { median_of_some(size, [&](int k) { return d_response[k].real(); }),
                 median_of_some(size, [&](int k) { return d_response[k].imag(); }) };
    d_noise =
        median_of_some(size, [&](int k) { return std::norm(d_response[k] - d_offset); }) /
        M_LN2;
    refine_floor();
    refine_floor();
}

int response_detector::refine_floor()
{
    const auto quiet =
        sum_quiet(d_response, d_reference.period, d_offset, CLIP * d_noise);
    if (quiet.count > 0) {
        const float kept = 1 - CLIP / std::expm1(CLIP); // of exponential noise's mean
        const complex mean = quiet.sum / quiet.count;
        d_offset += mean;
        d_noise = std::max(quiet.energy / quiet.count - std::norm(mean), 0.0f) / kept;
    }
    return quiet.count;
}

bool response_detector::detected() const
{
    const double over_mean = std::min(12.0, d_reference.chips / 4);
    return d_sums.most > d_detection * d_noise &&
           d_sums.most > over_mean * d_sums.energy / d_reference.period;
}

bool response_detector::holds(int tap) const
{
    return d_power[tap] > d_holding * d_noise && d_power[tap] > 1e-3 * d_sums.most;
}

void response_detector::copy(int first, int count, complex* out) const
{
    const int before_end = std::min(count, d_reference.period - first);
    centre_and_scale(d_response + first, before_end, d_offset, d_scale, out);
    centre_and_scale(d_response, count - before_end, d_offset, d_scale, out + before_end);
}

int response_detector::peak_tap() const
{
    const auto end = d_power.begin() + d_reference.period;
    return (std::find(d_power.begin(), end, d_sums.most) - d_power.begin()) %
           d_reference.period;
}

double response_detector::path_power() const
{
    return d_sums.loud_energy * d_scale * d_scale / d_reference.pulse_energy;
}

void response_detector::blend_into(std::vector<float>& profile, float share) const
{
    const float scale = d_scale * d_scale;
    for (size_t k = 0; k < profile.size(); k++) {
        profile[k] += share * (d_power[k] * scale - profile[k]);
    }
}

} // namespace gr::agchannel::kernel
