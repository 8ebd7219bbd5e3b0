# SPDX-License-Identifier: GPL-3.0-or-later
"""One reader for each format of log, chosen by what the file holds."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..._io.fields import Fields
from ..._io.table import read_table
from ..._io.text import decode, read_bytes
from ...errors import InputError
from ..altitudes import to_sea_level
from ..options import KEYS, MAX_BINARY_BYTES, MAX_TEXT_BYTES, Options, read_options
from ..tidying import tidy
from ..track import Track
from . import (
    csv_log,
    dataflash_log,
    gpx_log,
    igc_log,
    json_log,
    kml_log,
    nmea_log,
    rtklib_log,
    srt_log,
    tlog_log,
    ulog_log,
    waypoints_log,
)
from .columns import has_positions
from .recognising import SUFFIXES, recognise

_BINARY = ("ulog", "dataflash", "tlog")
_READERS = {
    "csv": csv_log.read,
    "dataflash": dataflash_log.read,
    "gpx": gpx_log.read,
    "igc": igc_log.read,
    "json": json_log.read,
    "kml": kml_log.read,
    "nmea": nmea_log.read,
    "plan": json_log.read,
    "rtklib": rtklib_log.read,
    "srt": srt_log.read,
    "tlog": tlog_log.read,
    "ulog": ulog_log.read,
    "waypoints": waypoints_log.read,
}


def read_track(path: str | os.PathLike[str], **options: Any) -> Track:
    """Return the fixes of a flight log or a route, in any format that docs/flights.md lists.

    The options are those of a scenario's `flight.track`: `format`, `columns`, `units`,
    `date_order`, `utc_offset`, `decimal`, `altitude_reference`, `altitude_offset`, `height`,
    `speed`, `vehicle`, `part`, `epoch` and `jumps`. Raises InputError for a log that cannot be
    flown.
    """
    return read_log(Path(path), read_options(Fields(options, str(path)).only(*KEYS)))


def is_log(path: Path) -> bool:
    """Whether a file is in a format of flight logs, or is a table with positions."""
    options = read_options(Fields({}, str(path)))
    try:
        data = read_bytes(path, MAX_BINARY_BYTES)
        if recognise(data, _suffix(path), str(path)) == "csv":
            text = decode(data[: 1 << 20]).rpartition("\n")[0]
            read_table(path, lambda header: has_positions(header, options), "", text=text)
    except InputError:
        return False
    return True


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_log(path: Path, options: Options) -> Track:
    suffix = _suffix(path)
    binary = (options.format or SUFFIXES.get(suffix)) in _BINARY
    data = read_bytes(path, MAX_BINARY_BYTES if binary else MAX_TEXT_BYTES)
    if not data:
        raise InputError(f"{path}: the file is empty")
    reader = _READERS[options.format or recognise(data, suffix, str(path))]
    with np.errstate(invalid="ignore", over="ignore"):  # a damaged log holds any bits at all
        track = reader(str(path), data, options)
        reference = options.altitude_reference
        if options.height is not None:
            track.altitude, reference = np.full(len(track), options.height), "takeoff"
        if reference:
            track.relative, track.ellipsoid = reference == "takeoff", reference == "ellipsoid"
        track.altitude = track.altitude + options.altitude_offset
        to_sea_level(tidy(track, options), options)
    return track
