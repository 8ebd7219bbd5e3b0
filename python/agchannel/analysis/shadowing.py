# SPDX-License-Identifier: GPL-3.0-or-later
"""Airframe shadowing events, by Sun's three criteria (2015, 5.3.1)."""

import numpy as np
from numpy.typing import ArrayLike

ROLL, OFF_COURSE, DEPTH = 5.0, 30.0, 5.0  # degrees, degrees, dB


def can_shadow(roll: ArrayLike, heading: ArrayLike, azimuth: ArrayLike) -> np.ndarray:
    """Return where the aircraft banks, and flies neither toward the station nor away (degrees)."""
    off_course = np.abs((np.subtract(heading, azimuth) + 90) % 180 - 90)
    return (np.abs(roll) > ROLL) & (off_course > OFF_COURSE)


def shadowing_events(
    time: ArrayLike,
    excess_loss: ArrayLike,
    roll: ArrayLike,
    heading: ArrayLike,
    azimuth: ArrayLike,
    shortest: float = 1.0,
) -> list[dict[str, float]]:
    """Return each event's `start_s`, `duration_s`, `median_loss_db` and `max_loss_db`.

    `excess_loss` is in dB over the log-distance model. Fading lifts the signal for moments inside
    an event and drops it outside, so breaks and events under `shortest` seconds are passed over, as
    are stretches that are mostly above the depth.
    """
    t, loss = np.asarray(time, float), np.asarray(excess_loss, float)
    deep = np.flatnonzero(can_shadow(roll, heading, azimuth) & (loss >= DEPTH))
    events = []
    spacing = np.median(np.diff(t)) if len(t) > 1 else 0.0
    for run in np.split(deep, np.flatnonzero(np.diff(t[deep]) > max(shortest, 1.5 * spacing)) + 1):
        if len(run) and t[run[-1]] - t[run[0]] >= shortest:
            inside = loss[run[0] : run[-1] + 1]
            if np.median(inside) >= DEPTH:
                events.append(
                    {
                        "start_s": float(t[run[0]]),
                        "duration_s": float(t[run[-1]] - t[run[0]]),
                        "median_loss_db": float(np.median(inside)),
                        "max_loss_db": float(inside.max()),
                    }
                )
    return events
