// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_sampler.h"

#include <algorithm>

namespace gr::agchannel::kernel {

namespace {

constexpr int MAX_TAPS = 64;
constexpr int PIECE = 256; // samples that share one fractional delay

//! Each is good to about -75 dB inside its band.
interpolator interpolator_for(double band_edge)
{
    return band_edge < 0.34   ? interpolator(16, 0.34)
           : band_edge < 0.42 ? interpolator(32, 0.42)
                              : interpolator(MAX_TAPS, 0.46);
}

} // namespace

period_sampler::period_sampler(const sounding_reference& reference,
                               int channels,
                               double max_drift,
                               double dc_memory)
    : d_interpolator(interpolator_for(reference.band_edge)),
      d_period(reference.period),
      d_taps(d_interpolator.size()),
      d_margin(d_taps / 2 + 4 + reference.pulse_energy + max_drift * d_period),
      d_radios(channels, front_end(reference, dc_memory)),
      d_raw(channels, std::vector<complex>(d_period + 2 * d_margin + 2 + LOOP_PADDING)),
      d_first(channels),
      d_turned(d_period + 2 * d_margin),
      d_periods(channels, planar(d_period))
{
    release();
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

void period_sampler::append(const complex* const* in, int offset, int count, int end)
{
    const bool in_place = d_held <= offset && offset + count + LOOP_PADDING <= end;
    if (!in_place) {
        release();
    }
    for (size_t channel = 0; channel < d_raw.size(); channel++) {
        if (in_place) {
            d_first[channel] = in[channel] + offset - d_held;
        } else {
            std::copy_n(in[channel] + offset, count, &d_raw[channel][d_held]);
        }
    }
    d_held += count;
}

void period_sampler::release()
{
    for (size_t channel = 0; channel < d_raw.size(); channel++) {
        complex* const own = d_raw[channel].data();
        if (d_first[channel] != own) {
            std::copy(d_first[channel], d_first[channel] + d_held, own);
            d_first[channel] = own;
        }
    }
}

int period_sampler::discard_before(double start)
{
    const int count = std::clamp(static_cast<int>(start) - d_margin, 0, d_held);
    for (auto& first : d_first) {
        first += count;
    }
    d_held -= count;
    return count;
}

bool period_sampler::survey(double start)
{
    const int first = std::clamp(static_cast<int>(std::lround(start)), 0, d_held);
    bool clipped = false;
    for (size_t c = 0; c < d_raw.size(); c++) {
        clipped |= d_radios[c].survey(raw(c) + first, std::min(d_period, d_held - first));
    }
    return clipped;
}

void period_sampler::turn(int channel, const steering& steer, int first, int count)
{
    const int from = std::clamp(-first, 0, count),
              to = std::clamp(d_held - first, from, count);
    if (to > from) {
        const double phase = steer.phase + (first + from - steer.start) * steer.frequency;
        derotate(raw(channel) + first + from,
                 to - from,
                 d_radios[channel].faults(),
                 phase,
                 steer.frequency,
                 d_oscillator,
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
            const double whole = std::floor(place);
            d_interpolator.taps(1 - (place - whole), taps);
            const int at = static_cast<int>(whole) - d_taps / 2 + 1 - first;
            real_fir(d_turned, at, taps, d_taps, d_periods[channel], k, n);
        }
    }
}

} // namespace gr::agchannel::kernel
