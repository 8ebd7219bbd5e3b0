# SPDX-License-Identifier: GPL-3.0-or-later
"""One reader for each format of log, chosen by what the file holds."""

import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..._io.fields import Fields
from ..._io.text import decode, read_bytes
from ...errors import InputError
from ..options import FORMATS, KEYS, Options, read_options, setting
from ..track import Track, tidy

MAX_BINARY_BYTES = 1 << 30
MAX_TEXT_BYTES = 256 << 20

_BINARY = ("ulog", "dataflash", "tlog")
_SUFFIXES = {f".{name}": name for name in FORMATS} | {
    ".ulg": "ulog",
    ".bin": "dataflash",
    ".kmz": "kml",
}
_TEXT_SIGNS = (
    ("gpx", r"(?i)\A\s*<(?s:.*?)\bgpx[\s>]"),
    ("kml", r"(?i)\A\s*<(?s:.*?)\bkml[\s>]"),
    ("plan", r"\A\s*\{"),
    ("nmea", r"\$[A-Z]{2}(GGA|RMC|GSV|GSA),"),
    ("igc", r"(?m)^(HFDTE|B\d{13}[NS]\d{8}[EW])"),
)


def read_track(path: str | os.PathLike[str], **options: Any) -> Track:
    """Return the fixes of a flight log: CSV, GPX, KML, ULog, ArduPilot, IGC, NMEA or a plan.

    The options are those of a scenario's `flight.track`: `format`, `columns`, `units`,
    `date_order`, `utc_offset`, `decimal`, `altitude_reference`, `altitude_offset`, `height` and
    `speed`. Raises InputError for a log that cannot be flown.
    """
    return read_log(Path(path), read_options(Fields(options, str(path)).only(*KEYS)))


def read_log(path: Path, options: Options) -> Track:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    binary = (options.format or _SUFFIXES.get(suffix)) in _BINARY
    data = read_bytes(path, MAX_BINARY_BYTES if binary else MAX_TEXT_BYTES)
    if not data:
        raise InputError(f"{path}: the file is empty")
    name = options.format or _recognise(data, suffix, path)
    reader = import_module(f".{name}_log", __name__)
    with np.errstate(invalid="ignore", over="ignore"):  # a damaged log holds any bits at all
        track = reader.read(str(path), data, options)
        if options.height is not None:
            track.altitude, track.relative = np.full(len(track), options.height), True
        elif options.altitude_reference:
            track.relative = options.altitude_reference == "takeoff"
        track.altitude = track.altitude + options.altitude_offset
        return tidy(track, f"fly it at one height with {setting('height', '100')}")


def _recognise(data: bytes, suffix: str, path: Path) -> str:
    if data.startswith(b"ULog"):
        return "ulog"
    if data.startswith((b"\xa3\x95", b"FMT, ")):
        return "dataflash"
    if data[:1] == b"\0" and data[1:2] in b"\3\4\5\6\7" and data[8:9] in (b"\xfd", b"\xfe"):
        return "tlog"
    if data.startswith(b"PK\3\4"):
        return "kml"
    head = decode(data[:8192])
    for name, sign in _TEXT_SIGNS:
        if re.search(sign, head):
            return name
    if suffix not in _SUFFIXES and re.search(r"[\x00-\x08]|\A\s*<", head):
        raise InputError(f"{path}: not a flight log in a known format ({', '.join(FORMATS)})")
    return _SUFFIXES.get(suffix, "csv")
