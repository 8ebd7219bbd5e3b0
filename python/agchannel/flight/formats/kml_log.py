# SPDX-License-Identifier: GPL-3.0-or-later
"""KML and KMZ: `gx:Track`, or else points with time stamps, or else a drawn line."""

import io
import re
import zipfile
import zlib

from ...errors import InputError
from ..options import MAX_TEXT_BYTES, Options
from ..track import Track
from .xml_walk import Element, Line, fly_lines, walk


def read(source: str, data: bytes, options: Options) -> Track:
    found = _Found()
    notes = walk(source, _unzip(source, data) if data.startswith(b"PK") else data, found.closed)
    found.end_track(None)
    found.end_placemark()
    lines = found.tracks or ([found.marks] if len(found.marks.points) > 1 else found.drawn)
    if max((len(line.points) for line in lines), default=0) < 2:
        if notes:
            raise InputError(f"{notes[0]} before its second position with a time")
        if found.has_positions:
            raise InputError(
                f"{source}: the log has positions but no times and no line; export a gx:Track, "
                "GPX or CSV"
            )
    track = fly_lines(source, lines, options)
    track.notes += notes
    return track


def _extend(line: Line, other: Line) -> None:
    count = min(len(other.points), len(other.stamps))
    line.points += other.points[:count]
    line.stamps += other.stamps[:count]
    line.headings += other.headings[:count]
    line.mode = (count and other.mode) or line.mode


class _Found:
    """Each placemark's tracks make one flight, as in a `gx:MultiTrack`."""

    def __init__(self) -> None:
        self.tracks: list[Line] = []
        self.drawn: list[Line] = []
        self.marks = Line()
        self.has_positions = False
        self._track, self._flight, self._mark, self._line = Line(), Line(), Line(), Line()

    def closed(self, element: Element, parent: Element) -> None:
        owners = {"track": self._track, "multitrack": self._flight, "linestring": self._line}
        name, part = element.name, owners.get(parent.name, self._mark)
        if name == "when" and parent.name in ("track", "timestamp"):
            part.stamps.append((element.text, element.line))
        elif name in ("coord", "coordinates"):
            self.has_positions = True
            if parent.name in ("track", "point"):
                part.points.append(_point(element, element.text))
            elif parent.name == "linestring":
                places = re.sub(r"\s*,\s*", ",", element.text).split()
                part.points += [_point(element, place) for place in places]
        elif name == "angles":
            part.headings.append(element.number((element.text.split() or [""])[0], "heading"))
        elif name == "altitudemode":
            part.mode = element.text.lower()
        elif name == "name" and parent.name == "placemark":
            self._flight.name = self._line.name = element.text
        elif name == "track":
            self.end_track(element)
        elif name == "placemark":
            self.end_placemark()

    def end_track(self, element: Element | None) -> None:
        times, points = len(self._track.stamps), len(self._track.points)
        if element and times and times != points:
            raise element.error(f"has {times} times for {points} positions")
        _extend(self._flight, self._track)
        self._track = Line()

    def end_placemark(self) -> None:
        if self._flight.points:
            self.tracks.append(self._flight)
        if self.drawn and self._line.points[:1] == self.drawn[-1].points[-1:]:
            self.drawn[-1].points += self._line.points[1:]  # one line, drawn in pieces
        elif self._line.points:
            self.drawn.append(self._line)
        _extend(self.marks, self._mark)
        self._flight, self._mark, self._line = Line(), Line(), Line()


def _point(element: Element, text: str) -> tuple[float, ...]:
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
                names = archive.namelist()
                if "xl/workbook.xml" in names or "content.xml" in names:
                    raise InputError(f"{source}: it looks like a spreadsheet; save it as CSV")
                held = ", ".join(name[:40] for name in names[:3])
                raise InputError(f"{source}: a zip file with no KML in it ({held}); unpack it")
            if members[0].file_size > MAX_TEXT_BYTES:
                raise InputError(f"{source}: larger than the limit of {MAX_TEXT_BYTES >> 20} MiB")
            with archive.open(members[0]) as member:
                return member.read(MAX_TEXT_BYTES)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(f"{source}: the zip file is truncated, damaged or encrypted") from None
