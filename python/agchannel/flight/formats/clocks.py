# SPDX-License-Identifier: GPL-3.0-or-later
"""The times in a log's table: spelled or counted, in one column or two."""

import re
import time as system

import numpy as np

from ..._io.dates import (
    DAY,
    GPS_EPOCH,
    WEEK,
    TimeError,
    Times,
    has_clock,
    read_offset,
    read_times,
    utc_from_gps,
)
from ..._io.table import is_missing, is_number
from ..options import setting, time_cause
from .columns import Columns

_SPREADSHEET_EPOCH = 25569  # days from its day 0 to 1970


def row_times(columns: Columns, placed: np.ndarray) -> tuple[np.ndarray, float | None]:
    """Return the time of each row that is `placed`, and the UTC of time 0."""
    table, column, date = columns.table, columns["time"].column, columns.get("date")
    cells = table.texts(column)
    rows = [row for row in np.flatnonzero(placed) if not is_missing(cells[row])]
    time = np.full(len(table), np.nan)
    if not rows:
        return time, None
    dates = table.texts(date.column) if date and date.column.index != column.index else None
    if dates and is_missing(dates[rows[0]]):
        dates = None
    if has_clock(cells[rows[0]]) or not is_number(cells[rows[0]].replace(" ", "")):
        texts = [cells[row] for row in rows]
        if (
            dates
            and not has_clock(dates[rows[0]])
            and not re.search(r"\d[-/]|\d{4}\b.*:", texts[0])
            and not (date and date.meaning.kind == "gps")
        ):
            texts = [f"{dates[row]} {cells[row]}" for row in rows]
        times = _spelled(columns, "time", texts, rows)
        time[rows] = times.seconds
        if times.dated:
            return time, 0.0
    else:
        time, dated = _counted(columns, rows)
        if dated:
            return time, 0.0
    if not dates:
        return time, None

    # A second column gives UTC, often cut to whole seconds: it is right just as it ticks.
    rows = [row for row in rows if not is_missing(dates[row])][:2000]
    utc = None
    if has_clock(dates[rows[0]]):
        times = _spelled(columns, "date", [dates[row] for row in rows], rows)
        utc = times.seconds if times.dated else None
    elif is_number(dates[rows[0]]):
        utc = _dated(columns, "date", columns.numbers("date")[rows], None)
    return time, None if utc is None else float(np.nanpercentile(utc - time[rows], 95))


def _counted(columns: Columns, rows: list[int]) -> tuple[np.ndarray, bool]:
    """Return a column of numbers in seconds, and whether they count from 1970."""
    values, factor = columns.numbers("time"), columns.factor("time")
    if "week" in columns and columns["time"].meaning.kind == "gps":
        within = values * (factor or (1e-3 if np.nanmax(values) > WEEK else 1))
        if np.nanmax(within) <= WEEK:
            return utc_from_gps(columns.numbers("week") * WEEK + within), True
    utc = _dated(columns, "time", values[rows], factor)
    if utc is not None:
        values[:] = np.nan
        values[rows] = utc
        return values, True
    if factor is None and 3e4 < np.median(values[rows]) < 7e4 and np.ptp(values[rows]) < 1:
        columns.note("time", "read as a spreadsheet's days, in UTC unless utc_offset is given")
        return (values - _SPREADSHEET_EPOCH) * DAY - (columns.options.utc_offset or 0), True
    if factor is None:
        mend = setting("units", "ms", "time")
        columns.note("time", f"no unit is given, so it is read as seconds; if not, set {mend}")
    return values * (factor or 1), False


def _dated(
    columns: Columns, key: str, values: np.ndarray, factor: float | None
) -> np.ndarray | None:
    """Return POSIX seconds, if in some unit the numbers are dates from 2000 to 2100.

    Large steps between rows show a fine clock that counts from power-on instead.
    """
    middle, step = float(np.nanmedian(values)), np.ptp(values) / len(values)
    given, named_gps = columns.options.epoch, columns[key].meaning.kind == "gps"
    for unit in (factor,) if factor else (1, 1e-3, 1e-6, 1e-9):
        seconds = middle * unit
        if not factor and step * unit >= 900:
            continue
        # Loggers also write POSIX time under this name. Counted from 1980 it would be to come.
        latest = 4.2e9 if given else system.time() + DAY
        if (given == "gps" or (named_gps and not given)) and 9.4e8 < seconds + GPS_EPOCH < latest:
            if not given and "epoch" not in columns[key].column.name:
                mend = setting("epoch", "posix")
                columns.note(key, f"read as GPS time, from 1980; if it is from 1970, set {mend}")
            return utc_from_gps(values * unit)
        if 9.4e8 < seconds < 4.2e9:
            return values * unit
    return None


def _spelled(columns: Columns, key: str, texts: list[str], rows: list[int]) -> Times:
    table, options, found = columns.table, columns.options, columns[key]
    offset, title = options.utc_offset, found.column.name + found.column.unit
    is_utc = re.search("utc|gmt", title) or (found.meaning.kind == "utc" and "local" not in title)
    if offset is None and "zone" in columns and not is_utc:
        zone = columns["zone"].column
        try:
            offset = read_offset(table.texts(zone)[rows[0]])
        except ValueError:
            raise table.error(rows[0], zone, "expected an offset such as +02:00") from None
    is_gps = options.epoch == "gps" or (found.column.name == "gpst" and not options.epoch)
    if offset is None and (is_utc or is_gps):
        offset = 0.0
    unit = options.units.get("time")
    try:
        try:
            times = read_times(texts, options.date_order, offset, unit)
        except TimeError as error:
            if error.option != "date_order" or not columns.maker.date_order:
                raise
            times = read_times(texts, columns.maker.date_order, offset, unit)
    except TimeError as error:
        raise table.error(rows[error.index], found.column, time_cause(error)) from None
    if times.dated and not times.zoned:
        mend = setting("utc_offset", "2")
        columns.note(key, f"no time zone is given, so it is read as UTC; if not, set {mend}")
    if times.dated and is_gps:
        return Times(utc_from_gps(times.seconds - GPS_EPOCH), True, True)
    return times
