# SPDX-License-Identifier: GPL-3.0-or-later
"""Statistics of received levels along a flight: slope, scatter and correlation length."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .path_loss import least_squares

MAX_BINS = 1 << 20


@dataclass(frozen=True)
class LevelTrend:
    """A line through levels against the logarithm of range.

    Attributes:
        slope: dB a decade; −20 in free space. `slope_interval` is its 95 % confidence interval.
        at_1km: the line's level at 1 km.
        scatter: the levels' rms about the line, in dB.
        residuals: each level less the line; NaN where the level is.
    """

    slope: float
    slope_interval: tuple[float, float]
    at_1km: float
    scatter: float
    residuals: np.ndarray


def level_trend(metres: ArrayLike, level: ArrayLike) -> LevelTrend:
    """Fit levels in dB, in the order measured, against range. Levels that are NaN are left out."""
    decades, values = np.log10(np.asarray(metres, float) / 1e3), np.asarray(level, float)
    known = np.isfinite(decades + values)
    if known.sum() < 3:
        raise ValueError("a trend needs three levels or more")
    line = least_squares({"at_1km": 1, "slope": decades[known]}, values[known])
    low, high = line["slope_interval"]
    residuals = values - line["at_1km"] - line["slope"] * decades
    return LevelTrend(line["slope"], (low, high), line["at_1km"], line["deviation_db"], residuals)


def split_scatter(
    flown: ArrayLike, residuals: ArrayLike, fading_length: float = 0.0
) -> tuple[float, float, float]:
    """Return the dB rms of the slow and the fast part of residuals, and the slow part's length.

    `flown` is the metres flown at each residual. The fast part is what is no longer correlated
    after one step, or after `fading_length` metres if that is more. The length is the distance in
    which the slow part's correlation falls to 1/e; it is NaN if the steps are too long to show it.
    """
    place, values = np.asarray(flown, float), np.asarray(residuals, float)
    place, values = place[np.isfinite(values)], values[np.isfinite(values)]
    values = values - values.mean()
    total, steps = float(np.mean(values**2)), np.diff(place)
    if len(values) < 10 or not total or not (steps > 0).any():
        return float(np.sqrt(total)), 0.0, np.nan
    # Half of the way is flown in steps up to this long, however long the aircraft hovers.
    ordered = np.sort(np.minimum(steps, np.percentile(steps[steps > 0], 90)))
    step = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    step = max(step, np.ptp(place) / MAX_BINS)

    bins = np.round((place - place.min()) / step).astype(int)
    counts = np.bincount(bins)
    means = np.bincount(bins, values) / np.maximum(counts, 1)
    size = fft.next_fast_len(2 * len(counts))
    sums, pairs = (
        fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[: len(counts)]
        for series in (means, np.minimum(counts, 1))
    )
    covariance = np.append(sums / np.maximum(pairs, 1), np.zeros(2))
    lag = min(max(int(np.ceil(fading_length / step)), 1), len(counts) // 2)
    near, further = covariance[lag], covariance[2 * lag]
    slow = np.clip(2 * near - further, near, pairs[0] and covariance[0])
    slow = min(slow, total)
    if near < 0.1 * total or further < slow / np.e:
        return float(np.sqrt(total)), 0.0, np.nan
    n = lag + int(np.argmax(covariance[lag:] < slow / np.e))
    length = n - (slow / np.e - covariance[n]) / (covariance[n - 1] - covariance[n])
    return float(np.sqrt(slow)), float(np.sqrt(total - slow)), float(length * step)


def correlation_length(flown: ArrayLike, residuals: ArrayLike, fading_length: float = 0.0) -> float:
    """Return the metres in which the shadowing's correlation falls to 1/e; see `split_scatter`."""
    return split_scatter(flown, residuals, fading_length)[2]
