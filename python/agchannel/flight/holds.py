# SPDX-License-Identifier: GPL-3.0-or-later
"""Values that repeat: stale copies, an aircraft at rest, or motion hidden by rounding.

A run of one value is told by the step that ends it. One step of the log's resolution is rounding.
A step that takes the whole run at the speed that follows shows stale copies. Otherwise the
aircraft was at rest.
"""

import numpy as np

STALE_TIME = 2.5  # s; a value repeated for less is always stale
LONGEST_UPDATE = 30.0  # s between the fresh values of a log that repeats all of them
CREEP = 1.0  # m/s at which an aircraft is taken to move between two rests
DASH = 30.0  # m/s that any aircraft may have flown while its position stood still
GENTLE = 3.0  # m/s² with which it may have set off
COARSE = 0.5  # m; finer rounding is left to the smoother

# The coarse resolutions in use: decimals, IGC's and NMEA's minutes, and seconds of arc.
_DEGREE_STEPS = (1e-3, 1 / 3600, 1 / 6000, 1e-4, 1 / 36000, 1 / 60000, 1e-5)
# With the share of a step that a change of unit may round away. Transponders use 100 and 25 ft.
_ALTITUDE_STEPS = (
    (30.48, 0.04),
    (10.0, 0.01),
    (7.62, 0.09),
    (5.0, 0.01),
    (3.048, 0.03),
    (1.0, 0.02),
)


def position_step(latitude: np.ndarray, longitude: np.ndarray) -> float:
    """Return the degrees to which positions are rounded, or 0 if that is fine."""
    values = np.unique(np.r_[latitude, longitude])
    for step in _DEGREE_STEPS:
        if (
            len(values) > 4
            and np.mean(np.abs(values / step - np.round(values / step)) < 0.04) > 0.95
        ):
            return step
    return 0.0


def altitude_step(altitude: np.ndarray) -> float:
    """Return the metres to which altitudes are rounded, or 0 if that is fine."""
    changes = np.abs(np.diff(altitude))
    changes = changes[changes > 0.05]  # a conversion to sea level adds a slow drift
    for step, slack in _ALTITUDE_STEPS if len(changes) else ():
        counts = np.maximum(np.round(changes / step), 1)
        if np.mean(np.abs(changes / step - counts) < slack) > 0.85:
            return step
    return 0.0


def fresh(time: np.ndarray, values: np.ndarray, resolution: np.ndarray) -> tuple[np.ndarray, float]:
    """Mark the fixes that are no stale copy, and return how old the first one is, in seconds."""
    from scipy.ndimage import median_filter

    changed = _changed(values, resolution)
    starts, run = np.flatnonzero(changed), np.cumsum(changed) - 1
    if len(starts) in (1, len(time)):
        return np.ones(len(time), bool), 0.0
    lasts = np.diff(time[starts])
    steps = np.abs(np.diff(values[starts], axis=0))
    way = np.linalg.norm(steps, axis=1)
    rounded = (steps <= 1.1 * resolution).all(axis=1)

    # In a log that repeats all its values, the runs around show how often it learns a new one.
    rows = np.diff(starts)
    update = median_filter(lasts, size=5, mode="mirror")
    regular = (median_filter(rows, size=5, mode="mirror") > 1) & (update <= LONGEST_UPDATE)
    update = update * regular
    speeds = np.r_[0, way / lasts, 0]
    needed = np.maximum(way / np.maximum(speeds[2:], CREEP), update)
    nearby = np.maximum(speeds[:-2], speeds[2:])
    flyable = way / lasts <= np.maximum(DASH, 3 * nearby)
    stale = (lasts <= np.maximum(STALE_TIME, 2 * update)) | (flyable & (needed >= lasts / 2))
    rest = np.where(stale, 0, lasts - needed * flyable)  # how long the value stays true
    # Between sparse fixes there is time to set off, so there the copies may all be true.
    last_step = time[starts[1:]] - time[starts[1:] - 1]
    gentle = (last_step > STALE_TIME) & (way < (nearby + GENTLE * last_step / 2) * last_step)
    rest[rounded | gentle], update[rounded | gentle] = np.inf, 0

    # The last run has no step to tell by. It is a rest if it outlasts those before it.
    ending = time[-1] - time[starts[-1]]
    stopped = rounded[-1] or ending > (1.5 * update[-1] or np.median(lasts[-5:]))
    rest, update = np.r_[rest, np.inf if stopped else 0][run], np.r_[update, update[-1]][run]
    age = time - time[starts][run]
    ticks = np.floor(
        np.divide(age, update, out=np.arange(len(age), dtype=float), where=update > 0) + 1e-6
    )
    due = np.r_[True, np.diff(ticks) != 0]  # a rest is known no more often than motion is
    due[-1] = True
    marked = changed | (due & (age <= rest + 1e-6))
    late_start = stale[0] and len(lasts) > 3 and lasts[0] < lasts[1:6].min() and not rounded[0]
    return marked, max(update[0] - lasts[0], 0.0) if late_start else 0.0


def unrounded(time: np.ndarray, values: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    """Return values that pass halfway between two steps just when the rounded ones changed."""
    values = values.copy()
    for axis in np.flatnonzero(resolution >= COARSE):
        series = values[:, axis]
        changed = _changed(series[:, None], resolution[axis : axis + 1])
        starts, run = np.flatnonzero(changed), np.cumsum(changed) - 1
        edges = np.r_[time[0], (time[starts[1:]] + time[starts[1:] - 1]) / 2, time[-1]]
        lasts = np.diff(edges)
        steps = np.r_[0, np.diff(series[starts]), 0]
        steps[np.abs(steps) > 1.1 * resolution[axis]] = 0
        # A long run is level flight, and is reached about as quickly as the next step is taken.
        beside = np.r_[np.inf, lasts, np.inf]
        entry, leaving = (
            np.minimum(lasts / 2, 3 * other)[run] for other in (beside[:-2], beside[2:])
        )
        series += steps[run + 1] / 2 * np.maximum(1 - (edges[run + 1] - time) / leaving, 0)
        series -= steps[run] / 2 * np.maximum(1 - (time - edges[run]) / entry, 0)
    return values


def _changed(values: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    return np.r_[True, (np.abs(np.diff(values, axis=0)) > 0.02 * resolution).any(axis=1)]
