// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler_shape.h"
#include "kernel/common/require.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

namespace gr::agchannel {
namespace {

const char* const shapes[] = {
    "jakes", "restricted_jakes", "flat", "gaussian", "butterworth"
};

} // namespace

doppler_spectrum::doppler_spectrum(const std::string& shape,
                                   double lower,
                                   double upper,
                                   int order)
    : shape(shape), lower(lower), upper(upper), order(order)
{
    kernel::require(
        std::count(std::begin(shapes), std::end(shapes), shape),
        "unknown Doppler spectrum '",
        shape,
        "'; choose from jakes, restricted_jakes, flat, gaussian, butterworth");
    kernel::require(-1 <= lower && lower < upper && upper <= 1,
                    "a restricted spectrum needs -1 <= lower < upper <= 1");
    kernel::require(order >= 1 && order <= 50, "the Butterworth order must be 1 to 50");
}

std::vector<doppler_spectrum> doppler_spectrum::standard()
{
    std::vector<doppler_spectrum> all;
    for (const char* shape : shapes) {
        all.emplace_back(shape);
    }
    return all;
}

namespace kernel {
namespace {

constexpr int bins = 1024;
constexpr double bin_width = double(doppler_shape::noise_per_cycle) / bins;
constexpr double smoothing = 0.008 / bin_width; // deviation, in bins

//! Unscaled power between two frequencies, in spreads.
double power_between(const doppler_spectrum& spectrum, double low, double high)
{
    if (spectrum.shape == "gaussian") {
        return std::erf(high) - std::erf(low);
    }
    if (spectrum.shape == "butterworth") {
        const double f = std::abs(low + high) / 2;
        return f > 4.5 ? 0 : 1 / (1 + std::pow(f, 2 * spectrum.order));
    }
    const bool restricted = spectrum.shape == "restricted_jakes";
    const double from = restricted ? spectrum.lower : -1,
                 to = restricted ? spectrum.upper : 1;
    low = std::clamp(low, from, to);
    high = std::clamp(high, from, to);
    return spectrum.shape == "flat" ? high - low : std::asin(high) - std::asin(low);
}

} // namespace

doppler_shape::doppler_shape(const doppler_spectrum& spectrum)
    : d_taps(2 * phases * length)
{
    // Spectra with tails are drawn on a wider axis.
    d_reach = spectrum.shape == "gaussian" || spectrum.shape == "butterworth" ? 3 : 1;

    std::vector<double> power(bins);
    constexpr int skirt = 8 * smoothing;
    for (int bin = skirt; bin < bins - skirt; ++bin) {
        const double f = (bin - bins / 2) * bin_width;
        const double mass = power_between(
            spectrum, d_reach * (f - bin_width / 2), d_reach * (f + bin_width / 2));
        for (int k = -skirt; k <= skirt; ++k) {
            power[bin + k] += mass * std::exp(-0.5 * k * k / (smoothing * smoothing));
        }
    }

    double total = 0;
    std::vector<std::complex<double>> response(phases * length); // in time order
    for (int bin = 0; bin < bins; ++bin) {
        total += power[bin];
        for (const int k : { 1, 2, 3 }) {
            d_moments[k - 1] +=
                power[bin] * std::pow(d_reach * (bin - bins / 2) * bin_width, 2 * k);
        }
        const double per_knot = 2 * M_PI * (bin - bins / 2) / (bins * phases);
        auto wave = std::polar(std::sqrt(power[bin]), -per_knot * response.size() / 2);
        const auto step = std::polar(1.0, per_knot);
        for (size_t i = 0; i < response.size() && power[bin] > 0; ++i, wave *= step) {
            response[i] += wave;
        }
    }
    for (const int k : { 1, 2, 3 }) {
        d_moments[k - 1] = std::pow(d_moments[k - 1] / total, 0.5 / k);
    }
    for (size_t phase = 0; phase < phases; ++phase) {
        for (size_t i = 0; i < length; ++i) {
            const auto tap =
                response[(length - 1 - i) * phases + phase] / std::sqrt(total * bins);
            d_taps[2 * phase * length + i] = tap.real();
            d_taps[(2 * phase + 1) * length + i] = tap.imag();
        }
    }
}

std::shared_ptr<const doppler_shape> doppler_shape::of(const doppler_spectrum& spectrum)
{
    using key = std::tuple<std::string, double, double, int>;
    static std::mutex mutex;
    static std::map<key, std::shared_ptr<const doppler_shape>> made;
    const std::lock_guard lock(mutex);
    if (made.size() > 256) {
        made.clear();
    }
    auto& shape =
        made[{ spectrum.shape, spectrum.lower, spectrum.upper, spectrum.order }];
    return shape ? shape : shape = std::make_shared<doppler_shape>(spectrum);
}

} // namespace kernel
} // namespace gr::agchannel
