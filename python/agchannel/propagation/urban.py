# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss between a street and an antenna above the roofs (Šimůnek 2013, 2.2 and 4.2).

Each function takes Hz, the `distance` along the surface, and the `high` and `low` antennas' heights
in metres, and returns dB. Those named `_excess` are beyond free space; the others are whole losses.
None checks the range for which its authors made it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fresnel

from .diffraction import clearance, knife_edge
from .reflection import SPEED_OF_LIGHT, free_space_loss

__all__ = [
    "Street",
    "cost231_hata",
    "flat_edge_excess",
    "flat_edge_field",
    "ikegami_excess",
    "street_excess",
    "sui",
    "walfisch_ikegami",
]

_SUI = {
    "A": (4.6, 0.0075, 12.6, 10.8),
    "B": (4.0, 0.0065, 17.1, 10.8),
    "C": (3.6, 0.005, 20.0, 20.0),
}


@dataclass(frozen=True)
class Street:
    """A street across the path, in metres. `wall_distance` is to the wall on the aircraft's side.

    The reflection coefficients are magnitudes of amplitude.
    """

    roof_height: float
    width: float
    building_width: float
    wall_distance: float
    wall_reflection: float = 0.5
    ground_reflection: float = 0.5


def street_excess(
    frequency: ArrayLike,
    distance: ArrayLike,
    high: ArrayLike,
    low: ArrayLike,
    street: Street,
    edges: int = 2,
    rays: int = 2,
) -> np.ndarray:
    """Return Šimůnek's excess loss (4.9 to 4.14), for elevations of a few degrees.

    `edges` is 1, 2 (the last building's two walls) or 3 (and the next building). `rays` is 1,
    2 (and the opposite wall's reflection) or 4 (and both again by the ground, 4.5).
    """
    if edges not in (1, 2, 3) or rays not in (1, 2, 4):
        raise ValueError("edges must be 1, 2 or 3, and rays 1, 2 or 4")
    wavelength, near = np.divide(SPEED_OF_LIGHT, frequency), street.wall_distance
    across = near + (rays > 1) * street.wall_reflection**2 * (2 * street.width - near)
    depth = np.maximum(np.subtract(street.roof_height, low), 1e-3) ** -2.0
    depth = depth + (rays == 4) * (street.ground_reflection / np.add(street.roof_height, low)) ** 2
    slope = np.arctan2(np.subtract(high, street.roof_height), np.subtract(distance, near))
    loss = np.maximum(-10 * np.log10(0.05 * wavelength / 2 * across * depth), 0) + 0 * slope
    for away in (street.building_width, 1.5 * street.building_width + street.width)[: edges - 1]:
        nu = clearance(frequency, -away * np.sin(slope), np.inf, away)
        # (4.10) is for ν up to 0; from there on the loss rises as a knife edge's does.
        loss = loss - 20 * np.log10(-np.expm1(-0.6038 * 0.1094 ** np.clip(nu, -5, 0)))
        loss = loss + knife_edge(np.maximum(nu, 0)) - knife_edge(0)
    return loss


def ikegami_excess(
    frequency: ArrayLike, low: ArrayLike, street: Street, angle: ArrayLike = np.pi / 2
) -> np.ndarray:
    """Return (2.33) for the middle of a street at `angle` radians to the path."""
    rays = street.width * (1 + 3 * street.wall_reflection**2)
    depth = np.maximum(np.subtract(street.roof_height, low), 1e-3)
    return -5.8 + 10 * np.log10(np.divide(frequency, 1e6) * depth**2 * np.sin(angle) / rays)


def flat_edge_field(t: ArrayLike, count: int) -> np.ndarray:
    """Return the field behind `count` edges of one height (2.36, summed from m = 0)."""
    x = -np.asarray(t, float)[..., None] * np.sqrt(np.arange(1, count + 1))
    s, c = fresnel(x * np.sqrt(2 / np.pi))
    terms = np.exp(-1j * x**2) / np.sqrt(2j) * (s + 0.5 + 1j * (c + 0.5))
    fields = np.ones((*x.shape[:-1], count + 1), complex)
    for n in range(1, count + 1):
        fields[..., n] = np.mean(fields[..., :n] * terms[..., n - 1 :: -1], axis=-1)
    return fields[..., count]


def flat_edge_excess(
    frequency: ArrayLike,
    distance: ArrayLike,
    high: ArrayLike,
    low: ArrayLike,
    street: Street,
    buildings: int = 10,
) -> np.ndarray:
    """Return Saunders's (2.34): the roofs of all buildings but the last, then that one's edge."""
    slope = np.arctan2(np.subtract(high, street.roof_height), distance)
    spacing = street.width + street.building_width
    t = -slope * np.sqrt(np.pi * spacing * np.divide(frequency, SPEED_OF_LIGHT))
    last = clearance(frequency, np.subtract(street.roof_height, low), np.inf, street.wall_distance)
    return knife_edge(last) - 20 * np.log10(np.abs(flat_edge_field(t, buildings - 1)))


def cost231_hata(
    frequency: ArrayLike,
    distance: ArrayLike,
    high: ArrayLike,
    low: ArrayLike,
    metropolitan: bool = False,
) -> np.ndarray:
    """Return (2.24). Made for 1.5 to 2 GHz, 1 to 20 km, and heights of 30 to 200 and 1 to 10 m."""
    f, d, h = (
        np.log10(np.divide(frequency, 1e6)),
        np.log10(np.divide(distance, 1e3)),
        np.log10(high),
    )
    mobile = (1.1 * f - 0.7) * np.asarray(low) - (1.56 * f - 0.8)
    return 46.3 + 33.9 * f - 13.82 * h - mobile + (44.9 - 6.55 * h) * d + 3 * metropolitan


def sui(
    frequency: ArrayLike, distance: ArrayLike, high: ArrayLike, low: ArrayLike, terrain: str = "B"
) -> np.ndarray:
    """Return (2.29) for terrain A (hills, trees), B or C (flat, open). Made for 10 to 80 m."""
    a, b, c, per_decade = _SUI[terrain.upper()]
    exponent = a - np.multiply(b, high) + np.divide(c, high)
    beyond = 10 * exponent * np.log10(np.divide(distance, 100))
    return free_space_loss(frequency, 100) + beyond - per_decade * np.log10(np.divide(low, 2))


def walfisch_ikegami(
    frequency: ArrayLike,
    distance: ArrayLike,
    high: ArrayLike,
    low: ArrayLike,
    street: Street,
    angle: ArrayLike = np.pi / 2,
    metropolitan: bool = False,
) -> np.ndarray:
    """Return COST 231's (2.49). Made for 0.8 to 2 GHz, up to 5 km and a `high` of 4 to 50 m."""
    mhz, km, phi = np.divide(frequency, 1e6), np.divide(distance, 1e3), np.degrees(angle)
    turned = np.select(
        [phi < 35, phi < 55], [0.354 * phi - 10, 2.5 + 0.075 * (phi - 35)], 4 - 0.114 * (phi - 55)
    )
    depth = np.maximum(np.subtract(street.roof_height, low), 1e-3)
    to_street = -16.9 + 10 * np.log10(mhz * depth**2 / street.width) + turned
    above = np.subtract(high, street.roof_height)
    below = np.maximum(-above, 0)
    roofs = (
        -18 * np.log10(1 + np.maximum(above, 0))
        + 54
        + 0.8 * below * np.minimum(km / 0.5, 1)
        + (18 + 15 * below / street.roof_height) * np.log10(km)
        + (-4 + (1.5 if metropolitan else 0.7) * (mhz / 925 - 1)) * np.log10(mhz)
        - 9 * np.log10(street.width + street.building_width)
    )
    return 32.4 + 20 * np.log10(km * mhz) + np.maximum(to_street + roofs, 0)
