# SPDX-License-Identifier: GPL-3.0-or-later
"""A ground station's MAVLink log: packets, each after an 8-byte stamp, decoded by pymavlink.

The stamps say when packets arrived, which is in bursts. `time_boot_ms` is the clock.
"""

import re
from collections import defaultdict

import numpy as np

from ...errors import InputError, need
from ..choosing import choose_name, choose_part
from ..options import Options
from ..track import Signal, Track, add_note, counted, from_rows
from .autopilot import (
    CUT_OFF,
    TAILSITTERS,
    clock_offset,
    has_wings,
    radio_signals,
    share_signal,
    to_wing_frame,
)

_STAMP = 8
_START = re.compile(rb"\0[\3-\7].{6}[\xfd\xfe]", re.DOTALL)  # a stamp from 1996 to 2041
# The fields kept of each message, by its number.
_HEARTBEAT, _SYSTEM_TIME, _GPS, _ATTITUDE, _POSITION, _SECOND_GPS = 0, 2, 24, 30, 33, 124
_CONTROL, _RADIO_STATUS, _RADIO = 65, 109, 166
_FIELDS = {
    _HEARTBEAT: ("type", "autopilot"),
    _SYSTEM_TIME: ("time_boot_ms", "time_unix_usec"),
    _GPS: ("time_usec", "lat", "lon", "alt", "fix_type"),
    _SECOND_GPS: ("time_usec", "lat", "lon", "alt", "fix_type"),
    _ATTITUDE: ("time_boot_ms", "roll", "pitch", "yaw"),
    _POSITION: ("time_boot_ms", "lat", "lon", "alt"),
    _CONTROL: ("time_boot_ms", "rssi"),
    _RADIO_STATUS: ("rssi", "remrssi"),
    _RADIO: ("rssi", "remrssi"),
}
_NO_AUTOPILOT, _PX4 = 8, 12
_GROUNDED = (5, 6, 10, 11, 12)  # MAV_TYPE: antenna tracker, ground station, rover, boat, submarine
_SIK = (ord("3"), ord("D"))  # the system and component that a SiK radio sends as

Sender = tuple[int, int]
Found = dict[tuple[Sender, int], list[tuple[float, ...]]]


def read(source: str, data: bytes, options: Options) -> Track:
    found, damaged, cut_off = _messages(data)
    fixes = {sender: _fixes(found, sender) for sender in sorted({key[0] for key in found})}
    ranked = sorted(
        (sender for sender in fixes if len(fixes[sender][1])),
        key=lambda sender: _rank(found, sender, fixes[sender][1]),
    )
    if not ranked:
        why = "it is cut off before" if cut_off else "no MAVLink message in it gives"
        raise InputError(f"{source}: the log has no positions: {why} one")
    systems = list(dict.fromkeys(system for system, _ in ranked))
    n, notes = choose_name(source, [str(system) for system in systems], options)
    sender = next(sender for sender in ranked if sender[0] == systems[n])

    kind, rows = fixes[sender]
    restarts = np.flatnonzero(np.diff(rows[:, 0]) < -5) + 1
    part = choose_part(source, rows[:, 0], restarts, "restarts of the autopilot", options)
    rows = rows[part.rows]
    first, last = rows[[0, -1], -1]

    def during(number: int, of: Sender = sender) -> np.ndarray:
        others = _rows(found, of, number)
        return others[(not len(restarts)) | ((others[:, -1] >= first) & (others[:, -1] <= last))]

    track = from_rows(source, rows[:, :4] * [1, 1e-7, 1e-7, 1e-3])
    track.notes = notes + part.notes
    clocks, attitude = during(_SYSTEM_TIME), during(_ATTITUDE)
    # What the ground's clock read when the fixes' clock read 0, and the same for power-on.
    arrival = float(np.median(rows[:, -2] * 1e-6 - rows[:, 0]))
    booted = np.r_[attitude[:, [0, -2]], clocks[:, [0, -2]]] @ [-1e-3, 1e-6]
    shift = float(np.median(booted)) - arrival if len(booted) and kind != _POSITION else 0.0
    shift *= abs(shift) > 2  # GPS_RAW_INT may count from 1970 instead of from power-on
    utc = clock_offset(clocks[:, 1] * 1e-6, clocks[:, 0] * 1e-3 + shift)
    track.utc_start = 0.0 if rows[0, 0] > 9.4e8 else utc or arrival
    track.attitude = attitude[:, :4] * [1e-3, 1, 1, 1] + [shift, 0, 0, 0]
    mav_type, autopilot = _kind(found, sender)
    track.fixed_wing = has_wings(mav_type)
    to_wing_frame(track, mav_type, autopilot == _PX4 and mav_type in TAILSITTERS)

    modems: list[Signal] = []
    for number, name in ((_RADIO_STATUS, "RADIO_STATUS"), (_RADIO, "RADIO")):
        for modem in [key[0] for key in found if key[1] == number]:
            heard = during(number, modem)
            levels = np.column_stack([heard[:, -2] * 1e-6 - arrival, heard[:, :2]])
            modems += radio_signals(name, ("rssi", "remrssi"), levels, False, modem == _SIK)
    control = during(_CONTROL)[:, :2] * [1e-3, 1] + [shift, 0]
    track.signals = modems + share_signal("RC_CHANNELS.rssi", control, 254)
    if damaged:
        add_note(track, f"left out {counted(damaged, 'damaged packet')}")
    if cut_off:
        add_note(track, CUT_OFF)
    return track


def _rows(found: Found, sender: Sender, number: int) -> np.ndarray:
    rows = found.get((sender, number), [])
    return np.array(rows, np.float64).reshape(-1, len(_FIELDS[number]) + 2)


def _fixes(found: Found, sender: Sender) -> tuple[int, np.ndarray]:
    """Return the best message that has positions for most of the log, and its rows in seconds."""
    usable = {}
    for number in (_POSITION, _GPS, _SECOND_GPS):
        rows = _rows(found, sender, number)
        rows = rows[rows[:, 1:3].any(axis=1) & ((rows[:, 4] >= 3) | (number == _POSITION))]
        if len(rows):
            rows[:, 0] *= 1e-3 if number == _POSITION else 1e-6
            if not np.ptp(rows[:, 0]):  # it keeps no time, so only the stamps do
                rows[:, 0] = rows[:, -2] * 1e-6
            usable[number] = rows
    spans = {number: np.ptp(rows[:, -1]) for number, rows in usable.items()}
    best = next((n for n in usable if spans[n] >= 0.8 * max(spans.values())), _POSITION)
    return best, usable.get(best, np.empty((0, 6)))


def _kind(found: Found, sender: Sender) -> tuple[int | None, int | None]:
    """Return a sender's MAV_TYPE and MAV_AUTOPILOT, from an autopilot's heartbeat if it has one."""
    beats = sorted(found.get((sender, _HEARTBEAT), []), key=lambda row: row[1] == _NO_AUTOPILOT)
    if not beats or (beats[0][1] == _NO_AUTOPILOT and beats[0][0] not in _GROUNDED):
        return None, None
    return int(beats[0][0]), int(beats[0][1])


def _rank(found: Found, sender: Sender, rows: np.ndarray) -> tuple[bool, bool, int]:
    """Sort aircraft first, then what moves 10 m, then what has the most fixes."""
    still = np.ptp(rows[:, 1:4] * [0.011, 0.011, 1e-3], axis=0).max() < 10
    return _kind(found, sender)[0] in _GROUNDED, bool(still), -len(rows)


def _messages(data: bytes) -> tuple[Found, int, bool]:
    """Return rows (fields, stamp, place in the file) by sender and message, and what was lost."""
    dialect = need("pymavlink.dialects.v20.ardupilotmega", "reading a MAVLink log", "pymavlink")
    link = dialect.MAVLink(None)
    found: Found = defaultdict(list)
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
