// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal_search.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::agchannel::kernel {

namespace {

constexpr int MAX_SPAN = 8192;
constexpr double MOST_SAVED = 10, KEPT_BACK = 6; // searches
constexpr double TRIALS_A_PERIOD = 0.5;

} // namespace

signal_search::signal_search(const sounding_reference& reference,
                             int channels,
                             double max_offset)
    : d_reference(reference),
      d_span(std::min(reference.period, MAX_SPAN)),
      d_ring(reference.period, d_span),
      d_matched(d_ring.prepare(reference.matched)),
      d_stride(std::max(d_ring.size() / (2 * d_span), 1)),
      d_steps(std::ceil(std::min(max_offset, 0.5) * d_ring.size() / d_stride)),
      d_spectra(channels, volk::vector<complex>(d_ring.size())),
      d_power(reference.period + LOOP_PADDING),
      d_sum(reference.period + LOOP_PADDING),
      d_ration(MOST_SAVED)
{
}

void signal_search::set_centre(double frequency)
{
    d_centre = std::lround(frequency * d_ring.size());
}

bool signal_search::observe(double energy)
{
    d_ration = std::min(d_ration + TRIALS_A_PERIOD / (2 * d_steps + 1), MOST_SAVED);
    const bool rose = energy > d_usual_energy * (1 + 4 / std::sqrt(d_reference.period));
    const bool far = energy < d_usual_energy / 2 || d_usual_energy == 0;
    d_usual_energy += (energy - d_usual_energy) * (far ? 1 : 0.05);
    return rose;
}

bool signal_search::due(bool power_rose) const
{
    return d_ration >= 1 + (power_rose ? 0 : KEPT_BACK);
}

int signal_search::centre_of_band() const
{
    // A chirp correlates as well at any whole number of bins, so only its band can tell.
    const int size = d_ring.size(), period = d_reference.period;
    std::vector<float> shape(size), seen(2 * size);
    for (int k = 0; k < size; k++) {
        const auto bin = std::lround(bin_frequency(k, size) * period);
        shape[k] = std::sqrt(d_reference.pulse[ring_index(bin, period)]);
        for (const auto& spectrum : d_spectra) {
            seen[k + size] = seen[k] += std::abs(spectrum[k]);
        }
    }
    int best = 0;
    float most = 0, at_zero = 0;
    for (int step = -d_steps; step <= d_steps; step++) {
        float match;
        volk_32f_x2_dot_prod_32f(&match,
                                 &seen[ring_index(d_centre + step * d_stride, size)],
                                 shape.data(),
                                 size);
        at_zero = step ? at_zero : match;
        if (match > most) {
            most = match;
            best = step;
        }
    }
    // A waveform that fills the whole band has no edges to go by.
    return d_reference.band_edge > 0.45 || most <= at_zero ? 0 : best;
}

signal_search::candidate signal_search::run(const period_sampler& sampler,
                                            int first,
                                            const std::function<void()>& yield)
{
    d_ration -= 1;
    const int count = std::clamp(sampler.held() - first, 0, d_span),
              period = d_reference.period;
    for (size_t c = 0; c < d_spectra.size(); c++) {
        const complex *raw = sampler.raw(c) + first, dc = sampler.radio(c).faults().dc;
        std::transform(
            raw, raw + count, d_ring.input(), [=](complex x) { return x - dc; });
        std::fill(d_ring.input() + count, d_ring.input() + d_span, complex());
        d_spectra[c] = d_ring.transform();
    }
    const int centre = d_reference.chirp ? centre_of_band() : 0;
    const int reach = d_reference.chirp ? std::min(d_steps, 1) : d_steps;
    candidate best{ 0, 0 };
    float most = 0;
    for (int step = centre - reach; step <= centre + reach; step++) {
        yield();
        const int bins = d_centre + step * d_stride;
        float peak = 0;
        for (size_t c = 0; c < d_spectra.size(); c++) {
            const complex* output = d_ring.apply(d_spectra[c], d_matched, bins);
            peak += powers(output, period, c ? d_power.data() : d_sum.data());
            if (c) {
                volk_32f_x2_add_32f(d_sum.data(), d_sum.data(), d_power.data(), period);
            }
        }
        if (peak > most) {
            const auto top = std::max_element(d_sum.begin(), d_sum.begin() + period);
            if (*top > most) {
                most = *top;
                best = { int(top - d_sum.begin()), double(bins) / d_ring.size() };
            }
        }
    }
    return best;
}

} // namespace gr::agchannel::kernel
