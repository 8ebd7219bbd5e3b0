# SPDX-License-Identifier: GPL-3.0-or-later
"""A ground station's MAVLink log: packets, each after an 8-byte stamp, decoded by pymavlink.

The stamps say when packets arrived, which is in bursts. `time_boot_ms` is the clock.
"""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ...errors import InputError, need
from ..options import Options
from ..track import Track, add_note, counted, from_rows
from .autopilot import CUT_OFF, clock_offset, has_wings

_STAMP = 8
_START = re.compile(rb"\0[\3-\7].{6}[\xfd\xfe]", re.DOTALL)  # a stamp from 1996 to 2041
# The fields kept of each message, by its number.
_HEARTBEAT, _SYSTEM_TIME, _GPS, _ATTITUDE, _POSITION = 0, 2, 24, 30, 33
_FIELDS = {
    _HEARTBEAT: ("type", "autopilot"),
    _SYSTEM_TIME: ("time_boot_ms", "time_unix_usec"),
    _GPS: ("time_usec", "lat", "lon", "alt", "fix_type"),
    _ATTITUDE: ("time_boot_ms", "roll", "pitch", "yaw"),
    _POSITION: ("time_boot_ms", "lat", "lon", "alt"),
}
_NO_AUTOPILOT = 8


def read(source: str, data: bytes, options: Options) -> Track:
    found, damaged, cut_off = _messages(data)
    kind = _POSITION if any(key[1] == _POSITION for key in found) else _GPS
    senders = [sender for sender, number in found if number == kind]
    if not senders:
        why = "it is cut off before" if cut_off else "no MAVLink message in it gives"
        raise InputError(f"{source}: the log has no positions: {why} one")
    sender = max(senders, key=lambda sender: len(found[sender, kind]))

    # The clock starts again when the autopilot does. Take the run with the most positions.
    rows = np.array(found[sender, kind], np.float64)
    rows[:, 0] *= 1e-3 if kind == _POSITION else 1e-6
    edges = np.r_[0, np.flatnonzero(np.diff(rows[:, 0]) < -5) + 1, len(rows)]
    run = int(np.argmax(np.diff(edges)))
    rows = rows[edges[run] : edges[run + 1]]
    first, last = rows[[0, -1], -1]

    def during(number: int) -> np.ndarray:
        others = np.array(found[sender, number], np.float64).reshape(-1, len(_FIELDS[number]) + 2)
        return others[(len(edges) == 2) | ((others[:, -1] >= first) & (others[:, -1] <= last))]

    if kind == _GPS:
        rows = rows[rows[:, 4] >= 3]
    track = from_rows(source, rows[:, :4] * [1, 1e-7, 1e-7, 1e-3])
    clocks = during(_SYSTEM_TIME)
    track.utc_start = clock_offset(clocks[:, 1] * 1e-6, clocks[:, 0] * 1e-3)
    if track.utc_start is None or (len(rows) and rows[0, 0] > 9.4e8):
        track.utc_start = clock_offset(rows[:, -2] * 1e-6, rows[:, 0])
    track.attitude = during(_ATTITUDE)[:, :4] * [1e-3, 1, 1, 1]
    types = [row[0] for row in found[sender, _HEARTBEAT] if row[1] != _NO_AUTOPILOT]
    track.fixed_wing = has_wings(types[0] if types else None)
    for happened, text in (
        (len(senders) > 1, f"of {len(senders)} senders of positions, system {sender[0]} is flown"),
        (len(edges) > 2, f"the autopilot restarted; run {run + 1} has the most fixes and is flown"),
        (damaged, f"left out {counted(damaged, 'damaged packet')}"),
        (cut_off, CUT_OFF),
    ):
        if happened:
            add_note(track, text)
    return track


def _messages(data: bytes) -> tuple[dict[Any, list[tuple]], int, bool]:
    """Return rows (fields, stamp, place in the file) by sender and message, and what was lost."""
    dialect = need("pymavlink.dialects.v20.common", "reading a MAVLink log", "pymavlink")
    link = dialect.MAVLink(None)
    found: dict[Any, list[tuple]] = defaultdict(list)
    at = damaged = 0
    while at + _STAMP + 8 <= len(data):
        start = at + _STAMP
        if data[start] == 0xFE:
            length, number = data[start + 1] + 8, data[start + 5]
        elif data[start] == 0xFD:
            length = data[start + 1] + 12 + 13 * (data[start + 2] & 1)
            number = int.from_bytes(data[start + 7 : start + 10], "little")
        else:
            damaged += 1
            if not (again := _START.search(data, at + 1)):
                return found, damaged, False
            at = again.start()
            continue
        if start + length > len(data):
            break
        if number in _FIELDS:
            try:
                message = link.decode(bytearray(data[start : start + length]))
                row = [getattr(message, name) for name in _FIELDS[number]]
                sender = message.get_srcSystem(), message.get_srcComponent()
                found[sender, number].append((*row, int.from_bytes(data[at:start], "big"), at))
            except dialect.MAVError:
                damaged += 1
        at = start + length
    return found, damaged, at != len(data)
