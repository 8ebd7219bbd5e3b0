# SPDX-License-Identifier: GPL-3.0-or-later
"""Airframe shadowing and the two-ray correlation between antennas, from sounded samples."""

from pathlib import Path
from typing import Any

import numpy as np

from . import Row, Table
from .aircraft import BANDS, MAST, PROFILE_RATES, TWO_BLADES, flown

# For each band: (5.16) at 26.9°, the two receivers' mean duration in Table 5.10, and the mean
# depth and duration of all events in 5.3.2.
SHADOWING = {"L": (10.6, 34.8, 10.8, 25.5), "C": (15.1, 50.7, 15.5, 35.0)}
TURN = {"distance": 20e3, "radius": 2010, "height": 1925, "speed": 100}  # banks by 26.9°
LAP = 2 * np.pi * TURN["radius"] / TURN["speed"]


def _rows(
    case: str, events: list[dict[str, float]], depth: float, duration: float, timed: bool
) -> list[Row]:
    found = {
        key: float(np.mean([e[key] for e in events])) for key in ("median_loss_db", "duration_s")
    }
    case = f"{case} ({len(events)} events)"
    return [
        Row(case, "depth", "dB", depth, found["median_loss_db"], None, True),
        Row(case, "duration", "s", duration, found["duration_s"], None, timed),
    ]


def _shadowing(band: str, folder: Path, quick: bool) -> list[Row]:
    from ..analysis import analyze, shadowing_events
    from ._sounding import narrowband

    base: dict[str, Any] = {
        "frequency": BANDS[band],
        "ground": {"height": MAST},
        "environment": "free_space",
        "timing": "locked",
    }
    turning = base | {
        "airframe_shadowing": "attitude",
        "flight": {"orbit": TURN | {"duration": LAP * (0.75 if quick else 7.75)}},
    }
    rate = PROFILE_RATES[band]
    in_turns = analyze(narrowband(turning, folder / "turns", rate), turning).summary

    circle = {"radius": 20e3, "height": 1925, "speed": 2, "duration": 200 if quick else 10_000}
    steady = base | {
        "flight": {"orbit": circle},
        "airframe_shadowing": {"mode": "random", "interval": 100},
    }
    profiles = analyze(narrowband(steady, folder / "random", 100), steady).profiles
    loss = np.median(profiles["power_db"]) - profiles["power_db"]
    at_random = shadowing_events(profiles["time_s"], loss, 90, 90, 0)  # only the depth decides
    published = SHADOWING[band]
    return [
        *_rows(f"turns, {band}", in_turns["airframe_shadowing"]["events"], *published[:2], False),
        *_rows(f"random, {band}", at_random, *published[2:], True),
    ]


def _oscillation(folder: Path, quick: bool) -> Table:
    from ..analysis import analyze
    from ..report.style import panels
    from ._sounding import narrowband

    figure, axes = panels(2, height=2.0, sharex=True)
    for band, axis in zip(BANDS, axes, strict=True):
        surface = {"type": "fresh_water", "wind": 5}
        ranges = (700, 2e3 if quick else 30e3)
        scenario = flown(
            "two_ray", band, ranges, 566.3 + MAST, surface=surface, antennas=TWO_BLADES
        )
        windows = analyze(
            narrowband(scenario, folder / "pair", PROFILE_RATES["L"]), scenario
        ).windows
        correlation = windows["correlation_0_1"]
        axis.semilogx(windows["range_m"] / 1e3, correlation, ".-", lw=0.5, ms=2)
        axis.set(ylabel=f"Correlation, {band}-band", ylim=(-1.05, 1.05))
    rows = [
        Row("C-band", "least", "", -1, float(np.nanmin(correlation)), digits=2),
        Row("C-band", "greatest", "", 1, float(np.nanmax(correlation)), digits=2),
    ]
    axes[-1].set_xlabel("Range (km)")
    method = (
        "Sun's 7.1: two antennas 1.24 m apart over a lake, with two rays and no fading. He finds "
        "that at C-band the correlation swings between −1 and 1 at short range."
    )
    return Table("Aircraft: two-ray correlation", method, rows, figure=figure)


def tables(quick: bool) -> list[Table]:
    from ._sounding import scratch

    with scratch() as folder:
        rows = [row for band in BANDS for row in _shadowing(band, folder, quick)]
        method = (
            "The mean over events, in free space, of each one's median loss and of its duration, "
            "by Sun's three criteria. Turns repeat his manoeuvre of Table 5.10 and stand beside "
            "(5.16) and that table; random events stand beside the means of 5.3.2."
        )
        remarks = (
            "In a turn the duration comes from the geometry, and differs between bands only "
            "through the depth. Single events scatter by 3 to 5 dB and 13 s."
        )
        return [
            Table("Aircraft: airframe shadowing", method, rows, remarks),
            _oscillation(folder, quick),
        ]
