# SPDX-License-Identifier: GPL-3.0-or-later
"""From a log's fixes to smooth motion."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from .cleaning import Cleaned, clean
from .geodesy import Origin, project, unproject
from .motion import FIXED_WING_SPEED, MAX_SPEED, Motion, Odometer, bank
from .options import setting
from .smoothing import LEAST_SMOOTHING, gaps, smooth
from .track import Track, counted

CLEARANCE = 0.1  # m, the least height of a logged aircraft
MOVING = 1.0  # m/s; below it the track shows no heading
FLYING = 8.0  # m/s; below it wings are taxiing, and stay level


class Trajectory:
    """A track cleaned and smoothed, around `origin` or else around its first fix.

    `level` (east, north) and `altitude` are splines in the track's time, and `grid` is a set of
    times close enough to follow them.
    """

    def __init__(self, track: Track, origin: Origin | None, smoothing: float | None) -> None:
        self.track = track
        self.notes: list[str] = []
        self.origin = origin or self._first_fix()
        place, self.twist = project(self.origin, track.latitude, track.longitude)
        level, altitude = self._clean(place), self._clean(track.altitude[:, None])
        self.max_range = float(np.hypot(*level.values.T).max())
        if track.planned:
            smoothing = smoothing or LEAST_SMOOTHING
        self.level = smooth(level.time, level.values, smoothing)
        self.altitude = smooth(altitude.time, altitude.values, smoothing)

        breaks = np.unique(np.r_[self.level.t, self.altitude.t, track.duration])
        self.grid = np.unique(np.round(np.linspace(breaks[:-1], breaks[1:], 4), 6))
        self.ground_speed = np.hypot(*self.level(self.grid, 1).T)
        self.max_speed = float(np.hypot(self.ground_speed, self.altitude(self.grid, 1)[:, 0]).max())
        if not self.max_speed <= MAX_SPEED:
            raise InputError(
                f"{track.source}: the fixes give a speed of {self.max_speed:.0f} m/s, past the "
                f"limit of {MAX_SPEED:g}; if the times are in another unit, say so as with "
                + setting("units", "min", "time")
            )
        self._tell(level, altitude)

    def _first_fix(self) -> Origin:
        """Return the first fix as it is after cleaning, since it may be a wild one."""
        track = self.track
        middle = np.argsort(track.latitude)[len(track) // 2]
        near = (track.latitude[middle], track.longitude[middle])
        first = self._clean(project(near, track.latitude, track.longitude)[0]).values[:1]
        latitude, longitude = unproject(near, first)
        return float(latitude[0]), float(longitude[0])

    def _clean(self, values: np.ndarray) -> Cleaned:
        time = self.track.time
        return (
            Cleaned(time, values) if self.track.planned else clean(time, values, self.track.resets)
        )

    def _tell(self, level: Cleaned, altitude: Cleaned) -> None:
        notes, time = [], self.track.time
        for what, series in (("position", level), ("altitude", altitude)):
            if series.wild:
                notes.append(f"left out {counted(series.wild, f'wild {what}')}")
            if series.jumps:
                notes.append(f"took out {counted(series.jumps, 'jump')} in {what} as no motion")
        if len(found := gaps(time)):
            longest = found[np.argmax(np.diff(time)[found])]
            notes.append(
                f"bridged {counted(len(found), 'gap')} in the fixes; the longest is "
                f"{time[longest + 1] - time[longest]:.1f} s, from {time[longest]:.1f} s"
            )
        self.notes += [f"{self.track.source}: {note}" for note in notes]


class LoggedMotion(Motion):
    """The part of a trajectory from `offset` on, over a surface at the altitude `surface`."""

    def __init__(
        self,
        trajectory: Trajectory,
        surface: float,
        offset: float,
        duration: float,
        fixed_wing: bool | None,
    ) -> None:
        track, grid, altitude = trajectory.track, trajectory.grid, trajectory.altitude
        self.duration, self.has_attitude = duration, track.has_attitude
        if fixed_wing is None:
            usual = np.interp(track.time, grid, trajectory.ground_speed)
            fixed_wing = bool(np.percentile(usual, 95) > FIXED_WING_SPEED)
        self.fixed_wing = fixed_wing
        self._offset = offset
        # A B-spline lies within the span of its coefficients, so raising those lifts it smoothly.
        height = type(altitude)(altitude.t, np.maximum(altitude.c - surface, CLEARANCE), 3)
        self._parts = _pieces(trajectory.level), _pieces(height)

        times = grid - offset
        self._angles = self._make_angles(trajectory, times)
        times = np.r_[0, times[(times > 1e-6) & (times < duration - 1e-6)], duration]
        self._odometer = Odometer(times, np.linalg.norm(self.derivative(times, 1), axis=1))

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        return np.hstack([part(t + self._offset, order) for part in self._parts])

    def attitude(self, t: np.ndarray) -> np.ndarray:
        return np.column_stack([f(np.clip(t, f.x[0], f.x[-1])) for f in self._angles])

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self._odometer.distance(t)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return self._odometer.time_at(distance)

    def _make_angles(self, trajectory: Trajectory, times: np.ndarray) -> list[Any]:
        """Return roll, pitch and heading against time: the log's, or else from the motion."""
        from scipy.interpolate import PchipInterpolator

        velocity, speed = self.derivative(times, 1), trajectory.ground_speed
        wings = self.fixed_wing * np.clip(speed / FLYING - 1, 0, 1)
        moving = speed > MOVING
        series = [
            (times, wings * bank(velocity, self.derivative(times, 2))),
            (times, wings * np.arctan2(velocity[:, 2], speed)),
            (times[moving], np.arctan2(velocity[moving, 0], velocity[moving, 1]))
            if moving.sum() > 1
            else (times, np.zeros_like(times)),
        ]
        track = trajectory.track
        if track.attitude is not None:
            logged = track.attitude.copy()
            logged[:, 3] += np.interp(logged[:, 0], track.time, trajectory.twist)
            for axis in range(3):
                rows = logged[np.isfinite(logged[:, axis + 1])]
                if len(rows) > 1:
                    series[axis] = rows[:, 0] - self._offset, rows[:, axis + 1]
        with np.errstate(over="ignore"):  # in the slopes of angles that hardly change
            return [PchipInterpolator(when, np.unwrap(angle)) for when, angle in series]


def _pieces(spline: Any) -> Any:
    """Return a cubic `BSpline` as a `PPoly`, which is quick for times in any order."""
    from scipy.interpolate import PPoly

    breaks = spline.t[3:-3]
    terms = [spline(breaks[:-1], order) / math.factorial(order) for order in (3, 2, 1, 0)]
    return PPoly(np.array(terms), breaks)
