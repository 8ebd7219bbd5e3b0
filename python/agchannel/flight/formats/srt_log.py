# SPDX-License-Identifier: GPL-3.0-or-later
"""The subtitles that DJI's aircraft write beside a video. Each family has its own layout."""

import re
from contextlib import suppress

import numpy as np

from ..._io.dates import TimeError, read_times
from ..._io.text import decode
from ...errors import InputError
from ..options import Options, setting
from ..track import Track, add_note, from_rows

_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_CUE = re.compile(r"(\d{1,3}):(\d\d):(\d\d)[,.](\d{1,3})\s*-->")
_DATE = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)[ T]+(\d\d?:\d\d:\d\d)(?:[.,](\d+))?")
_NAMED = [
    re.compile(rf"\b{name}\s*:\s*{_NUMBER}", re.I) for name in ("lat(?:itude)?", "lon(?:gt?itude)?")
]
# GPS(longitude, latitude, satellites), but latitude first where the third is in metres.
_GPS = re.compile(
    rf"\b(?:GPS|RTK)\s*\(\s*{_NUMBER}([NSEW]?)\s*,\s*{_NUMBER}([NSEW]?)\s*(?:,\s*{_NUMBER}\s*(M?))?",
    re.I,
)
# Each altitude, best first, and whether it counts from take-off. None: that depends on the model.
_ALTITUDES = [
    (re.compile(rf"{name}\s*{_NUMBER}\s*(ft)?", re.I), relative)
    for name, relative in (
        (r"\babs_alt\s*:", False),
        (r"\brel_alt\s*:", True),
        (r"\baltitude\s*:", None),
        (r"\bBAROMETER\s*[:(]", True),
        (r"\bHb\s*:", True),
        (r"(?<![\w.])H\s*[:=\s]", True),
    )
]
_ATTITUDE = re.compile(rf"\bF\.PRY\s*\(\s*{_NUMBER}[^,]*,\s*{_NUMBER}[^,]*,\s*{_NUMBER}")


def read(source: str, data: bytes, options: Options) -> Track:
    text = decode(data)
    cues = list(_CUE.finditer(text))
    ends = [cue.start() for cue in cues[1:]] + [len(text)]
    bodies = [text[cue.end() : end][:2000] for cue, end in zip(cues, ends, strict=False)]
    time = np.array(
        [int(c[1]) * 3600 + int(c[2]) * 60 + int(c[3]) + float(f"0.{c[4]}") for c in cues]
    )
    places: np.ndarray = np.array([_place(body) for body in bodies]).reshape(-1, 2)
    if not np.isfinite(places).any():
        raise InputError(
            f"{source}: these are subtitles with no positions; DJI writes them only with a GPS "
            "fix, and not in goggles' recordings"
        )
    if (np.abs(places[:, 0]) > 90).any():  # a model that writes them the other way round
        places = places[:, ::-1]
    track = from_rows(source, np.column_stack([time, places, np.full(len(time), np.nan)]))
    _read_altitude(track, bodies, options)
    angles = [match.groups() if (match := _ATTITUDE.search(b)) else [np.nan] * 3 for b in bodies]
    pitch, roll, yaw = np.radians(np.array(angles, float)).T
    if np.isfinite(roll).any():
        track.attitude = np.column_stack([time, roll, pitch, yaw])
    track.fixed_wing = False

    dated = [(n, match) for n, body in enumerate(bodies[:2000]) if (match := _DATE.search(body))]
    with suppress(TimeError):
        texts = [f"{m[1]}-{m[2]}-{m[3]} {m[4]}.{m[5] or 0}" for _, m in dated]
        if texts:
            utc = read_times(texts, None, options.utc_offset).seconds
            track.utc_start = float(np.median((utc - time[[n for n, _ in dated]])[:5]))
            if options.utc_offset is None:
                mend = setting("utc_offset", "2")
                add_note(track, f"its clock is local time, and is read as UTC; if not, set {mend}")
    return track


def _place(body: str) -> tuple[float, float]:
    """Return latitude and longitude."""
    latitude, longitude = (pattern.search(body) for pattern in _NAMED)
    if latitude and longitude:
        return float(latitude[1]), float(longitude[1])
    if not (gps := _GPS.search(body)):
        return np.nan, np.nan
    first, second = (
        -abs(float(gps[n])) if gps[n + 1].upper() in ("S", "W") else float(gps[n]) for n in (1, 3)
    )
    latitude_first = gps[2].upper() in ("N", "S") if gps[2] else bool(gps[6])
    return (first, second) if latitude_first else (second, first)


def _read_altitude(track: Track, bodies: list[str], options: Options) -> None:
    for pattern, relative in _ALTITUDES:
        found = [pattern.search(body) for body in bodies]
        if sum(map(bool, found)) >= np.isfinite(track.latitude).sum() / 2:
            track.altitude = np.array(
                [float(m[1]) * (0.3048 if m[2] else 1) if m else np.nan for m in found]
            )
            track.relative = bool(relative)
            if relative is None and not options.altitude_reference:
                mend = setting("altitude_reference", "takeoff")
                add_note(track, f"altitudes are read as above sea level; if not, set {mend}")
            return
