# SPDX-License-Identifier: GPL-3.0-or-later
"""A CSV log: columns found by name, units from the header, and options for the rest."""

import re

import numpy as np

from ..._io.dates import DAY, TimeError, Times, has_clock, read_offset, read_times
from ..._io.table import Column, Header, Table, is_missing, is_number, plain_number, read_table
from ..._io.text import decode
from ..._io.units import quantity
from ...errors import suggest
from ..options import UNITS, Options, setting, time_cause, unit_factor
from ..track import Track

_ABOVE_SEA = (
    "altitudeabovesealevel altmsl altitudemsl altamsl altitudeamsl mslaltitude heightmsl hmsl "
    "amsl msl altasl altitudeasl gpsaltitude gpsalt altgps altitude alt ele elevation"
)
_ABOVE_TAKEOFF = (
    "heightabovetakeoff relativealtitude relativealt relalt altrel altitudeagl altagl heightagl "
    "agl heightaboveground height osdheight"
)
# For each column: its kind of unit, and its names, best first.
_KNOWN = {
    "time": (
        "time",
        "time t elapsed elapsedtime flighttime timeboot seconds lcltime localtime utctime timeutc "
        "gpstime timestamp timestamputc unixtime epoch datetime datetimeutc utcdatetime utc",
    ),
    "date": (
        "time",
        "date lcldate localdate utcdate dateutc datetime datetimeutc utcdatetime utc timeutc "
        "utctime timestamp timestamputc unixtime",
    ),
    "latitude": ("position", "latitude lat gpslatitude gpslat osdlatitude"),
    "longitude": ("position", "longitude lon lng long gpslongitude gpslon gpslng osdlongitude"),
    "altitude": ("altitude", f"{_ABOVE_SEA} {_ABOVE_TAKEOFF}"),
    "roll": ("attitude", "roll bank osdroll"),
    "pitch": ("attitude", "pitch osdpitch"),
    "heading": ("attitude", "trueheading yaw heading compassheading hdg osdyaw"),
}
_SEXAGESIMAL = re.compile(
    r"([-+NSEW]?)\s*([\d.,]+)[°\s]*(?:(?<=[°\s])([\d.,]+)['′\s]*)?"
    r"(?:(?<=['′\s])([\d.,]+)[\"″'\s]*)?([NSEW]?)"
)
_SPREADSHEET_EPOCH = 25569  # days from its day 0 to 1970


def read(source: str, data: bytes, options: Options) -> Track:
    by_number = all(options.columns.get(key, "").isdecimal() for key in ("latitude", "longitude"))

    def is_header(header: Header) -> bool:
        if by_number:
            cells = [column.title for column in header.columns]
            needed = max(int(n[:9]) for n in options.columns.values() if n.isdecimal())
            return sum(map(bool, cells)) >= needed and not any(map(is_number, cells))
        return all(
            (key in options.columns and header.pick(options.columns[key], UNITS["position"]))
            or header.has(_KNOWN[key][1].split(), UNITS["position"])
            for key in ("latitude", "longitude")
        )

    table = read_table(
        source,
        is_header,
        "latitude and longitude, so no positions; name or number each column, as with "
        + setting("columns", "2", "latitude"),
        text=decode(data),
        headerless=by_number,
        decimal=options.decimal,
        decimal_option=f"Say which mark is decimal, as with {setting('decimal', 'comma')}",
    )
    return _Log(table, options).track()


class _Log:
    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._options = table, options
        self._columns = {key: found for key in _KNOWN if (found := self._find(key))}
        for key, name in (("zone", "utcofst"), ("variation", "magvar")):  # Garmin's
            if found := table.header.find([name]):
                self._columns[key] = found
        table.load(self._columns.values())

    def track(self) -> Track:
        table, columns = self._table, self._columns
        for key in ("latitude", "longitude", "time", "altitude"):
            if key not in columns and (key != "altitude" or self._options.height is None):
                fixed = f", or fly at one height with {setting('height', '100')}"
                raise table.error(
                    None,
                    None,
                    f"the log has no {key}s: no column has a known name for them; name it with "
                    + setting("columns", "NAME", key)
                    + fixed * (key == "altitude"),
                )
        latitude, longitude = self._degrees("latitude", 90), self._degrees("longitude", 360)
        time, utc = self._times(np.isfinite(latitude + longitude))
        track = Track(table.source, time, latitude, longitude, np.full(len(table), np.nan))
        if self._options.height is None:
            track.altitude, track.relative = self._altitude()
        track.utc_start, track.attitude, track.notes = utc, self._attitude(time), table.notes
        return track

    def _find(self, key: str) -> Column | None:
        kind, names = _KNOWN[key]
        header, given = self._table.header, self._options.columns.get(key)
        if given is None:
            mend = f"choose by number, as with {setting('columns', '2', key)}"
            return header.find(names.split(), UNITS[kind], mend)
        if column := header.pick(given, UNITS[kind]):
            return column
        titles = [column.title for column in header.columns[:100]]
        raise self._table.error(None, None, f"no column '{given}'; {suggest(given, titles)}")

    def _note(self, column: Column, text: str) -> None:
        self._table.notes.append(str(self._table.error(None, column, text)))

    def _factor(self, key: str) -> float | None:
        """Return the factor to seconds, metres or degrees, if the user or the header gives it."""
        kind = _KNOWN[key][0]
        return self._options.units.get(kind) or unit_factor(kind, self._columns[key].unit)

    def _degrees(self, key: str, limit: float) -> np.ndarray:
        column = self._columns[key]
        values = self._table.numbers(column, fallback=_sexagesimal) * (self._factor(key) or 1)
        for row in np.flatnonzero(np.abs(values) > limit)[:1]:
            raise self._table.error(
                row,
                column,
                f"{values[row]:g} is no {key} in degrees; if it is in another unit, say so as "
                f"with {setting('units', 'degE7', 'position')}",
            )
        return values

    def _altitude(self) -> tuple[np.ndarray, bool]:
        column, factor = self._columns["altitude"], self._factor("altitude")
        if factor is None and not all(c[-1:].isalpha() for c in self._table.texts(column) if c):
            mend = setting("units", "ft", "altitude")
            if column.unit not in ("", "msl", "amsl", "asl", "agl", "wgs84"):
                raise self._table.error(None, column, f"unknown unit; give it as with {mend}")
            self._note(column, f"no unit is given, so it is read as metres; if not, set {mend}")
        stem = column.name.removesuffix(column.unit)
        relative = stem in _ABOVE_TAKEOFF.split() or "agl" in column.unit
        if stem == "height" and not self._options.altitude_reference:
            mend = setting("altitude_reference", "sea")
            self._note(column, f"read as height above the surface; if not, set {mend}")
        scale = factor or 1.0
        values = self._table.numbers(column, fallback=lambda cell: quantity(cell, "length") / scale)
        return values * scale, relative

    def _attitude(self, time: np.ndarray) -> np.ndarray | None:
        keys = [key for key in ("roll", "pitch", "heading") if key in self._columns]
        if not keys:
            return None
        angles = {key: self._table.numbers(self._columns[key]) for key in keys}
        if not any(map(self._factor, keys)) and not (np.abs([*angles.values()]) > 6.3).any():
            mend = setting("units", "rad", "attitude")
            self._note(self._columns[keys[0]], f"no unit, so read as degrees; if not, set {mend}")
        rows = np.full((len(time), 4), np.nan)
        rows[:, 0] = time
        for key in keys:
            rows[:, 1 + ("roll", "pitch", "heading").index(key)] = angles[key] * (
                self._factor(key) or 1
            )
        if (
            "variation" in self._columns
            and "heading" in keys
            and self._columns["heading"].name == "hdg"
        ):
            rows[:, 3] += np.nan_to_num(self._table.numbers(self._columns["variation"]))
        rows[:, 1:] = np.radians(rows[:, 1:])
        return rows

    def _times(self, placed: np.ndarray) -> tuple[np.ndarray, float | None]:
        """Return each row's time, and the UTC of time 0."""
        table, column, date = self._table, self._columns["time"], self._columns.get("date")
        cells = table.texts(column)
        rows = [row for row in np.flatnonzero(placed) if not is_missing(cells[row])]
        time = np.full(len(table), np.nan)
        if not rows:
            return time, None
        dates = table.texts(date) if date and date.index != column.index else None
        if dates and is_missing(dates[rows[0]]):
            dates = None
        if has_clock(cells[rows[0]]) or not is_number(cells[rows[0]].replace(" ", "")):
            texts = [cells[row] for row in rows]
            if (
                dates
                and not has_clock(dates[rows[0]])
                and not re.search(r"\d[-/]|\d{4}\b.*:", texts[0])
            ):
                texts = [f"{dates[row]} {cells[row]}" for row in rows]
            times = self._spelled(texts, rows, column)
            time[rows] = times.seconds
            if times.dated:
                return time, 0.0
        else:
            time, dated = self._counted(column, rows)
            if dated:
                return time, 0.0
        if not (date and dates):
            return time, None

        # A second column gives UTC, often cut to whole seconds: it is right just as it ticks.
        rows = [row for row in rows if not is_missing(dates[row])][:2000]
        if has_clock(dates[rows[0]]):
            times = self._spelled([dates[row] for row in rows], rows, date)
            utc = times.seconds if times.dated else None
        elif is_number(dates[rows[0]]) and (scale := _epoch_unit(plain_number(dates[rows[0]]))):
            utc = table.numbers(date)[rows] * scale
        else:
            utc = None
        return time, None if utc is None else float(np.percentile(utc - time[rows], 95))

    def _counted(self, column: Column, rows: list[int]) -> tuple[np.ndarray, bool]:
        """Return a column of numbers in seconds, and whether they count from 1970."""
        values, factor = self._table.numbers(column), self._factor("time")
        middle = float(np.median(values[rows]))
        factor = factor or _epoch_unit(middle, np.ptp(values[rows]) / len(rows))
        if factor is None and 3e4 < middle < 7e4 and np.ptp(values[rows]) < 1:
            self._note(column, "read as a spreadsheet's days, in UTC unless utc_offset is given")
            return (values - _SPREADSHEET_EPOCH) * DAY - (self._options.utc_offset or 0), True
        if factor is None and column.name != "seconds":
            mend = setting("units", "ms", "time")
            self._note(column, f"no unit is given, so it is read as seconds; if not, set {mend}")
        return values * (factor or 1), _epoch_unit(middle * (factor or 1)) == 1

    def _spelled(self, texts: list[str], rows: list[int], column: Column) -> Times:
        options, zone = self._options, self._columns.get("zone")
        offset = options.utc_offset
        if offset is None and zone:
            try:
                offset = read_offset(self._table.texts(zone)[rows[0]])
            except ValueError:
                raise self._table.error(
                    rows[0], zone, "expected an offset such as +02:00"
                ) from None
        if offset is None and re.search("utc|gmt", column.name + column.unit):
            offset = 0.0
        try:
            times = read_times(texts, options.date_order, offset, options.units.get("time"))
        except TimeError as error:
            raise self._table.error(rows[error.index], column, time_cause(error)) from None
        if times.dated and not times.zoned:
            mend = setting("utc_offset", "2")
            self._note(column, f"no time zone is given, so it is read as UTC; if not, set {mend}")
        return times


def _epoch_unit(value: float, step: float = 0.0) -> float | None:
    """Return the unit in which a number is a date from 2000 to 2100, if there is one.

    A large `step` between rows shows a fine clock that counts from power-on instead.
    """
    units = (unit for unit in (1, 1e-3, 1e-6, 1e-9) if 9.4e8 < value * unit < 4.2e9)
    return next((unit for unit in units if step * unit < 900), None)


def _sexagesimal(text: str) -> float:
    """Return degrees from the likes of 34.177N or 34°10'37.2" N."""
    match = _SEXAGESIMAL.fullmatch(text.upper().replace("\u2212", "-")) if len(text) < 40 else None
    if not match:
        raise ValueError(text)
    degrees = sum(plain_number(part or "0") / 60**n for n, part in enumerate(match.groups()[1:4]))
    return -degrees if {match[1], match[5]} & {"-", "S", "W"} else degrees
