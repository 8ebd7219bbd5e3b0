# SPDX-License-Identifier: GPL-3.0-or-later
"""The specific attenuation of a dust storm in dB/km (Tawk and Romero 2014, 3.1.1.4).

Frequency is Hz, and visibility and radius metres. `permittivity` is ε′ + jε″ with ε″ positive.
"""

import numpy as np
from numpy.typing import ArrayLike

from .reflection import SPEED_OF_LIGHT

__all__ = ["mie_attenuation", "rayleigh_attenuation"]


def rayleigh_attenuation(
    frequency: ArrayLike, visibility: ArrayLike, permittivity: complex, exponent: float = 1.07
) -> np.ndarray:
    """Return Goldhirsh's (78), which holds to 48 GHz, with the square that its ε″ lacks."""
    absorption = permittivity.imag / abs(permittivity + 2) ** 2
    km = np.divide(visibility, 1e3)
    return 2.317e-3 * absorption * np.divide(frequency, SPEED_OF_LIGHT) / km**exponent


def mie_attenuation(
    frequency: ArrayLike, visibility: ArrayLike, permittivity: complex, radius: ArrayLike = 50e-6
) -> np.ndarray:
    """Return (80), the first three terms of Mie's series, for 1 to 100 GHz.

    The printed (83) is damaged; here z is the series' own term, Re((ε − 1) / (ε + 2))².
    """
    real, loss, square = permittivity.real, permittivity.imag, abs(permittivity + 2) ** 2
    x = 1886 * loss / square
    dipole = 6 / 5 * (7 * abs(permittivity) ** 2 + 4 * real - 20) / square**2
    y = 137e3 * loss * (dipole + 1 / 15 + 5 / (3 * abs(2 * permittivity + 3) ** 2))
    z = 379e4 * (((permittivity - 1) / (permittivity + 2)) ** 2).real
    size = np.multiply(radius, frequency) / 1e9
    return size / np.divide(visibility, 1e3) * (x + y * size**2 + z * size**3)
