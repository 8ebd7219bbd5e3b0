# SPDX-License-Identifier: GPL-3.0-or-later
"""Small-scale fading of an amplitude series (Sun 2015, 5.2; Šimůnek 2013, 2.3).

K factors are in dB, held between -20 (Rayleigh, as far as can be told) and 80. `windows` are the
indices at which stretches begin; given them, there is one K for each.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

K_LIMITS = (-20.0, 80.0)


def remove_large_scale(amplitude: ArrayLike, position: ArrayLike, length: float) -> np.ndarray:
    """Return amplitudes over their moving mean in dB, across `length` of position: (5.10)."""
    level, place = np.log(np.maximum(np.asarray(amplitude, float), 1e-150)), np.asarray(position)
    sums = np.concatenate([[0], np.cumsum(level - level[0])])
    first, last = (
        np.searchsorted(place, place - length / 2),
        np.searchsorted(place, place + length / 2, "right"),
    )
    return np.exp(level - level[0] - (sums[last] - sums[first]) / (last - first))


class Stretches:
    """Means over the stretches of a series that begin at `windows`."""

    def __init__(self, size: int, windows: ArrayLike | None) -> None:
        self.starts = np.atleast_1d(np.asarray(0 if windows is None else windows, int))
        self.counts = np.diff(self.starts, append=size)
        self._single = windows is None

    def mean(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts) / self.counts

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Return each stretch's value for each of its samples."""
        return np.repeat(values, self.counts)

    def unit_power(self, amplitude: ArrayLike) -> np.ndarray:
        values = np.asarray(amplitude, float)
        return values / self.spread(np.sqrt(np.maximum(self.mean(values**2), 1e-300)))

    def result(self, values: np.ndarray) -> np.ndarray:
        return values[0] if self._single else values


def k_factor_moments(amplitude: ArrayLike, windows: ArrayLike | None = None) -> np.ndarray:
    """Return K from the second and fourth moments: (5.12)."""
    parts = Stretches(np.size(amplitude), windows)
    variance = np.clip(parts.mean((parts.unit_power(amplitude) ** 2 - 1) ** 2), 1e-12, 1 - 1e-12)
    steady = np.sqrt(1 - variance)
    return parts.result(np.clip(10 * np.log10(steady * (1 + steady) / variance), *K_LIMITS))


def k_factor_ml(amplitude: ArrayLike, windows: ArrayLike | None = None) -> np.ndarray:
    """Return K by maximum likelihood."""
    parts = Stretches(np.size(amplitude), windows)
    r = parts.unit_power(amplitude)
    # Bisect the likelihood's slope. Well above Rayleigh, the moments say where to look.
    guess = k_factor_moments(r, parts.starts)
    near = guess > 10
    low = np.where(near, guess - 4, K_LIMITS[0])
    width = np.where(near, 16.0, 40.0)
    for _ in range(9 if near.all() else 11):
        width /= 2
        k = 10 ** ((low + width) / 10)
        x = r * parts.spread(2 * np.sqrt(k * (k + 1)))
        low += width * (parts.mean(r * _bessel_ratio(x)) > np.sqrt(k / (k + 1)))
    return parts.result(np.minimum(low + width / 2, K_LIMITS[1]))


def _bessel_ratio(x: np.ndarray) -> np.ndarray:
    """Return I1 / I0; by its asymptotic series where that is good to 1e-7."""
    u = 1 / np.maximum(x, 30)
    ratio, small = 1 - u * (1 / 2 + u * (1 / 8 + u * (1 / 8 + u * 25 / 128))), x < 30
    ratio[small] = special.i1e(x[small]) / special.i0e(x[small])
    return ratio


def k_without_noise(k_factor: ArrayLike, snr: ArrayLike) -> np.ndarray:
    """Return K without the receiver's noise, which looks like scatter; NaN if noise is most of it.

    `snr` is in dB: the mean power, noise included, over the noise.
    """
    k, noise = 10 ** (np.asarray(k_factor) / 10), 10 ** (-np.asarray(snr) / 10)
    scatter = 1 / (1 + k) - noise
    return np.where(
        scatter > noise / 2, 10 * np.log10(k / (1 + k) / np.maximum(scatter, 1e-12)), np.nan
    )[()]


def count_fades(
    level: np.ndarray, levels: np.ndarray, joined: np.ndarray | bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Return the upward crossings of each level, and the samples below it.

    `joined` says which samples follow the one before without a gap.
    """
    place, size = np.searchsorted(levels, level, "right"), len(levels) + 1
    rising = (place[1:] > place[:-1]) & joined
    steps = np.bincount(place[:-1][rising], minlength=size) - np.bincount(
        place[1:][rising], minlength=size
    )
    return np.cumsum(steps)[:-1], np.cumsum(np.bincount(place, minlength=size))[:-1]


def level_crossings(
    amplitude: ArrayLike, interval: float, levels: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return upward crossings a second, and the mean fade duration in seconds.

    `levels` rise, in dB over the rms amplitude; samples are `interval` seconds apart.
    """
    r = Stretches(np.size(amplitude), None).unit_power(amplitude)
    crossings, below = count_fades(r, 10 ** (np.asarray(levels) / 20))
    return crossings / (len(r) * interval), below * interval / np.where(
        crossings, crossings, np.nan
    )


def amplitude_correlation(
    first: ArrayLike, second: ArrayLike, windows: ArrayLike | None = None
) -> np.ndarray:
    """Return the correlation coefficient of two antennas' or bands' amplitudes: (7.1)."""
    parts = Stretches(np.size(first), windows)
    a, b = (
        np.asarray(x, float) - parts.spread(parts.mean(np.asarray(x, float)))
        for x in (first, second)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        return parts.result(
            parts.mean(a * b) / np.sqrt(parts.mean(a * a)) / np.sqrt(parts.mean(b * b))
        )
