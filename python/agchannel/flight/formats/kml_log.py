# SPDX-License-Identifier: GPL-3.0-or-later
"""KML and KMZ: `gx:Track`, or else placemarks that each have a point and a time stamp."""

import io
import re
import zipfile
import zlib

import numpy as np

from ...errors import InputError
from ..options import Options, setting
from ..track import Track, add_note
from . import MAX_TEXT_BYTES
from .xml_walk import Element, timed_track, walk


def read(source: str, data: bytes, options: Options) -> Track:
    found = _Found()
    notes = walk(source, _unzip(source, data) if data.startswith(b"PK") else data, found.closed)
    found.end_track(None)
    found.end_placemark()
    flights = found.tracks or [found.marks]
    part = max(flights, key=lambda flight: len(flight.points))
    if len(part.points) < 2:
        if notes:
            raise InputError(f"{notes[0]} before its second position with a time")
        raise InputError(
            f"{source}: the log has positions but no times; export a gx:Track, GPX or CSV"
            if found.has_positions
            else f"{source}: the log has no positions"
        )
    track = timed_track(source, part.points, part.stamps, options)
    track.notes += notes
    track.relative = part.mode.startswith("relative")
    if len(flights) > 1:
        add_note(track, f"of its {len(flights)} tracks, the one with the most fixes is flown")
    if part.mode.startswith("clamp") and not options.altitude_reference:
        mend = setting("altitude_reference", "takeoff")
        add_note(track, f"altitudes are read as above sea level; if not, set {mend}")
    if len(part.headings) == len(track) and np.ptp(part.headings) > 0:
        unknown = np.full(len(track), np.nan)
        track.attitude = np.column_stack([track.time, unknown, unknown, np.radians(part.headings)])
    return track


class _Part:
    def __init__(self) -> None:
        self.points: list[tuple[float, ...]] = []
        self.stamps: list[tuple[str, int]] = []
        self.headings: list[float] = []
        self.mode = ""

    def extend(self, other: "_Part") -> None:
        count = min(len(other.points), len(other.stamps))
        self.points += other.points[:count]
        self.stamps += other.stamps[:count]
        self.headings += other.headings[:count]
        self.mode = other.mode or self.mode


class _Found:
    """Each placemark's tracks make one flight, as in a `gx:MultiTrack`."""

    def __init__(self) -> None:
        self.tracks: list[_Part] = []
        self.marks = _Part()
        self.has_positions = False
        self._track, self._flight, self._mark = _Part(), _Part(), _Part()

    def closed(self, element: Element, parent: Element) -> None:
        name, part = element.name, self._track if parent.name == "track" else self._mark
        if name == "when" and parent.name in ("track", "timestamp"):
            part.stamps.append((element.text, element.line))
        elif name in ("coord", "coordinates"):
            self.has_positions = True
            if parent.name in ("track", "point"):
                part.points.append(_point(element))
        elif name == "angles":
            part.headings.append(element.number((element.text.split() or [""])[0], "heading"))
        elif name == "altitudemode":
            (self._flight if parent.name == "multitrack" else part).mode = element.text.lower()
        elif name == "track":
            self.end_track(element)
        elif name == "placemark":
            self.end_placemark()

    def end_track(self, element: Element | None) -> None:
        times, points = len(self._track.stamps), len(self._track.points)
        if element and times and times != points:
            raise element.error(f"has {times} times for {points} positions")
        self._flight.extend(self._track)
        self._track = _Part()

    def end_placemark(self) -> None:
        if self._flight.points:
            self.tracks.append(self._flight)
        self.marks.extend(self._mark)
        self._flight, self._mark = _Part(), _Part()


def _point(element: Element) -> tuple[float, ...]:
    text = element.text
    spaced = element.name == "coord" and " " in text and ", " not in text
    cells = text.split() if spaced else re.split(r"[,\s]+", text)
    if len(cells) > 3:
        raise element.error(f"expected longitude, latitude and altitude, not {text[:60]!r}")
    longitude, latitude, altitude = [*cells, "", "", ""][:3]
    return (
        element.number(latitude, "latitude", 90),
        element.number(longitude, "longitude", 360),
        element.number(altitude, "altitude"),
    )


def _unzip(source: str, data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
            if not members:
                raise InputError(f"{source}: a zip file with no KML in it; save the log as CSV")
            if members[0].file_size > MAX_TEXT_BYTES:
                raise InputError(f"{source}: larger than the limit of {MAX_TEXT_BYTES >> 20} MiB")
            with archive.open(members[0]) as member:
                return member.read(MAX_TEXT_BYTES)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(f"{source}: the zip file is truncated, damaged or encrypted") from None
