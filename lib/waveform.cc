// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/agchannel/waveform.h>

#include "kernel/common/dft.h"
#include "kernel/common/require.h"

#include <algorithm>
#include <numeric>

namespace gr::agchannel {

using kernel::require;

namespace {

constexpr size_t MIN_LENGTH = 16;
constexpr size_t MAX_PERIOD = 1 << 20;

const std::vector<int> USUAL_TAPS[] = {
    { 5, 3 },        { 6, 5 },        { 7, 6 },   { 8, 6, 5, 4 },
    { 9, 5 },        { 10, 3 },       { 11, 9 },  { 12, 6, 4, 1 },
    { 13, 4, 3, 1 }, { 14, 5, 3, 1 }, { 15, 14 }, { 16, 15, 13, 4 },
};

std::string listed(const std::vector<int>& numbers)
{
    std::string text;
    for (const int number : numbers) {
        text += (text.empty() ? "" : ",") + std::to_string(number);
    }
    return text;
}

double raised_cosine(double cycles_a_chip, double rolloff)
{
    const double past_edge = std::abs(cycles_a_chip) - 0.5;
    if (std::abs(past_edge) < 1e-9) {
        return 0.5;
    }
    if (std::abs(past_edge) >= rolloff / 2) {
        return past_edge < 0;
    }
    return 0.5 - 0.5 * std::sin(M_PI * past_edge / rolloff);
}

std::vector<gr_complex> unit_power(std::vector<gr_complex> values)
{
    require(values.size() >= MIN_LENGTH && values.size() <= MAX_PERIOD,
            "a waveform's period must hold ",
            MIN_LENGTH,
            " to ",
            MAX_PERIOD,
            " values, not ",
            values.size());
    double energy = 0;
    std::complex<double> sum;
    for (const std::complex<double> value : values) {
        energy += std::norm(value);
        sum += value;
    }
    require(std::isfinite(energy), "the waveform holds NaN or infinite values");
    require(std::norm(sum) / values.size() < 0.999 * energy,
            "the waveform is zero or constant");
    for (auto& value : values) {
        value = std::complex<double>(value) * std::sqrt(values.size() / energy);
    }
    return values;
}

size_t shortest_period(const std::vector<gr_complex>& x)
{
    float tolerance = 0;
    for (const auto value : x) {
        tolerance = std::max(tolerance, 1e-8f * std::norm(value));
    }
    const auto same = [=](gr_complex a, gr_complex b) {
        return std::norm(a - b) <= tolerance;
    };
    for (size_t period = MIN_LENGTH; period <= x.size() / 2; period++) {
        if (x.size() % period == 0 &&
            std::equal(x.begin() + period, x.end(), x.begin(), same)) {
            return period;
        }
    }
    return x.size();
}

double occupied_bins(const std::vector<float>& power)
{
    double sum = 0, squares = 0;
    for (const double bin : power) {
        sum += bin;
        squares += bin * bin;
    }
    return sum * sum / squares;
}

std::vector<float> running_mean(const std::vector<float>& ring, int half)
{
    const int size = ring.size();
    std::vector<double> sums{ 0 };
    for (int k = -half; k < size + half; k++) {
        sums.push_back(sums.back() + ring[kernel::ring_index(k, size)]);
    }
    std::vector<float> result;
    for (int k = 0; k < size; k++) {
        result.push_back((sums[k + 2 * half + 1] - sums[k]) / (2 * half + 1));
    }
    return result;
}

} // namespace

waveform
waveform::m_sequence(int degree, const std::vector<int>& given, int sps, double rolloff)
{
    require(degree >= 5 && degree <= 16, "the degree must be 5 to 16, not ", degree);
    const auto& usual = USUAL_TAPS[degree - 5];
    const auto& taps = given.empty() ? usual : given;
    const auto [least, most] = std::minmax_element(taps.begin(), taps.end());
    require(*least >= 1 && *most == degree,
            "taps ",
            listed(taps),
            " do not fit degree ",
            degree,
            ": each must be at least 1, and the largest must be the degree");

    // Bit k - 1 of the state is s[n - k].
    const uint32_t all = (1u << degree) - 1;
    uint32_t state = all;
    std::vector<gr_complex> chips;
    do {
        chips.emplace_back(state >> (degree - 1) ? -1.0f : 1.0f);
        uint32_t bit = 0;
        for (const int tap : taps) {
            bit ^= state >> (tap - 1) & 1;
        }
        state = (state << 1 | bit) & all;
    } while (state != all && chips.size() <= all);
    require(chips.size() == all,
            "taps ",
            listed(taps),
            " give no m-sequence of ",
            all,
            " chips; ",
            listed(usual),
            " do");

    auto result = from_chips(chips, sps, rolloff);
    result.d_description =
        "m-sequence, taps " + listed(taps) + ", " + result.d_description;
    return result;
}

waveform waveform::zadoff_chu(int length, int root, int sps, double rolloff)
{
    require(length >= int(MIN_LENGTH) && length <= 65536,
            "a Zadoff-Chu length must be ",
            MIN_LENGTH,
            " to 65536, not ",
            length);
    require(root > 0 && root < length && std::gcd(root, length) == 1,
            "the Zadoff-Chu root must be below the length, ",
            length,
            ", and share no factor with it, not ",
            root);
    std::vector<gr_complex> chips(length);
    for (int64_t n = 0; n < length; n++) {
        const int64_t half_turns = root * n * (n + length % 2) % (2 * length);
        chips[n] = std::polar(1.0, -M_PI * half_turns / length);
    }
    auto result = from_chips(chips, sps, rolloff);
    result.d_description =
        "Zadoff-Chu, root " + std::to_string(root) + ", " + result.d_description;
    return result;
}

waveform
waveform::from_chips(const std::vector<gr_complex>& chips, int sps, double rolloff)
{
    require(sps >= 1 && sps <= 16, "samples a chip must be 1 to 16, not ", sps);
    require(rolloff >= 0 && rolloff <= 1, "the roll-off must be 0 to 1, not ", rolloff);
    require(
        chips.size() * sps <= MAX_PERIOD, "a period may hold ", MAX_PERIOD, " samples");
    const auto unit = unit_power(chips);
    const auto code = kernel::spectrum_of(unit);
    const int size = chips.size() * sps;

    waveform result;
    std::vector<gr_complex> shaped(size);
    for (int k = 0; k < size; k++) {
        const double f = kernel::bin_frequency(k, size) * sps;
        result.d_envelope.push_back(sps == 1 ? 1 : raised_cosine(f, rolloff));
        shaped[k] = code[k % code.size()] * std::sqrt(result.d_envelope[k]);
    }
    result.d_samples = sps == 1 ? unit : unit_power(kernel::samples_of(shaped));
    result.d_sps = sps;
    result.d_chips = unit;
    std::ostringstream text;
    text << chips.size() << " chips of " << sps << " samples, roll-off " << rolloff;
    result.d_description = text.str();
    return result;
}

waveform waveform::from_samples(const std::vector<gr_complex>& samples)
{
    waveform result;
    result.d_samples =
        unit_power({ samples.begin(), samples.begin() + shortest_period(samples) });
    const int size = result.period();
    auto spectrum = kernel::spectrum_of(result.d_samples);
    spectrum[0] = spectrum[1]; // a constant measures no delay
    for (const auto bin : spectrum) {
        result.d_envelope.push_back(std::norm(bin));
    }
    // Smoothing over a twentieth of the band leaves a pulse some ten chips long.
    for (int pass = 0; pass < 3; pass++) {
        const int half = std::max(1.0, occupied_bins(result.d_envelope) / 24);
        result.d_envelope = running_mean(result.d_envelope, half);
    }
    const double bins = occupied_bins(result.d_envelope);
    require(bins >= MIN_LENGTH / 2,
            "the waveform is too narrow in frequency to resolve delay");
    result.d_sps = std::max(1L, std::lround(size / bins));
    result.d_description = "the user's reference, " + std::to_string(size) + " samples";
    return result;
}

} // namespace gr::agchannel
