# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up motion at a steady speed: a straight line (a hover at speed 0) and a circle."""

import math

import numpy as np

from .motion import Motion, bank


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
