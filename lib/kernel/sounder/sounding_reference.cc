// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_reference.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::agchannel::kernel {

namespace {

//! A bin weaker than this share of the envelope is not raised all the way.
constexpr double WEAKEST_BIN = 0.01;

//! No interpolator, and no radio, is flat up to half the sample rate.
double edge_taper(double frequency)
{
    const double x = std::clamp((std::abs(frequency) - 0.40) / 0.07, 0.0, 1.0);
    return 0.5 + 0.5 * std::cos(M_PI * x);
}

//! Fills single empty bins, such as an m-sequence's at 0 Hz, and keeps edges.
std::vector<float> median_of_five(const std::vector<float>& values)
{
    std::vector<float> result;
    for (int k = 0, size = values.size(); k < size; k++) {
        std::array<float, 5> near;
        for (int i = 0; i < 5; i++) {
            near[i] = values[ring_index(k + i - 2, size)];
        }
        std::sort(near.begin(), near.end());
        result.push_back(near[2]);
    }
    return result;
}

bool is_chirp(const std::vector<complex>& matched)
{
    std::vector<complex> product(matched.size());
    for (size_t k = 0; k < matched.size(); k++) {
        product[k] = matched[k] * std::conj(matched[(k + 1) % matched.size()]);
    }
    const auto one_bin_off = samples_of(product);
    return std::any_of(one_bin_off.begin(), one_bin_off.end(), [&](complex value) {
        return std::abs(value) > 0.7 * matched.size();
    });
}

bool has_even_power(const std::vector<complex>& code)
{
    const size_t part = std::max(code.size() / 16, std::min<size_t>(code.size() / 4, 64));
    for (size_t start = 0; start + part <= code.size(); start += part / 2) {
        double energy = 0;
        for (size_t n = start; n < start + part; n++) {
            energy += std::norm(code[n]);
        }
        if (energy < 0.5 * part) {
            return false;
        }
    }
    return true;
}

} // namespace

sounding_reference::sounding_reference(const waveform& signal)
    : period(signal.period()), matched(period), filter(period), pulse(period)
{
    const auto& envelope = signal.envelope();
    auto spectrum = spectrum_of(signal.samples());
    const double size = period;
    const double scale =
        size * size / std::accumulate(envelope.begin(), envelope.end(), 0.0);
    for (int k = 0; k < period; k++) {
        const double power = std::norm(spectrum[k]), wanted = envelope[k] * scale;
        const double taper = edge_taper(bin_frequency(k, period));
        const double gain =
            wanted > 0 ? taper * wanted / std::max(power, WEAKEST_BIN * wanted) : 0;
        filter[k] = std::conj(spectrum[k]) * float(gain);
        pulse[k] = power * gain;
        spectrum[k] *= k ? taper : 0; // a radio's own carrier leaks in at 0 Hz
    }
    pulse = median_of_five(pulse);
    const double peak = std::accumulate(pulse.begin(), pulse.end(), 0.0) / size;
    const double top = *std::max_element(pulse.begin(), pulse.end()) / peak;
    double energy = 0, centre = 0;
    band_edge = pulse_energy = slope_power = 0;
    for (int k = 0; k < period; k++) {
        filter[k] /= peak;
        pulse[k] /= peak;
        pulse_energy += pulse[k] * pulse[k] / size;
        if (pulse[k] > 1e-3 * top) {
            band_edge = std::max(band_edge, std::abs(bin_frequency(k, period)));
        }
        energy += std::norm(spectrum[k]);
        centre += std::norm(spectrum[k]) * bin_frequency(k, period);
    }
    chips = size / pulse_energy;

    std::vector<complex> derivative(period);
    for (int k = 0; k < period; k++) {
        spectrum[k] *= size / std::sqrt(energy);
        matched[k] = std::conj(spectrum[k]);
        const double radians = 2 * M_PI * (bin_frequency(k, period) - centre / energy);
        derivative[k] = spectrum[k] * complex(0, radians);
        slope_power += std::norm(derivative[k]) / (size * size);
    }
    code = samples_of(spectrum);
    slope = samples_of(derivative);
    realness =
        std::abs(std::inner_product(code.begin(), code.end(), code.begin(), complex())) /
        size;
    chirp = is_chirp(matched);
    even = !chirp && has_even_power(code);
}

std::vector<complex> sounding_reference::calibrated_filter(
    const std::vector<complex>& cable, double loss, double regularisation) const
{
    // Pulse over measurement, drawn toward a plain gain where the measurement is weak.
    const auto measured = spectrum_of(cable);
    const std::complex<double> plain = cable[0];
    const double top = *std::max_element(pulse.begin(), pulse.end());
    const double weight = regularisation * top * top, gain = std::pow(10, -loss / 20);
    auto result = filter;
    for (int k = 0; k < period; k++) {
        const std::complex<double> bin = measured[k];
        result[k] *= complex(gain * std::conj(double(pulse[k]) * bin + weight * plain) /
                             (std::norm(bin) + weight * std::norm(plain)));
    }
    return result;
}

} // namespace gr::agchannel::kernel
