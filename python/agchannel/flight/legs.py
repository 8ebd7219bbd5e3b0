# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways to steer a running flight: along its own course, or after reported positions.

A leg gives the aircraft's state from its `start` on, in the stream's time.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .base import Flight
from .motion import Odometer, bank, wrap

FAST = 30.0  # 1/s at which the velocity settles on a new report
SLOW = 2.0  # 1/s at which a position error is worked off when reports carry a velocity
GLIDE, ESTIMATED_GLIDE = 10.0, 50.0  # m/s that working it off may add, with and without one
TURN_TIME = 0.5  # seconds for which the last acceleration is assumed to last
COAST_TIME, BRAKE_TIME = 3.0, 5.0  # in a dropout: seconds at the last velocity, then to slow down
_GRID = np.r_[0, np.geomspace(0.01, 1e4, 120)]


@dataclass(frozen=True)
class Replayed:
    """The scenario's flight from `flight_time` on, `rate` times as fast."""

    start: float
    flight: Flight
    flight_time: float = 0.0
    rate: float = 1.0

    def clock(self, t: np.ndarray) -> np.ndarray:
        return self.flight_time + self.rate * (t - self.start)

    def position(self, t: np.ndarray) -> np.ndarray:
        return self.flight.position(self.clock(t))

    def velocity(self, t: np.ndarray) -> np.ndarray:
        return self.flight.velocity(self.clock(t)) * self._pace(t)

    def acceleration(self, t: np.ndarray) -> np.ndarray:
        return self.flight.acceleration(self.clock(t)) * self._pace(t) ** 2

    def attitude(self, t: np.ndarray) -> np.ndarray:
        return self.flight.attitude(self.clock(t))

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self.flight.distance(self.clock(t))

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        if self.rate == 0:
            return np.full(len(distance), self.start)
        return self.start + (self.flight.time_at(distance) - self.flight_time) / self.rate

    def _pace(self, t: np.ndarray) -> np.ndarray:
        return self.rate * (self.clock(t) >= 0)[:, None]


@dataclass(frozen=True)
class Report:
    """Where the aircraft was at `time`. `velocity` may be `estimated` from the last two."""

    time: float
    position: np.ndarray
    velocity: np.ndarray
    acceleration: np.ndarray
    estimated: bool

    def ahead(self, t: np.ndarray, order: int) -> np.ndarray:
        """Return the predicted position (order 0) or velocity (1)."""
        age = (t - self.time)[:, None]  # slightly negative if the frames were running late
        braking = np.exp(-np.maximum(age - COAST_TIME, 0) / BRAKE_TIME)
        coasted = np.minimum(age, COAST_TIME) + BRAKE_TIME * (1 - braking)
        turned = TURN_TIME * (1 - np.exp(-coasted / TURN_TIME))
        if order:
            return (self.velocity + self.acceleration * turned) * braking
        return (
            self.position
            + self.velocity * coasted
            + self.acceleration * TURN_TIME * (coasted - turned)
        )


class Followed:
    """The prediction from the last report, plus the error at `start`, which dies away.

    The error is two decaying exponentials, so position and velocity both carry on without a step.
    `state` is the position, velocity, attitude and distance flown at `start`.
    """

    def __init__(
        self,
        start: float,
        state: tuple[np.ndarray, np.ndarray, np.ndarray, float],
        report: Report,
        attitude: np.ndarray | None,
        fixed_wing: bool,
    ) -> None:
        self.start, self._report = start, report
        position, velocity, self._attitude, self._flown = state
        now = np.array([start])
        error, drift = position - report.ahead(now, 0)[0], velocity - report.ahead(now, 1)[0]
        slow, glide = (FAST / 2, ESTIMATED_GLIDE) if report.estimated else (SLOW, GLIDE)
        slow = min(slow, glide / float(np.linalg.norm(error) + 1e-9))
        fast_part = -(drift + slow * error) / (FAST - slow)
        self._rates, self._errors = np.array([FAST, slow]), np.array([fast_part, error - fast_part])
        if attitude is None:
            east, north, _ = report.velocity
            heading = np.arctan2(east, north) if np.hypot(east, north) > 1 else self._attitude[2]
            roll = bank(report.velocity[None], report.acceleration[None])[0] * fixed_wing
            attitude = np.array([roll, 0.0, heading])
        self._turn = wrap(attitude - self._attitude)
        self._odometer = Odometer(_GRID, np.linalg.norm(self.velocity(start + _GRID), axis=1))

    def position(self, t: np.ndarray) -> np.ndarray:
        return self._report.ahead(t, 0) + self._decay(t) @ self._errors

    def velocity(self, t: np.ndarray) -> np.ndarray:
        return self._report.ahead(t, 1) - (self._rates * self._decay(t)) @ self._errors

    def acceleration(self, t: np.ndarray) -> np.ndarray:
        return (self.velocity(t + 1e-3) - self.velocity(t)) / 1e-3

    def attitude(self, t: np.ndarray) -> np.ndarray:
        angles = wrap(self._attitude + self._turn * (1 - self._decay(t)[:, :1]))
        angles[:, 2] %= 2 * np.pi
        return angles

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self._flown + self._odometer.distance(np.clip(t - self.start, 0, _GRID[-1]))

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return np.full(len(distance), self.start)  # the way ahead is unknown

    def _decay(self, t: np.ndarray) -> np.ndarray:
        return np.exp(-np.maximum(t - self.start, 0)[:, None] * self._rates)
