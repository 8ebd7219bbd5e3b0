# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured powers from a CSV file, to lay over a prediction."""

import os
from dataclasses import dataclass

import numpy as np

from .._io.dates import TimeError, has_clock, read_times
from .._io.table import Column, Header, Table, read_table, simplify
from .._io.units import UNITS
from .sweep import AXES

_POWER_NAMES = (
    "received",
    "receivedpower",
    "rxpower",
    "measured",
    "measuredpower",
    "power",
    "rssi",
    "rx",
    "level",
)
_POWER_UNITS = ("dbm", "dbw", "mw", "w")
_AXIS_NAMES = {
    "time": ("time", "t", "utc", "timestamp"),
    "range": ("distance", "range"),
    "frequency": ("frequency", "freq", "f"),
}
_FACTORS = {
    axis: {simplify(unit): factor for unit, factor in UNITS[kind].items()}
    for axis, (_, kind) in AXES.items()
}


@dataclass(frozen=True)
class Measured:
    """Powers in dBm at `values` (seconds, metres along the surface or Hz) of an `axis`."""

    axis: str
    values: np.ndarray
    power: np.ndarray
    notes: list[str]


def read_measured(
    path: str | os.PathLike[str], axis: str | None = None, utc_start: float | None = None
) -> Measured:
    """Read a column of power against one of time, range or frequency: `axis`, or the first found.

    `utc_start` is the flight's, for times that are dates or POSIX seconds.
    """
    axes = [axis] if axis else list(AXES)

    def axis_in(header: Header) -> str | None:
        return next((a for a in axes if header.has(_AXIS_NAMES[a], _FACTORS[a])), None)

    table = read_table(
        path,
        lambda header: header.has(_POWER_NAMES, _POWER_UNITS) and bool(axis_in(header)),
        f"received_dbm and {' or '.join(AXES[a][0] for a in axes)}; name the columns so",
    )
    found = axis_in(table.header) or ""
    along = table.header.find(_AXIS_NAMES[found], _FACTORS[found])
    level = table.header.find(_POWER_NAMES, _POWER_UNITS)
    assert along and level
    values, power = _axis_values(table, along, found, utc_start), _dbm(table, level)
    known = np.isfinite(values + power)
    if not known.any():
        raise table.error(None, level, "no row has both values")
    if not known.all():
        table.notes.append(f"{path}: left out {np.sum(~known)} of the rows, which lack a value")
    for row in np.flatnonzero(known & (values < 0))[:1]:
        raise table.error(row, along, f"{values[row]:g} is before the start, or negative")
    return Measured(found, values[known], power[known], table.notes)


def _unit(table: Table, column: Column, known: list[str], shown: str, other: str) -> str:
    if column.unit and column.unit not in known:
        raise table.error(None, column, f"unknown unit; use {shown} or {other}")
    if not column.unit:
        mend = f"if not, name it as in {column.name}_{other}"
        table.notes.append(str(table.error(None, column, f"no unit, so read as {shown}; {mend}")))
    return column.unit or known[0]


def _dbm(table: Table, column: Column) -> np.ndarray:
    unit, values = _unit(table, column, list(_POWER_UNITS), "dBm", "mW"), table.numbers(column)
    if not unit.startswith("db"):
        for row in np.flatnonzero(values <= 0)[:1]:
            raise table.error(row, column, "a power in watts must be above 0")
        values = 10 * np.log10(values)
    return values + 30 * (unit in ("dbw", "w"))


def _axis_values(table: Table, column: Column, axis: str, utc_start: float | None) -> np.ndarray:
    if axis == "time" and has_clock(table.texts(column)[0]):
        try:
            times = read_times(table.texts(column))
        except TimeError as error:
            mend = "; write times as 2024-05-31T14:30:00Z"
            raise table.error(error.index, column, f"{error}{mend}") from None
        if not times.dated:
            raise table.error(0, column, "has no date; give dates, or seconds from the start")
        values = times.seconds
    else:
        shown = {"time": ("seconds", "ms"), "range": ("metres", "km"), "frequency": ("Hz", "GHz")}
        unit = _unit(table, column, list(_FACTORS[axis]), *shown[axis])
        values = table.numbers(column) * _FACTORS[axis][unit]
    if axis == "frequency":
        for row in np.flatnonzero(values < 1e6)[:1]:
            raise table.error(row, column, "is under 1 MHz; give the unit, as in frequency_GHz")
    if axis == "time" and (values > 1e8).any():
        if utc_start is None:
            raise table.error(None, column, "holds dates, so the scenario needs flight.start")
        return values - utc_start
    return values
