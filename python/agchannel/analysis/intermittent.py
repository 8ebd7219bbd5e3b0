# SPDX-License-Identifier: GPL-3.0-or-later
"""The strongest path beside the direct and reflected rays, and how it comes and goes (Sun, 6.2)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..sounding.pulse import Pulse

DYNAMIC_RANGE = 40.0  # dB below the main path
_NEAR = 6  # chips behind the reflection, within which the main rays are taken out first
_MARGIN = 3.0  # dB above its threshold from which an event is seen whole
_EVENT = np.dtype(
    [(name, float) for name in ("start", "length", "range", "delay", "power_db", "threshold_db")]
)


def strongest_echo(
    responses: ArrayLike,
    lead: int,
    pulse: Pulse,
    noise: ArrayLike = 0.0,
    reflection: tuple[float, float, float] = (0.0, 0.0, 0.0),
    dynamic_range: float = DYNAMIC_RANGE,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each response's strongest later path: delay in taps, power, and the least it could be.

    Powers are over the main path's, which is at tap `lead`; 0 means that there is none. The main
    path and the surface reflection are projected out, so a path half a chip behind them is seen.

    Args:
        noise: each response's mean noise power in a tap.
        reflection: its least and greatest delay in taps, and its amplitude over the direct ray's.
    """
    taps = np.asarray(responses)
    rows = np.arange(len(taps))
    main = np.maximum(np.abs(taps[:, lead]) ** 2, 1e-37)
    noise = np.asarray(noise) / main * np.log(1e4 * taps.shape[1])
    floor = 10 ** (-dynamic_range / 10)

    edge = int(reflection[1] + _NEAR * pulse.chip)
    near = np.arange(
        max(-lead, -int(4 * pulse.chip)), min(edge + int(4 * pulse.chip), taps.shape[1] - lead)
    )
    delays, weights, energy, noise_gain, leak = _near_filters(near, edge, pulse, reflection)
    best = (np.zeros(len(taps)), np.zeros(len(taps)), np.maximum(noise, floor))
    if len(delays):
        power = np.abs(taps[:, lead + near[0] : lead + near[-1] + 1] @ weights) ** 2 / main[:, None]
        pick = np.argmax(power * energy, 1)
        least = np.maximum(noise * noise_gain[pick], np.maximum(floor, leak[pick]))
        best = (delays[pick], power[rows, pick] * (power[rows, pick] > least), least)

    far = np.abs(taps[:, lead + edge - 1 :])
    if far.shape[1] >= 3:
        pick = np.argmax(far[:, 1:-1], 1) + 1
        before, peak, after = (far[rows, pick + step] for step in (-1, 0, 1))
        shift = np.clip(
            (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-30), -0.5, 0.5
        )
        power = (peak + shift * (after - before) / 4) ** 2 / main
        lobes = 1.5 * (1 + reflection[2]) * pulse.envelope(edge - 1 + pick - reflection[1]) ** 0.5
        least = np.maximum((lobes + np.sqrt(noise)) ** 2, floor)  # noise rides on a sidelobe
        wins = (power > least) & (power > best[1])
        found = (edge - 1 + pick + shift, power, least)
        return tuple(np.where(wins, new, old) for new, old in zip(found, best, strict=True))  # type: ignore[return-value]
    return best


def _near_filters(
    near: np.ndarray, edge: int, pulse: Pulse, reflection: tuple[float, float, float]
) -> tuple[np.ndarray, ...]:
    """Return trial delays, and for each the filter that reads its gain but is blind to the rays.

    With them come the share of its pulse that is left, its noise gain, and what the rays leak in.
    """
    first, last, size = reflection
    # Where the two rays nearly cancel, their sum's peak lies beside both.
    sway = min(
        0.02 * pulse.chip + min(last, pulse.chip) * size / max(1 - size, 0.05), 0.6 * pulse.chip
    )
    places = np.linspace(-sway, sway, 5)
    steps = max(int(8 * (last - first + 2 * sway) / pulse.chip), 5)
    rays = np.hstack(
        [
            pulse(near[:, None] - places),
            pulse(near[:, None] - np.linspace(first - sway, last + sway, steps))
            * min(2 * size + 0.01, 1)
            * (last > 0),
        ]
    )
    basis, strength, _ = np.linalg.svd(rays, full_matrices=False)
    basis = basis[:, strength > 0.004 * np.sqrt(pulse.energy)]
    delays = np.arange(pulse.chip / 4, min(edge, near[-1]), pulse.chip / 8)
    shapes = pulse(near[:, None] - delays)
    shapes -= basis @ (basis.conj().T @ shapes)
    energy = np.sum(np.abs(shapes) ** 2, 0)
    seen = energy > 0.02 * pulse.energy
    weights = shapes[:, seen].conj() / energy[seen]
    noise_gain = np.sum(weights * (pulse(near[:, None] - near) @ weights.conj()), 0).real
    leak = 2 * np.max(np.abs(rays.T @ weights) ** 2, 0, initial=0)
    return (
        delays[seen],
        weights.astype(np.complex64),
        energy[seen].astype(np.float32),
        noise_gain,
        leak,
    )


def echo_events(
    position: ArrayLike,
    metres: ArrayLike,
    delay: ArrayLike,
    power: ArrayLike,
    least: ArrayLike,
    jump: float,
) -> np.ndarray:
    """Return the stretches in which `strongest_echo` found the same path.

    The fields are `start` and `length` in the unit of `position`, `range`, `delay`, `power_db` and
    `threshold_db`. A stretch ends after two responses without the path, or if its delay moves by
    more than `jump`.
    """
    place, power, delay = np.asarray(position, float), np.asarray(power), np.asarray(delay)
    on = np.flatnonzero(power > 0)
    if not len(on):
        return np.zeros(0, _EVENT)
    starts = np.flatnonzero(np.r_[True, (np.diff(on) > 3) | (np.abs(np.diff(delay[on])) > jump)])
    weight = power[on].astype(float)

    def mean(values: ArrayLike) -> np.ndarray:  # by power, so that an event's edges count little
        return np.add.reduceat(np.asarray(values)[on] * weight, starts) / np.add.reduceat(
            weight, starts
        )

    # An event runs between its half-amplitude points, so that a higher SNR does not stretch it.
    strong = weight >= np.repeat(mean(power) / 4, np.diff(starts, append=len(on)))
    first = np.minimum.reduceat(np.where(strong, on, len(place)), starts)
    last = np.maximum.reduceat(np.where(strong, on, 0), starts)
    edges = np.r_[0, np.cumsum(shares(place))]
    events = np.zeros(len(starts), _EVENT)
    events["start"], events["length"] = place[first], edges[last + 1] - edges[first]
    events["range"], events["delay"] = mean(metres), mean(delay)
    events["power_db"], events["threshold_db"] = (
        10 * np.log10(mean(power)),
        10 * np.log10(mean(least)),
    )
    return events


def shares(position: np.ndarray) -> np.ndarray:
    """Return the length that each sample stands for; a gap counts for nothing."""
    steps = np.diff(position)
    if not len(steps):
        return np.zeros(len(position))
    return np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]])


def fit_truncated_normal(values: ArrayLike, lowest: ArrayLike) -> tuple[float, float]:
    """Return the mean and deviation of a normal variable that was seen only above `lowest`."""
    x = np.asarray(values, float)

    def cost(guess: np.ndarray) -> float:
        z = (x - guess[0]) / guess[1]
        return np.mean(
            z**2 / 2 + np.log(guess[1]) + special.log_ndtr((guess[0] - lowest) / guess[1])
        )

    # More than two deviations beyond what was seen, a fit would only be a guess.
    bounds = [(x.mean() - 2 * x.std() - 1e-6, x.mean() + 1e-6), (0.01, 2 * x.std() + 0.02)]
    mean, deviation = optimize.minimize(cost, (x.mean(), x.std() + 0.01), bounds=bounds).x
    return float(mean), float(deviation)


def _trend(
    metres: np.ndarray, amounts: np.ndarray, base: np.ndarray, exposure: np.ndarray
) -> dict[str, float]:
    """Fit amounts per exposure as (6.2), `at_zero` · exp(`per_km` · R), by matching moments."""
    km, slope = base / 1e3, 0.0
    centre = amounts @ metres / amounts.sum() / 1e3 if amounts.sum() > 0 else km.mean()
    if len(metres) >= 30 and km.max() > 1.2 * km.min():
        limit = min(5 / np.ptp(km), 40 / km.max())

        def miss(per_km: float) -> float:
            return (exposure * np.exp(per_km * (km - centre))) @ (km - centre)

        slope = (
            optimize.brentq(miss, -limit, limit)
            if miss(-limit) < 0 < miss(limit)
            else limit * np.sign(-miss(0))
        )
    return {
        "at_zero": float(amounts.sum() / (exposure @ np.exp(slope * km))),
        "per_km": float(slope),
    }


def intermittent_statistics(
    events: np.ndarray, metres: ArrayLike, exposure: ArrayLike
) -> dict[str, Any]:
    """Return on-probability, duration, delay and power of `echo_events`, and each against range.

    `exposure` is how much was observed at each of the ranges `metres`, in the events' unit of
    length. Events too weak to be seen are allowed for: power is fitted as a normal variable cut off
    at the threshold, and each event stands for those like it that fell below. `seen_probability`
    is the share with no such allowance. Raises ValueError if there are too few events.
    """
    base, exposure = np.asarray(metres, float), np.asarray(exposure, float)
    sure = events[events["power_db"] > events["threshold_db"] + _MARGIN]
    if not len(sure) or (len(sure) < 5 and sure["length"].sum() < 0.2 * exposure.sum()):
        raise ValueError(f"{len(sure)} later paths stood clear of the threshold; 5 are needed")
    cut = sure["threshold_db"] + _MARGIN
    power, deviation = fit_truncated_normal(sure["power_db"], cut)
    # Where most are hidden, just behind the main path, gains are too uncertain to scale further.
    weight = 1 / np.maximum(special.ndtr((power - cut) / deviation), 0.5)
    length, where, delay = sure["length"], sure["range"], sure["delay"]
    # An event's length says nothing of its power, so the on-time takes its neighbours' mean weight:
    # one long, weak event would otherwise decide it.
    order, on_time = np.argsort(where, kind="stable"), length.copy()
    for group in np.array_split(order, max(len(sure) // 40, 1)):
        on_time[group] *= weight[group].mean()
    usual = delay <= np.quantile(delay, 0.9) * 4  # Sun, too, keeps far echoes out of the mean
    result: dict[str, Any] = {
        "events": len(sure),
        "seen_probability": events["length"].sum() / exposure.sum(),
        "on_probability": min(on_time.sum() / exposure.sum(), 1.0),
        "power_db": power,
        "power_deviation_db": deviation,
        "threshold_db": float(np.median(events["threshold_db"])),
        "duration": {"mean": length.mean(), "median": np.median(length), "max": length.max()},
        "delay_s": {
            "mean": np.average(delay[usual], weights=weight[usual]),
            "median": np.median(delay),
            "min": delay.min(),
            "max": delay[usual].max(),
        },
    }
    if not usual.all():
        far = delay[~usual]
        result["far_echo"] = {
            "probability": len(far) / len(delay),
            "delay_s": [far.min(), far.max()],
        }
    if np.isfinite(base).all():
        result["against_range"] = {
            "on_probability": _trend(where, on_time, base, exposure),
            "mean_duration": _trend(where, length, where, np.ones(len(sure))),
            "mean_delay_s": _trend(
                where[usual], (weight * delay)[usual], where[usual], weight[usual]
            ),
            "bins": _binned(sure, on_time, base, exposure),
        }
    return result


def _binned(
    events: np.ndarray, on_time: np.ndarray, base: np.ndarray, exposure: np.ndarray
) -> list[dict[str, float]]:
    observed, edges = np.histogram(base, int(np.clip(len(events) // 20, 1, 12)), weights=exposure)
    place = np.digitize(events["range"], edges[1:-1])
    rows = []
    for index in np.flatnonzero(observed):
        inside = place == index
        row = {
            "range_m": (edges[index] + edges[index + 1]) / 2,
            "events": int(inside.sum()),
            "on_probability": min(on_time[inside].sum() / observed[index], 1.0),
        }
        names = {"mean_duration": "length", "mean_delay_s": "delay", "mean_power_db": "power_db"}
        rows.append(
            row
            | {
                key: events[name][inside].mean() if inside.any() else np.nan
                for key, name in names.items()
            }
        )
    return rows
