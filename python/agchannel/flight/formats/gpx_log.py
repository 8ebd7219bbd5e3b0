# SPDX-License-Identifier: GPL-3.0-or-later
"""GPX 1.0 and 1.1: the points of tracks, or else those of routes, or else waypoints."""

from ...errors import InputError
from ..options import Options
from ..track import Track
from .xml_walk import Element, Line, fly_lines, walk

_LINES = {"trkpt": "trk", "rtept": "rte", "wpt": "gpx"}  # each kind of point, and what holds it


def read(source: str, data: bytes, options: Options) -> Track:
    found = {name: [Line()] for name in _LINES.values()}

    def closed(element: Element, parent: Element) -> None:
        values = element.values
        if parent.name in _LINES and element.name in ("ele", "time", "fix"):
            parent.values[element.name] = element.text
        elif element.name in _LINES and values.get("fix", "").lower() != "none":
            line = found[_LINES[element.name]][-1]
            line.points.append(
                (
                    element.number(values.get("lat", ""), "latitude", 90),
                    element.number(values.get("lon", ""), "longitude", 360),
                    element.number(values.get("ele", ""), "ele"),
                )
            )
            line.stamps.append((values.get("time", ""), element.line))
        elif element.name == "name" and parent.name in ("trk", "rte"):
            found[parent.name][-1].name = element.text
        elif element.name in ("trk", "rte"):
            found[element.name].append(Line())

    notes = walk(source, data, closed)
    kinds = {kind: [line for line in lines if line.points] for kind, lines in found.items()}
    kind = next((kind for kind in kinds if kinds[kind]), "trk")
    if notes and sum(len(line.points) for line in kinds[kind]) < 2:
        raise InputError(f"{notes[0]} before its second position")
    track = fly_lines(source, kinds[kind], options, recorded=kind == "trk")
    track.notes += notes
    return track
