# SPDX-License-Identifier: GPL-3.0-or-later
"""How far the channel stays the same (Sun 2015, 3.5)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

Similarity = Callable[[np.ndarray, np.ndarray], np.ndarray]


def profile_correlation(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Return (3.7) for mean power delay profiles, with delay on the last axis."""
    a, b = np.asarray(first, float), np.asarray(second, float)
    return np.sum(a * b, -1) / np.maximum(np.sum(a * a, -1), np.sum(b * b, -1))


def collinearity(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Return (3.11) for the antennas' correlation matrices, on the last two axes."""
    a, b = np.asarray(first, complex), np.asarray(second, complex)
    norms = np.linalg.norm(a, axis=(-2, -1)) * np.linalg.norm(b, axis=(-2, -1))
    return np.sum(a * b.conj(), (-2, -1)).real / norms


def stationarity_distance(
    values: ArrayLike,
    position: ArrayLike,
    similarity: Similarity = profile_correlation,
    average: int = 1,
    threshold: float = 0.9,
    step: int = 1,
    reach: int | None = None,
) -> np.ndarray:
    """Return, from every `step`-th place, how far the similarity stays above the threshold.

    Args:
        values: profiles, or outer products of the antennas' gains for `collinearity`, along the
            first axis. Each is replaced by the mean of `average` of them: (3.6) and (3.10).
        position: of each, rising. The result has its unit.
        reach: how many values ahead to look; all, by default. Where the similarity holds that far,
            the result is infinite. Places with fewer values ahead are left out if this is given.
    """
    rows, place = np.asarray(values), np.asarray(position, float)
    means = np.lib.stride_tricks.sliding_window_view(rows, average, 0).mean(-1)
    starts = np.arange(0, len(means) - (reach or 1), step)
    distances = np.full(len(starts), np.inf)
    open_, before = np.arange(len(starts)), np.ones(len(starts))
    lag = previous = 0
    while len(open_) and lag < (reach or len(means)):
        previous, lag = lag, min(lag + 1 + lag // 16, reach or len(means))  # steps of 6 % at most
        open_ = open_[starts[open_] + lag < len(means)]
        here = starts[open_]
        now = similarity(means[here], means[here + lag])
        ended = now <= threshold
        share = (before[open_][ended] - threshold) / (before[open_][ended] - now[ended])
        near, far = place[here[ended] + previous], place[here[ended] + lag]
        distances[open_[ended]] = near + share * (far - near) - place[here[ended]]
        before[open_] = now
        open_ = open_[~ended]
    return distances
