# SPDX-License-Identifier: GPL-3.0-or-later
"""What GPX and KML share: a streaming walk that expands no entity and outlives a cut-off tail."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.parsers.expat import errors
from xml.sax import ContentHandler, SAXParseException

import numpy as np

from ..._io.dates import TimeError, read_times
from ..._io.table import is_missing, plain_number
from ..._io.text import decode
from ...errors import InputError, need
from ..choosing import choose_name, keep_one_aircraft
from ..missions import MOST_DRAWN, fly_route
from ..options import Options, setting, time_cause
from ..track import Track, add_note, from_rows

MAX_DEPTH = 100

_CUT_OFF = (
    errors.XML_ERROR_NO_ELEMENTS,
    errors.XML_ERROR_UNCLOSED_TOKEN,
    errors.XML_ERROR_PARTIAL_CHAR,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


@dataclass
class Element:
    """Names are in lower case, without prefix. `values` starts as the attributes."""

    source: str
    line: int
    name: str
    values: dict[str, str]
    parts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.parts).strip()

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: <{self.name}>: {cause}")

    def number(self, text: str, what: str, limit: float = np.inf) -> float:
        """Return a number found in this element; NaN if it is empty."""
        try:
            value = np.nan if is_missing(text.strip()) else plain_number(text)
        except ValueError:
            raise self.error(f"expected a number for {what}, not {text[:40]!r}") from None
        if abs(value) > limit:
            raise self.error(f"{value:g} is no {what} in degrees")
        return value


def walk(source: str, data: bytes, closed: Callable[[Element, Element], None]) -> list[str]:
    """Call `closed(element, parent)` at the end of each element. Return notes."""
    defused = need("defusedxml", "reading GPX and KML")
    parser = need("defusedxml.sax", "reading GPX and KML", "defusedxml").make_parser()
    stack = [Element(source, 1, "", {})]

    class Handler(ContentHandler):
        def startElement(self, name: str, attrs: Any) -> None:
            values = {key.lower(): value for key, value in attrs.items()}
            stack.append(
                Element(source, parser.getLineNumber(), name.rpartition(":")[2].lower(), values)
            )
            if len(stack) > MAX_DEPTH:
                raise stack[-1].error(f"nested deeper than the limit of {MAX_DEPTH}")

        def characters(self, content: str) -> None:
            if stack[-1].parts or not content.isspace():
                stack[-1].parts.append(content)

        def endElement(self, name: str) -> None:
            closed(stack.pop(), stack[-1])

    parser.setContentHandler(Handler())
    try:
        # The text is decoded already, whatever encoding its declaration names.
        parser.feed(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", decode(data), flags=re.I))
        parser.close()
    except defused.DefusedXmlException:
        raise InputError(
            f"{source}, line {parser.getLineNumber()}: XML entities and outside references "
            "are not allowed; remove the DOCTYPE"
        ) from None
    except SAXParseException as error:
        where = f"{source}, line {error.getLineNumber()}"
        if error.getMessage() not in _CUT_OFF:
            raise InputError(f"{where}: not valid XML: {error.getMessage()}") from None
        return [f"{where}: the file is cut off"]
    return []


@dataclass
class Line:
    """Points (latitude, longitude, altitude), and for each its time as written and its line."""

    name: str = ""
    points: list[tuple[float, ...]] = field(default_factory=list)
    stamps: list[tuple[str, int]] = field(default_factory=list)
    headings: list[float] = field(default_factory=list)
    mode: str = ""  # KML's altitudeMode


def fly_lines(source: str, lines: list[Line], options: Options, recorded: bool = False) -> Track:
    """Return one aircraft's fixes from the lines that have times, or else one line as a route.

    Lines that join up are one flight. Without times, a `recorded` line needs the user's speed.
    """
    if not lines:
        raise InputError(f"{source}: the log has no positions")
    names = Counter(line.name for line in lines)
    for n, line in enumerate(lines, 1):
        line.name = line.name if line.name and names[line.name] == 1 else str(n)
    timed = [line for line in lines if any(text for text, _ in line.stamps)]
    if not timed:
        lines = sorted(lines, key=lambda line: -len(line.points))
        n, notes = choose_name(source, [line.name for line in lines], options)
        route = from_rows(source, [(np.nan, *point) for point in lines[n].points])
        route.notes = notes
        drawn = len(route) <= MOST_DRAWN and (not recorded or np.isfinite(route.altitude).any())
        _read_mode(route, lines[n].mode, options)
        return fly_route(route, options, drawn=bool(drawn))

    stamps = [stamp for line in timed for stamp in line.stamps]
    given = [n for n, (text, _) in enumerate(stamps) if text]
    try:
        times = read_times([stamps[n][0] for n in given], options.date_order, options.utc_offset)
    except TimeError as error:
        number = stamps[given[error.index]][1]
        raise InputError(f"{source}, line {number}: {time_cause(error)}") from None
    seconds = np.full(len(stamps), np.nan)
    seconds[given] = times.seconds
    points = [point for line in timed for point in line.points]
    track = from_rows(source, np.column_stack([seconds, np.reshape(points, (-1, 3))]))
    track.utc_start = 0.0 if times.dated else None
    headings = [heading for line in timed for heading in line.headings]
    if len(headings) == len(track) and np.ptp(headings) > 0:
        unknown = np.full(len(track), np.nan)
        track.attitude = np.column_stack([track.time, unknown, unknown, np.radians(headings)])
    owners = [line for line in timed for _ in line.points]
    spans = np.split(seconds, np.cumsum([len(line.points) for line in timed])[:-1])
    starts, ends = np.sort([[np.nanmin(span), np.nanmax(span)] for span in spans], axis=0).T
    together = bool((starts[1:] < ends[:-1]).any())
    kept = keep_one_aircraft(track, [line.name for line in owners], options, certain=together)
    _read_mode(track, owners[int(np.argmax(kept))].mode, options)
    return track


def _read_mode(track: Track, mode: str, options: Options) -> None:
    track.relative = mode.startswith("relative")
    if mode.startswith("clamp") and not options.altitude_reference and options.height is None:
        mend = setting("altitude_reference", "takeoff")
        add_note(track, f"altitudes are read as above sea level; if not, set {mend}")
