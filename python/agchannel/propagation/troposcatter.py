# SPDX-License-Identifier: GPL-3.0-or-later
"""Forward scatter from the troposphere, which outlasts diffraction past the horizon.

The median loss of ITU-R P.528-5, annex 2, section 11, for a surface refractivity of 341. The
recommendation was read second-hand, in the NTIA's reference software.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .reflection import EARTH_RADIUS, SPEED_OF_LIGHT

__all__ = ["horizon_distance", "troposcatter_loss"]

_REFRACTIVITY = 341.0
_RADIUS = 9257.0  # km, the effective one for that refractivity
_SHORTEST = 20.0  # km between the two horizons; the formulas fail as that goes to 0


def horizon_distance(height: ArrayLike) -> np.ndarray:
    """Return the metres to the radio horizon, along a ray through an exponential atmosphere."""
    return np.interp(np.sqrt(height), *_horizons())


@cache
def _horizons() -> tuple[np.ndarray, np.ndarray]:
    roots = np.linspace(0, 400, 2001)
    height = ((roots[1:] + roots[:-1]) / 2) ** 2
    bent = 315e-6 * -np.expm1(-height / 7350)  # the refractivity lost on the way up (P.453)
    slope = np.sqrt(2 * (height / EARTH_RADIUS - bent))
    return roots, np.r_[0, np.cumsum(np.diff(roots**2) / slope)]


def troposcatter_loss(
    frequency: ArrayLike, distance: ArrayLike, first_height: ArrayLike, second_height: ArrayLike
) -> np.ndarray:
    """Return the dB beyond free space, without gases; Hz, and metres over a smooth earth."""
    reaches = [horizon_distance(height) / 1e3 for height in (first_height, second_height)]
    between = np.maximum(np.divide(distance, 1e3) - reaches[0] - reaches[1], 0)
    half = np.hypot(between, _SHORTEST) / 2
    height, angle = _common_volume(half)

    n = _REFRACTIVITY
    decay = 0.1424 * (
        1 + (5.67e-6 * n**2 - 0.00232 * n + 0.031) * np.exp(-(np.minimum(height / 4, 2) ** 6))
    )
    efficiency = 83.1 - (0.0002 * n**2 - 0.06 * n + 6.6) / (1 + 0.07716 * height**2)
    efficiency += 40 * np.log10(0.1424 / decay) + 20 / np.log(10) * decay * height

    length = reaches[0] + reaches[1] + 2 * half
    skew = (reaches[0] - reaches[1]) / length
    depth = decay * angle * length / 2
    wavenumber = 2e3 * np.pi * np.divide(frequency, SPEED_OF_LIGHT)
    # For each end: its height in radians of phase, and its side's share of the volume's depth.
    rho = [wavenumber * angle * reach**2 / _RADIUS for reach in reaches]
    x = [(1 + skew) ** 2 * depth, (1 - skew) ** 2 * depth]
    low = [x[end] ** 2 / (x[end] ** 2 + rho[end] ** 2) for end in (0, 1)]
    shape = 6 + 8 * skew**2 + 2 * (1 - skew**2) * (1 + 2 * low[0]) * (1 + 2 * low[1])
    shape += 8 * ((1 - skew) * low[0] * (1 - low[0]) + (1 + skew) * low[1] * (1 - low[1]))
    volume = ((1 - skew**2) ** 2 * depth + shape) * depth
    volume = volume * (1 + (x[0] / rho[0]) ** 2) * (1 + (x[1] / rho[1]) ** 2)
    near = 12 * ((1 + np.sqrt(2) / rho[0]) * (1 + np.sqrt(2) / rho[1])) ** 2
    volume += near / (1 + np.sqrt(8) / (rho[0] + rho[1]))
    return efficiency + 10 * np.log10(volume * wavenumber * angle**3 / length)


def _common_volume(half: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the km up, and the radians, at which two horizon rays cross after `half` km each."""
    true, bending = 1e3 / EARTH_RADIUS, 1e3 / EARTH_RADIUS - 1 / _RADIUS

    def curvature(height: np.ndarray | float) -> np.ndarray:
        return true - bending * np.exp(-height * bending / (_REFRACTIVITY * 1e-6))

    start = curvature(0.0)
    middle, end = (curvature((part * half) ** 2 / (2 * _RADIUS)) for part in (0.5, 1))
    middle, end = (
        curvature((7 * start + 6 * middle - end) * half**2 / 96),
        curvature((start + 2 * middle) * half**2 / 6),
    )
    return (start + 2 * middle) * half**2 / 6, (start + 4 * middle + end) * half / 3
