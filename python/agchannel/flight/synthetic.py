# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up motion at a steady speed: a straight line (a hover at speed 0) and a circle."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

from .motion import Motion, bank

FOLLOW_STEP = 30.0  # m
_B_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


def towards(bearing: float) -> np.ndarray:
    """Return the level unit vector at a bearing in radians."""
    return np.array([math.sin(bearing), math.cos(bearing), 0.0])


class _Steady(Motion):
    speed: float

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self.speed * t if self.speed else np.zeros_like(t)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return distance / self.speed if self.speed else np.zeros_like(distance)


class Line(_Steady):
    """Steady velocity from `start`. `heading` (radians) is where the nose points."""

    def __init__(
        self,
        start: np.ndarray,
        velocity: np.ndarray,
        heading: float,
        duration: float,
        fixed_wing: bool,
    ) -> None:
        self.duration, self.fixed_wing = duration, fixed_wing
        self.speed = float(np.linalg.norm(velocity))
        self._start, self._velocity = start, velocity
        pitch = math.atan2(velocity[2], math.hypot(*velocity[:2])) if fixed_wing else 0.0
        self._angles = np.array([0.0, pitch, heading])

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        if order == 0:
            return self._start + t[:, None] * self._velocity
        return np.tile(self._velocity * (order == 1), (len(t), 1))

    def attitude(self, t: np.ndarray) -> np.ndarray:
        return np.tile(self._angles, (len(t), 1))


class Orbit(_Steady):
    """A level circle, begun at the bearing `phase` from its centre; clockwise if `speed` > 0."""

    def __init__(
        self,
        centre: np.ndarray,
        radius: float,
        phase: float,
        speed: float,
        duration: float,
        fixed_wing: bool,
    ) -> None:
        self.duration, self.fixed_wing, self.speed = duration, fixed_wing, abs(speed)
        self._centre, self._radius, self._phase, self._rate = centre, radius, phase, speed / radius

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        angle = self._phase + self._rate * t + order * np.pi / 2
        circle = np.column_stack([np.sin(angle), np.cos(angle), np.zeros_like(t)])
        return self._radius * self._rate**order * circle + self._centre * (order == 0)

    def attitude(self, t: np.ndarray) -> np.ndarray:
        angles = np.zeros((len(t), 3))
        if self.fixed_wing:
            angles[:, 0] = bank(self.derivative(t[:1], 1), self.derivative(t[:1], 2))
        angles[:, 2] = self._phase + self._rate * t + math.copysign(np.pi / 2, self._rate)
        return angles


class Following(Motion):
    """A line or an orbit whose heights count from the ground under it.

    `ground` gives its height above sea level at points (N, 3), and `datum` is the station's. It is
    read every `FOLLOW_STEP` metres and joined by a cubic B-spline, so the climb rate has no steps.
    """

    def __init__(
        self, motion: _Steady, ground: Callable[[np.ndarray], np.ndarray], datum: float
    ) -> None:
        self._motion, self._ground, self._datum = motion, ground, datum
        self.duration, self.fixed_wing = motion.duration, motion.fixed_wing

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        values, rate = self._motion.derivative(t, order), self._motion.speed / FOLLOW_STEP
        knot, u = np.divmod(t * rate, 1)
        knots, which = np.unique(knot, return_inverse=True)
        times = (knots[:, None] + np.arange(-1, 3)).ravel() / (rate or math.inf)
        heights = np.nan_to_num(self._ground(self._motion.derivative(times, 0))) - self._datum
        terms = polynomial.polyder((heights.reshape(-1, 4) @ _B_SPLINE.T).T, order, scl=rate)
        values[:, 2] += polynomial.polyval(u, terms[:, which], tensor=False)
        return values

    def attitude(self, t: np.ndarray) -> np.ndarray:
        angles = self._motion.attitude(t)
        if self.fixed_wing:
            east, north, up = self.derivative(t, 1).T
            angles[:, 1] = np.arctan2(up, np.hypot(east, north))
        return angles

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self._motion.distance(t)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return self._motion.time_at(distance)
