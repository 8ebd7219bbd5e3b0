# SPDX-License-Identifier: GPL-3.0-or-later
"""The loss at an antenna that stands lower than the trees and houses around it."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["clutter_loss"]

STREET_WIDTH = 27.0  # m


def clutter_loss(
    frequency: ArrayLike, height: ArrayLike, clutter_height: float, built: bool
) -> np.ndarray:
    """Return the dB lost toward the horizon against an antenna at the top of the clutter.

    This is the height-gain correction of ITU-R P.2108, 3.1, which is stated for 30 MHz to 3 GHz:
    diffraction over a roof for `built` places and forest, and a logarithmic law for open land.
    """
    ghz, height = np.divide(frequency, 1e9), np.minimum(height, clutter_height)
    if not built:
        return np.maximum(21.8 + 6.2 * np.log10(ghz), 0) * np.log10(clutter_height / height)
    depth = clutter_height - height
    nu = 0.342 * np.sqrt(ghz * depth * np.degrees(np.arctan(depth / STREET_WIDTH)))
    return 20 / np.log(10) * (np.arcsinh(nu - 0.1) + np.arcsinh(0.1))
