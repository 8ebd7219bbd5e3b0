# SPDX-License-Identifier: GPL-3.0-or-later
"""What GPX and KML share: a streaming walk that expands no entity and outlives a cut-off tail."""

import re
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
from ..options import Options, time_cause
from ..track import Track, from_rows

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


def timed_track(
    source: str, points: list[tuple[float, ...]], stamps: list[tuple[str, int]], options: Options
) -> Track:
    """Return the track of points (latitude, longitude, altitude) and their (time, line)."""
    given = [n for n, (text, _) in enumerate(stamps) if text]
    try:
        times = read_times([stamps[n][0] for n in given], options.date_order, options.utc_offset)
    except TimeError as error:
        line = stamps[given[error.index]][1]
        raise InputError(f"{source}, line {line}: {time_cause(error)}") from None
    seconds = np.full(len(points), np.nan)
    seconds[given] = times.seconds
    track = from_rows(source, np.column_stack([seconds, np.reshape(points, (-1, 3))]))
    track.utc_start = 0.0 if times.dated else None
    return track
