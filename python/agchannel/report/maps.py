# SPDX-License-Identifier: GPL-3.0-or-later
"""Margin on a map: its colours, and the shaded ground under it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, LightSource, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..terrain import Terrain

#: The edges in dB between the colours: warm for a lost link, and blue for one that holds.
LEVELS = (-20.0, -10.0, 0.0, 10.0, 20.0, 30.0)
SHADES = ("#67001f", "#c8302c", "#f58b54", "#f5e663", "#8cd0e0", "#3f8fc5", "#1b4f9c")
PALETTE = ListedColormap(SHADES)
BANDS = BoundaryNorm(LEVELS, len(SHADES), extend="both")
KEY = "Red and orange: no link. Yellow: under 10 dB of margin. Blue: more, darker for each 10 dB."
_PIXELS = 500


def band_names() -> list[str]:
    """Return the words for each colour."""
    inner = [f"{low:g} to {high:g} dB" for low, high in zip(LEVELS, LEVELS[1:], strict=False)]
    return [f"under {LEVELS[0]:g} dB", *inner, f"over {LEVELS[-1]:g} dB"]


def base_map(terrain: Terrain | None, box: np.ndarray) -> tuple[Figure, Axes]:
    """Return axes in km over `box` (west, east, south, north in metres), showing the ground."""
    shape = float(np.clip((box[3] - box[2]) / (box[1] - box[0]), 0.4, 1))
    figure = Figure(figsize=(9, 7.2 * shape + 0.8), dpi=110, layout="constrained")
    axis = figure.subplots()
    if terrain and terrain.elevation:
        east, north = np.meshgrid(
            np.linspace(box[0], box[1], _PIXELS), np.linspace(box[3], box[2], _PIXELS)
        )
        points = np.column_stack([east.ravel(), north.ravel(), 0 * east.ravel()])
        heights = terrain.elevation.known_heights(points).reshape(east.shape)
        dx, dy = np.diff(box)[::2] / _PIXELS
        south, across = np.gradient(np.nan_to_num(heights), dy, dx)
        normal = np.stack([-2 * across, 2 * south, np.ones_like(south)], axis=-1)
        light = normal @ LightSource(315, 45).direction / np.linalg.norm(normal, axis=-1)
        light[np.isnan(heights)] = np.nan
        axis.add_patch(_hatched(axis))
        axis.imshow(light, "gray", vmin=-0.6, vmax=0.95, extent=box / 1e3, zorder=1)
    if terrain and terrain.buildings:
        walls = terrain.buildings.walls[:, :4].reshape(-1, 2, 2) / 1e3
        axis.add_collection(LineCollection(walls, colors="#333333", linewidths=0.4, zorder=3))
    axis.plot(0, 0, "^", color="white", mec="black", ms=9, zorder=6, label="station")
    axis.set(xlim=box[:2] / 1e3, ylim=box[2:] / 1e3, aspect="equal")
    axis.set(xlabel="East of the station (km)", ylabel="North (km)")
    figure.colorbar(ScalarMappable(BANDS, PALETTE), ax=axis, label="Margin (dB)", shrink=0.8)
    return figure, axis


def _hatched(axis: Axes) -> Rectangle:
    """What shows through where the terrain has no data."""
    return Rectangle(
        (0, 0), 1, 1, transform=axis.transAxes, fill=False, hatch="//", color="#bbbbbb", zorder=0
    )
