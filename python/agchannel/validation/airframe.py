# SPDX-License-Identifier: GPL-3.0-or-later
"""The wing's shadow, and the correlation between two antennas that two rays give."""

import numpy as np

from ..analysis import amplitude_correlation, shadowing_events
from ..propagation.reflection import free_space_loss
from ..report.style import panels
from . import Kind, Row, Run, Table
from ._carrier import carrier, gain_db
from .aircraft import BANDS, MAST, RATE, SPEED, TWO_BLADES, flown, windows_of

# For each band: (5.16) at 26.9°, the two receivers' mean duration in Table 5.10, and the mean
# depth and duration of all events in 5.3.2.
SHADOWING = {"L": (10.6, 34.8, 10.8, 25.5), "C": (15.1, 50.7, 15.5, 35.0)}
DEEPEST = 36.0  # dB: the mean of each event's greatest loss at L-band, 8.1
DYNAMIC_RANGE = 74.0  # dB from free space at 1 km down to his L-band receiver's noise, 3.2.1
TURN = {"distance": 20e3, "radius": 2010.0, "height": 1925.0, "speed": 100.0}  # banks by 26.9°
LAP = 2 * np.pi * TURN["radius"] / TURN["speed"]
STEP = 0.5  # s over which the median is taken, so that a fade does not begin or end an event

Event = dict[str, float]


def _events(band: str, seconds: float, rate: float, **keys: object) -> list[Event]:
    """Return the events in free space, from the loss beyond that of the same flight unshadowed."""
    scenario = {
        "frequency": BANDS[band],
        "ground": {"height": MAST},
        "environment": "free_space",
        "timing": "locked",
        "frame_rate": 10,
    } | keys
    clear = carrier(scenario | {"airframe_shadowing": "none"}, 100, seconds)
    gain = carrier(scenario, rate, seconds)
    time = np.arange(len(gain)) / rate
    loss = np.interp(time, np.arange(len(clear)) / 100, gain_db(clear)) - gain_db(gain)
    size = round(rate * STEP)
    blocks = loss[: len(loss) // size * size].reshape(-1, size)
    # The flights are made so that only the depth decides, whatever the roll and the heading.
    events = shadowing_events(STEP * np.arange(len(blocks)), np.median(blocks, axis=1), 90, 90, 0)
    for event in events:
        first, count = round(event["start_s"] / STEP), round(event["duration_s"] / STEP) + 1
        event["max_loss_db"] = blocks[first : first + count].max()
    return events


def _in_turns(band: str, count: int) -> list[Event]:
    """Return the one whole event of each of several flights."""
    flight = {"orbit": TURN}
    return [
        event
        for seed in range(count)
        for event in _events(
            band, 1.4 * LAP, RATE, flight=flight, airframe_shadowing="attitude", seed=seed
        )
        if event["start_s"] > LAP / 2
    ]


def _at_random(band: str, count: int) -> list[Event]:
    flight = {"orbit": {"radius": 20e3, "height": 1925, "speed": 2}}
    mode = {"mode": "random", "interval": 100}
    return _events(band, 100 * count, 100, flight=flight, airframe_shadowing=mode)


def _mean(events: list[Event], key: str) -> float:
    return float(np.mean([event[key] for event in events]))


def _shadowing(quick: bool) -> list[Table]:
    predicted, calibrated, count = [], [], 3 if quick else 40
    for band, (rolled, turning, depth, duration) in SHADOWING.items():
        turns, drawn = _in_turns(band, count), _at_random(band, 5 * count)
        case = f"{band}-band"
        predicted.append(Row(case, "duration", "s", turning, _mean(turns, "duration_s"), 5))
        if band == "L":
            deepest = np.array([event["max_loss_db"] for event in turns])
            predicted.append(Row(case, "deepest fade", "dB", DEEPEST, deepest.mean(), 3))
        calibrated += [
            Row(f"turns, {band}", "depth", "dB", rolled, _mean(turns, "median_loss_db"), 1.5),
            Row(f"random, {band}", "depth", "dB", depth, _mean(drawn, "median_loss_db"), 1.5),
            Row(f"random, {band}", "duration", "s", duration, _mean(drawn, "duration_s"), 5),
        ]
    seen = DYNAMIC_RANGE - np.diff(free_space_loss(BANDS["L"], [1e3, TURN["distance"]]))[0]
    return [
        Table(
            Kind.PREDICTION,
            "Aircraft: the wing's shadow",
            f"Means over {count} turns like a measured one (Sun 2015, Table 5.10), banked by 26.9° "
            "at 20 km. The durations are those at two receivers in that one turn. The deepest "
            "fade is the mean over all measured events (section 8.1), read 3000 times a second.",
            predicted,
            "In the shadow we follow the study's recipe (5.21), Ricean fading with K = 0 dB, "
            "whose nulls have no bottom: the more often it is read, the deeper the deepest. Its "
            f"receiver could show no more than {seen:.0f} dB at this range, and with that limit "
            f"ours is {np.minimum(deepest, seen).mean():.0f} dB. It also summed the power at all "
            "delays, so that any echo fills a null. Do not size a margin on our deepest fade. Our "
            "shadow lasts while the wing is geometrically in the way, in either band; the "
            "measured one was longer at the shorter wavelength.",
        ),
        Table(
            Kind.CALIBRATION,
            "Aircraft: the wing's shadow",
            "Median depth in a turn; depth and duration of random events (Sun 2015, equation 5.16 "
            "and section 5.3.2).",
            calibrated,
        ),
    ]


def _oscillation(quick: bool) -> Table:
    surface, height = {"type": "fresh_water", "wind": 5}, 566.3
    ranges = (float(np.hypot(388, height)), 3e3 if quick else 30e3)
    scenario, ends = flown(
        "two_ray", "C", ranges, height + MAST, surface=surface, antennas=TWO_BLADES
    )
    first, second = np.abs(carrier(scenario, RATE, np.ptp(ends) / SPEED))
    windows = windows_of(len(first))
    correlation = amplitude_correlation(first, second, windows)
    figure, (axis,) = panels(height=2.4)
    axis.semilogx((ends[0] + windows * SPEED / RATE) / 1e3, correlation, ".-", lw=0.5, ms=2)
    axis.set(xlabel="Distance (km)", ylabel="Correlation", ylim=(-1.05, 1.05))
    rows = [Row("C-band", "least correlation", "", -1, float(np.nanmin(correlation)), 0.2, 2)]
    method = (
        "A published calculation (Sun 2015, 7.1) for two antennas 1.24 m apart over a lake, with "
        "two rays and no fading. At short range their correlation over 15 m swings between 1 and "
        "−1."
    )
    return Table(Kind.REFERENCE, "Two rays at two antennas", method, rows, figure=figure)


def tables(run: Run) -> list[Table]:
    return [*_shadowing(run.quick), _oscillation(run.quick)]
