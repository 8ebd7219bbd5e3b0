# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON: a plan, a readsb trace, OpenSky's answers, GeoJSON, or any list of records."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..._io.table import Header, Records
from ..._io.text import decode
from ...errors import InputError
from ..altitudes import fill_from_pressure, put_on_ground
from ..choosing import choose_name, choose_part
from ..missions import MOST_DRAWN, fly_route
from ..options import Options, setting
from ..tidying import MAX_FIXES
from ..track import Track, from_rows
from . import plan_log
from .columns import has_positions
from .csv_log import table_track

MAX_DEPTH = 5  # at which records are looked for, and to which their members are named
MAX_MEMBERS = 500
FOOT = 0.3048

Record = dict[str, object]

# What stands at each place in the rows of OpenSky's REST interface.
_OPENSKY = {
    "path": "time latitude longitude baro_altitude true_track on_ground",
    "states": "icao24 callsign country time_position last_contact longitude latitude baro_altitude "
    "on_ground velocity true_track vertical_rate sensors geo_altitude",
}
_GEOJSON = ("featurecollection", "feature", "linestring", "multilinestring", "multipoint")
_LINE_TIMES = ("coordTimes", "times", "time", "timestamps", "datetimes")
_NEW_LEG, _GEOMETRIC = 2, 8  # readsb's flags


def read(source: str, data: bytes, options: Options) -> Track:
    content = _parse(source, decode(data))
    if isinstance(content, dict):
        if isinstance(content.get("mission"), dict):
            if len(data) > plan_log.MAX_BYTES:
                limit = plan_log.MAX_BYTES >> 20
                raise InputError(f"{source}: larger than the limit of {limit} MiB")
            return plan_log.plan_track(source, content, options)
        if isinstance(content.get("trace"), list) and "timestamp" in content:
            return _readsb(source, content["timestamp"], content["trace"], options)
        if _type(content) in _GEOJSON:
            return _geojson(source, content, options)
    for records in sorted(_lists(content, 0), key=len, reverse=True)[:20]:
        table = _table(source, records)
        if has_positions(table.header, options):
            return table_track(table, options)
    sample = content[0] if isinstance(content, list) and content else content
    keys = ", ".join(str(key)[:24] for key in list(sample)[:8]) if isinstance(sample, dict) else ""
    raise InputError(
        f"{source}: it is JSON{f' with the keys {keys}' * bool(keys)}, but has no list of records "
        "with latitude and longitude, and is no plan, trace or GeoJSON; if the names differ, "
        f"give them as with {setting('columns', 'NAME', 'latitude')}"
    )


def _parse(source: str, text: str) -> object:
    """Return one JSON value, or the list of those that follow each other, as in JSON Lines."""
    decoder, at, text = json.JSONDecoder(), 0, text.rstrip()
    values: list[object] = []
    try:
        while at < len(text):
            if text[at].isspace() or (values and text[at] == ","):
                at += 1
                continue
            value, at = decoder.raw_decode(text, at)
            values.append(value)
    except json.JSONDecodeError as error:
        if len(values) < 2 or "\n" in text[at:]:  # a stream's last line may be cut off
            raise InputError(
                f"{source}, line {error.lineno}: truncated or not valid JSON: {error.msg}"
            ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: nested too deeply, or with too long a number") from None
    return values[0] if len(values) == 1 else values


def _lists(value: object, depth: int) -> Iterator[list[Record]]:
    """Yield whatever in a JSON value could be a table."""
    if depth > MAX_DEPTH:
        return
    if isinstance(value, list):
        members = [member for member in value if isinstance(member, dict)]
        if members:
            yield members
            if opensky := [record for member in members for record in _opensky(member)]:
                yield opensky
        for member in members if len(members) < 10 else ():
            yield from _lists(member, depth + 1)
    elif isinstance(value, dict):
        if opensky := _opensky(value):
            yield opensky
        series = {
            key: member
            for key, member in value.items()
            if isinstance(member, list) and member and not isinstance(member[0], (list, dict))
        }
        count = max(map(len, series.values()), default=0)
        series = {key: member for key, member in series.items() if len(member) == count}
        if len(series) > 1:  # a list for each column
            yield [
                dict(zip(series, row, strict=True)) for row in zip(*series.values(), strict=True)
            ]
        for member in list(value.values())[:MAX_MEMBERS]:
            yield from _lists(member, depth + 1)


def _opensky(answer: Record) -> list[Record]:
    for key, names in _OPENSKY.items():
        rows = answer.get(key)
        if isinstance(rows, list) and ("icao24" in answer or "time" in answer):
            return [dict(zip(names.split(), r, strict=False)) for r in rows if isinstance(r, list)]
    return []


def _table(source: str, records: Sequence[Record]) -> Records:
    if len(records) > MAX_FIXES:
        raise InputError(f"{source}: more than the limit of {MAX_FIXES} fixes")
    columns: dict[str, list[str]] = {}

    def put(row: int, prefix: str, record: Record, depth: int) -> None:
        for key, value in record.items():
            name = prefix + key
            if isinstance(value, dict):
                if depth < MAX_DEPTH:
                    put(row, f"{name}.", value, depth + 1)
            elif not isinstance(value, list) and (name in columns or len(columns) < MAX_MEMBERS):
                if name not in columns:
                    columns[name] = [""] * len(records)
                columns[name][row] = "" if value is None else str(value).strip()

    for row, record in enumerate(records):
        put(row, "", record, 0)
    return Records(source, columns)


def _number(value: object) -> float:
    with suppress(ValueError, OverflowError):
        if isinstance(value, (int, float, str)):
            return float(value)
    return math.nan


def _readsb(source: str, start: object, trace: list[object], options: Options) -> Track:
    """Rows are time, latitude, longitude, feet or "ground"; flags at 6, geometric feet at 10."""
    rows = [[*row, *[None] * 11] for row in trace if isinstance(row, list)]
    numbers = [[_number(row[n]) for n in (0, 1, 2, 3, 6, 10)] for row in rows]
    table: np.ndarray = np.array(numbers).reshape(-1, 6)
    flags = np.nan_to_num(table[:, 4]).astype(int)
    part = choose_part(source, table[:, 0], np.flatnonzero(flags & _NEW_LEG), "legs", options)
    grounded = np.array([row[3] == "ground" for row in rows], bool)[part.rows]
    table, geometric = table[part.rows], flags[part.rows] & _GEOMETRIC > 0
    track = from_rows(source, table[:, :4])
    track.altitude = FOOT * np.where(geometric, table[:, 3], table[:, 5])
    track.utc_start = _number(start) / (1e3 if _number(start) > 1e11 else 1)
    track.ellipsoid, track.notes = True, part.notes
    fill_from_pressure(track, FOOT * np.where(geometric, np.nan, table[:, 3]))
    put_on_ground(track, grounded)
    return track


def _geojson(source: str, content: Record, options: Options) -> Track:
    """Fly the lines that have times, else points that have, else a line as a route."""
    features = content.get("features") if _type(content) == "featurecollection" else [content]
    timed: list[Record] = []
    points: list[Record] = []
    routes: dict[str, list[Record]] = {}
    kinds = set()
    for number, feature in enumerate(features if isinstance(features, list) else [], 1):
        shape = feature.get("geometry", feature) if isinstance(feature, dict) else None
        if not isinstance(shape, dict):
            continue
        about = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        kinds.add(kind := _type(shape))
        places = [_place(source, number, p) for p in _flattened(shape.get("coordinates"), 2)]
        if kind == "point" and places:
            own = Header(list(about)).has(["altitude", "alt", "ele", "elevation"], ["m", "ft"])
            points.append(
                places[0] | about if own and len(places[0]) < 3 else _joined(places[0], about)
            )
        elif kind in _GEOJSON:
            name = str(about.get("name") or number)
            inner = about.get("coordinateProperties")
            holders = (inner if isinstance(inner, dict) else {}, about, feature)
            lists = (holder.get(key) for holder in holders for key in _LINE_TIMES)
            times = next((_flattened(v, 1) for v in lists if isinstance(v, list)), [])
            if times and len(times) != len(places):
                raise InputError(
                    f"{source}: feature {number} has {len(times)} times for {len(places)} positions"
                )
            for place, time in zip(places, times, strict=False):
                place["time"] = time
            if places and "time" in places[0]:
                timed += [place | {"name": name} for place in places]
            else:
                routes[name] = places
    if timed:
        return table_track(_table(source, timed), options)
    table = _table(source, points)
    if len(points) > 1 and (not routes or any("time" in c.name for c in table.header.columns)):
        return table_track(table, options)
    if not routes:
        held = f"only {', '.join(sorted(kinds))}" if kinds else "no shapes"
        raise InputError(f"{source}: it is GeoJSON with {held}; a flight needs a line or points")
    names = sorted(routes, key=lambda name: -len(routes[name]))
    n, notes = choose_name(source, names, options)
    keys = ("time", "latitude", "longitude", "altitude_m")
    line = from_rows(
        source, [[_number(place.get(key)) for key in keys] for place in routes[names[n]]]
    )
    line.notes = notes
    return fly_route(line, options, drawn=len(line) <= MOST_DRAWN)


def _type(shape: Record) -> str:
    return str(shape.get("type")).strip().lower()[:20]


def _joined(place: Record, about: Record) -> Record:
    """Return a point's properties and its geometry, which wins where both give a value."""
    twins = ("latitude", "longitude", "altitude", "altitudem")
    return place | {
        key: value for key, value in about.items() if key.lower().replace("_", "") not in twins
    }


def _flattened(value: object, rank: int) -> list[object]:
    """Return the values (rank 1) or the positions (rank 2) of one line or several."""
    if not isinstance(value, list) or not value:
        return []
    if rank == 2 and not isinstance(value[0], list):
        return [value]
    first = value[0][0] if rank == 2 and value[0] else value[0]
    if isinstance(first, list):
        return [member for line in value if isinstance(line, list) for member in line]
    return value


def _place(source: str, feature: int, position: object) -> Record:
    values = [_number(value) for value in position] if isinstance(position, list) else []
    if len(values) < 2 or not (abs(values[0]) <= 360 and abs(values[1]) <= 90):
        raise InputError(
            f"{source}: feature {feature}: expected longitude and latitude in degrees, "
            f"not {str(position)[:60]}"
        )
    timed = len(values) > 3 and values[3] > 9.4e8  # some add POSIX time as a fourth number
    return dict(
        zip(("longitude", "latitude", "altitude_m", "time"), values[: 3 + timed], strict=False)
    )
