// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_probe.h"

#include <algorithm>

namespace gr::agchannel::kernel {

namespace {

double total(const dot_sums::each_part& parts)
{
    std::array<float, 4> sums{}; // side by side, in one vector
    for (int part = 0; part < MAX_PARTS; part++) {
        sums[part % 4] += parts[part];
    }
    return double(sums[0] + sums[2]) + (sums[1] + sums[3]);
}

} // namespace

path_probe::path_probe(const sounding_reference& reference, int channels)
    : d_reference(&reference),
      d_channels(channels),
      d_parts(std::clamp(static_cast<int>(reference.chips / 8), 4, MAX_PARTS))
{
}

path_probe::layout::layout(const sounding_reference& reference,
                           int parts,
                           int at,
                           int count)
    : at(at), count(count), code(count), slope(count)
{
    for (int part = 0; part < parts; part++) {
        // Whole cache lines are quicker to sum, where they leave the parts nearly equal.
        const int even = (part + 1) * count / parts, lined = (even + 8) / 16 * 16;
        const bool near = part + 1 < parts && 8 * parts * std::abs(lined - even) <= count;
        const int from = edges[part], to = edges[part + 1] = near ? lined : even;
        double energy = 0;
        for (int k = from; k < to; k++) {
            const int n = (at + k) % reference.period;
            code.set(k, reference.code[n]);
            slope.set(k, reference.slope[n]);
            energy += std::norm(code[k]);
        }
        per_energy[part] = 1 / (reference.even ? energy : to - from);
    }
}

void path_probe::take(path_probe& other)
{
    d_layout = other.d_layout;
    d_channels.swap(other.d_channels);
    d_energy = other.d_energy;
    d_power = other.d_power;
    d_snr = other.d_snr;
}

void path_probe::measure(const period_sampler& sampler, int at, int count)
{
    if (!d_layout || at != d_layout->at || count != d_layout->count) {
        d_layout = std::make_shared<layout>(*d_reference, d_parts, at, count);
    }
    const double per_sample = 1.0 / count;
    d_energy = d_power = 0;
    for (size_t c = 0; c < d_channels.size(); c++) {
        auto& each = d_channels[c];
        dots(sampler.period(c),
             d_layout->code,
             d_layout->slope,
             d_layout->edges.data(),
             d_parts,
             each);
        each.mean = dcomplex(total(each.re), total(each.im)) * per_sample;
        d_energy += total(each.energy) * per_sample;
        d_power += std::norm(each.mean);
    }
    const double rest = std::max(d_energy - d_power, 1e-6 * d_energy);
    d_snr = rest > 0 ? std::max(d_power * d_channels.size() * count / rest, 1e-9) : 1e-9;
}

path_probe::dcomplex path_probe::gain(const channel& each, int part) const
{
    return dcomplex(each.re[part], each.im[part]) * double(d_layout->per_energy[part]);
}

double path_probe::part_variance() const
{
    if (!std::isfinite(d_energy)) {
        return INFINITY;
    }
    std::array<double, MAX_PARTS> rest{}; // each part's power without the path
    for (const auto& each : d_channels) {
        for (int part = 0; part < d_parts; part++) {
            const double path = std::norm(gain(each, part)) / d_layout->per_energy[part];
            rest[part] += (each.energy[part] - path) /
                          (d_layout->edges[part + 1] - d_layout->edges[part]);
        }
    }
    // The lower quartile, since the parts on one side of a break hold another signal.
    std::nth_element(rest.begin(), rest.begin() + d_parts / 4, rest.begin() + d_parts);
    return std::max(rest[d_parts / 4], 0.0) * d_parts / d_reference->chips;
}

estimate path_probe::delay_error() const
{
    double sum = 0;
    for (const auto& each : d_channels) {
        sum += (dcomplex(each.slope) * std::conj(each.mean)).real();
    }
    const double bandwidth = d_reference->slope_power,
                 limit = d_reference->pulse_energy / 2;
    const double error = d_power > 0 ? -sum / (d_power * bandwidth * d_layout->count) : 0;
    return { std::clamp(error, -limit, limit), 0.5 / (snr() * bandwidth) };
}

estimate path_probe::drift_error() const
{
    double sum = 0;
    for (const auto& each : d_channels) {
        sum += (dcomplex(each.moment) * std::conj(each.mean)).real() * d_parts /
               d_layout->count;
    }
    const double span = d_layout->count, spread = span * (d_parts * d_parts - 1) / 12;
    return { d_power > 0 ? -sum / (d_power * d_reference->slope_power * spread) : 0,
             delay_error().variance * 12 / (span * span) };
}

estimate path_probe::frequency_error() const
{
    const auto power_at = [&](double cycles_a_part) {
        const auto turn = std::polar(1.0, -2 * M_PI * cycles_a_part);
        double power = 0;
        for (const auto& each : d_channels) {
            dcomplex sum;
            for (int part = d_parts - 1; part >= 0; part--) {
                sum = sum * turn + gain(each, part);
            }
            power += std::norm(sum);
        }
        return power;
    };
    const double step = 0.25 / d_parts;
    double best = 0, most = power_at(0);
    for (int k = -2 * d_parts; k < 2 * d_parts; k++) {
        if (const double power = power_at(k * step); power > most) {
            best = k * step;
            most = power;
        }
    }
    const double below = power_at(best - step), above = power_at(best + step);
    if (const double curve = 2 * most - below - above; curve > 0) {
        best += step * (above - below) / (2 * curve);
    }
    const double radians = 2 * M_PI * d_layout->count;
    return { best * d_parts / d_layout->count,
             6 * d_reference->pulse_energy / (snr() * radians * radians) };
}

estimate path_probe::turn_since(const path_probe& earlier) const
{
    dcomplex sum;
    for (size_t c = 0; c < d_channels.size(); c++) {
        sum += d_channels[c].mean * std::conj(earlier.d_channels[c].mean);
    }
    return { std::arg(sum) / (2 * M_PI),
             (0.5 / snr() + 0.5 / earlier.snr()) / (4 * M_PI * M_PI) };
}

double path_probe::steepest_step() const
{
    // Every period comes here, so these loops are of a kind that compilers vectorise.
    each_part steps{};
    for (const auto& each : d_channels) {
        for (int part = 1; part < MAX_PARTS; part++) {
            const float now = d_layout->per_energy[part],
                        before = d_layout->per_energy[part - 1];
            const float re = each.re[part] * now - each.re[part - 1] * before,
                        im = each.im[part] * now - each.im[part - 1] * before;
            steps[part - 1] += re * re + im * im;
        }
    }
    std::array<float, 4> most{};
    for (int part = 0; part < MAX_PARTS; part++) {
        most[part % 4] = std::max(most[part % 4], part < d_parts - 1 ? steps[part] : 0);
    }
    return std::max(std::max(most[0], most[1]), std::max(most[2], most[3]));
}

bool path_probe::broken(double level) const
{
    // A burst's edge or lost samples leave the line, and in one step. Fading may bend
    // away from it too, but gently.
    const double steepest = d_reference->even ? steepest_step() : 0;
    if (steepest <= 0.03 * level) {
        return false;
    }
    std::array<double, MAX_PARTS> misses{};
    double strongest = 0;
    for (const auto& each : d_channels) {
        dcomplex trend; // of a line through the gains, for one part
        for (int part = 0; part < d_parts; part++) {
            trend += gain(each, part) * place(part);
        }
        trend *= 12.0 / (d_parts * (d_parts * d_parts - 1));
        for (int part = 0; part < d_parts; part++) {
            misses[part] += std::norm(gain(each, part) - each.mean - trend * place(part));
        }
    }
    for (int part = 0; part < d_parts; part++) {
        strongest = std::max(strongest, part_power(part));
    }
    const double off_line = *std::max_element(misses.begin(), misses.end());
    const double size = std::min(off_line, steepest);
    return size > 0.03 * std::max(level, strongest) && size > 25 * part_variance();
}

double path_probe::part_power(int part) const
{
    double power = 0;
    for (const auto& each : d_channels) {
        power += std::norm(d_reference->even ? gain(each, part) : each.mean);
    }
    return power;
}

bool path_probe::steps_from(const path_probe& earlier, double level) const
{
    const double step =
        std::sqrt(part_power(0)) - std::sqrt(earlier.part_power(d_parts - 1));
    return step * step > 0.4 * level &&
           step * step > 25 * (part_variance() + earlier.part_variance()) / 2;
}

} // namespace gr::agchannel::kernel
