# SPDX-License-Identifier: GPL-3.0-or-later
"""The leg that closes a loop, with no jump in position, velocity or attitude."""

import math

import numpy as np

from .motion import GRAVITY, Motion, Odometer

_SLOWEST = 1.0  # m/s


def return_leg(motion: Motion) -> Motion | None:
    """Return the leg from a motion's end to its start, or None if they meet already."""
    ends = np.array([motion.duration, 0.0])
    place, velocity = motion.derivative(ends, 0), motion.derivative(ends, 1)
    if max(np.ptp(place, axis=0).max(), np.ptp(velocity, axis=0).max()) < 1e-7:
        return None
    mean_speed = float(motion.distance(ends)[0]) / motion.duration
    speed = max(mean_speed, *np.linalg.norm(velocity, axis=1), _SLOWEST)
    return _ReturnLeg(place, velocity, motion.attitude(ends), speed)


class _ReturnLeg(Motion):
    """Change velocity at 1 g or less, fly straight back at `speed` or less, change it again."""

    def __init__(
        self, place: np.ndarray, velocity: np.ndarray, angles: np.ndarray, speed: float
    ) -> None:
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        turn = max(2 * speed / GRAVITY, 1.0)
        way = place[1] - place[0] - turn * (velocity[0] + velocity[1]) / 2
        straight = max(float(np.linalg.norm(way)) / speed - turn, 0.1)
        cruise = way / (turn + straight)
        self.duration = 2 * turn + straight
        times = np.array([0, turn, turn + straight, self.duration])
        first = place[0] + turn * (velocity[0] + cruise) / 2
        self._level = CubicHermiteSpline(
            times,
            np.array([place[0], first, first + straight * cruise, place[1]])[:, :2],
            np.array([velocity[0], cruise, cruise, velocity[1]])[:, :2],
        )
        # Each end levels off within half its height, so the leg stays above the surface.
        height, climb = place[:, 2], velocity[:, 2]
        easing = np.clip(height / np.maximum(np.abs(climb), 1e-9), 1e-6, turn)
        levels = height + np.array([1, -1]) * climb * easing / 2
        self._height = CubicHermiteSpline(
            [0, easing[0], self.duration - easing[1], self.duration],
            [height[0], *levels, height[1]],
            [climb[0], 0, 0, climb[1]],
        )
        level = [0, 0, math.atan2(cruise[0], cruise[1])]
        self._angles = PchipInterpolator(
            times, np.unwrap(np.array([angles[0], level, level, angles[1]]), axis=0)
        )
        grid = np.unique(np.linspace(times[:-1], times[1:], 101))
        self._odometer = Odometer(grid, np.linalg.norm(self.derivative(grid, 1), axis=1))

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        return np.column_stack([self._level(t, order), self._height(t, order)])

    def attitude(self, t: np.ndarray) -> np.ndarray:
        return self._angles(t)

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self._odometer.distance(t)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return self._odometer.time_at(distance)
