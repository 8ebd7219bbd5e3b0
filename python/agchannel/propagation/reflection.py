# SPDX-License-Identifier: GPL-3.0-or-later
"""Free space and the two-ray model over a flat or curved earth (Sun 2015, chapter 4).

The formulas live in `lib/kernel/two_ray.cc`, which `two_ray_combiner` uses too.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggest
from .polarization import LINEAR

__all__ = [
    "SPEED_OF_LIGHT",
    "SURFACES",
    "Surface",
    "free_space_loss",
    "fresnel",
    "refraction_factor",
    "two_ray",
    "wave_height",
]

SPEED_OF_LIGHT = 299_792_458.0
EARTH_RADIUS = 6371e3


@dataclass(frozen=True)
class Surface:
    """Relative permittivity, conductivity in S/m, and the deviation of its height in metres."""

    permittivity: float
    conductivity: float
    roughness: float = 0.0


# Sun's Table 4.1, with the middle of the range where it gives one.
SURFACES = {
    "dry_ground": Surface(5.5, 0.001),
    "average_ground": Surface(15, 0.005),
    "wet_ground": Surface(27.5, 0.02),
    "sea_water": Surface(81, 5),
    "fresh_water": Surface(81, 0.01),
}


def free_space_loss(frequency: ArrayLike, distance: ArrayLike) -> np.ndarray:
    """Return Friis's loss in dB between isotropic antennas; Hz and metres."""
    return 20 * np.log10(4 * np.pi * np.multiply(frequency, distance) / SPEED_OF_LIGHT)


def fresnel(
    frequency: ArrayLike, grazing: ArrayLike, surface: Surface, polarization: str = "vertical"
) -> np.ndarray:
    """Return the reflection coefficient of a smooth surface (4.10, 4.11); `grazing` in radians."""
    return native()._fresnel(
        frequency, grazing, surface.permittivity, surface.conductivity, _is_vertical(polarization)
    )


def wave_height(wind: ArrayLike) -> np.ndarray:
    """Return the roughness of water in metres under a wind in m/s (4.40)."""
    return native()._wave_height(wind)


def refraction_factor(height: ArrayLike) -> np.ndarray:
    """Return the effective earth-radius factor k at a height above sea level (4.36, 4.37)."""
    return native()._refraction_factor(height)


def two_ray(
    frequency: ArrayLike,
    distance: ArrayLike,
    ground_height: ArrayLike,
    aircraft_height: ArrayLike,
    surface: Surface,
    polarization: str = "vertical",
    k: ArrayLike | None = None,
) -> np.recarray:
    """Return the direct and the reflected ray, as records in the arguments' broadcast shape.

    `distance` runs along the surface and the heights are above it, in metres. `k` is the effective
    earth-radius factor: None takes it from the mean height, and inf is the flat earth.

    Fields, in metres and radians:
        range, excess: the direct ray's length, and how much longer the reflected one is.
        grazing: negative past the horizon. elevation: of the direct ray at the station.
        direct: amplitude over free space; 1 except where diffraction takes over.
        vertical, horizontal: the reflected amplitude over free space along the direct ray, with
            divergence and roughness, without the phase of `excess`.
        diffraction_weight: 0 where rays hold, rising to 1 at the horizon.
        arc, reflection_arc: the earth's turn from the station to the aircraft and to the
            reflection point.
    """
    if k is None:
        k = refraction_factor(np.add(ground_height, aircraft_height) / 2)
    values = np.broadcast_arrays(frequency, distance, ground_height, aircraft_height, k)
    if not (all((values[i] > 0).all() for i in (0, 2, 3, 4)) and (values[1] >= 0).all()):
        raise InputError("two_ray: frequency, heights and k must be above 0, distance 0 or more")
    ground = (surface.permittivity, surface.conductivity, surface.roughness)
    rays = native()._two_ray(*(v.ravel() for v in values), ground, _is_vertical(polarization))
    return rays.reshape(values[0].shape).view(np.recarray)


def _is_vertical(polarization: str) -> bool:
    if polarization not in LINEAR:
        raise InputError(f"polarization '{polarization}'; {suggest(polarization, LINEAR)}")
    return polarization == "vertical"


def native() -> ModuleType:
    """Return the compiled module, which loads on first use."""
    return import_module("..agchannel_python", __package__)
