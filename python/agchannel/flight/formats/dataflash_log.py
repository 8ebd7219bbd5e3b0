# SPDX-License-Identifier: GPL-3.0-or-later
"""ArduPilot's on-board log: .bin through pymavlink, and .log, which is the same rows as text."""

import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any
from unittest.mock import patch

import numpy as np

from ..._io.dates import WEEK, utc_from_gps
from ..._io.text import decode
from ...errors import InputError, need
from ..options import Options
from ..track import Track, add_note, counted, from_rows
from .autopilot import CUT_OFF, clock_offset, covers, library, radio_signals, share_signal

# The fields kept of each message, after its time. The first that a message has counts.
_GPS = ("Lat", "Lng", "Alt", "Status", "GWk Week", "GMS TimeMS Time", "I")
_FIELDS = {
    "GPS": _GPS,
    "GPS2": _GPS,
    "POS": ("Lat", "Lng", "Alt"),
    "ATT": ("Roll", "Pitch", "Yaw"),
    "RAD": ("RSSI", "RemRSSI"),
    "RSSI": ("RXRSSI",),
}
_FIRMWARE = re.compile(rb"(?:Ardu|APM:)(Plane|Copter) V")
MOST_LAG = 10.0  # s by which the receiver's clock may differ from the autopilot's

Message = tuple[str, Mapping[str, float]]


def read(source: str, data: bytes, options: Options) -> Track:
    if data.startswith(b"\xa3\x95") or b"FMT" not in decode(data[:8192]).encode():
        messages, cut_off = _binary(source, data)
    else:
        text = decode(data)
        messages, cut_off = list(_text(text)), not text.endswith("\n")
    rows = _tables(messages)

    second = rows["GPS2"].copy()
    second[:, 7] = 1
    gps = np.r_[rows["GPS"], second]
    gps[:, 7] = np.nan_to_num(gps[:, 7])
    # Logs older than the week number count 2 as a whole fix.
    good = gps[:, 4] >= (2 if np.isnan(gps[:, 5]).all() and not (gps[:, 4] > 2).any() else 3)
    receivers, counts = np.unique(gps[good, 7], return_counts=True)
    receiver = receivers[np.argmax(counts >= 0.8 * counts.max())] if len(counts) else 0
    fixes, fused = gps[good & (gps[:, 7] == receiver)], rows["POS"]
    if not len(fixes) and not len(fused):
        why = "it is cut off before" if cut_off else "neither GPS nor the estimator gave"
        raise InputError(f"{source}: the log has no positions: {why} a fix")
    utc = utc_from_gps(fixes[:, 5] * WEEK + fixes[:, 6] * 1e-3)
    utc_start = clock_offset(utc, fixes[:, 0])
    if covers(fused[:, 0], fixes[:, 0]):
        track = from_rows(source, fused)
    else:
        track = from_rows(source, fixes[:, :4])
        if utc_start and np.abs(utc - utc_start - track.time).max() < MOST_LAG:
            track.time = utc - utc_start  # the receiver's clock has no logging jitter
        if unfixed := int(np.sum(gps[:, 7] == receiver)) - len(fixes):
            add_note(track, f"left out {counted(unfixed, 'row')} without a fix")
        if receiver:
            add_note(track, f"GPS {receiver + 1:g} has the most fixes and is flown")
    firmware = _FIRMWARE.search(data)
    track.utc_start, track.fixed_wing = utc_start, firmware[1] == b"Plane" if firmware else None
    if len(rows["ATT"]):
        track.attitude = rows["ATT"] * [1, *[np.pi / 180] * 3]
    track.signals = radio_signals("RAD", ("RSSI", "RemRSSI"), rows["RAD"], aboard=True, sik=None)
    track.signals += share_signal("RSSI.RXRSSI", rows["RSSI"], 1)
    if cut_off:
        add_note(track, CUT_OFF)
    return track


def _tables(messages: list[Message]) -> dict[str, np.ndarray]:
    """Return each kind's rows of seconds since power-on and `_FIELDS`.

    The oldest messages have no time, and take it from their place between those that have.
    """
    time = np.array([_seconds(*message) for message in messages])
    receiver = np.array([kind.startswith("GPS") for kind, _ in messages], bool)
    on_week = [not ("T" in v or "TimeUS" in v) for kind, v in messages if kind.startswith("GPS")]
    if any(on_week):  # only GPS's own clock is logged with the fixes, so all must go by that
        time[~receiver] = np.nan
    timed = np.flatnonzero(np.isfinite(time))
    if len(timed):
        time = np.interp(np.arange(len(time)), timed, time[timed])
    rows: dict[str, list[list[float]]] = {kind: [] for kind in _FIELDS}
    names = {kind: [field.split() for field in fields] for kind, fields in _FIELDS.items()}
    for moment, (kind, values) in zip(time, messages, strict=True):
        fields = (
            next((values[n] for n in either if n in values), np.nan) for either in names[kind]
        )
        rows[kind].append([moment, *fields])
    return {
        kind: np.array(rows[kind], float).reshape(-1, 1 + len(_FIELDS[kind])) for kind in _FIELDS
    }


def _seconds(kind: str, values: Mapping[str, float]) -> float:
    if "TimeUS" in values:
        return values["TimeUS"] * 1e-6
    # In old logs GPS.TimeMS is the time of week, and T the clock of the other messages.
    names = ("T", "TimeMS", "Time") if kind.startswith("GPS") else ("TimeMS",)
    return next((values[name] * 1e-3 for name in names if values.get(name)), np.nan)


def _text(text: str) -> Iterator[Message]:
    """Yield the whole rows. Whatever else there is, such as a banner, has no FMT line."""
    fields: dict[str, list[str]] = {}
    for line in text.split("\n"):
        kind, _, rest = line.partition(",")
        if (kind := kind.strip()) == "FMT":
            cells = [cell.strip() for cell in rest.split(",")]
            if len(cells) > 4 and cells[2] in _FIELDS:
                fields[cells[2]] = [cell for cell in cells[4:] if cell]
        elif kind in fields:
            try:
                numbers = [float(cell) for cell in rest.split(",")[: len(fields[kind])]]
                yield kind, dict(zip(fields[kind], numbers, strict=True))
            except ValueError:
                continue


def _binary(source: str, data: bytes) -> tuple[list[Message], bool]:
    readers = need("pymavlink.DFReader", "reading an ArduPilot log", "pymavlink")
    messages: list[Message] = []
    with tempfile.NamedTemporaryFile() as file, library(source, "an ArduPilot log"):
        file.write(data)  # the library maps a file, and the user's may be gzipped
        file.flush()
        # Its compiled indexer writes to the terminal for each damaged byte.
        with patch.dict(os.environ, PYMAVLINK_FAST_INDEX="0"):
            log = readers.DFReader_binary(file.name)
        try:
            while message := log.recv_match(type=list(_FIELDS)):
                values = message.to_dict().items()
                numbers = {key: float(v) for key, v in values if isinstance(v, (int, float))}
                messages.append((message.get_type(), numbers))
            return messages, _is_cut_off(log, data)
        finally:
            log.close()


def _is_cut_off(log: Any, data: bytes) -> bool:
    ends = [
        at[-1] + log.formats[kind].len
        for kind, at in enumerate(log.offsets)
        if len(at) and kind in log.formats
    ]
    end = max(ends, default=0)
    return end > len(data) or data[end : end + 1] == b"\xa3"
