# SPDX-License-Identifier: GPL-3.0-or-later
"""RTKLIB's solutions (.pos): degrees, degrees-minutes-seconds or ECEF, in GPS time, UTC or JST."""

import re

import numpy as np

from ..._io.dates import GPS_EPOCH, WEEK, TimeError, read_times, utc_from_gps
from ..._io.table import plain_number
from ..._io.text import decode
from ...errors import InputError
from ..geodesy import pyproj_with_data
from ..options import Options, time_cause
from ..track import Track, add_note, counted, from_rows

HEADER = re.compile(
    r"^\s*%\s*(GPST|UTC|JST)[\s,;]+(latitude\(d(?:eg)?|x-ecef|e-baseline)(.?)", re.M | re.I
)


def read(source: str, data: bytes, options: Options) -> Track:
    text = decode(data)
    header = HEADER.search(text)
    clock, layout = (header[1].upper(), header[2].lower()) if header else ("GPST", "latitude(deg")
    if layout == "e-baseline":
        raise InputError(
            f"{source}: an RTKLIB baseline has no positions; save it as Lat/Lon/Height"
        )
    count = 7 if layout == "latitude(d" else 3
    stamps, lines, rows, unread = [], [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip()[:1].isdecimal():
            continue
        cells = re.split(r"[\s,;]+", line.strip())
        try:
            if len(cells) < count + 3:  # the quality follows, so the height is whole
                raise ValueError(line)
            rows.append([plain_number(cell) for cell in cells[2 : 2 + count]])
        except ValueError:
            unread.append(number)
            continue
        stamps.append(cells[:2])
        lines.append(number)
    if not rows:
        raise InputError(f"{source}: the log has no positions: RTKLIB found no solution")

    try:
        if ":" in stamps[0][1]:
            time = read_times([" ".join(stamp) for stamp in stamps], options.date_order, 0).seconds
        else:
            time = np.array(stamps, float) @ [WEEK, 1] + GPS_EPOCH
    except TimeError as error:
        raise InputError(f"{source}, line {lines[error.index]}: {time_cause(error)}") from None
    except ValueError:
        raise InputError(f"{source}: expected a date and time, or a GPS week and seconds") from None
    time = utc_from_gps(time - GPS_EPOCH) if clock == "GPST" else time - 9 * 3600 * (clock == "JST")
    track = from_rows(source, np.column_stack([time, *_places(np.array(rows), layout)]))
    track.utc_start = 0.0
    track.ellipsoid = not re.search(r"height=\w+/geodetic", text[:10_000], re.I)
    if unread:
        lost = counted(len(unread), "fix", "fixes")
        add_note(track, f"left out {lost} damaged or cut off, the first on line {unread[0]}")
    return track


def _places(rows: np.ndarray, layout: str) -> tuple[np.ndarray, ...]:
    if layout == "x-ecef":
        pyproj = pyproj_with_data("reading ECEF positions")
        geodetic = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84")
        longitude, latitude, height = geodetic.transform(*rows.T, direction="INVERSE")
        return latitude, longitude, height
    if layout == "latitude(d":
        angles = (
            np.copysign(np.abs(rows[:, n : n + 3]) @ [1, 1 / 60, 1 / 3600], rows[:, n])
            for n in (0, 3)
        )
        return *angles, rows[:, 6]
    return tuple(rows.T)
