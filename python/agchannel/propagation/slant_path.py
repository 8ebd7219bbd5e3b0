# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of a ray lies at each height, over a curved earth."""

from dataclasses import dataclass

import numpy as np

__all__ = ["SlantPath"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# Squared, the nodes crowd toward the station, where the air is thickest.
_ALONG, _SHARES = ((_NODES + 1) / 2) ** 2, _WEIGHTS * (_NODES + 1) / 2


@dataclass(frozen=True)
class SlantPath:
    """N rays of a `length` from the height `start` to the heights `end`, in metres.

    `sag` is d² / (2 k R) for a surface distance d: a fraction u along, the ray is at the height
    start + (end − start) u − sag u (1 − u). Past the horizon it runs along the surface.
    """

    length: np.ndarray
    start: float | np.ndarray
    end: np.ndarray
    sag: np.ndarray

    def inside(self, base: float, top: float, reach: float = np.inf) -> np.ndarray:
        """Return the metres between two heights, within `reach` metres of the start."""
        limit = np.minimum(reach / np.maximum(self.length, 1e-9), 1)
        return self.length * (self._below(top, limit) - (self._below(base, limit) if base else 0))

    def integrate(self, heights: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Return the integral over metres of something positive that is tabled against height."""
        along = np.reshape(self.start, (-1, 1)) + np.outer(self.end - self.start, _ALONG)
        along -= np.outer(self.sag, _ALONG * (1 - _ALONG))
        return self.length * (np.exp(np.interp(along, heights, np.log(values))) @ _SHARES)

    def _below(self, height: float, limit: np.ndarray) -> np.ndarray:
        """Return the fraction under a height, which lies between the roots of a parabola."""
        a, b, c = np.maximum(self.sag, 1e-9), self.end - self.start - self.sag, self.start - height
        square = b * b - 4 * a * c
        q = -(b + np.copysign(np.sqrt(np.maximum(square, 1e-300)), b)) / 2
        return np.abs(np.clip(q / a, 0, limit) - np.clip(c / q, 0, limit)) * (square > 0)
