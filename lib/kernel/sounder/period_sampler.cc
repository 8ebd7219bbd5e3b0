// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_sampler.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

namespace gr::agchannel::kernel {

namespace {

constexpr int PHASES = 128;
constexpr int MAX_TAPS = 64;
constexpr int PIECE = 256; // samples that share one fractional delay

int taps_for(double band_edge)
{
    return band_edge < 0.34 ? 16 : band_edge < 0.42 ? 32 : MAX_TAPS;
}

//! Kaiser-windowed sincs for fractions 0 to 1, good to about -75 dB inside the band.
std::vector<float> interpolator_table(int taps)
{
    const auto window = gr::fft::window::kaiser(taps * PHASES + 1, 7.8);
    std::vector<float> table;
    for (int phase = 0; phase <= PHASES; phase++) {
        for (int i = 0; i < taps; i++) {
            const int step = (i + 1) * PHASES - phase, offset = step - taps / 2 * PHASES;
            const double x = M_PI * offset / PHASES;
            table.push_back(window[step] * (offset ? std::sin(x) / x : 1));
        }
    }
    return table;
}

} // namespace

period_sampler::period_sampler(const sounding_reference& reference,
                               int channels,
                               double max_drift)
    : d_period(reference.period),
      d_taps(taps_for(reference.band_edge)),
      d_margin(d_taps / 2 + 4 + reference.pulse_energy + max_drift * d_period),
      d_table(interpolator_table(d_taps)),
      d_raw(channels, std::vector<complex>(d_period + 2 * d_margin + 2 + LOOP_PADDING)),
      d_turned(d_period + 2 * d_margin),
      d_periods(channels, planar(d_period))
{
}

int period_sampler::missing(double start) const
{
    const int wanted =
        std::min(static_cast<int>(start), d_margin + 2) + d_period + d_margin;
    return std::max(wanted - d_held, 0);
}

bool period_sampler::covers(const steering& steer) const
{
    return steer.start + d_period * (1 + steer.drift) <= d_held + 1 + d_period / 256;
}

void period_sampler::append(const complex* const* in, int offset, int count)
{
    for (size_t channel = 0; channel < d_raw.size(); channel++) {
        std::copy_n(in[channel] + offset, count, &d_raw[channel][d_held]);
    }
    d_held += count;
}

int period_sampler::discard_before(double start)
{
    const int count = std::clamp(static_cast<int>(start) - d_margin, 0, d_held);
    for (auto& raw : d_raw) {
        std::move(raw.begin() + count, raw.begin() + d_held, raw.begin());
    }
    d_held -= count;
    return count;
}

void period_sampler::turn(int channel, const steering& steer, int first, int count)
{
    const int from = std::clamp(-first, 0, count),
              to = std::clamp(d_held - first, from, count);
    if (to > from) {
        const double phase = steer.phase + (first + from - steer.start) * steer.frequency;
        derotate(raw(channel) + first + from,
                 to - from,
                 phase,
                 steer.frequency,
                 d_turned,
                 from);
    }
    // At a stream's two ends, the samples a period away stand in for those not received.
    for (auto* part : { d_turned.re.data(), d_turned.im.data() }) {
        for (int k = from - 1; k >= 0; k--) {
            part[k] = k + d_period < to ? part[k + d_period] : 0;
        }
        for (int k = to; k < count; k++) {
            part[k] = k >= d_period ? part[k - d_period] : 0;
        }
    }
}

void period_sampler::resample(const steering& steer, int count)
{
    // One spare sample at each end, as a piece's delay is that of its middle.
    const int first = static_cast<int>(std::floor(steer.start)) - d_taps / 2;
    const int needed = static_cast<int>(count * (1 + steer.drift)) + d_taps + 4;
    float taps[MAX_TAPS];
    for (size_t channel = 0; channel < d_raw.size(); channel++) {
        turn(channel, steer, first, needed);
        for (int k = 0; k < count; k += PIECE) {
            const int n = std::min(PIECE, count - k);
            const double place = steer.start + k + (k + (n - 1) / 2.0) * steer.drift;
            const double whole = std::floor(place), phase = (place - whole) * PHASES;
            const int row = std::min(static_cast<int>(phase), PHASES - 1);
            const float *below = &d_table[row * d_taps], share = phase - row;
            for (int i = 0; i < d_taps; i++) {
                taps[i] = below[i] + share * (below[i + d_taps] - below[i]);
            }
            const int at = static_cast<int>(whole) - d_taps / 2 + 1 - first;
            real_fir(&d_turned.re[at], taps, d_taps, &d_periods[channel].re[k], n);
            real_fir(&d_turned.im[at], taps, d_taps, &d_periods[channel].im[k], n);
        }
    }
}

} // namespace gr::agchannel::kernel
