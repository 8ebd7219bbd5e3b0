# SPDX-License-Identifier: GPL-3.0-or-later
"""Buildings' outlines and heights from GeoJSON (RFC 7946), as OpenStreetMap tools write it."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._io.text import read_text
from .._io.units import quantity
from ..errors import InputError
from .files import File
from .rasters import reproject

SUFFIXES = (".geojson", ".json", ".geojson.gz", ".geojsonl")
MAX_BYTES = 128 << 20
STOREY = 3.0  # m
TALLEST = 1000.0  # m
_HEIGHTS = ("height", "building:height", "building_height", "render_height")
_LEVELS = ("building:levels", "building_levels", "levels", "num_floors")


@dataclass(frozen=True)
class Footprints:
    """The corners of rings that do not repeat their first, and a height for each building."""

    corners: np.ndarray  #: longitude and latitude, (N, 2); the outside is to the right of a ring
    following: np.ndarray  #: for each corner, the index of the next on its ring
    building: np.ndarray  #: for each corner
    heights: np.ndarray
    note: str


@lru_cache(8)
def read_footprints(file: File, default_height: float) -> Footprints:
    features, crs = _features(file)
    tagged = any("building" in properties for properties, _ in features)
    rings: list[np.ndarray] = []
    owners: list[int] = []
    heights: list[float] = []
    counts: Counter[str] = Counter()
    for number, (properties, geometry) in enumerate(features, 1):
        try:
            own = list(_rings(geometry))
        except (TypeError, ValueError, KeyError, IndexError, OverflowError, RecursionError):
            raise InputError(
                f"{file.path}: feature {number}: a polygon must be a list of rings of "
                "[longitude, latitude]"
            ) from None
        height, origin = _height(properties)
        kind = properties.get("building", properties.get("building:part"))
        if not own or kind == "no" or (tagged and kind is None and height is None):
            counts["skipped"] += 1
            continue
        counts[origin] += 1
        rings += own
        owners += [len(heights)] * len(own)
        heights.append(height or default_height)
    if not rings:
        raise InputError(f"{file.path}: has no Polygon or MultiPolygon that could be a building")

    sizes = np.array([len(ring) for ring in rings])
    following = np.arange(1, sizes.sum() + 1)
    following[np.cumsum(sizes) - 1] -= sizes
    note = (
        f"{file.path.name}: {len(heights)} building{'s' * (len(heights) > 1)}: "
        f"{counts['height']} with a height, {counts['levels']} from their levels at {STOREY:g} m "
        f"each, {counts['default']} at the default of {default_height:g} m"
    )
    if counts["skipped"]:
        note += f"; features left out as no building's outline: {counts['skipped']}"
    corners = _in_degrees(file, np.concatenate(rings), crs)
    return Footprints(corners, following, np.repeat(owners, sizes), np.array(heights), note)


def _features(file: File) -> tuple[list[tuple[dict[str, object], object]], str]:
    """Return the properties and geometry of each feature, and the coordinate system's name."""
    text, documents, end = read_text(file.path, MAX_BYTES), [], 0
    start, decoder = re.compile(r"[^\s\x1e]"), json.JSONDecoder()
    try:
        while found := start.search(text, end):  # a feature on each line is GeoJSON too
            document, end = decoder.raw_decode(text, found.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.path}, line {error.lineno}: not GeoJSON, or cut short: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{file.path}: not GeoJSON: nested too deep, or a huge number") from None
    features, crs = [], ""
    for document in documents:
        whole = _mapping(document)
        crs = str(_mapping(_mapping(whole.get("crs")).get("properties")).get("name", crs))
        listed = whole.get("features", document)
        for feature in map(_mapping, listed if isinstance(listed, list) else [listed]):
            properties = _mapping(feature.get("properties"))
            pairs = (*_mapping(properties.get("tags")).items(), *properties.items())
            known = {key.lower(): value for key, value in pairs if value not in (None, "")}
            features.append((known, feature.get("geometry", feature)))
    return features, crs


def _mapping(value: object) -> Mapping[str, object]:
    return value if isinstance(value, dict) else {}


def _rings(geometry: object) -> Iterator[np.ndarray]:
    """Yield outlines counter-clockwise and courtyards clockwise, however the file runs."""
    if not isinstance(geometry, dict):
        return
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part)
    elif kind in ("Polygon", "MultiPolygon"):
        for polygon in [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]:
            for number, points in enumerate(polygon):
                corners = [point[:2] for point in points]
                ring: np.ndarray = np.array(corners, float).reshape(len(points), 2)
                if not np.isfinite(ring).all():
                    raise ValueError
                if len(ring) < 3:
                    continue
                x, y = (ring - ring[0]).T
                ring = ring if x[-1] or y[-1] else ring[:-1]
                if area := x[:-1] @ y[1:] - x[1:] @ y[:-1]:
                    yield ring if (area > 0) == (number == 0) else ring[::-1]


def _height(properties: dict[str, object]) -> tuple[float | None, str]:
    for origin, keys, unit in (("height", _HEIGHTS, 1.0), ("levels", _LEVELS, STOREY)):
        for key in keys:
            if key in properties and 0 < (metres := unit * _length(properties[key])) <= TALLEST:
                return metres, origin
    return None, "default"


def _length(value: object) -> float:
    """Read 12.5, "12,5 m", "40 ft" or 40'6"; of a list such as "3;5", the most. 0 for others."""
    lengths = [0.0]
    for text in str(value)[:100].split(";"):
        if feet := re.fullmatch(r"""\s*(\d+(?:\.\d+)?)'\s*(?:(\d+(?:\.\d+)?)")?\s*""", text):
            text = f"{float(feet[1]) + float(feet[2] or 0) / 12} ft"
        try:
            lengths.append(quantity(re.sub(r"met(er|re)s?", "m", text), "length"))
        except ValueError:
            continue
    return max(lengths)


def _in_degrees(file: File, corners: np.ndarray, crs: str) -> np.ndarray:
    """Older GeoJSON may name another coordinate system, and QGIS still writes that."""
    if code := re.search(r"EPSG\D+(?:[\d.]+:)?(\d+)$", crs):
        corners = reproject(f"EPSG:{code[1]}", "EPSG:4326", *corners.T).T
    if not (np.abs(corners) <= [360, 90]).all():
        raise InputError(
            f"{file.path}: its coordinates are not longitude and latitude in degrees; "
            "save it in WGS 84 (EPSG:4326)"
        )
    return corners
