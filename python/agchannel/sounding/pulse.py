# SPDX-License-Identifier: GPL-3.0-or-later
"""The shape that one path has in a response."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .responses import Setup

_FINE = 64  # table points a tap
_REACH = 128  # chips either side that the table holds


class Pulse:
    """One path's response, with a peak of 1 at delay 0. Delays here are in taps.

    Attributes:
        chip: the resolution in taps.
        energy: the sum of its squared taps.
    """

    def __init__(self, setup: Setup) -> None:
        self.chip = float(setup.sps)
        self._half = min(_REACH * setup.sps, 8192)
        spectrum = setup.pulse_spectrum(2 * self._half)
        self.energy = float(np.mean(spectrum**2))
        self._table, self._overlap = self._finely(spectrum), self._finely(spectrum**2) / self.energy
        size = np.abs(self._table) ** 2
        either_side = np.maximum(size[self._half * _FINE :], size[self._half * _FINE : 0 : -1])
        self._envelope = np.maximum.accumulate(either_side[::-1])[::-1]

    @classmethod
    def raised_cosine(cls, sps: int = 2, rolloff: float = 0.3) -> Pulse:
        """Return the pulse of root-raised-cosine chips after their matched filter."""
        past_edge = np.abs(np.fft.fftfreq(512 * sps, 1 / sps)) - 0.5
        spectrum = 1 - np.sin(np.pi * np.clip(past_edge / max(rolloff, 1e-9), -0.5, 0.5))
        return cls(Setup(1.0, sps=sps, pulse=tuple(spectrum)))

    def _finely(self, spectrum: np.ndarray) -> np.ndarray:
        padded = np.insert(spectrum, self._half, np.zeros(len(spectrum) * (_FINE - 1)))
        return np.fft.fftshift(np.fft.ifft(padded)) * _FINE

    def _read(self, table: np.ndarray, taps: ArrayLike) -> np.ndarray:
        place = np.clip((np.asarray(taps, float) + self._half) * _FINE, 0, len(table) - 1.001)
        below = place.astype(int)
        value = table[below] + (place - below) * (table[below + 1] - table[below])
        return np.where(np.abs(taps) < self._half - 1, value, 0)

    def __call__(self, taps: ArrayLike) -> np.ndarray:
        """Return its complex value. This is also the correlation of the noise in two taps."""
        return self._read(self._table, taps)

    def overlap(self, taps: ArrayLike) -> np.ndarray:
        """Return the correlation of two pulses this far apart."""
        return self._read(self._overlap, taps)

    def envelope(self, taps: ArrayLike) -> np.ndarray:
        """Return the most power that it has this far from its peak, or farther."""
        place = np.maximum(np.abs(taps) * _FINE, 0).astype(int)
        return self._envelope[np.minimum(place, len(self._envelope) - 1)]
