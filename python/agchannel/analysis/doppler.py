# SPDX-License-Identifier: GPL-3.0-or-later
"""Doppler spectra of complex gains that are `interval` seconds apart."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, signal


def delay_doppler(
    responses: ArrayLike, interval: float, size: int = 256
) -> tuple[np.ndarray, np.ndarray]:
    """Return rising frequencies in Hz, and the power in each (frequency, tap).

    `responses` is (time, tap). Welch's method with a Hann window; a tap's column adds up to its
    mean power.
    """
    taps = np.asarray(responses, complex)
    size = min(size, len(taps))
    frequencies, density = signal.welch(
        taps, 1 / interval, nperseg=size, detrend=False, return_onesided=False, axis=0
    )
    return fft.fftshift(frequencies), fft.fftshift(density, 0) / (size * interval)


def doppler_spectrum(
    gains: ArrayLike, interval: float, size: int = 256
) -> tuple[np.ndarray, np.ndarray]:
    """Return rising frequencies in Hz, and the power in each, for one series of gains."""
    return delay_doppler(gains, interval, size)


def doppler_moments(frequencies: np.ndarray, power: np.ndarray) -> tuple[float, float]:
    """Return the mean shift and the rms spread in Hz, without the Hann window's own width."""
    mean = frequencies @ power / power.sum()
    variance = (frequencies - mean) ** 2 @ power / power.sum() - (
        frequencies[1] - frequencies[0]
    ) ** 2 / 3
    return float(mean), float(np.sqrt(max(variance, 0)))
