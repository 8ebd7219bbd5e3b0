# SPDX-License-Identifier: GPL-3.0-or-later
"""GPX 1.0 and 1.1: the points of all tracks, or else those of routes, or else waypoints."""

from ...errors import InputError
from ..options import Options
from ..track import Track
from .xml_walk import Element, timed_track, walk

_POINTS = ("trkpt", "rtept", "wpt")


def read(source: str, data: bytes, options: Options) -> Track:
    found: dict[str, tuple[list, list]] = {name: ([], []) for name in _POINTS}

    def closed(element: Element, parent: Element) -> None:
        values = element.values
        if parent.name in _POINTS and element.name in ("ele", "time", "fix"):
            parent.values[element.name] = element.text
        elif element.name in _POINTS and values.get("fix", "").lower() != "none":
            points, stamps = found[element.name]
            points.append(
                (
                    element.number(values.get("lat", ""), "latitude", 90),
                    element.number(values.get("lon", ""), "longitude", 360),
                    element.number(values.get("ele", ""), "ele"),
                )
            )
            stamps.append((values.get("time", ""), element.line))

    notes = walk(source, data, closed)
    points, stamps = next((kind for kind in found.values() if kind[0]), ([], []))
    if notes and len(points) < 2:
        raise InputError(f"{notes[0]} before its second position")
    track = timed_track(source, points, stamps, options)
    track.notes += notes
    return track
