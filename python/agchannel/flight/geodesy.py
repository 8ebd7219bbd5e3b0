# SPDX-License-Identifier: GPL-3.0-or-later
"""Between WGS 84 and the azimuthal equidistant frame around a point."""

from functools import cache
from typing import Any

import numpy as np

from ..errors import need

Origin = tuple[float, float]  # latitude and longitude in degrees


@cache
def _ellipsoid() -> Any:
    return need("pyproj", "placing a flight on the earth").Geod(ellps="WGS84")


def project(
    origin: Origin, latitude: np.ndarray, longitude: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return east and north in metres, shape (N, 2), and the twist of the frame at each point.

    The twist, in radians, is what a true heading there gains in the frame, since meridians meet.
    """
    count = len(latitude)
    out, back, distance = map(
        np.array,
        _ellipsoid().inv([origin[1]] * count, [origin[0]] * count, list(longitude), list(latitude)),
    )
    bearing = np.radians(out)
    twist = np.radians((out - back) % 360 - 180)
    return distance[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)]), twist


def unproject(origin: Origin, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitudes and longitudes of rows that begin with east and north."""
    east, north, count = place[:, 0], place[:, 1], len(place)
    longitude, latitude, _ = _ellipsoid().fwd(
        [origin[1]] * count,
        [origin[0]] * count,
        list(np.degrees(np.arctan2(east, north))),
        list(np.hypot(east, north)),
    )
    return np.array(latitude), np.array(longitude)
