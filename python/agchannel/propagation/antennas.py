# SPDX-License-Identifier: GPL-3.0-or-later
"""Antenna patterns.

Angles are radians in the antenna's own frame: azimuth clockwise from boresight, and elevation
upward. A dipole's or a monopole's axis is that frame's vertical.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, j1

from .reflection import SPEED_OF_LIGHT

__all__ = ["Pattern", "blade", "dipole", "dish", "horn", "isotropic", "sector"]

_NULL = 1e-2  # amplitude left in an ideal null: no real one is deeper than about 40 dB
_PARABOLA = 12.04  # dB at one beamwidth off the axis, which makes 3.01 dB at half of one
_HALF_POWER_AIRY = 1.6163  # where 2 J1(x) / x falls by 3 dB

# A module-level function or a partial of one, so that a scenario pickles.
Shape = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Pattern:
    """`peak` gain in dBi, and a `shape` that gives dB relative to it from azimuth and elevation."""

    peak: float
    shape: Shape
    tilt: float = 0.0  #: degrees below the horizon at which a pattern from a file peaks

    def gain(self, azimuth: ArrayLike, elevation: ArrayLike) -> np.ndarray:
        """Return the gain in dBi."""
        return self.peak + self.shape(*np.broadcast_arrays(azimuth, elevation))


def isotropic(gain: float = 0.0) -> Pattern:
    """Return the same gain in every direction."""
    return Pattern(gain, _even)


def dipole(gain: float = 2.15) -> Pattern:
    """Return a half-wave dipole."""
    return Pattern(gain, _dipole)


def blade(gain: float = 5.0) -> Pattern:
    """Return a quarter-wave monopole that stands on a finite ground plane.

    The plane's edge halves the field along it and lets a tenth pass behind it. That roll-off is
    an assumed, typical one; the gain is that of Sun's blades (3.2.3).
    """

    top = _blade_field(np.linspace(0, np.pi / 2, 901)).max()
    return Pattern(gain, partial(_blade, top))


def sector(
    beamwidth: float,
    vertical_beamwidth: float,
    gain: float | None = None,
    front_to_back: float = 30.0,
) -> Pattern:
    """Return a beam that is parabolic in dB, by its half-power widths in degrees.

    The gain defaults to the pattern's directivity.
    """
    across, up = np.radians([beamwidth, vertical_beamwidth])
    shape = partial(_sector, across, up, front_to_back)
    return Pattern(_directivity(shape, across, up) if gain is None else gain, shape)


def horn(
    beamwidth: float, vertical_beamwidth: float | None = None, gain: float | None = None
) -> Pattern:
    """Return a beam that is parabolic in dB about its axis, down to a floor of 40 dB.

    It is round unless told otherwise. The gain defaults to the pattern's directivity.
    """
    across, up = np.radians([beamwidth, vertical_beamwidth or beamwidth])
    shape = partial(_horn, across, up)
    return Pattern(_directivity(shape, across, up) if gain is None else gain, shape)


def dish(
    frequency: float,
    diameter: float | None = None,
    beamwidth: float | None = None,
    gain: float | None = None,
    efficiency: float = 0.6,
) -> Pattern:
    """Return an evenly lit round aperture, sized by diameter (m), beamwidth (degrees) or gain."""
    if diameter is not None:
        size = np.pi * diameter * frequency / SPEED_OF_LIGHT
    elif beamwidth is not None:
        size = _HALF_POWER_AIRY / np.sin(np.radians(beamwidth) / 2)
    elif gain is not None:
        size = np.sqrt(10 ** (gain / 10) / efficiency)
    else:
        raise ValueError("a dish needs a diameter, a beamwidth or a gain")

    return Pattern(
        10 * np.log10(efficiency * size**2) if gain is None else gain, partial(_dish, size)
    )


def _half_wave(elevation: np.ndarray) -> np.ndarray:
    field = np.cos(np.pi / 2 * np.sin(elevation)) / np.maximum(np.cos(elevation), 1e-6)
    return np.maximum(field, _NULL)


def _directivity(shape: Shape, across: float, up: float) -> float:
    """Integrate over the sphere, on a grid that is finest in the beam."""

    def axis(limit: float, width: float) -> tuple[np.ndarray, np.ndarray]:
        edges = width * np.sinh(np.linspace(-1, 1, 201) * np.arcsinh(limit / width))
        return (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    (azimuth, da), (elevation, de) = axis(np.pi, across), axis(np.pi / 2, up)
    power = 10 ** (shape(*np.meshgrid(azimuth, elevation)) / 10)
    return float(10 * np.log10(4 * np.pi / ((de * np.cos(elevation)) @ power @ da)))


def _blade_field(elevation: np.ndarray) -> np.ndarray:
    return _half_wave(elevation) * (0.1 + 0.9 * expit(elevation / np.radians(8)))


def _sector(
    across: float, up: float, front_to_back: float, azimuth: np.ndarray, elevation: np.ndarray
) -> np.ndarray:
    off = (np.remainder(azimuth + np.pi, 2 * np.pi) - np.pi) / across
    return -np.minimum(_PARABOLA * (off**2 + (elevation / up) ** 2), front_to_back)


def _horn(across: float, up: float, azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    off_axis = np.arccos(np.cos(azimuth) * np.cos(elevation))
    around = np.arctan2(np.sin(elevation), np.sin(azimuth) * np.cos(elevation))
    widths = off_axis * np.hypot(np.cos(around) / across, np.sin(around) / up)
    return -np.minimum(_PARABOLA * widths**2, 40.0)


def _dish(size: float, azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    ahead = np.clip(np.cos(azimuth) * np.cos(elevation), 0, 1)
    x = size * np.sqrt(1 - ahead**2) + 1e-9
    return 20 * np.log10(np.maximum(np.abs(2 * j1(x) / x), _NULL / 10))


def _even(azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    return np.zeros(azimuth.shape)


def _dipole(azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    return 20 * np.log10(_half_wave(elevation))


def _blade(top: float, azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    return 20 * np.log10(_blade_field(elevation) / top)
