# SPDX-License-Identifier: GPL-3.0-or-later
"""Stand-ins for a scenario's flight, with which a budget asks what would happen elsewhere."""

import numpy as np
from numpy.typing import ArrayLike

from ..flight import Flight


class Hovers(Flight):
    """N aircraft that hover level at `points`, facing away from the station. Ask for N times."""

    def __init__(self, flight: Flight, points: np.ndarray) -> None:
        vars(self).update(vars(flight))
        self._points = points

    def position(self, t: ArrayLike) -> np.ndarray:
        return self._points.copy()

    def velocity(self, t: ArrayLike) -> np.ndarray:
        return np.zeros_like(self._points)

    def attitude(self, t: ArrayLike) -> np.ndarray:
        return np.outer(np.arctan2(*self._points[:, :2].T) % (2 * np.pi), [0, 0, 1])

    def distance(self, t: ArrayLike) -> np.ndarray:
        return np.zeros(len(self._points))
