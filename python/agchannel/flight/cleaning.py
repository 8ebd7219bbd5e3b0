# SPDX-License-Identifier: GPL-3.0-or-later
"""Take out of a series of fixes what is shown not to be motion: stale values, wild fixes, jumps.

A step is suspect if it needs a hard acceleration at both ends and stands out of the scatter. It is
taken out only if the velocities before and after it agree with each other, which in a turn they
do not, and the track around it is quiet. A receiver that lags in hard turns and then catches up
leaves no quiet track, and its steps are ground that was really covered.
"""

from dataclasses import dataclass, field

import numpy as np

from .holds import fresh, unrounded

SMALLEST_JUMP = 1.0  # m
JUMP_TO_SCATTER = 6.0
SURPRISE = 6.0  # m/s², the unforeseen acceleration that still counts as flying
AGREEMENT = 0.3  # the most that velocity may change across a jump, as a share of the jump's own
QUIET = 0.2  # the same for the change of acceleration, within LONGEST_SPIKE fixes of it
VIOLENT = 100.0  # m/s²; around a step that needs more, the log's usual noise is quiet enough
LONGEST_SPIKE = 10  # fixes
DRIFT = 0.05  # m/s, the rate at which a jump is made up


@dataclass(frozen=True)
class Cleaned:
    """`stale` marks fixes as they were given; the others are times.

    `abrupt` steps were suspect, but are kept for want of evidence.
    """

    time: np.ndarray
    values: np.ndarray
    stale: np.ndarray
    wild: np.ndarray = field(default_factory=lambda: np.empty(0))
    jumps: np.ndarray = field(default_factory=lambda: np.empty(0))
    abrupt: np.ndarray = field(default_factory=lambda: np.empty(0))


def clean(
    time: np.ndarray,
    values: np.ndarray,
    resolution: np.ndarray,
    resets: np.ndarray,
    keep_jumps: bool = False,
) -> Cleaned:
    """Clean values of shape (N, axes) in metres, which are rounded to `resolution` on each axis.

    `resets` are times known to follow a jump. With `keep_jumps`, only repeated values are mended.
    """
    least = max(SMALLEST_JUMP, 2.5 * float(np.linalg.norm(resolution)))
    wild = np.zeros(len(time), bool) if keep_jumps else _wild_at_rest(time, values, least)
    rows = np.flatnonzero(~wild)
    marked, age = fresh(time[rows], values[rows], resolution)
    stale = np.zeros(len(time), bool)
    stale[rows[~marked]], stale[0] = True, age > 0
    rows = rows[marked]
    if not keep_jumps:
        wild[rows] = _wild(time[rows], values[rows], least)
        rows = rows[~wild[rows]]
    wild_times, time = time[wild], time[rows] - age * (rows == 0)
    values = unrounded(time, values[rows], resolution)
    if keep_jumps or len(time) < 7:
        return Cleaned(time, values, stale, wild_times)

    known = np.searchsorted(time, resets) - 1
    known = known[(known >= 0) & (known < len(time) - 1)]
    excess, jumps, abrupt = _jumps(time, values, least, known)
    if len(jumps):
        # The longest stretch stays where it is. The others are moved to meet it.
        anchor = int(np.argmax(np.diff(np.r_[time[0], time[jumps], time[-1]])))
        before, after = jumps[:anchor], jumps[anchor:]
        values = (
            values
            + _fading(-time, -time[before], excess[before])
            - _fading(time, time[after + 1], excess[after])
        )
    return Cleaned(
        time, values, stale, wild_times, time[jumps + 1], (time[abrupt] + time[abrupt + 1]) / 2
    )


def _wild_at_rest(time: np.ndarray, values: np.ndarray, least: float) -> np.ndarray:
    """Mark short leaps out of a repeated value and back, which would pass for a hold's end."""
    starts = np.flatnonzero(np.r_[True, np.diff(values, axis=0).any(axis=1)])
    rows, inner = np.diff(starts, append=len(time)), starts[1:-1]
    leap = np.linalg.norm(values[inner] - values[inner - 1], axis=1)
    wild = np.zeros(len(starts), bool)
    wild[1:-1] = (
        (values[starts[:-2]] == values[starts[2:]]).all(axis=1)
        & (rows[1:-1] <= np.minimum(np.minimum(rows[:-2], rows[2:]) / 3, LONGEST_SPIKE))
        & (leap > np.maximum(least, SURPRISE * (time[inner] - time[inner - 1]) ** 2))
    )
    return np.repeat(wild, rows)


def _wild(time: np.ndarray, values: np.ndarray, least: float) -> np.ndarray:
    """Mark the fixes between a leap away and the leap back."""
    wild = np.zeros(len(time), bool)
    if len(time) < 7:
        return wild
    velocity, excess, suspect = _suspects(time, values, least)
    leaps, last = np.flatnonzero(suspect), len(velocity) - 1
    size = np.linalg.norm(excess, axis=1)
    for n, out in enumerate(leaps):
        if wild[out]:
            continue
        for back in leaps[n + 1 : n + 1 + LONGEST_SPIKE]:
            if back - out > LONGEST_SPIKE:
                break
            left = np.linalg.norm(excess[out : back + 1].sum(axis=0))
            across = (values[back + 1] - values[out]) / (time[back + 1] - time[out])
            sides = [k for k in (out - 1, back + 1) if 0 <= k <= last and not suspect[k]]
            turn = np.linalg.norm(velocity[sides] - across, axis=1).max(initial=0)
            leap = size[out] / (time[out + 1] - time[out])
            if left < AGREEMENT * size[out] and turn < AGREEMENT * leap:
                wild[out + 1 : back + 1] = True
                break
    return wild


def _jumps(
    time: np.ndarray, values: np.ndarray, least: float, known: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return how far each step is out, the steps shown or known to be jumps, and other suspects."""
    from scipy.ndimage import maximum_filter1d, median_filter

    velocity, excess, suspect = _suspects(time, values, least)
    suspect[known] = True
    steps, sound, found = np.diff(time), np.flatnonzero(~suspect), np.flatnonzero(suspect)
    if len(sound) < 2:
        return excess, known, known[:0]
    # The sound steps either side give the velocity; at an end, the two nearest do.
    middles = time[:-1] + steps / 2
    later = np.clip(np.searchsorted(sound, found), 1, len(sound) - 1)
    before, after = sound[later - 1], sound[later]
    share = (middles[found] - middles[before]) / (middles[after] - middles[before])
    change = velocity[after] - velocity[before]
    leap = velocity[found] - velocity[before] - np.clip(share, -1, 2)[:, None] * change
    excess[found] = leap * steps[found, None]
    mended = velocity.copy()
    mended[found] -= leap
    unrest = np.pad(np.linalg.norm(np.diff(mended, 2, axis=0), axis=1), 1)
    usual = median_filter(unrest, min(101, len(unrest)), mode="mirror")[found]
    unrest = maximum_filter1d(unrest, 2 * LONGEST_SPIKE + 1)[found]
    size = np.linalg.norm(leap, axis=1)
    turn = np.linalg.norm(change, axis=1)
    violent = (size > VIOLENT * steps[found]) & (size > 2 * unrest)
    quiet = (unrest < QUIET * size) | (violent & (unrest < 4 * usual))
    jumps = np.union1d(found[(turn < AGREEMENT * size) & quiet], known)
    large = (turn < size / 2) & (size * steps[found] > 5 * least)
    return excess, jumps, np.setdiff1d(found[large], jumps)


def _suspects(
    time: np.ndarray, values: np.ndarray, least: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each step's velocity, its miss against its neighbours', and if that is too much."""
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
    limit = np.maximum(np.r_[usual[0], usual], np.maximum(SURPRISE * steps**2, least))
    # A manoeuvre can start suddenly, but only a jump ends as suddenly one fix later.
    sudden = np.r_[True, change > SURPRISE * (steps[1:] + steps[:-1]) / 2, True]
    return velocity, excess, (np.linalg.norm(excess, axis=1) > limit) & sudden[:-1] & sudden[1:]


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
