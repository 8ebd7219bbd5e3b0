# SPDX-License-Identifier: GPL-3.0-or-later
"""Between WGS 84, the azimuthal equidistant frame around a point, and sea level."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ..errors import need

Origin = tuple[float, float]  # latitude and longitude in degrees
DEGREE = 111_195.0  # m, on a sphere of the earth's mean radius

_GEOIDS = ("egm96_15.gtx", "us_nga_egm96_15.tif")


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


def flat(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Return rough metres east and north, shape (N, 2), for comparing fixes with the next ones."""
    east = np.unwrap(longitude, period=360) * np.cos(np.radians(np.median(latitude)))
    return DEGREE * np.column_stack([east, latitude])


def pyproj_with_data(purpose: str) -> ModuleType:
    """Return pyproj, able to transform: in a virtual environment Debian's misses its data."""
    pyproj = need("pyproj", purpose)
    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        pyproj.datadir.set_data_dir(Path(sys.base_prefix, "share", "proj"))
    return pyproj


def geoid_height(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray | None:
    """Return the metres by which sea level (EGM96) lies above the WGS 84 ellipsoid.

    Returns None if PROJ's grid is not installed. Nothing is downloaded.
    """
    pyproj = pyproj_with_data("converting heights above the ellipsoid")
    folders = [os.environ.get(name, "") for name in ("PROJ_DATA", "PROJ_LIB")]
    with suppress(pyproj.exceptions.DataDirError):
        folders += [pyproj.datadir.get_data_dir(), pyproj.datadir.get_user_data_dir()]
    folders += [f"{prefix}/share/proj" for prefix in (sys.prefix, "/usr", "/usr/local")]
    for folder in filter(None, os.pathsep.join(folders).split(os.pathsep)):
        for grid in (Path(folder, name).absolute() for name in _GEOIDS):
            if grid.is_file():
                shift = f'+proj=vgridshift +grids="{grid}" +multiplier=1'
                transformer = pyproj.Transformer.from_pipeline(shift)
                return transformer.transform(longitude, latitude, np.zeros(len(latitude)))[2]
    return None
