# SPDX-License-Identifier: GPL-3.0-or-later
"""Write hills.tif: the Jacksboro fault in Tennessee, from Matplotlib's sample data.

The heights are the U.S. Geological Survey's, 3 arc seconds apart, and in the public domain.
"""

from pathlib import Path

import numpy as np
import rasterio
from matplotlib import cbook

sample = cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)
with np.load(sample) as model:
    heights, step = model["elevation"], float(model["dx"])
    west, north = float(model["xmin"]), float(max(model["ymin"], model["ymax"]))
with rasterio.open(
    Path(__file__).with_name("hills.tif"),
    "w",
    driver="GTiff",
    height=heights.shape[0],
    width=heights.shape[1],
    count=1,
    dtype=heights.dtype,
    crs="EPSG:4326",
    transform=rasterio.Affine(step, 0, west, 0, -step, north),
    compress="deflate",
    predictor=2,
) as file:
    file.write(heights, 1)
