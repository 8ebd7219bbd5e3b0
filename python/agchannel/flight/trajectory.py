# SPDX-License-Identifier: GPL-3.0-or-later
"""From a log's fixes to smooth motion."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from .cleaning import Cleaned, clean
from .geodesy import DEGREE, Origin, flat, project
from .holds import altitude_step, position_step
from .motion import FIXED_WING_SPEED, MAX_SPEED, Motion, Odometer, bank
from .options import setting
from .smoothing import BOUND, LEAST_SMOOTHING, gaps, scatter, smooth
from .track import Track, counted

if TYPE_CHECKING:
    from scipy.interpolate import BSpline, PchipInterpolator, PPoly

CLEARANCE = 0.1  # m, the least height of a logged aircraft
MOVING = 1.0  # m/s; below it the track shows no heading
FLYING = 8.0  # m/s; below it wings are taxiing, and stay level


@dataclass(frozen=True)
class Departure:
    """For each fix: the `metres` to the flown track, the `bound` on them, and if it is `stale`."""

    metres: np.ndarray
    bound: np.ndarray
    stale: np.ndarray


class Trajectory:
    """A track cleaned and smoothed, around `origin` or else around its first fix.

    `level` (east, north) and `altitude` are splines in the track's time, and `grid` is a set of
    times close enough to follow them. `fixes` are the track's, as east, north and altitude, and
    `departures` says how far they are missed in "position" and in "altitude".
    """

    def __init__(
        self, track: Track, origin: Origin | None, smoothing: float | None, keep_jumps: bool = False
    ) -> None:
        self.track, self._keep_jumps = track, keep_jumps
        self._smoothing = smoothing or LEAST_SMOOTHING if track.planned else smoothing
        self.notes: list[str] = []
        self.departures: dict[str, Departure] = {}

        # Rounding runs along the meridians and parallels, so positions are cleaned on those axes.
        scale = DEGREE * np.array([np.cos(np.radians(np.median(track.latitude))), 1])
        resolution = scale * position_step(track.latitude, track.longitude)
        level = self._clean(flat(track.latitude, track.longitude), resolution)
        longitude, latitude = (level.values / scale).T
        latitude, longitude = np.clip(latitude, -90, 90), (longitude + 180) % 360 - 180
        self.origin = origin or (float(latitude[0]), float(longitude[0]))
        level = replace(level, values=project(self.origin, latitude, longitude)[0])
        place, self.twist = project(self.origin, track.latitude, track.longitude)
        self.fixes = np.column_stack([place, track.altitude])
        self.max_range = float(np.hypot(*level.values.T).max())
        self.level = self._follow("position", place, level, resolution)
        heights, resolution = self.fixes[:, 2:], np.array([altitude_step(track.altitude)])
        self.altitude = self._follow(
            "altitude", heights, self._clean(heights, resolution), resolution
        )

        breaks = np.unique(np.clip(np.r_[self.level.t, self.altitude.t, np.inf], 0, track.duration))
        self.grid = np.unique(np.round(np.linspace(breaks[:-1], breaks[1:], 4), 6))
        self.ground_speed = np.hypot(*self.level(self.grid, 1).T)
        speed = np.hypot(self.ground_speed, self.altitude(self.grid, 1)[:, 0])
        self.max_speed = float(speed.max())
        if not self.max_speed <= MAX_SPEED:
            raise self._too_fast(speed)
        if len(found := gaps(track.time)):
            longest = found[np.argmax(np.diff(track.time)[found])]
            self._note(
                f"bridged {counted(len(found), 'gap')} in the fixes; the longest is "
                f"{np.diff(track.time)[longest]:.1f} s, from {track.time[longest]:.1f} s"
            )

    def greatest_departure(self) -> tuple[float, float]:
        """Return the most metres between the flown track and a fix that is no copy, and when."""
        metres = np.hypot(*(part.metres * ~part.stale for part in self.departures.values()))
        return float(metres.max()), float(self.track.time[np.argmax(metres)])

    def _clean(self, values: np.ndarray, resolution: np.ndarray) -> Cleaned:
        track = self.track
        if track.planned:
            return Cleaned(track.time, values, np.zeros(len(track), bool))
        return clean(track.time, values, resolution, track.resets, self._keep_jumps)

    def _follow(
        self, what: str, fixes: np.ndarray, kept: Cleaned, resolution: np.ndarray
    ) -> BSpline:
        """Return the spline through what was kept, and say where it departs from the fixes."""
        time, errors = self.track.time, scatter(kept.time, kept.values, resolution)
        spline = smooth(kept.time, kept.values, errors, resolution, self._smoothing)
        metres = np.linalg.norm(spline(time) - fixes, axis=1)
        bound = BOUND * np.interp(time, kept.time, errors)
        self.departures[what] = Departure(metres, bound, kept.stale)
        if self.track.planned:
            return spline

        causes = [
            f"{text}, {'at' if len(times) == 1 else 'the first at'} {times[0]:.1f} s"
            for times, text in (
                (kept.wild, f"left out {counted(len(kept.wild), f'wild {what}')}"),
                (kept.jumps, f"took out {counted(len(kept.jumps), 'jump')} in {what} as no motion"),
            )
            if len(times)
        ]
        if causes:
            self._note("; ".join([*causes, f"{setting('jumps', 'keep')} removes none"]))
        if len(kept.abrupt):
            rates = np.linalg.norm(spline(kept.abrupt, 1), axis=1)
            self._note(
                f"flies {counted(len(kept.abrupt), 'abrupt step')} in {what} that may be "
                f"motion, the quickest at {kept.abrupt[np.argmax(rates)]:.1f} s with "
                f"{rates.max():.0f} m/s; "
                f"{setting('smoothing', '5')} softens them"
            )
        if (far := (metres > bound) & ~kept.stale).any():
            self._note(f"the flown {what} departs from {_where(time, metres, bound, far)}")
        if (far := (metres > bound) & kept.stale).any():
            self._note(
                f"the log repeats its {what} while the aircraft moves on, so the flown one departs "
                f"from the copies in {_where(time, metres, bound, far)}"
            )
        return spline

    def _too_fast(self, speed: np.ndarray) -> InputError:
        start = f"{self.track.source}: the fixes give a speed of {self.max_speed:.0f} m/s"
        limit = f"past the limit of {MAX_SPEED:g}"
        if not np.mean(speed > MAX_SPEED / 3) < 0.5:
            mend = setting("units", "min", "time")
            return InputError(
                f"{start}, {limit}; if the times are in another unit, say so as with {mend}"
            )
        return InputError(
            f"{start} at {self.grid[np.argmax(speed)]:.1f} s, {limit}; most are slower, so "
            "the fixes there are late, wild or another aircraft's; take them out of the file"
        )

    def _note(self, text: str) -> None:
        self.notes.append(f"{self.track.source}: {text}")


def _where(time: np.ndarray, metres: np.ndarray, bound: np.ndarray, far: np.ndarray) -> str:
    """Return the words for when and by how much some fixes are missed."""
    rows = np.flatnonzero(far)
    worst = rows[np.argmax(metres[rows])]
    span = f" between {time[rows[0]]:.1f} and {time[rows[-1]]:.1f} s" * (len(rows) > 1)
    return (
        f"{counted(len(rows), 'fix', 'fixes')}{span}, by up to {metres[worst]:.1f} m at "
        f"{time[worst]:.1f} s, where their scatter allows {bound[worst]:.1f} m"
    )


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

    def _make_angles(self, trajectory: Trajectory, times: np.ndarray) -> list[PchipInterpolator]:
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


def _pieces(spline: BSpline) -> PPoly:
    """Return a cubic `BSpline` as a `PPoly`, which is quick for times in any order."""
    from scipy.interpolate import PPoly

    breaks = spline.t[3:-3]
    terms = [spline(breaks[:-1], order) / math.factorial(order) for order in (3, 2, 1, 0)]
    return PPoly(np.array(terms), breaks)
