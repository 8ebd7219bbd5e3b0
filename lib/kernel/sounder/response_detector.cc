// SPDX-License-Identifier: GPL-3.0-or-later
#include "response_detector.h"

#include <algorithm>
#include <array>

namespace gr::agchannel::kernel {

namespace {

constexpr float CLIP = 7; // times the floor: taps above it are left out of the floor
constexpr float LOUD = 9; // and taps above this count toward the power

constexpr double TONE_DRIFT = 0.002; // cycles a period, for which one pattern serves
constexpr int TONE_REST = 32;        // responses not searched after one that had no tone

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
      d_response(reference.period),
      d_tone(reference.period),
      d_image(reference.period),
      d_power(reference.period + LOOP_PADDING),
      d_detection(threshold(34, reference.chips)),
      d_holding(threshold(12, reference.chips)),
      d_scatter(std::clamp(5 / std::sqrt(reference.chips), 0.2, 0.5))
{
    set_filter(reference.filter);
}

void response_detector::set_filter(const std::vector<complex>& spectrum)
{
    d_filter = period_filter::make(samples_of(spectrum));
    d_tone_frequency = NAN;
}

void response_detector::examine(const planar& sum, int periods)
{
    d_filter->apply(sum, d_response);
    d_scale = 1.0f / periods;
    judge();
}

void response_detector::judge()
{
    find_floor();
    d_sums = sum_loud(
        d_response, d_reference.period, d_offset, LOUD * d_noise, d_power.data());
    d_noise = std::max(d_noise, 1e-14f * d_sums.most);
}

void response_detector::respond(const std::vector<complex>& samples,
                                double phase,
                                double step,
                                planar& out)
{
    const int size = d_reference.period;
    derotate(samples.data(), size, {}, phase, step, d_oscillator, out, 0);
    d_filter->apply(out, out);
    const complex mean = sum_quiet(out, size, 0, INFINITY).sum / float(size);
    for (int k = 0; k < size; k++) {
        out.set(k, out[k] - mean);
    }
}

pattern_sums response_detector::match(const planar& pattern) const
{
    return sum_pattern(d_response, d_reference.period, d_offset, CLIP * d_noise, pattern);
}

void response_detector::remove_tone(double frequency)
{
    const int size = d_reference.period;
    if (frequency == 0 || !detected() || d_tone_rest-- > 0) {
        return;
    }
    if (!(std::abs(frequency - d_tone_frequency) * size < TONE_DRIFT)) {
        respond(std::vector<complex>(size + LOOP_PADDING, 1), 0, frequency, d_tone);
        d_tone_frequency = frequency;
    }
    d_tone_rest = TONE_REST;
    // A strong tone hides weak paths among the quiet taps, so the fit is repeated.
    for (int pass = 0; pass < 3; pass++) {
        const auto sums = match(d_tone);
        const double share = std::norm(std::complex<double>(sums.product)) /
                             sums.quiet_energy / (size * d_noise);
        if (!(share > std::max(0.01, 6 / d_reference.chips))) { // noise gives 1 / chips
            return;
        }
        add_to(d_tone, -sums.product / sums.quiet_energy, d_response, size);
        judge();
        d_tone_rest = 0;
        if (share < 0.5) {
            return;
        }
    }
}

std::optional<response_detector::image_fit>
response_detector::fit_image(const planar& period, const steering& steer)
{
    const int size = d_reference.period;
    std::vector<complex> mirrored(size + LOOP_PADDING);
    for (int k = 0; k < size; k++) {
        mirrored[k] = std::conj(period[k]);
    }
    respond(mirrored, 2 * steer.phase, 2 * steer.frequency * (1 + steer.drift), d_image);
    const auto sums = match(d_image);
    const double floor = double(size) * d_noise / sums.quiet_energy;
    if (!(sums.quiet_energy > 0.3 * sums.energy && floor < 0.3)) {
        return std::nullopt;
    }
    // A path that fades within the period looks like a real code's image a few bins off.
    const double bins = std::max(2 * std::abs(steer.frequency) * size, 1.0);
    const double chance =
        1 / d_reference.chips + 0.3 * std::pow(d_reference.realness / bins, 2);
    const complex gain = sums.product / sums.quiet_energy;
    return image_fit{ gain, chance * std::max(floor - std::norm(gain), 0.02 * floor) };
}

void response_detector::find_floor()
{
    // The same value under every tap is no path: it is an m-sequence's missing power at
    // 0 Hz, or the transmitter's carrier leaking.
    const int size = d_reference.period;
    // Mostly the floor is near where it was, and a pass or two from there confirm it.
    const float first = d_noise;
    for (int pass = 0; pass < 2 && first > 0; pass++) {
        const complex before = d_offset;
        if (refine_floor() <= 0.7 * size ||
            !(std::abs(d_noise - first) < d_scatter * first)) {
            break;
        }
        if (std::norm(d_offset - before) < d_scatter * first) {
            return;
        }
    }
    d_tone_rest = 0;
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
    interleave(d_response, first, before_end, d_offset, d_scale, out);
    interleave(d_response, 0, count - before_end, d_offset, d_scale, out + before_end);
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

void response_detector::blend_into(aligned_floats& profile, float share) const
{
    blend(d_power.data(), d_scale * d_scale, share, profile.data(), d_reference.period);
}

} // namespace gr::agchannel::kernel
