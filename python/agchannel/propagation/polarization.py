# SPDX-License-Identifier: GPL-3.0-or-later
"""How the polarizations of two antennas couple, directly and by way of a reflection."""

import math
from typing import NamedTuple

LINEAR = ("vertical", "horizontal")
CIRCULAR = ("rhcp", "lhcp")
POLARIZATIONS = (*LINEAR, *CIRCULAR)
USUAL_CROSS_POLAR = 20.0  # dB, which is an axial ratio of 1.7 dB


class Coupling(NamedTuple):
    """The amplitude of the `direct` ray, and the shares of it that each linear field carries.

    The shares sum to 1. A reflection with Fresnel's coefficients has, relative to the direct ray,
    `vertical · Γv + horizontal · Γh`. The two have opposite signs at a steep angle, which reverses
    the hand of a circular wave, and the same sign at a grazing one, which keeps it.
    """

    direct: float
    vertical: float
    horizontal: float

    @property
    def tilt(self) -> float:
        """The field's angle from the horizontal in radians, as ITU-R P.838 takes it for rain."""
        return math.pi / 4 if self.vertical and self.horizontal else math.pi / 2 * self.vertical


def coupling(ground: str, aircraft: str, cross_polar: float = USUAL_CROSS_POLAR) -> Coupling:
    """Return the coupling of two polarizations. Opposite hands are `cross_polar` dB down.

    Two linear antennas couple in full here, since their mismatch depends on how they are turned.
    """
    if ground in CIRCULAR and aircraft in CIRCULAR:
        if ground == aircraft:
            return Coupling(1.0, 0.5, 0.5)
        leak = 10 ** (-min(cross_polar, 80) / 20)
        odd = math.sqrt(1 - leak**2) / leak
        return Coupling(leak, (1 + odd) / 2, (1 - odd) / 2)
    upright = float((ground if ground in LINEAR else aircraft) == "vertical")
    both_linear = ground in LINEAR and aircraft in LINEAR
    return Coupling(1.0 if both_linear else math.sqrt(0.5), upright, 1 - upright)
