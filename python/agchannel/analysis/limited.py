# SPDX-License-Identifier: GPL-3.0-or-later
"""Regression on levels from a receiver that saturates, and that hears nothing below a floor.

Least squares through what such a receiver logged is too flat: the far levels that remain are the
lucky ones. The likelihood here counts a level at a limit as "that or beyond". Where lost packets
left no row, it divides by the chance of being heard at all.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, signal, stats

GRID = np.arange(-1600, 1601) * 0.05  # dB about the mean
K_FACTORS = (np.inf, 10.0, 3.0, -np.inf)  # dB; the shapes of scatter that are tried
STRAYS = 1e-9  # the least chance of any level, so that one wild value cannot rule the fit


@dataclass(frozen=True)
class Limits:
    """Levels in the log's dB. If `unseen`, what fell below the floor is not among the samples."""

    floor: float = -np.inf
    ceiling: float = np.inf
    unseen: bool = False


@dataclass(frozen=True)
class Regression:
    """`deviation` is the whole scatter in dB, and `cost` minus the log of the likelihood."""

    weights: np.ndarray
    deviation: float
    cost: float


def find_limits(
    time: np.ndarray, level: np.ndarray, floor: float | None = None, ceiling: float | None = None
) -> tuple[Limits, np.ndarray]:
    """Return a receiver's limits, and the samples to fit. A level of NaN was not received.

    A limit shows as a pile of levels at one end, or as losses that begin and end at weak levels.
    """
    heard = np.isfinite(level)
    values, counts = np.unique(level[heard], return_counts=True)
    step = float(np.median(np.diff(values))) if len(values) > 1 else 0.0
    if ceiling is None:
        ceiling = -_pile(-values[::-1], counts[::-1], step)
    if (clipped := _pile(values, counts, step)) > -np.inf and floor is None:
        return Limits(clipped, ceiling), heard

    steps = np.diff(time[heard])
    gaps = np.flatnonzero(steps > 1.5 * np.median(steps))
    rims = level[heard][np.r_[gaps, gaps + 1]]
    if floor is None:
        if len(gaps) < 3 or np.median(rims) > np.percentile(level[heard], 30):
            return Limits(ceiling=ceiling), heard
        floor = _edge(values, counts, step)
    # Rows without a level mark the lost packets, unless they are as common where the link is good.
    filled = np.interp(time, time[heard], level[heard])
    strong = filled > np.median(level[heard])
    rows = np.diff(time)
    complete = np.mean(rows > 1.5 * np.median(rows)) < 0.2 * len(gaps) / len(rows)
    if clipped > -np.inf:
        return Limits(floor, ceiling), heard
    if complete and np.mean(~heard[strong]) < 0.02:
        return Limits(floor, ceiling), np.ones(len(level), bool)
    return Limits(floor, ceiling, unseen=True), heard & (np.nan_to_num(level) >= floor)


def _edge(values: np.ndarray, counts: np.ndarray, step: float) -> float:
    """Return the level from which nearly every packet is heard, though some are from lower."""
    width = max(1.0, step)
    bins = np.bincount(((values - values[0]) / width + 1e-6).astype(int), counts, 8)
    full = int(np.argmax(bins >= 0.9 * bins[:8].max()))
    share = values[np.searchsorted(np.cumsum(counts), [0.01 * counts.sum(), 0.2 * counts.sum()])]
    return float(
        np.clip(values[np.searchsorted(values, values[0] + full * width - 1e-6)], *share) - step / 2
    )


def _pile(values: np.ndarray, counts: np.ndarray, step: float) -> float:
    """Return the level under which the lowest values pile up, or −inf if they thin out."""
    total = counts.sum()
    if len(values) < 4:
        return -np.inf
    if counts[0] > max(2 * counts[1:3].max(), 0.005 * total, 4):
        return float(values[0] + step / 2)
    width = max(1.0, step)
    bins = np.bincount(((values - values[0]) / width + 1e-6).astype(int), counts, 12)
    peak = int(np.argmax(bins[:4]))
    beyond = bins[peak + 2 :]
    if bins[peak] > max(2.5 * beyond[:6].max(), 0.03 * total) and beyond[6:].sum() > total / 4:
        return float(values[0] + (peak + 1.5) * width)
    return -np.inf


@cache
def fading_shape(k_factor: float) -> tuple[np.ndarray, float, float]:
    """Return Ricean fading's chances on `GRID`, its dB rms, and its mean dB over its mean power."""
    if k_factor == np.inf:
        return (GRID == 0).astype(float), 0.0, 0.0
    k = 10 ** (k_factor / 10)

    def chances(levels: np.ndarray) -> np.ndarray:
        edges = 10 ** (np.r_[levels - 0.025, levels[-1] + 0.025] / 10)
        return np.diff(stats.ncx2.cdf(2 * (k + 1) * np.minimum(edges, 100), 2, max(2 * k, 1e-9)))

    mean = float(chances(GRID) @ GRID)
    centred = chances(GRID + mean)
    return centred, float(np.sqrt(centred @ GRID**2)), mean


def regress(design: np.ndarray, known: np.ndarray, level: np.ndarray, limits: Limits) -> Regression:
    """Fit `level = known + design @ weights`, with log-normal shadowing and Ricean fading about it.

    A level of NaN is below the floor.
    """
    heard = np.isfinite(level)
    start = np.linalg.lstsq(design[heard], (level - known)[heard], rcond=None)[0]
    spread = max(float(np.std((level - known - design @ start)[heard])), 0.1)
    if limits == Limits():
        return Regression(start, spread, len(level) * np.log(spread))

    low, high = ~(np.nan_to_num(level, nan=-np.inf) > limits.floor), level >= limits.ceiling
    low &= not limits.unseen
    bounded = np.where(low, limits.floor, np.where(high, limits.ceiling, level))
    basis, triangle = np.linalg.qr(design / np.sqrt(len(level)))  # so that steps are alike
    basis *= np.sqrt(len(level))

    def cost(point: np.ndarray, k_factor: float) -> float:
        normal = stats.norm.pdf(GRID / np.exp(point[-1]))
        chances = signal.fftconvolve(fading_shape(k_factor)[0], normal / normal.sum(), "same")
        chances = np.maximum(chances, 0) + STRAYS * 0.05
        below, above = (
            np.cumsum(chances) - chances / 2,
            np.cumsum(chances[::-1])[::-1] - chances / 2,
        )
        mean = known + basis @ point[:-1]
        parts = ((low, below), (high, above), (~low & ~high, chances))
        total = sum(np.interp((bounded - mean)[rows], GRID, np.log(p)).sum() for rows, p in parts)
        if limits.unseen:  # past some depth the strays would explain anything
            total -= np.log(np.interp(limits.floor - mean, GRID, above) + 1e-4).sum()
        return -total / len(level)

    fits = []
    for k_factor in K_FACTORS:
        fast = fading_shape(k_factor)[1]
        first = np.r_[triangle @ start, np.log(max(spread**2 - fast**2, 1)) / 2]
        bounds = [(None, None)] * len(start) + [(np.log(0.1), np.log(25))]
        best = optimize.minimize(
            cost, first, (k_factor,), "L-BFGS-B", bounds=bounds, options={"eps": 1e-3, "ftol": 1e-7}
        )
        weights = np.linalg.lstsq(triangle, best.x[:-1], rcond=None)[0]
        fits.append(
            Regression(weights, float(np.hypot(np.exp(best.x[-1]), fast)), best.fun * len(level))
        )
    return min(fits, key=lambda fit: fit.cost)
