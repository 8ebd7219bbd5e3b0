# SPDX-License-Identifier: GPL-3.0-or-later
"""One pass of motion, from t = 0 to its duration, and the parts that its kinds share."""

import math
from abc import ABC, abstractmethod

import numpy as np

GRAVITY = 9.80665
FIXED_WING_SPEED = 25.0  # m/s; a faster aircraft of unknown kind is taken to have wings
MAX_SPEED = 3000.0  # m/s
MAX_RANGE = 5e6  # m


class Motion(ABC):
    """Times lie between 0 and `duration`. Each method returns a new array; see `Flight`."""

    duration = math.inf
    fixed_wing = False
    has_attitude = False

    @abstractmethod
    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        """Return position (order 0), velocity (1) or acceleration (2)."""

    @abstractmethod
    def attitude(self, t: np.ndarray) -> np.ndarray:
        """Return roll, pitch and heading, which need not be wrapped."""

    @abstractmethod
    def distance(self, t: np.ndarray) -> np.ndarray:
        """Return the metres flown; `t` may be inf if `duration` is."""

    @abstractmethod
    def time_at(self, distance: np.ndarray) -> np.ndarray:
        """Return the first time at which a distance within the pass is flown."""


class Odometer:
    """Distance against time and back, for a speed that is linear between given times."""

    def __init__(self, times: np.ndarray, speeds: np.ndarray) -> None:
        steps = np.diff(times)
        self._times, self._speeds = times, speeds
        self._slopes = np.diff(speeds) / steps
        self._flown = np.r_[0, np.cumsum(steps * (speeds[1:] + speeds[:-1]) / 2)]

    def distance(self, t: np.ndarray) -> np.ndarray:
        n = np.clip(np.searchsorted(self._times, t) - 1, 0, len(self._slopes) - 1)
        step = t - self._times[n]
        return self._flown[n] + step * (self._speeds[n] + step * self._slopes[n] / 2)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        n = np.clip(np.searchsorted(self._flown, distance) - 1, 0, len(self._slopes) - 1)
        rest, speed = distance - self._flown[n], self._speeds[n]
        reached = np.sqrt(np.maximum(speed**2 + 2 * self._slopes[n] * rest, 0))
        step = 2 * rest / np.maximum(speed + reached, 1e-300)
        return np.minimum(self._times[n] + step, self._times[n + 1])


def wrap(angle: np.ndarray) -> np.ndarray:
    """Return radians between −π and π."""
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


def bank(velocity: np.ndarray, acceleration: np.ndarray) -> np.ndarray:
    """Return the roll of a coordinated turn in still air: tan(roll) = sideways acceleration / g."""
    speed = np.maximum(np.hypot(velocity[:, 0], velocity[:, 1]), 1e-9)
    rightward = (acceleration[:, 0] * velocity[:, 1] - acceleration[:, 1] * velocity[:, 0]) / speed
    return np.arctan(rightward / GRAVITY)
