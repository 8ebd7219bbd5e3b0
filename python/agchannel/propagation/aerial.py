# SPDX-License-Identifier: GPL-3.0-or-later
"""Line of sight and path loss for drones: 3GPP TR 36.777 annex B, and building statistics.

Units are Hz, metres, radians and dB. `kind` is 'rma', 'uma' or 'umi', and `height` the aircraft's.
The 3GPP formulas are second-hand, from independent implementations that agree.
"""

import numpy as np
from numpy.typing import ArrayLike

from .reflection import free_space_loss

__all__ = [
    "aerial_los_probability",
    "aerial_path_loss",
    "aerial_shadowing",
    "building_los_probability",
    "sigmoid_los_probability",
]

ALWAYS_CLEAR_ABOVE = {"rma": 40.0, "uma": 100.0, "umi": np.inf}
_SHADOWING = {
    "rma": (4.2, 0.0046, 0.0, 6.0),
    "uma": (4.64, 0.0066, 0.0, 6.0),
    "umi": (5.0, 0.01, 2.0, 8.0),
}
_MOST_BUILDINGS = 128


def aerial_los_probability(kind: str, distance: ArrayLike, height: ArrayLike) -> np.ndarray:
    """Return the chance of a line of sight at a `distance` along the surface."""
    lg = np.log10(height)
    d1, p1 = {
        "rma": (1350.8 * lg - 1602, np.maximum(15021 * lg - 16053, 1000)),
        "uma": (460 * lg - 700, 4300 * lg - 3800),
        "umi": (294.05 * lg - 432.94, 233.98 * lg - 0.95),
    }[kind]
    near = np.maximum(d1, 18) / np.maximum(distance, np.maximum(d1, 18))
    chance = near + np.exp(-np.divide(distance, p1)) * (1 - near)
    return np.where(np.greater(height, ALWAYS_CLEAR_ABOVE[kind]), 1.0, chance)


def aerial_path_loss(
    kind: str, frequency: ArrayLike, distance: ArrayLike, height: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return the loss with and without a line of sight, at a `distance` along the ray."""
    h, d, f = np.log10(height), np.log10(distance), 20 * np.log10(np.divide(frequency, 1e9))
    friis = f + 20 * np.log10(40 * np.pi / 3)
    if kind == "uma":
        return 28 + 22 * d + f + 0 * h, -17.5 + (46 - 7 * h) * d + friis
    clear, blocked = {
        "rma": (np.maximum(23.9 - 1.8 * h, 20) * d + friis, -12 + (35 - 5.3 * h) * d + friis),
        "umi": (
            np.maximum(free_space_loss(frequency, distance), 30.9 + (22.25 - 0.5 * h) * d + f),
            32.4 + (43.2 - 7.6 * h) * d + f,
        ),
    }[kind]
    return clear, np.maximum(clear, blocked)


def aerial_shadowing(kind: str, height: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the deviation of the shadowing with and without a line of sight."""
    at_ground, fall, least, blocked = _SHADOWING[kind]
    clear = np.maximum(at_ground * np.exp(-np.multiply(fall, height)), least)
    return clear, np.full_like(clear, blocked)


def sigmoid_los_probability(elevation: ArrayLike, a: float, b: float) -> np.ndarray:
    """Return the fit of Al-Hourani et al. 2014: 1 / (1 + a exp(−b (θ° − a)))."""
    return 1 / (1 + a * np.exp(np.minimum(-b * (np.degrees(elevation) - a), 600)))


def building_los_probability(
    distance: ArrayLike,
    high: ArrayLike,
    low: ArrayLike,
    built_share: float,
    per_km2: float,
    height_scale: float,
    smooth: bool = False,
) -> np.ndarray:
    """Return Khawaja's (3.6): the chance that every building crossed is lower than the ray.

    Heights are Rayleigh-distributed with `height_scale`. The product falls in a step at each
    further building; `smooth` joins the steps' corners with straight lines.
    """
    crossed = np.multiply(distance, np.sqrt(built_share * per_km2) / 1e3)
    count, top, bottom = (v[..., None] for v in np.broadcast_arrays(np.floor(crossed), high, low))

    def product(count: np.ndarray) -> np.ndarray:
        terms = np.clip(count, 1, _MOST_BUILDINGS)  # past this, each stands for several
        n = np.arange(terms.max(initial=1))
        ray = top - (n + 0.5) * (top - bottom) / terms
        lower = np.maximum(-np.expm1(-(ray**2) / (2 * height_scale**2)), 1e-300)
        return np.exp(np.sum(np.log(lower) * (n < terms) * count / terms, axis=-1))

    chance = product(count)
    return chance + (product(count + 1) - chance) * (crossed % 1) if smooth else chance
