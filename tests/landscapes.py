# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up ground and buildings in files, placed by pyproj and not by the package."""

import json

import numpy as np
import rasterio
from gnuradio import agchannel
from gnuradio.agchannel.errors import need

LATITUDE, LONGITUDE = 47.3, 8.4
LOCAL = f"+proj=aeqd +lat_0={LATITUDE} +lon_0={LONGITUDE} +datum=WGS84"


def write_raster(path, heights, crs, transform, **options):
    rows, columns = heights.shape
    shape = {"height": rows, "width": columns, "count": 1, "dtype": heights.dtype}
    with rasterio.open(
        path, "w", "GTiff", crs=crs, transform=transform, **shape, **options
    ) as file:
        file.write(heights, 1)
    return str(path)


def ground_file(path, height, reach=6000, cell=30, **options):
    """Write `height(east, north)` around the station."""
    axis = np.arange(-reach, reach + 1, cell, dtype=float)
    east, north = np.meshgrid(axis, axis[::-1])
    corner = rasterio.Affine(cell, 0, -reach - cell / 2, 0, -cell, reach + cell / 2)
    return write_raster(path, np.float32(height(east, north) + 0 * east), LOCAL, corner, **options)


def degrees(east, north):
    """Return longitude and latitude."""
    geod = need("pyproj", "this test").Geod(ellps="WGS84")
    azimuth = np.degrees(np.arctan2(east, north))
    return geod.fwd(LONGITUDE, LATITUDE, azimuth, np.hypot(east, north))[:2]


def box(west, east, south, north, **properties):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    geometry = {"type": "Polygon", "coordinates": [[degrees(*corner) for corner in corners]]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def town_file(path, *features, **members):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return str(path)


def over(terrain, flight, environment="two_ray", mast=2, frequency=2.4e9, **keys):
    return {
        "frequency": frequency,
        "environment": environment,
        "level": "absolute",
        "ground": {"latitude": LATITUDE, "longitude": LONGITUDE, "height": mast},
        "flight": flight,
        "terrain": terrain,
        **keys,
    }


def hover(distance, height, bearing=0):
    return {"hover": {"distance": distance, "height": height, "bearing": bearing}}


def field(scenario, t):
    """Return the sum of the specular paths over free space's, with the direct ray's phase out."""
    link = agchannel.Link(scenario)
    frames = link.frames(t)
    cycles = link.scenario.frequency * frames["delay"]
    turn = np.exp(-2j * np.pi * (cycles - cycles[:, :1]))
    return (frames["gain"] * turn * (frames["id"] > 0)).sum(axis=1) * 4 * np.pi * cycles[:, 0]
