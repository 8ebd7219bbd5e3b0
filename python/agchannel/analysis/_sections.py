# SPDX-License-Identifier: GPL-3.0-or-later
"""From what a pass has gathered to the summary's sections.

Each function returns its section, and puts what the figures need into `curves`. It raises
`Unsupported` if the capture cannot give that statistic.
"""

from typing import Any

import numpy as np

from .._io.decibels import decibels
from ..propagation.reflection import free_space_loss
from . import clusters, distributions, doppler, path_loss, shadowing
from ._series import FEWEST, LEVELS
from ._stream import Stream
from ._tables import Table, rows, size
from .delay import coherence_bandwidth, spread_above, spread_floor
from .diversity import diversity_gains
from .intermittent import intermittent_statistics
from .paths import clean_paths, least_visible

Curves = dict[str, Any]
_LEAST_RANGE_RATIO = 1.1
_FAR = 100e-6  # seconds: a detour of 30 km


class Unsupported(Exception):
    """Its text says why a statistic is left out."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Unsupported(reason)


def _needs_time(stream: Stream) -> None:
    require(stream.capture.interval, "the responses have no times; give --interval")


def _needs_flight(stream: Stream) -> Table:
    """Return the sampled responses that lie within the flight."""
    require(stream.track, "there is no flight; give a --scenario that has one")
    sample = stream.sample.table()
    return rows(sample, np.isfinite(sample["range_m"]))


def detected(stream: Stream) -> Table:
    sample = stream.sample.table()
    return rows(sample, sample["lock"]) if sample else {}


def described(values: np.ndarray) -> dict[str, float]:
    known = np.sort(values[~np.isnan(values)])
    if not len(known):
        return dict.fromkeys(("mean", "median", "p10", "p90"), np.nan)
    ranks = {"median": 0.5, "p10": 0.1, "p90": 0.9}
    return {"mean": known.mean()} | {
        name: known[round(share * (len(known) - 1))] for name, share in ranks.items()
    }


def per_profile(stream: Stream, name: str) -> dict[str, float]:
    """Mean and maximum are of every profile; quantiles are of the sample."""
    found = described(detected(stream).get(name, np.zeros(0)).astype(float))
    if not stream.spreads:
        return found | {"max": np.nan}
    return found | {"mean": stream.sums[name] / stream.spreads, "max": stream.maxima[name]}


def delay_spread(stream: Stream) -> dict[str, Any]:
    depth = min(stream.options.multipath_threshold, stream.capture.threshold or np.inf)
    floor = spread_floor(stream.pulse, stream.spacing, depth) if stream.pulse else 0.0
    spreads = detected(stream).get("rms_delay_spread_s", np.zeros(0))
    above = described(spread_above(spreads, floor))
    section = per_profile(stream, "rms_delay_spread_s")
    above["max"] = float(spread_above(np.array(section["max"]), floor))
    return section | {"floor": floor, "above_floor": above}


def paths(stream: Stream, curves: Curves) -> list[dict[str, float]]:
    snapshots, setup = stream.snapshots.table(), stream.setup
    noise, depth = float(snapshots["noise"].mean()), 40.0
    if stream.capture.threshold:  # taps set to zero bend the pulse, and took the noise with them
        noise, depth = 0.0, min(depth, stream.capture.threshold - 3)
    delays, powers = clean_paths(snapshots["taps"], stream.spacing, stream.pulse, noise, depth)
    profile = stream.profile_sum / stream.profiles
    if not len(delays):
        delays, powers = (
            np.array([profile.argmax() * stream.spacing]),
            np.array([profile.max() or 1.0]),
        )
    origin = delays[powers.argmax()]
    inside = np.abs(delays - origin) <= (stream.options.delay_gate or np.inf)
    delays, powers = delays[inside], powers[inside]
    counted = powers > powers.max() * 10 ** (-stream.options.multipath_threshold / 10) / 2
    if (
        farthest := np.abs(delays[counted] - origin).max()
    ) > _FAR and not stream.options.delay_gate:
        curves["warnings"].append(
            f"a peak {1e6 * farthest:.0f} µs from the main path weighs on the delay spread. An "
            "overdriven amplifier makes such ghosts of an m-sequence; --delay-gate leaves them out"
        )
    with np.errstate(invalid="ignore", divide="ignore"):
        picture = stream.picture / stream.picture_counts[:, None]
    curves |= {
        "delay_s": np.arange(setup.taps) * stream.spacing - origin,
        "mean_profile": profile,
        "mean_noise": stream.noise_sum / stream.profiles,
        "path_taps": delays / stream.spacing,
        "strongest_power": powers.max(),
        "picture": picture,
        "picture_span": stream.span,
    }
    return [
        {"delay_s": delay - origin, "power_db": 10 * np.log10(power / powers.max())}
        for delay, power in zip(delays, powers, strict=True)
    ]


def coherence(stream: Stream, curves: Curves) -> dict[str, Any]:
    cleaned = stream.snapshots.table()["cleaned"]
    cleaned = cleaned[:: -(-cleaned.size // (1 << 17))]
    section: dict[str, Any] = {}
    for level in (0.5, 0.9):
        widths = coherence_bandwidth(cleaned, stream.spacing, level, stream.pulse)
        found = described(np.atleast_1d(widths))
        section[f"at_{level:g}"] = {
            "median": found["median"],
            "p10": found["p10"],
            "share_beyond_band": np.mean(np.isinf(widths)),
        }
    return section


def cluster_fits(stream: Stream, curves: Curves) -> dict[str, Any]:
    profile, noise = curves["mean_profile"], curves["mean_noise"]
    least = max(profile.max() * 1e-4, least_visible(profile, noise, stream.profiles))
    cleaned = np.where(profile - noise > least, profile - noise, 0)
    require(
        len(curves["path_taps"]) >= 3 and cleaned.any(),
        "the mean profile has fewer than three paths",
    )
    if stream.pulse:  # one value for each path, so that the pulse's own shape is not fitted
        places = np.clip(np.rint(curves["path_taps"]).astype(int), 0, len(profile) - 1)
        places = np.unique(places[cleaned[places] > 0])
        require(len(places) >= 3, "the mean profile has fewer than three paths")
        peaks = clusters.find_clusters(cleaned, min_length=2.5 * stream.pulse.chip)
        apart = np.abs(places[:, None] - peaks)
        starts = np.unique(places[apart.argmin(0)[apart.min(0) <= stream.pulse.chip / 2]])
        sparse = np.zeros_like(cleaned)
        sparse[places] = cleaned[places]
        return {
            "saleh_valenzuela": clusters.fit_saleh_valenzuela(
                sparse, stream.spacing, np.union1d(starts, [sparse.argmax()])
            ),
            "single_exponential": clusters.fit_exponential(sparse, stream.spacing),
        }
    return {
        "saleh_valenzuela": clusters.fit_saleh_valenzuela(cleaned, stream.spacing),
        "single_exponential": clusters.fit_exponential(cleaned, stream.spacing),
    }


def flight(stream: Stream, curves: Curves) -> dict[str, Any]:
    sample = _needs_flight(stream)
    assert stream.track
    require(size(sample), "no response lies within the flight")
    position = stream.track.flight.position(sample["flight_s"])
    curves["position"] = position
    return {
        "range_m": [sample["range_m"].min(), sample["range_m"].max()],
        "height_m": [position[:, 2].min(), position[:, 2].max()],
        "elevation_deg": [sample["elevation_deg"].min(), sample["elevation_deg"].max()],
        "flown_m": np.ptp(sample["flown_m"]),
        "attitude": "logged" if stream.track.flight.has_attitude else "from the track",
    }


def _trend(sample: Table, fitted: np.ndarray) -> np.ndarray:
    """Return the log-distance loss at every row, as the rows `fitted` give it."""
    metres, loss = sample["range_m"], sample["path_loss_db"]
    if metres[fitted].max() < 1.5 * metres[fitted].min():  # too short a base for a slope
        spreading = 20 * np.log10(metres)
        return spreading + np.median((loss - spreading)[fitted])
    fit = path_loss.fit_log_distance(metres[fitted], loss[fitted], sample["direction"][fitted])
    slope = 10 * fit["exponent"] * np.log10(metres / fit["reference_m"])
    return fit["intercept_db"] + slope + fit.get("direction_db", 0) * sample["direction"]


def airframe(stream: Stream, curves: Curves) -> dict[str, Any]:
    sample = _needs_flight(stream)
    angles = (sample["roll_deg"], sample["heading_deg"], sample["azimuth_deg"])
    banked = shadowing.can_shadow(*angles)
    require(banked.any(), "the aircraft never banks by 5° while 30° off the line to the station")
    level = ~banked & sample["lock"]
    require(level.sum() >= 20, "there is no level flight to compare the turns with")
    excess = sample["path_loss_db"] - _trend(sample, level)
    events = shadowing.shadowing_events(sample["time_s"], excess, *angles)
    curves["shadowing"] = events
    section: dict[str, Any] = {"events": events}
    for name in ("duration_s", "median_loss_db") if events else ():
        section[name] = described(np.array([event[name] for event in events]))
    return section


def loss(stream: Stream, curves: Curves) -> dict[str, Any]:
    sample = _needs_flight(stream)
    assert stream.track
    clear = sample["lock"].copy()
    for event in curves.get("shadowing", ()):
        clear &= (
            np.abs(sample["time_s"] - event["start_s"] - event["duration_s"] / 2)
            > event["duration_s"] / 2
        )
    sample = rows(sample, clear)
    require(size(sample) >= 10, "fewer than 10 profiles lie within the flight")
    metres, direction, frequency = (
        sample["range_m"],
        sample["direction"],
        stream.track.scenario.frequency,
    )
    free = free_space_loss(frequency, metres)
    two_ray = stream.track.two_ray_loss(sample["flight_s"], stream.pulse, stream.setup.samp_rate)
    absolute, measured = stream.system_gain is not None, sample["path_loss_db"]
    offset = 0.0 if absolute else float(np.mean(free - measured))
    measured = measured + offset
    curves["loss"] = sample | {"measured": measured, "free_space": free, "two_ray": two_ray}
    curves["loss"]["excess"] = sample["path_loss_db"] - _trend(sample, np.ones(len(metres), bool))
    section = {
        "absolute": absolute,
        "offset_db": offset,
        "range_m": [metres.min(), metres.max()],
        "free_space": path_loss.fit_bias(measured, free, direction),
        "two_ray": path_loss.fit_bias(measured, two_ray, direction),
    }
    if metres.max() < _LEAST_RANGE_RATIO * metres.min():
        curves["left_out"]["path_loss.log_distance"] = "the range changes by less than a tenth"
        return section
    section["log_distance"] = path_loss.fit_log_distance(metres, measured, direction)
    section["floating_intercept"] = path_loss.fit_floating_intercept(metres, measured)
    section["dual_slope"] = path_loss.fit_dual_slope(metres, measured)
    if absolute:
        section["close_in"] = path_loss.fit_close_in(metres, measured, frequency)
    else:
        curves["left_out"]["path_loss.close_in"] = (
            "it needs absolute levels; calibrate, or give --system-gain"
        )
    return section


def _windows(stream: Stream) -> Table:
    _needs_time(stream)
    windows = stream.windows.windows.table()
    require(size(windows), f"it takes {FEWEST} profiles in a row")
    return windows


def k_factor(stream: Stream, curves: Curves) -> dict[str, Any]:
    windows = curves["windows"] = _windows(stream)
    k, clear = windows["k_ml_db"], np.isfinite(windows["k_ml_db"])
    measured = np.median(windows["k_measured_db"])
    require(
        clear.mean() >= 0.25,
        f"the fading is no stronger than the noise, so K is above {measured:.0f} dB",
    )
    section: dict[str, Any] = {
        "windows": size(windows),
        "window_m" if stream.track else "window_s": np.median(windows["length"]),
        "profiles_per_window": np.median(windows["profiles"]),
        "share_hidden_by_noise": 1 - clear.mean(),
        "ml_db": described(k) | {"deviation": k[clear].std()},
        "moments_db": described(windows["k_moments_db"]),
        "with_noise_db": described(windows["k_measured_db"]),
    }
    options, length = stream.options, np.median(windows["length"])
    if length > 2 * (options.stationarity_distance if stream.track else options.stationarity_time):
        curves["warnings"].append(
            f"profiles are so far apart that each K rests on {length:.3g} "
            f"{'m' if stream.track else 's'}, and slower changes lower it; average fewer periods"
        )
    km = windows["range_m"][clear] / 1e3
    if stream.track and len(km) >= 10 and km.max() >= _LEAST_RANGE_RATIO * km.min():
        fit = path_loss.least_squares({"intercept_db": 1, "per_km_db": km - km.min()}, k[clear])
        section["against_range"] = fit | {"reference_m": 1e3 * km.min()}
    return section


def amplitude_fits(stream: Stream, curves: Curves) -> dict[str, Any]:
    _windows(stream)
    envelope = curves["envelope"] = stream.windows.envelope.table()["amplitude"]
    require(len(envelope) >= 100 and envelope.std() > 1e-4, "it takes 100 profiles that differ")
    # Loo's model includes the shadowing, so only the trend with range is taken out for it.
    shadowed = -curves["loss"]["excess"] if "loss" in curves else detected(stream)["power_db"]
    return {
        "rice": distributions.fit_rice(envelope),
        "nakagami": distributions.fit_nakagami(envelope),
        "weibull": distributions.fit_weibull(envelope),
        "loo": distributions.fit_loo(10 ** ((shadowed - np.median(shadowed)) / 20)),
    }


def crossings(stream: Stream, curves: Curves) -> dict[str, Any]:
    _windows(stream)
    found, interval = stream.windows, stream.capture.interval
    seen = np.flatnonzero(found.crossings >= 3)
    require(len(seen), "the amplitude crosses no level three times")
    seen = seen[
        seen % max(len(seen) // 30, 1) == np.searchsorted(LEVELS, 0) % max(len(seen) // 30, 1)
    ]
    return {
        "level_db": LEVELS[seen],
        "rate_hz": found.crossings[seen] / (found.samples * interval),
        "fade_duration_s": found.below[seen] * interval / found.crossings[seen],
    }


def doppler_spread(stream: Stream, curves: Curves) -> dict[str, Any]:
    _needs_time(stream)
    capture, setup, channel = stream.capture, stream.setup, stream.options.channel
    length = int(np.clip(min(len(capture) // 2, 256, (1 << 21) // setup.taps), 16, None))
    around = max(int(0.5 / capture.interval), 0)
    total, count, noise = 0.0, 0, 0.0
    places = min(len(capture) // length, 48, max((1 << 22) // (length * setup.taps), 8))
    for start in np.linspace(0, len(capture) - length, places).astype(int):
        taps, records = capture.read(start, length)
        if (
            not records["lock"].all()
            or np.ptp(records["segment"])
            or np.diff(records["time"]).max() > 1.5 * capture.interval
        ):
            continue
        # The tracker's own wander goes back in, and only the smooth part of its phase stays out.
        near = capture.records(max(start - around, 0), length + 2 * around)
        near = near[(near["segment"] == records["segment"][0]) & (near["lock"] > 0)]
        smooth = np.polynomial.Polynomial.fit(
            near["time"],
            near["phase"] - records["phase"][0],
            3 if np.ptp(near["time"]) > 0.5 else 1,
        )
        turn = np.exp(
            2j * np.pi * (records["phase"] - records["phase"][0] - smooth(records["time"]))
        )
        frequencies, power = doppler.delay_doppler(
            taps[:, channel] * turn[:, None], capture.interval, length
        )
        scale = records["channel"]["power"][:, channel].mean()
        total, count = total + power / scale, count + 1
        noise += records["channel"]["noise"][:, channel].mean() / scale / length
    require(count, f"it takes {length} profiles with no break")
    power, noise = np.asarray(total) / count, noise / count
    signal = power.sum(0) > max(3 * noise * length, 1e-3 * power.sum(0).max())
    signal[power.sum(0).argmax()] = True
    spectrum = power[:, signal].sum(1)
    curves["doppler"] = {"frequency_hz": frequencies, "spectrum": spectrum, "map": power}
    excess = spectrum - noise * signal.sum()
    clear = np.where(excess > noise * signal.sum() * 4 / np.sqrt(count), excess, 0)
    mean, spread = doppler.doppler_moments(frequencies, clear if clear.any() else spectrum)
    return {
        "mean_hz": mean,
        "rms_spread_hz": spread,
        "resolution_hz": 1 / (length * capture.interval),
        "span_hz": 1 / capture.interval,
    }


def oscillators(stream: Stream, curves: Curves) -> dict[str, Any]:
    sample = _needs_flight(stream)
    require(stream.setup.tracking, "the capture was made without tracking")
    sample = rows(sample, sample["lock"])
    require(size(sample), "no profile lies within the flight")
    rest = sample["frequency_offset_hz"] - sample["doppler_hz"]
    return {"offset_hz": np.median(rest), "deviation_hz": rest.std()}


def stationarity(stream: Stream, curves: Curves) -> dict[str, Any]:
    _needs_flight(stream)
    section = {}
    for name, gathered in stream.stationarity.items():
        if len(distances := gathered.distances()):
            beyond = {"share_beyond_reach": np.isinf(distances).mean(), "reach_m": gathered.reach}
            section[f"{name}_m"] = described(np.minimum(distances, gathered.reach)) | beyond
    require(section, "the flight is too short")
    if stream.setup.channels == 1:
        curves["left_out"]["stationarity.collinearity_m"] = "it takes two antennas"
    return section


def antennas(stream: Stream, curves: Curves) -> dict[str, Any]:
    require(stream.setup.channels > 1, "there is one antenna")
    windows = curves["windows"] = _windows(stream)
    pairs = [
        name.split("_")[1:]
        for name in windows
        if name.startswith("correlation_") and name[-1].isdigit()
    ]
    profiles = detected(stream)
    power = profiles["antenna_power"]
    if "loss" in curves:  # fading and shadowing stay in, and the trend with range goes
        placed = rows(profiles, np.isfinite(profiles["range_m"]))
        power = placed["antenna_power"] * 10 ** (_trend(placed, placed["lock"])[:, None] / 10)
    return {
        "mean_power_db": decibels(profiles["antenna_power"].mean(0)),
        "diversity_gain_db": diversity_gains(power),
        "correlation": [
            {"channels": [int(a), int(b)]} | described(windows[f"correlation_{a}_{b}"])
            for a, b in pairs
        ],
    }


def bands(stream: Stream, curves: Curves) -> dict[str, Any]:
    require(stream.other is not None, "there is one band; give --other-band")
    assert stream.other is not None
    windows = curves["windows"] = _windows(stream)
    require(
        np.isfinite(windows["correlation_bands"]).any(),
        "the two captures have no signal at the same time",
    )
    return {
        "other_frequency_hz": stream.other.setup.frequency,
        "correlation": described(windows["correlation_bands"]),
    }


def intermittent(stream: Stream, curves: Curves) -> dict[str, Any]:
    _needs_time(stream)
    require(stream.finds_echoes, "it takes a tracked capture from this sounder")
    gathered = stream.windows
    require(
        gathered.observed > 0,
        "the aircraft does not move" if stream.track else "the capture is too short",
    )
    events, exposure = gathered.events.table().get("events"), gathered.exposure.table()
    require(events is not None, "no later path stood above the threshold")
    assert events is not None
    lengths = (
        exposure["length"] * gathered.observed / exposure["length"].sum() / gathered.events.stride
    )
    try:
        section = intermittent_statistics(events, exposure["range_m"], lengths)
    except ValueError as error:
        raise Unsupported(str(error)) from None
    curves["echoes"] = events
    return section | {"duration_unit": "m" if stream.track else "s"}
