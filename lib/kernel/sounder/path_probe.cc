// SPDX-License-Identifier: GPL-3.0-or-later
#include "path_probe.h"

#include <algorithm>

namespace gr::agchannel::kernel {

path_probe::path_probe(const sounding_reference& reference, int channels)
    : d_reference(&reference),
      d_code_energy{ 0 },
      d_channels(channels),
      d_parts(std::clamp(static_cast<int>(reference.chips / 8), 4, MAX_PARTS))
{
    for (int n = 0; n < 2 * reference.period; n++) {
        d_code_energy.push_back(d_code_energy.back() + std::norm(reference.code[n]));
    }
}

void path_probe::divide(int at, int count)
{
    d_at = at;
    d_count = count;
    for (int part = 0; part < d_parts; part++) {
        const int from = d_edges[part], to = (part + 1) * count / d_parts;
        const double weight = d_reference->even
                                  ? d_code_energy[at + to] - d_code_energy[at + from]
                                  : to - from;
        d_edges[part + 1] = to;
        d_weights[part] = { weight, 1 / weight, 1.0 / (to - from) };
    }
}

void path_probe::measure(const period_sampler& sampler, int at, int count)
{
    if (at != d_at || count != d_count) {
        divide(at, count);
    }
    d_rest = {};
    const double per_sample = 1.0 / count,
                 per_spread = 12.0 / (d_parts * (d_parts * d_parts - 1));
    d_energy = d_power = 0;
    for (size_t c = 0; c < d_channels.size(); c++) {
        auto& each = d_channels[c];
        each.mean = each.trend = 0;
        std::array<dot_sums, MAX_PARTS> all;
        dots(sampler.period(c),
             d_reference->code,
             d_reference->slope,
             at,
             d_edges.data(),
             d_parts,
             all.data());
        for (int part = 0; part < d_parts; part++) {
            const auto& sums = all[part];
            const auto [weight, per_weight, share] = d_weights[part];
            each.gain[part] = dcomplex(sums.prompt) * per_weight;
            each.slope[part] = dcomplex(sums.slope) * share;
            each.mean += dcomplex(sums.prompt) * per_sample;
            each.trend += each.gain[part] * (place(part) * per_spread);
            d_rest[part] += (sums.energy - std::norm(each.gain[part]) * weight) * share;
            d_energy += sums.energy * per_sample;
        }
        d_power += std::norm(each.mean);
    }
}

double path_probe::part_variance() const
{
    if (!std::isfinite(d_energy)) {
        return INFINITY;
    }
    // The lower quartile, since the parts on one side of a break hold another signal.
    auto rest = d_rest;
    std::nth_element(rest.begin(), rest.begin() + d_parts / 4, rest.begin() + d_parts);
    return std::max(rest[d_parts / 4], 0.0) * d_parts / d_reference->chips;
}

double path_probe::snr() const
{
    const double rest = std::max(d_energy - d_power, 1e-6 * d_energy) / d_channels.size();
    return rest > 0 ? std::max(d_power / rest * d_count, 1e-9) : 1e-9;
}

estimate path_probe::delay_error() const
{
    double sum = 0;
    for (const auto& each : d_channels) {
        for (int part = 0; part < d_parts; part++) {
            sum += (each.slope[part] * std::conj(each.mean)).real() / d_parts;
        }
    }
    const double bandwidth = d_reference->slope_power,
                 limit = d_reference->pulse_energy / 2;
    return { d_power > 0 ? std::clamp(-sum / (d_power * bandwidth), -limit, limit) : 0,
             0.5 / (snr() * bandwidth) };
}

estimate path_probe::drift_error() const
{
    double sum = 0;
    for (const auto& each : d_channels) {
        for (int part = 0; part < d_parts; part++) {
            sum += (each.slope[part] * std::conj(each.mean)).real() * place(part);
        }
    }
    const double span = d_count, spread = span * (d_parts * d_parts - 1) / 12;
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
                sum = sum * turn + each.gain[part];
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
    const double radians = 2 * M_PI * d_count;
    return { best * d_parts / d_count,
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

bool path_probe::broken(double level) const
{
    // A burst's edge or lost samples leave the line, and in one step. Fading may bend
    // away from it too, but gently.
    const auto largest = [&](auto of) {
        double most = 0;
        for (int part = 0; part < d_parts; part++) {
            double sum = 0;
            for (const auto& each : d_channels) {
                sum += std::norm(of(each, part));
            }
            most = std::max(most, sum);
        }
        return most;
    };
    const double steepest = largest([](auto& each, int part) {
        return each.gain[part] - each.gain[std::max(part - 1, 0)];
    });
    if (!d_reference->even || steepest <= 0.03 * level) {
        return false;
    }
    const double off_line = largest([&](auto& each, int part) {
        return each.gain[part] - each.mean - each.trend * place(part);
    });
    const double strongest =
        largest([](auto& each, int part) { return each.gain[part]; });
    const double size = std::min(off_line, steepest);
    return size > 0.03 * std::max(level, strongest) && size > 25 * part_variance();
}

double path_probe::part_power(int part) const
{
    double power = 0;
    for (const auto& each : d_channels) {
        power += std::norm(d_reference->even ? each.gain[part] : each.mean);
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
