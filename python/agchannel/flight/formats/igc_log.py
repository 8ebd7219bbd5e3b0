# SPDX-License-Identifier: GPL-3.0-or-later
"""A glider's IGC log, through aerofiles."""

import calendar
import re
from contextlib import suppress

import numpy as np

from ..._io.dates import DAY
from ..._io.text import decode
from ...errors import need
from ..altitudes import fill_from_pressure, without_false_zeros
from ..options import Options
from ..track import Track, add_note, counted, from_rows

_FIX_LENGTH = 35


def read(source: str, data: bytes, options: Options) -> Track:
    records = need("aerofiles.igc.reader", "reading an IGC log", "aerofiles").LowLevelReader
    text = decode(data).upper()
    lines = [line.strip() for line in text.split("\n")]
    # Some recorders add decimals of the minutes in the extensions LAD and LOD.
    layout = next((line[3:] for line in lines if line.startswith("I")), "")
    extras = {
        m[3]: slice(int(m[1]) - 1, int(m[2])) for m in re.finditer(r"(\d\d)(\d\d)(\w{3})", layout)
    }
    rows, unread = [], []
    for number, line in enumerate(lines, 1):
        if not line.startswith("B"):
            continue
        try:
            if len(line) < _FIX_LENGTH:
                raise ValueError(line)
            fix = records.decode_B_record(line)
        except ValueError:
            unread.append(number)
            continue
        for key, name in (("lat", "LAD"), ("lon", "LOD")):
            if name in extras and line[extras[name]].isdecimal():
                fix[key] += np.copysign(float(f"0.{line[extras[name]]}") / 60e3, fix[key])
        time = fix["time"].hour * 3600 + fix["time"].minute * 60 + fix["time"].second
        rows.append(
            (
                time,
                fix["lat"],
                fix["lon"],
                fix["gps_alt"],
                fix["pressure_alt"],
                fix["validity"] == "A",
            )
        )

    table = np.reshape(rows, (-1, 6)).astype(float)
    track = from_rows(source, table[:, :4])
    track.time, track.fixed_wing = np.unwrap(track.time, period=DAY), True
    if table[:, 5].any():
        track.latitude[table[:, 5] == 0] = np.nan
    track.ellipsoid = bool(re.search(r"^\s*H.ALG.*\bELL", text, re.MULTILINE))
    track.altitude = without_false_zeros(track.altitude)
    fill_from_pressure(track, without_false_zeros(table[:, 4]))
    if header := re.search(r"^\s*H.DTE\D*(\d{6})", text, re.MULTILINE):
        with suppress(ValueError):
            if date := records.decode_date(header[1]):
                track.utc_start = float(calendar.timegm(date.timetuple()))
    if unread:
        lost = counted(len(unread), "fix", "fixes")
        add_note(track, f"left out {lost} damaged or cut off, the first on line {unread[0]}")
    return track
