# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixes that were stamped late, as when several receivers feed one list of an airliner's places."""

import numpy as np

WINDOW = 11  # fixes that settle where the aircraft was
HARDEST = 30.0  # m/s²; a change of velocity beyond it asks for an explanation
SMALLEST = 20.0  # m behind the track
SLOWEST = 10.0  # m/s; a slower aircraft has no clear "behind"
LONGEST = 30.0  # s


def late_fixes(time: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the fixes that lie on the track but well behind, and the seconds that each lags."""
    fresh = np.flatnonzero(np.r_[True, np.diff(place, axis=0).any(axis=1)])
    if len(fresh) < WINDOW:
        return np.empty(0, int), np.empty(0)
    time, place = time[fresh], place[fresh]
    steps = np.diff(time)
    change = np.linalg.norm(np.diff(np.diff(place, axis=0) / steps[:, None], axis=0), axis=1)
    span = (steps[1:] + steps[:-1]) / 2
    sharp = np.flatnonzero((change > HARDEST * span) & (change * span > SMALLEST))
    suspects = np.unique(sharp[:, None] + [0, 1, 2])
    batches = np.array_split(suspects, 1 + len(suspects) // 10_000)
    lags = np.concatenate([_lags(time, place, batch) for batch in batches])
    return fresh[suspects[lags > 0]], lags[lags > 0]


def _lags(time: np.ndarray, place: np.ndarray, fixes: np.ndarray) -> np.ndarray:
    """Return each fix's lag behind the line that most of its neighbours keep to, or 0."""
    near = np.clip(fixes - WINDOW // 2, 0, len(time) - WINDOW)[:, None] + np.arange(WINDOW)
    t, x = (time[near] - time[fixes, None])[..., None], place[near] - place[fixes, None]
    # Siegel's repeated median, which holds until half of the fixes are off the line.
    others = (np.arange(WINDOW)[:, None] + np.arange(1, WINDOW)) % WINDOW
    slopes = (x[:, others] - x[:, :, None]) / (t[:, others] - t[:, :, None])
    velocity = np.median(np.median(slopes, axis=2), axis=1)
    offsets = x - velocity[:, None] * t
    ahead = np.median(offsets, axis=1)
    scatter = np.median(np.linalg.norm(offsets - ahead[:, None], axis=2), axis=1)
    speed = np.maximum(np.linalg.norm(velocity, axis=1), 1e-9)
    along = np.sum(ahead * velocity, axis=1) / speed
    late = (
        (along > np.maximum(SMALLEST, 6 * scatter))
        & (along > 0.99 * np.linalg.norm(ahead, axis=1))
        & (speed > np.maximum(SLOWEST, along / LONGEST))
    )
    return late * along / speed
