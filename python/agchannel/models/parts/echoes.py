# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes from things that stand still: delay, Doppler and directions follow from the place."""

import numpy as np

from ...propagation.reflection import SPEED_OF_LIGHT
from ..geometry import Geometry
from ..rays import Rays


def route(rays: Rays, slots: slice, geometry: Geometry, point: np.ndarray) -> np.ndarray:
    """Give slots the delay and directions of rays by way of `point`, (N, slots, 3).

    Returns their lengths. The earth's curve is taken to lengthen them as it does the direct ray.
    """
    out, back = point - geometry.ground[..., None, :], point - geometry.aircraft[:, None]
    first, second = (np.maximum(_length(leg), 1e-9) for leg in (out, back))
    straight = _length(geometry.aircraft - geometry.ground)
    length = geometry.range[:, None] + np.maximum(first + second - straight[:, None], 0)
    rays.frames["delay"][:, slots] = length / SPEED_OF_LIGHT
    rays.aim(slots, out / first[..., None], back / second[..., None])
    return length


def place_for(
    start: np.ndarray, ends: np.ndarray, excess: np.ndarray, bearing: np.ndarray
) -> np.ndarray:
    """Return points (N, 3) by way of which paths from `start` are longer by `excess` metres.

    Each lies at the level of the station's ground, at its `bearing` from the specular point. If no
    ground gives so short a delay it lies higher, as a roof or a mast would.
    """
    way = ends - start
    straight, level, climb = _length(way), np.hypot(*way[:, :2].T), np.abs(way[:, 2])
    lower = np.minimum(start[..., 2], ends[:, 2])
    deepest = (np.sqrt((straight + excess / 2) ** 2 - level**2) - climb) / 2
    plane = lower - np.minimum(np.where(lower > 0, lower, start[..., 2]), deepest)
    first, second = start[..., 2] - plane, ends[:, 2] - plane
    centre = start + way * (first / (first + second))[:, None]
    centre[:, 2] = plane
    # Along a line, the distance from one focus of the ellipsoid is linear, and its square is not.
    along = np.column_stack([np.sin(bearing), np.cos(bearing), 0 * bearing])
    near, far, total = centre - start, centre - ends, straight + excess
    constant = (total + (_length(near) ** 2 - _length(far) ** 2) / total) / 2
    slope = np.sum(along * way, axis=1) / total
    a, b = 1 - slope**2, np.sum(along * near, axis=1) - constant * slope
    reach = (np.sqrt(np.maximum(b**2 + a * (constant**2 - _length(near) ** 2), 0)) - b) / a
    return centre + reach[:, None] * along


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))
