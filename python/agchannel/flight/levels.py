# SPDX-License-Identifier: GPL-3.0-or-later
"""The received levels that a radio logged along a flight, in decibels."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._io.fields import Fields
from .._io.table import simplify
from ..errors import InputError, suggest
from .formats import read_log
from .options import KEYS, read_options
from .track import Signal, Track


def _milliwatts(values: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.where(values > 0, values, np.nan))


#: From each unit in which radios log their level to dBm, or to dB for `db`.
SCALES: Mapping[str, Callable[[np.ndarray], np.ndarray]] = {
    "dbm": lambda values: values,
    "db": lambda values: values,
    "neg-dbm": lambda values: -np.abs(values),  # ExpressLRS over MAVLink
    "dbw": lambda values: values + 30,
    "mw": _milliwatts,
    "w": lambda values: _milliwatts(values) + 30,
    "sik": lambda values: values / 1.9 - 127,
    "mlrs": lambda values: values * 70 / 254 - 120,
    "crsf": lambda values: values * 70 / 100 - 120,  # per cent, as ArduPilot scales it
}


@dataclass(frozen=True)
class Levels:
    """A log's received levels.

    Attributes:
        name: the column or field that was read.
        time: seconds from the track's first fix, rising, shape (N,).
        level: dBm if `absolute`, else dB from an unknown zero; NaN where nothing was received.
        power: the power sent at each time in dBm, or None if the log does not give it.
        direction: 'uplink', 'downlink', or None if the log does not say.
        track: the log's fixes.
        notes: what the user should know about the levels.
    """

    name: str
    time: np.ndarray
    level: np.ndarray
    absolute: bool
    power: np.ndarray | None
    direction: str | None
    track: Track
    notes: list[str]


def read_levels(
    path: str | os.PathLike[str],
    level: str | None = None,
    level_unit: str | None = None,
    **options: object,
) -> Levels:
    """Return the received levels in a flight log; docs/levels.md lists where they are found.

    `level` names the column or field, and `level_unit` is a key of `SCALES`. The other options are
    those of `read_track`. Raises InputError if the log has no level in a known unit.
    """
    given = read_options(Fields(options, str(path)).only(*KEYS))
    unit = level_unit and level_unit.strip().lower()
    if unit and unit not in SCALES:
        raise InputError(f"unknown unit of level '{unit[:40]}'; {suggest(unit, SCALES)}")
    track = read_log(Path(path), replace(given, level=level or ""))
    signal = _choose(track, level)
    where = f"{track.source}: {signal.name[:60]}"
    notes = (
        [f"{where} {signal.doubt}; if not, give --level-unit"] if signal.doubt and not unit else []
    )
    unit = unit or signal.unit
    if unit not in SCALES or unit is None:
        raise InputError(
            f"{where} is on a scale that the log does not give, and may be no measure of power; "
            f"if it is one, give --level-unit: {', '.join(SCALES)}"
        )
    others = [other.name for other in track.signals if other is not signal and other.unit]
    if others and not level:
        notes.append(f"{where} is read; --level chooses another of {', '.join(others[:6])}")

    rows = np.flatnonzero((signal.time > -1e-3) & (signal.time < track.duration + 1e-3))
    rows = rows[np.argsort(signal.time[rows], kind="stable")]
    values = SCALES[unit](signal.values[rows].astype(float))
    values[~(np.abs(values) < 500)] = np.nan
    if signal.lost is not None:
        values[signal.lost[rows]] = np.nan
    if not np.isfinite(values).any():
        raise InputError(f"{where} has no values during the flight")
    power = None if signal.power is None else _held(signal.power[rows])
    time = np.clip(signal.time[rows], 0, track.duration)
    return Levels(signal.name, time, values, unit != "db", power, signal.direction, track, notes)


def _choose(track: Track, wanted: str | None) -> Signal:
    signals = track.signals
    if not signals:
        raise InputError(
            f"{track.source}: the log has no received levels: no RADIO_STATUS or its kin, and no "
            "column such as rssi_dbm; name one with --level"
        )
    if not wanted:
        moving = [s for s in signals if len(np.unique(s.values[np.isfinite(s.values)])) > 1]
        return next((s for s in moving if s.unit), (moving or signals)[0])
    for signal in signals:
        names = (signal.name, signal.name.rpartition(".")[2])
        if simplify(wanted) in map(simplify, names) or signal.named:
            return signal
    hint = suggest(wanted, [signal.name for signal in signals])
    raise InputError(f"{track.source}: it has no level '{wanted[:60]}'; {hint}")


def _held(values: np.ndarray) -> np.ndarray | None:
    """Return values in which each holds until the next is given."""
    given = np.flatnonzero(np.isfinite(values))
    if not len(given):
        return None
    return values[given[np.maximum(np.searchsorted(given, np.arange(len(values)), "right") - 1, 0)]]
