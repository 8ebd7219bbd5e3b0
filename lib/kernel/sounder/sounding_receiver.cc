// SPDX-License-Identifier: GPL-3.0-or-later
#include "sounding_receiver.h"

#include <algorithm>
#include <utility>

namespace gr::agchannel::kernel {

namespace {

// The loops' memories at a high SNR, in seconds, and the errors they never trust a
// measurement beyond, so that they follow the aircraft and not the fading.
constexpr double DELAY_MEMORY = 0.05, CARRIER_MEMORY = 0.02, PROFILE_MEMORY = 0.25;
constexpr double DELAY_FLOOR = 0.01;    // chips
constexpr double CARRIER_FLOOR = 0.002; // cycles a period
constexpr double LEAST_MEMORY = 8;      // periods
constexpr double DC_MEMORY = 0.05;      // seconds
constexpr int IMAGE_INTERVAL = 512;     // periods

constexpr double DOPPLER_RATE = 300;  // Hz a second that a new lock allows for
constexpr double SPEED_CHANGE = 2e-6; // of light's: the most while a signal is away
constexpr double PRESENT = 6;         // the SNR below which a period steers nothing

double square(double x) { return x * x; }

} // namespace

sounding_receiver::sounding_receiver(const waveform& signal,
                                     const settings& options,
                                     std::function<void()> yield)
    : d_reference(signal),
      d_options(options),
      d_yield(std::move(yield)),
      d_period(d_reference.period),
      d_per_sample(1 / d_period),
      d_chip(d_reference.pulse_energy),
      d_seconds(d_period / options.samp_rate),
      d_sampler(d_reference,
                options.channels,
                2 * options.max_drift,
                std::max(DC_MEMORY / d_seconds, LEAST_MEMORY)),
      d_search(d_reference, options.channels, options.max_offset),
      d_probe(d_reference, options.channels),
      d_earlier(d_probe),
      d_delay(square(DELAY_FLOOR * d_chip),
              std::max(DELAY_MEMORY / d_seconds, LEAST_MEMORY)),
      d_carrier(square(CARRIER_FLOOR),
                std::max(CARRIER_MEMORY / d_seconds, LEAST_MEMORY)),
      d_profile(d_reference.period + LOOP_PADDING),
      d_sums(options.channels, planar(d_reference.period))
{
    for (int channel = 0; channel < options.channels; channel++) {
        d_detectors.emplace_back(d_reference);
    }
}

void sounding_receiver::set_centre(double frequency)
{
    d_carrier.value += (frequency - d_centre) * d_period;
    d_centre = frequency;
    d_search.set_centre(frequency);
}

void sounding_receiver::set_filter(int channel, const std::vector<complex>& spectrum)
{
    d_detectors[channel].set_filter(spectrum);
    d_profiled = 0;
}

// Where the next period lies ------------------------------------------------------------

steering sounding_receiver::steer() const
{
    const double limit = 2 * d_options.max_drift;
    const double drift = std::clamp(d_delay.rate * d_per_sample, -limit, limit);
    const double start = (d_sent - d_front) + d_delay.value - drift * (d_period - 1) / 2;
    const double frequency = d_carrier.value * d_per_sample;
    return { start, drift, d_phase + (start - d_phase_time) * frequency, frequency };
}

int sounding_receiver::feed(const complex* const* in, int offset, int end)
{
    const int discarded = d_sampler.discard_before(steer().start);
    d_front += discarded;
    d_phase_time -= discarded;
    d_earlier_time -= discarded;
    const int count = std::min(end - offset, d_sampler.missing(steer().start));
    d_sampler.append(in, offset, count, end);
    return count;
}

bool sounding_receiver::ready(bool last) const
{
    return d_sampler.missing(steer().start) == 0 || (last && d_sampler.covers(steer()));
}

void sounding_receiver::measure(int count)
{
    d_sampler.resample(steer(), count);
    d_probe.measure(d_sampler, ring_index(d_sent, d_reference.period), count);
    d_examined = false;
}

void sounding_receiver::advance(int64_t samples)
{
    d_sent += samples;
    d_delay.predict(samples / d_period);
    const auto next = steer();
    const double whole = std::floor(next.phase);
    d_cycles += static_cast<int64_t>(whole);
    d_earlier_phase -= whole;
    d_phase = next.phase - whole;
    d_phase_time = next.start;
    if (!d_locked) {
        d_carrier.rate = 0;
        d_unlocked_periods += samples / d_period;
    }
    d_carrier.predict(samples / d_period);
}

void sounding_receiver::skip(int64_t lost)
{
    break_response();
    const int64_t moved = d_sampler.held() + lost;
    d_sampler.clear();
    d_front += moved;
    d_phase_time -= moved;
    for (int pass = 0; pass < 3; pass++) { // drift over a long gap is itself long
        const auto now = steer();
        advance(std::llround(-now.start / (1 + d_delay.rate / d_period)));
    }
}

void sounding_receiver::move_to(int lag)
{
    d_delay.value += lag;
    d_sent -= lag;
}

int sounding_receiver::lag_of(int tap) const
{
    const int size = d_reference.period;
    return ring_index(tap - tracked_tap() + size / 2, size) - size / 2;
}

// What the detectors say ----------------------------------------------------------------

void sounding_receiver::examine_period()
{
    for (int c = 0; c < d_options.channels && !d_examined; c++) {
        d_detectors[c].examine(d_sampler.period(c));
    }
    d_examined = true;
}

const response_detector& sounding_receiver::strongest() const
{
    return *std::max_element(
        d_detectors.begin(), d_detectors.end(), [](auto& a, auto& b) {
            return std::pair(a.detected(), a.peak_power()) <
                   std::pair(b.detected(), b.peak_power());
        });
}

bool sounding_receiver::detected() const { return strongest().detected(); }

bool sounding_receiver::holds() const
{
    return std::any_of(d_detectors.begin(), d_detectors.end(), [&](const auto& detector) {
        return detector.holds(tracked_tap());
    });
}

// Acquisition ---------------------------------------------------------------------------

void sounding_receiver::reacquire()
{
    const bool rose = d_search.observe(d_probe.energy());
    // A look at the last frequency costs a correlation, which averaging would have saved.
    const auto away = static_cast<int64_t>(d_unlocked_periods);
    if (d_found && (d_options.average == 1 || rose || away < 16 || away % 8 == 0)) {
        examine_period();
        if (detected()) {
            // After a fade, stay with the same path unless another is far stronger.
            const auto& best = strongest();
            const bool stay =
                holds() && best.tap_power(tracked_tap()) > 0.1 * best.peak_power();
            if (try_lock(
                    stay ? 0 : lag_of(best.peak_tap()), steer().frequency, d_period)) {
                return;
            }
        }
    }
    if (d_search.due(rose) && d_probe.energy() > 0) {
        const double start = steer().start;
        const int first = std::max(static_cast<int>(std::lround(start)), 0);
        const auto found = d_search.run(d_sampler, first, d_yield);
        const int tap = found.lag + static_cast<int>(std::lround(first - start));
        try_lock(lag_of(ring_index(tap, d_reference.period)),
                 found.frequency,
                 d_search.span());
    }
}

bool sounding_receiver::try_lock(int lag, double frequency, int span)
{
    const auto old_delay = d_delay, old_carrier = d_carrier;
    move_to(lag);
    d_carrier.value = frequency * d_period;
    refine(span);
    examine_period();
    if (!detected() || !holds()) {
        move_to(-lag);
        d_delay = old_delay;
        d_carrier = old_carrier;
        measure(d_period);
        return false;
    }
    settle(old_delay, old_carrier, lag);
    measure(d_period);
    d_found = d_locked = true;
    d_level = d_probe.power();
    d_unlocked_periods = 0;
    d_summed = 0;
    d_profiled = 0;
    d_segment++;
    return true;
}

void sounding_receiver::refine(int span)
{
    // Start on the samples that were searched, and double them as the errors shrink.
    const double first_guess = steer().start;
    const bool blurred = d_period > d_search.span();
    for (int pass = 0, on_whole = 0; on_whole < 3; pass++) {
        measure(span);
        if (!std::isfinite(d_probe.energy())) {
            break;
        }
        if (!d_reference.chirp) {
            d_carrier.value += d_probe.frequency_error().value * d_period;
            measure(span);
        }
        d_delay.value += d_probe.delay_error().value;
        if (blurred && pass > 0) {
            const auto error = d_probe.drift_error();
            const double prior = square(d_options.max_drift);
            const double change =
                std::clamp(error.value * prior / (prior + error.variance),
                           -d_options.max_drift,
                           d_options.max_drift);
            d_delay.rate += change * d_period;
            d_delay.value += change * (d_period - span) / 2;
        }
        const double moved = steer().start - first_guess;
        const double reach = d_chip + 1 + d_options.max_drift * d_period;
        d_delay.value -= moved - std::clamp(moved, -reach, reach);
        on_whole += span == d_reference.period;
        span = pass < 2 ? span : std::min(2 * span, d_reference.period);
    }
    measure(d_period);
}

void sounding_receiver::settle(const ramp_filter& old_delay,
                               const ramp_filter& old_carrier,
                               int lag)
{
    // Weigh one period's estimates against the coasted ones, if they agree.
    const double carrier_variance =
        square(CARRIER_FLOOR) + d_probe.frequency_error().variance * square(d_period);
    const double turn = d_carrier.value - old_carrier.value;
    const bool same_carrier = d_found && old_carrier.expects(turn, carrier_variance);
    if (same_carrier) {
        d_carrier = old_carrier;
        d_carrier.update(turn, carrier_variance);
    } else {
        d_carrier.rate = 0;
        d_carrier.doubt(d_reference.chirp ? 1 : carrier_variance,
                        square(DOPPLER_RATE * square(d_seconds)));
    }
    // A chirp's frequency shows only from one period to the next, and moves its delay.
    d_settling =
        d_reference.chirp && (!d_found || d_unlocked_periods * d_seconds > 0.1) ? 2 : 0;
    if (d_settling) {
        d_carrier.doubt(1, d_carrier.rate_variance());
    }

    const double variance = square(DELAY_FLOOR * d_chip) + d_probe.delay_error().variance;
    double drift_variance = square(d_options.max_drift * d_period);
    if (d_period > d_search.span()) {
        drift_variance = std::min(drift_variance, 12 * variance);
    }
    if (!d_found) {
        // Delay is known up to whole periods. Start in the first, or just before it.
        const double periods = std::floor((d_delay.value + 2 * d_chip) / d_period);
        d_slipped = static_cast<int64_t>(periods) * d_reference.period;
        d_delay.doubt(variance, drift_variance);
        return;
    }
    // No aircraft jumps: whole samples were lost, or the code began again in a new burst.
    const double drift =
        SPEED_CHANGE * d_period + 4 * std::sqrt(old_delay.rate_variance());
    double error = d_delay.value - old_delay.value;
    auto coasted = old_delay;
    if (std::abs(error) > 2 * d_chip + drift * (d_unlocked_periods + 1) && lag) {
        const double whole = std::round(error);
        d_slipped += static_cast<int64_t>(whole);
        d_slips++;
        coasted.value += whole;
        error -= whole;
    }
    if (coasted.expects(error, variance)) {
        d_delay = coasted;
        d_delay.update(error, variance);
    } else {
        d_delay.doubt(variance, drift_variance);
    }
}

// Tracking ------------------------------------------------------------------------------

void sounding_receiver::learn_images()
{
    // Often at first, then seldom: a look costs two correlations.
    const int64_t count = d_locked_periods++;
    if (count % IMAGE_INTERVAL && count & (count - 1)) {
        return;
    }
    examine_period();
    bool moved = false;
    for (int c = 0; c < d_options.channels; c++) {
        d_detectors[c].remove_tone(steer().frequency);
        if (const auto fit = d_detectors[c].fit_image(d_sampler.period(c), steer())) {
            moved |= d_sampler.radio(c).learn_image(fit->gain, fit->variance);
        }
    }
    if (moved) {
        measure(d_period);
    }
}

void sounding_receiver::track()
{
    const auto now = steer();
    const double middle = (d_period - 1) / 2 * (1 + now.drift);
    const double time = now.start + middle, phase = now.phase + middle * now.frequency;
    const bool present = d_probe.snr() > PRESENT;
    d_level +=
        (d_probe.power() - d_level) * std::clamp(d_seconds / PROFILE_MEMORY, 0.01, 0.2);
    if (present) {
        // In a fade, delay and phase say more about the other rays than about the
        // aircraft.
        const double faded = std::max(d_level / d_probe.power(), 1.0);
        // The oscillator keeps its phase at the period's end, whatever its next
        // frequency.
        d_phase = phase + middle * now.frequency;
        d_phase_time = time + middle;
        if (d_has_earlier) {
            const auto turn = d_probe.turn_since(d_earlier);
            const double measured = (phase - d_earlier_phase + turn.value) /
                                    (time - d_earlier_time) * d_period;
            d_carrier.update(measured + d_carrier.rate / 2 - d_carrier.value,
                             turn.variance + faded * square(CARRIER_FLOOR));
        }
        const auto error = d_probe.delay_error();
        d_delay.update(error.value,
                       error.variance + faded * square(DELAY_FLOOR * d_chip));
    }
    d_has_earlier = present;
    d_earlier_phase = phase;
    d_earlier_time = time;
}

void sounding_receiver::add_period()
{
    const auto now = steer();
    const double middle = (d_period - 1) / 2 * (1 + now.drift);
    if (d_summed++ == 0) {
        d_totals = {};
    }
    const double time = d_front + now.start + middle;
    d_totals.clipped |= d_clipped;
    d_totals.time += time;
    d_totals.frequency += now.frequency - d_centre;
    d_totals.phase += d_cycles - d_centre * time + now.phase + middle * now.frequency;
    d_totals.delay += d_delay.value - d_slipped;
    for (int c = 0; c < d_options.channels && d_options.average > 1; c++) {
        if (d_summed == 1) {
            d_sums[c] = d_sampler.period(c);
        } else {
            add_to(d_sampler.period(c), 1, d_sums[c], d_reference.period);
        }
    }
}

void sounding_receiver::break_response()
{
    d_dropped += d_locked;
    d_segment += !d_options.track;
    d_summed = 0;
    d_locked = d_has_earlier = false;
}

//! Sets the lock. Returns false if the response must be dropped because the code jumped.
bool sounding_receiver::judge_response()
{
    if (d_options.average == 1) {
        examine_period();
    }
    for (int c = 0; c < d_options.channels && d_options.average > 1; c++) {
        d_detectors[c].examine(d_sums[c], d_summed);
        d_examined = false;
    }
    for (auto& detector : d_detectors) {
        detector.remove_tone(d_centre + d_totals.frequency / d_summed);
    }
    const bool was_locked = d_locked;
    if (!d_options.track) {
        d_locked = detected();
        return true;
    }
    // Averaging can find a signal that is too weak for one period, where it was last
    // seen.
    const bool can_lock = was_locked || (d_found && d_options.average > 1);
    d_locked = can_lock && (detected() || (was_locked && holds()));
    if (!d_locked) {
        d_has_earlier = false;
        return true;
    }
    const auto& best = strongest();
    const bool elsewhere = best.tap_power(tracked_tap()) < 0.1 * best.peak_power();
    if (const int peak = elsewhere ? best.peak_tap() : 0; elsewhere) {
        const bool known = d_profiled && d_profile[peak] > 0.02 * best.peak_power();
        if (was_locked && !known && !holds()) {
            return false;
        }
        const bool settled = d_profiled * d_options.average * d_seconds > PROFILE_MEMORY;
        if (!was_locked || (settled && d_profile[peak] > 10 * d_profile[tracked_tap()])) {
            d_totals.delay += double(lag_of(peak)) * d_summed;
            move_to(lag_of(peak));
            d_delay.doubt(1, d_delay.rate_variance());
            d_has_earlier = false;
            d_level = best.peak_power();
        }
    }
    d_segment += !was_locked;
    d_unlocked_periods = 0;
    const double share = std::min(d_options.average * d_seconds / PROFILE_MEMORY, 0.5);
    // A mean over thousands of responses loses nothing by taking only some of them.
    const double weight = std::max(share, 1.0 / ++d_profiled);
    const int stride = weight < 1e-3 ? 8 : 1;
    if (d_profiled % stride == 0) {
        best.blend_into(d_profile, stride * weight);
    }
    return true;
}

bool sounding_receiver::step()
{
    d_clipped = d_sampler.survey(steer().start);
    measure(d_period);
    const bool usable = d_probe.energy() < 1e20; // not NaN, and safe to square in float
    if (usable && d_options.track) {
        if (d_locked && d_has_earlier && d_probe.steps_from(d_earlier, d_level) &&
            !d_probe.broken(d_level)) {
            d_dropped -= d_summed == 0; // the period itself is whole
            break_response();
        }
        if (!d_locked) {
            reacquire();
        }
    }
    if (!usable || (d_locked && d_options.track && d_probe.broken(d_level))) {
        break_response();
        advance(d_period);
        return false;
    }

    bool complete = false;
    if (d_settling && d_locked) {
        track();
        if (--d_settling == 0) {
            refine(d_period);
            d_delay.doubt(square(d_chip), d_delay.rate_variance());
            d_has_earlier = false;
        }
    } else {
        if (d_locked) {
            learn_images();
        }
        add_period();
        complete = d_summed == d_options.average;
        if (complete && !judge_response()) {
            break_response();
            if (d_options.average == 1) {
                d_dropped--;
                return step(); // unlocked now, so it looks for the code in this period
            }
            complete = false;
        }
        if (complete) {
            const double n = std::exchange(d_summed, 0);
            d_report = { d_totals.time / n,  d_totals.frequency / n,
                         d_totals.phase / n, d_totals.delay / n,
                         d_locked,           d_totals.clipped };
        }
        if (d_locked && d_options.track) {
            track();
        }
    }
    d_earlier.take(d_probe);
    advance(d_period);
    return complete;
}

} // namespace gr::agchannel::kernel
