# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of fixes, from CSV or JSON. `makers` says what its columns mean."""

import re

import numpy as np

from ..._io.table import Header, Table, is_missing, is_number, plain_number, read_table
from ..._io.text import decode
from ..._io.units import quantity
from ..altitudes import fill_from_pressure, put_on_ground
from ..choosing import are_apart, keep_one_aircraft, zigzags
from ..missions import fly_route
from ..options import Options, setting
from ..track import Track, add_note
from .clocks import row_times
from .columns import Columns, has_positions
from .table_levels import table_signals

NEAR_ZERO = 15.0  # m; a log that starts this low is taken to count from take-off

_SEXAGESIMAL = re.compile(
    r"([-+NSEW]?)\s*([\d.,]+)[°\s]*(?:(?<=[°\s])([\d.,]+)['′\s]*)?"
    r"(?:(?<=['′\s])([\d.,]+)[\"″'\s]*)?([NSEW]?)"
)
_PAIRS = (  # latitude and longitude in one cell
    re.compile(r"([-+]?[\d.]+)(?:\s*[,;/]\s*|\s+)([-+]?[\d.]+)"),
    re.compile(r"([-+]?\d+,\d+)(?:\s*[,;/]\s*|\s+)([-+]?\d+,\d+)"),
    re.compile(r"(.{1,30}[NS])[\s,;/]*(.{1,30}[EW])"),
)
_ANGLES = ("roll", "pitch", "heading")


def read(source: str, data: bytes, options: Options) -> Track:
    by_number = all(options.columns.get(key, "").isdecimal() for key in ("latitude", "longitude"))

    def is_header(header: Header) -> bool:
        if by_number:
            cells = [column.title for column in header.columns]
            needed = max(int(n[:9]) for n in options.columns.values() if n.isdecimal())
            return sum(map(bool, cells)) >= needed and not any(map(is_number, cells))
        return has_positions(header, options)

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
    return table_track(table, options)


def table_track(table: Table, options: Options) -> Track:
    """Return the fixes in a table, or the route through its rows if they are waypoints."""
    columns = Columns(table, options)
    columns.load("time", "date", "latitude", "longitude", "position", "altitude", "vehicle")
    latitude, longitude = _positions(columns)
    nothing = np.full(len(table), np.nan)
    track = Track(table.source, nothing, latitude, longitude, nothing.copy(), notes=table.notes)
    is_route = columns.maker.route or ("time" not in columns and options.speed is not None)
    if not is_route:
        track.time, track.utc_start = row_times(columns, np.isfinite(latitude + longitude))
    if options.height is None:
        _read_altitude(columns, track)
    if is_route:
        return _route(columns, track)
    track.attitude = _attitude(columns, track.time)
    if options.level is not None:
        track.signals = table_signals(columns, track.time)
    for key, least in (("status", 0), ("satellites", 4)):
        if key in columns and (good := ~(columns.numbers(key) < least)).any():
            track.latitude[~good] = np.nan
    rows = _one_aircraft(columns, track)
    for signal in track.signals:
        signal.time = np.where(rows, signal.time, np.nan)
    if options.height is None:
        _complete_altitude(columns, track, rows)
    return track


def _positions(columns: Columns) -> tuple[np.ndarray, np.ndarray]:
    table, given = columns.table, columns.options.columns
    if "position" not in given and ("position" not in columns or "latitude" in columns):
        return _degrees(columns, "latitude", 90), _degrees(columns, "longitude", 360)
    column = columns["position"].column
    places = np.full((len(table), 2), np.nan)
    for row, cell in enumerate(table.texts(column)):
        plain = cell.strip("()[] ").replace("\u2212", "-")
        if is_missing(plain) or plain == "0":
            continue
        pair = next(filter(None, (pattern.fullmatch(plain) for pattern in _PAIRS)), None)
        try:
            places[row] = [_sexagesimal(part) for part in (pair.groups() if pair else [""])]
            if abs(places[row, 0]) > 90 or abs(places[row, 1]) > 360:
                raise ValueError(cell)
        except ValueError:
            cause = f"expected latitude and longitude in degrees, not '{cell[:40]}'"
            raise table.error(row, column, cause) from None
    return places[:, 0], places[:, 1]


def _degrees(columns: Columns, key: str, limit: float) -> np.ndarray:
    table, found = columns.table, columns[key]
    values = table.numbers(found.column, fallback=_sexagesimal)
    scaled = found.meaning.kind == "scaled" and (np.abs(values) > limit).any()
    values *= columns.factor(key) or (1e-7 if scaled else 1)
    for row in np.flatnonzero(np.abs(values) > limit)[:1]:
        raise table.error(
            row,
            found.column,
            f"{values[row]:g} is no {key} in degrees; if it is in another unit, say so as "
            f"with {setting('units', 'degE7', 'position')}",
        )
    return values


def _read_altitude(columns: Columns, track: Track) -> None:
    table, found, factor = columns.table, columns["altitude"], columns.factor("altitude")
    column, kind = found.column, found.meaning.kind
    if factor is None and not all(c[-1:].isalpha() for c in table.texts(column) if c):
        mend = setting("units", "dm" if found.meaning.note else "ft", "altitude")
        if column.unit not in ("", "msl", "amsl", "asl", "agl", "hae", "wgs84"):
            raise table.error(None, column, f"unknown unit; give it as with {mend}")
        hint = f" ({found.meaning.note})" * bool(found.meaning.note)
        columns.note(
            "altitude", f"no unit is given{hint}, so it is read as metres; if not, set {mend}"
        )
    scale = factor or 1.0
    values = table.numbers(column, fallback=lambda cell: _length(cell) / scale)
    track.altitude = values * scale
    if kind == "either":
        first = track.altitude[np.isfinite(track.altitude + track.latitude)][:1]
        kind = "height" if (np.abs(first) < NEAR_ZERO).all() else "sea"
    if kind == "height" and not columns.options.altitude_reference:
        mend = setting("altitude_reference", "sea")
        columns.note("altitude", f"read as height above the surface; if not, set {mend}")
    track.relative = kind in ("takeoff", "height") or "agl" in column.unit
    track.ellipsoid = kind == "ellipsoid" or bool(re.search("wgs|hae|ellips", column.unit))


def _length(cell: str) -> float:
    return np.nan if cell.lower() == "ground" else quantity(cell, "length")


def _complete_altitude(columns: Columns, track: Track, rows: np.ndarray) -> None:
    """Fill in what aircraft's transponders leave out."""
    table, found = columns.table, columns["altitude"]
    if "pressure" in columns and columns["pressure"].column.index != found.column.index:
        fill_from_pressure(
            track, columns.numbers("pressure")[rows] * (columns.factor("pressure") or 1)
        )
    grounded = np.array([cell.lower() == "ground" for cell in table.texts(found.column)])[rows]
    if found.meaning.kind == "airborne":
        grounded |= track.altitude == 0
    if "grounded" in columns:
        cells = table.texts(columns["grounded"].column)
        said = np.array([cell.lower() in ("true", "1") for cell in cells])
        grounded |= said[rows] & np.isnan(track.altitude)
    put_on_ground(track, grounded)


def _attitude(columns: Columns, time: np.ndarray) -> np.ndarray | None:
    keys = [key for key in _ANGLES if key in columns]
    if not keys:
        return None
    columns.load(*keys)
    angles = {key: columns.numbers(key) for key in keys}
    if not any(map(columns.factor, keys)) and not (np.abs([*angles.values()]) > 6.3).any():
        mend = setting("units", "rad", "attitude")
        columns.note(keys[0], f"no unit, so read as degrees; if not, set {mend}")
    rows = np.full((len(time), 4), np.nan)
    rows[:, 0] = time
    for key in keys:
        rows[:, 1 + _ANGLES.index(key)] = angles[key] * (columns.factor(key) or 1)
    if (
        "heading" in keys
        and columns["heading"].meaning.kind == "magnetic"
        and "variation" in columns
    ):
        rows[:, 3] += np.nan_to_num(columns.numbers("variation"))
    rows[:, 1:] = np.radians(rows[:, 1:])
    return rows


def _one_aircraft(columns: Columns, track: Track) -> np.ndarray:
    """Keep one aircraft's fixes, and return the rows that they are in."""
    table, options = columns.table, columns.options
    found = columns.get("vehicle")
    found = found if found and any(table.texts(found.column)) else None
    labels = table.texts(found.column) if found else None
    certain = "vehicle" in options.columns or bool(found and found.meaning.kind == "certain")
    if not certain and zigzags(track):  # some column must tell them apart, whatever its name
        others = [found.column] if found else []
        table.load(table.header.columns[:40])
        for column in others + table.header.columns[:40]:
            names, codes = np.unique(table.texts(column), return_inverse=True)
            if len(names) <= len(table) / 3 and are_apart(track, codes):
                labels = table.texts(column)
                break
    if labels is None:
        if options.vehicle is not None:
            mend = setting("columns", "NAME", "vehicle")
            raise table.error(None, None, f"no column is known to name vehicles; set {mend}")
        return np.ones(len(table), bool)
    return keep_one_aircraft(track, labels, options, certain)


def _route(columns: Columns, track: Track) -> Track:
    """Fly the rows as waypoints. In Litchi's, action 0 is a stay of so many milliseconds."""
    table = columns.table
    speeds = columns.numbers("speed") if "speed" in columns else None
    stays = np.zeros(len(table))
    for action in (c for c in table.header.columns if c.name.startswith("actiontype")):
        if action.index + 1 < len(table.header.columns):
            amounts = table.numbers(table.header.columns[action.index + 1])
            stays += np.nan_to_num(amounts * (table.numbers(action) == 0)) / 1e3
    if "above_ground" in columns and (columns.numbers("above_ground") == 1).any():
        add_note(track, "heights above terrain are flown as heights above home")
    track.fixed_wing = False if columns.maker.route else None
    return fly_route(track, columns.options, speeds, stays)


def _sexagesimal(text: str) -> float:
    """Return degrees from the likes of 34.177N or 34°10'37.2" N."""
    match = _SEXAGESIMAL.fullmatch(text.upper().replace("\u2212", "-")) if len(text) < 40 else None
    if not match:
        raise ValueError(text)
    degrees = sum(plain_number(part or "0") / 60**n for n, part in enumerate(match.groups()[1:4]))
    return -degrees if {match[1], match[5]} & {"-", "S", "W"} else degrees
