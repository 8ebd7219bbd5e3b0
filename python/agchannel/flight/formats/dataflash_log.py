# SPDX-License-Identifier: GPL-3.0-or-later
"""ArduPilot's on-board log (.bin, or .log as text), through pymavlink."""

import os
import re
import tempfile
from typing import Any
from unittest.mock import patch

import numpy as np

from ...errors import InputError, need
from ..options import Options
from ..track import Track, add_note, counted, from_rows
from .autopilot import CUT_OFF, clock_offset, covers, library

_GPS_EPOCH = 315964800  # POSIX seconds
_WEEK = 604800
# GPS ran 15 s ahead of UTC from 2009, and one more from each of these POSIX times.
_LEAPS = (1341100800, 1435708800, 1483228800)


def read(source: str, data: bytes, options: Options) -> Track:
    readers = need("pymavlink.DFReader", "reading an ArduPilot log", "pymavlink")
    is_text = data.startswith(b"FMT, ")
    rows: dict[str, list[tuple[float, ...]]] = {"GPS": [], "POS": [], "ATT": []}
    fixed_wing = None
    with tempfile.NamedTemporaryFile() as file, library(source, "an ArduPilot log"):
        file.write(data)  # the library maps a file, and the user's may be gzipped
        file.flush()
        # Its compiled indexer writes to the terminal for each damaged byte.
        with patch.dict(os.environ, PYMAVLINK_FAST_INDEX="0"):
            log = (readers.DFReader_text if is_text else readers.DFReader_binary)(file.name)
        try:
            while message := log.recv_match(type=[*rows, "MSG"]):
                kind = message.get_type()
                if kind == "MSG":
                    if firmware := re.match(r"(?:Ardu|APM:)(Plane|Copter)", str(message.Message)):
                        fixed_wing = firmware[1] == "Plane"
                elif kind != "GPS" or not getattr(message, "I", 0):
                    rows[kind].append(_row(kind, message))
            cut_off = not data.endswith(b"\n") if is_text else _is_cut_off(log, data)
        finally:
            log.close()

    gps, fused = np.reshape(rows["GPS"], (-1, 6)), np.reshape(rows["POS"], (-1, 4))
    fixes = gps[gps[:, 4] >= 3]
    if not len(fixes) and not len(fused):
        why = "it is cut off before" if cut_off else "neither GPS nor the estimator gave"
        raise InputError(f"{source}: the log has no positions: {why} a fix")
    utc_start = clock_offset(fixes[:, 5], fixes[:, 0])
    if covers(fused[:, 0], fixes[:, 0]):
        track = from_rows(source, fused)
    else:
        track = from_rows(source, fixes[:, :4])
        if utc_start and np.abs(fixes[:, 5] - utc_start - track.time).max() < 2:
            track.time = fixes[:, 5] - utc_start  # the receiver's clock has no logging jitter
        if len(fixes) < len(gps):
            add_note(track, f"left out {counted(len(gps) - len(fixes), 'row')} without a fix")
    track.utc_start, track.fixed_wing = utc_start, fixed_wing
    track.attitude = np.array(rows["ATT"]) if rows["ATT"] else None
    if cut_off:
        add_note(track, CUT_OFF)
    return track


def _row(kind: str, message: Any) -> tuple[float, ...]:
    """Return seconds since power-on and the values; for GPS, its status and UTC as well."""
    old = not hasattr(message, "TimeUS")
    if kind != "GPS":
        time = message.TimeMS * 1e-3 if old else message.TimeUS * 1e-6
        if kind == "POS":
            return time, message.Lat, message.Lng, message.Alt
        return time, *np.radians([message.Roll, message.Pitch, message.Yaw])
    # In old logs GPS.TimeMS is the time of week, and T the clock of the other messages.
    time = message.T * 1e-3 if old else message.TimeUS * 1e-6
    week, within = (message.Week, message.TimeMS) if old else (message.GWk, message.GMS)
    utc = _GPS_EPOCH + week * _WEEK + within * 1e-3 - 15
    utc -= sum(utc > leap for leap in _LEAPS)
    return time, message.Lat, message.Lng, message.Alt, message.Status, utc


def _is_cut_off(log: Any, data: bytes) -> bool:
    ends = [
        at[-1] + log.formats[kind].len
        for kind, at in enumerate(log.offsets)
        if len(at) and kind in log.formats
    ]
    end = max(ends, default=0)
    return end > len(data) or data[end : end + 1] == b"\xa3"
