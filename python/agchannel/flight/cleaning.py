# SPDX-License-Identifier: GPL-3.0-or-later
"""Take out of a series of fixes what is not motion: stale values, wild fixes and jumps."""

from dataclasses import dataclass

import numpy as np

STALE_TIME = 2.5  # s; a value repeated for longer is an aircraft at rest
SMALLEST_JUMP = 1.0  # m
JUMP_TO_SCATTER = 6.0
SURPRISE = 6.0  # m/s², the unforeseen acceleration that still counts as flying
LONGEST_SPIKE = 5  # fixes
DRIFT = 0.05  # m/s, the rate at which a jump is made up


@dataclass(frozen=True)
class Cleaned:
    time: np.ndarray
    values: np.ndarray
    wild: int = 0
    jumps: int = 0


def clean(time: np.ndarray, values: np.ndarray, resets: np.ndarray) -> Cleaned:
    """Clean values of shape (N, axes) in metres. `resets` are times known to follow a jump."""
    fresh = _fresh(time, values)
    time, values = time[fresh], values[fresh]
    if len(time) < 7:
        return Cleaned(time, values)

    excess, jumps = _jumps(time, values)
    keep = np.ones(len(time), bool)
    for n, out in enumerate(jumps):
        for back in jumps[n + 1 : n + 1 + LONGEST_SPIKE] if keep[out] else ():
            left = np.linalg.norm(excess[out : back + 1].sum(axis=0))
            if back - out <= LONGEST_SPIKE and left < 0.3 * np.linalg.norm(excess[out]):
                keep[out + 1 : back + 1] = False
                break
    time, values = time[keep], values[keep]

    excess, jumps = _jumps(time, values)
    known = np.searchsorted(time, resets) - 1
    jumps = np.union1d(jumps, known[(known >= 0) & (known < len(excess))])
    if len(jumps):
        # The longest stretch stays where it is. The others are moved to meet it.
        anchor = int(np.argmax(np.diff(np.r_[time[0], time[jumps], time[-1]])))
        before, after = jumps[:anchor], jumps[anchor:]
        values = (
            values
            + _fading(-time, -time[before], excess[before])
            - _fading(time, time[after + 1], excess[after])
        )
    return Cleaned(time, values, int(np.sum(~keep)), len(jumps))


def _fresh(time: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Mark the fixes that are no mere copy, as a logger quicker than its receiver writes."""
    changed = np.r_[True, (np.diff(values, axis=0) != 0).any(axis=1)]
    run = np.cumsum(changed) - 1
    lasts = np.diff(time[changed], append=time[-1])
    fresh = changed | (lasts[run] > STALE_TIME)
    if len(lasts) == 1 or lasts[-1] > np.median(lasts[:-1]):  # it has come to rest
        fresh[run == run[-1]] = True
    return fresh


def _jumps(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how far each step departs from its neighbours' velocity, and the steps too far."""
    from scipy.interpolate import make_interp_spline
    from scipy.ndimage import median_filter

    steps = np.diff(time)
    velocity = np.diff(values, axis=0) / steps[:, None]
    excess = (velocity - median_filter(velocity, size=(7, 1), mode="mirror")) * steps[:, None]
    change = np.linalg.norm(np.diff(velocity, axis=0), axis=1)
    scatter = change * np.minimum(steps[1:], steps[:-1])
    usual = np.maximum(
        JUMP_TO_SCATTER * median_filter(scatter, size=min(31, len(scatter)), mode="mirror"),
        JUMP_TO_SCATTER / 2 * median_filter(scatter, size=min(9, len(scatter)), mode="mirror"),
    )
    limit = np.maximum(np.r_[usual[0], usual], np.maximum(SURPRISE * steps**2, SMALLEST_JUMP))
    # A manoeuvre can start suddenly, but only a jump ends as suddenly one fix later.
    sudden = np.r_[True, change > SURPRISE * (steps[1:] + steps[:-1]) / 2, True]
    far = np.linalg.norm(excess, axis=1) > limit
    jumps = far & sudden[:-1] & sudden[1:]
    if 0 < jumps.sum() < len(jumps) - 1:  # in a turn the median lags; the steps either side do not
        middles = time[:-1] + steps / 2
        sound = make_interp_spline(middles[~jumps], velocity[~jumps], k=1)
        excess[jumps] = (velocity[jumps] - sound(middles[jumps])) * steps[jumps, None]
    return excess, np.flatnonzero(jumps)


def _fading(time: np.ndarray, starts: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the sum of offsets that each appear at a start and then shrink at `DRIFT`."""
    lasts = np.maximum(np.linalg.norm(offsets, axis=1) / DRIFT, 1.0)
    slopes = offsets / lasts[:, None]
    events = np.r_[starts, starts + lasts]
    order = np.argsort(events)
    passed = np.searchsorted(events[order], time, side="right")

    def total(parts: np.ndarray) -> np.ndarray:
        sums = np.cumsum(np.r_[parts, -parts][order], axis=0)
        return np.r_[np.zeros((1, offsets.shape[1])), sums][passed]

    return total(offsets + slopes * starts[:, None]) - total(slopes) * time[:, None]
