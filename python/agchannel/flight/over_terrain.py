# SPDX-License-Identifier: GPL-3.0-or-later
"""A station and a flight held against the real ground."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._io.fields import Fields
from .base import Station
from .motion import Motion
from .trajectory import CLEARANCE, Trajectory

#: Metres above sea level under points (N, 3) of a station's frame; NaN where there is no data.
Heights = Callable[[np.ndarray], np.ndarray]
Relief = Callable[[Station], Heights]

AGREEMENT = 5.0  # m by which an elevation model and a receiver may differ without a word
DEEPEST = 15.0  # m by which a made-up flight may cut into the ground, and be lifted
LARGEST_OFFSET = 300.0  # m that the weather may put into a barometric altitude: 36 hPa
_DEPTH = 1e4  # m under the station, where no ground is
_POINTS = 4001


class Lowered(Motion):
    """A logged motion never goes below its surface, so over terrain that is put `_DEPTH` down."""

    def __init__(self, motion: Motion) -> None:
        self._motion, self.duration = motion, motion.duration
        self.fixed_wing, self.has_attitude = motion.fixed_wing, motion.has_attitude

    def derivative(self, t: np.ndarray, order: int) -> np.ndarray:
        return self._motion.derivative(t, order) - [0, 0, _DEPTH * (order == 0)]

    def attitude(self, t: np.ndarray) -> np.ndarray:
        return self._motion.attitude(t)

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self._motion.distance(t)

    def time_at(self, distance: np.ndarray) -> np.ndarray:
        return self._motion.time_at(distance)


def stand(ground: Fields, station: Station, heights: Heights) -> tuple[Station, list[str]]:
    """Return the station with its elevation from the terrain, and the notes."""
    found = float(heights(np.zeros((1, 3)))[0])
    if "elevation" not in ground:
        return replace(station, elevation=found), []
    start = f"ground.elevation is {station.elevation:g} m, and the terrain there {found:.1f} m"
    if station.elevation < found:
        notes = [f"{start}: the station stands on the terrain"] * (found > station.elevation + 1)
        return replace(station, elevation=found), notes
    return station, [f"{start}: the station stands above it"] * (
        station.elevation > found + AGREEMENT
    )


def check_made_up(group: Fields, motion: Motion, station: Station, heights: Heights) -> None:
    """Refuse a made-up flight that goes into a hill. Of an endless one, the start is looked at."""
    times = np.linspace(0, motion.duration, _POINTS) if motion.duration < np.inf else np.zeros(1)
    places = motion.derivative(times, 0)
    depth = np.nan_to_num(heights(places) - station.elevation - places[:, 2])
    if depth.max() > DEEPEST:
        raise group.error(
            "height",
            f"the aircraft is underground from {times[np.argmax(depth > 0)]:.0f} s, by up to "
            f"{depth.max():.0f} m: height counts from the station's ground; raise it, or add "
            "`follow_terrain: true`",
        )


def hold_log(
    scenario: Fields,
    trajectory: Trajectory,
    station: Station,
    relief: Relief,
    offset: float,
    duration: float,
) -> tuple[Station, float, list[str]]:
    """Return the station, the surface for a motion that is then `Lowered`, and the notes."""
    track, grid, ground = trajectory.track, trajectory.grid, scenario.group("ground", {})
    heights = relief(station)
    station, notes = stand(ground, station, heights)
    if "latitude" not in ground:
        notes.append("ground has no latitude and longitude: the station is at the first fix")
    places = np.column_stack([trajectory.level(grid), trajectory.altitude(grid)])
    under, flight = heights(places), scenario.group("flight")
    if track.relative:
        shift = float(np.nan_to_num(under[0], nan=station.elevation))
    else:
        settled = flight.is_group("track") and "altitude_offset" in flight.group("track")
        shift, said = (0.0, []) if settled else _offset(trajectory, places[:, 2] - under)
        notes += [f"{track.source}: {text}" for text in said]

    flown = (grid >= offset) & (grid <= offset + duration) & ~np.isnan(under)
    depth = (under - places[:, 2] - shift)[flown]
    if len(depth) and depth.max() > CLEARANCE:
        worst = f"{depth.max():.1f} m below the terrain, {grid[flown][depth.argmax()]:.1f} s in"
        if np.median(depth) > DEEPEST:
            raise scenario.error(
                "flight",
                f"the aircraft is underground for most of {track.source}, up to {worst}; if the "
                "log counts from the take-off point, add `altitude_reference: takeoff` to "
                "flight.track; otherwise check its `altitude_offset`, and terrain's `height_unit`",
            )
        notes.append(f"{track.source}: dips up to {worst}, and is lifted onto it")
    return station, station.elevation - shift - _DEPTH, notes


def _offset(trajectory: Trajectory, height: np.ndarray) -> tuple[float, list[str]]:
    """Return the metres to add to a log that rests under the ground, and what to say of it."""
    known = height[~np.isnan(height)]
    if not len(known):
        return 0.0, []
    # A multirotor may hover at the end of its log, but hardly at its lowest; wings roll.
    slow = trajectory.ground_speed[[0, -1]] < 30
    ends = height[[0, -1]]
    resting = ends[slow & (ends < known.min() + max(DEEPEST, np.ptp(known) / 10))]
    if not len(resting) or abs(rest := float(resting[0])) < AGREEMENT:
        return 0.0, []
    cause = "a barometric offset, or heights over the ellipsoid"
    if -LARGEST_OFFSET < rest < 0 and abs(trajectory.track.altitude[0]) > 1:
        return -rest, [
            f"rests {-rest:.0f} m below the terrain, which suggests {cause}; the whole flight is "
            "raised by that, unless flight.track has an `altitude_offset`"
        ]
    if abs(rest) < LARGEST_OFFSET and np.ptp(known) > AGREEMENT:
        return 0.0, [
            f"begins or ends {abs(rest):.0f} m {'above' if rest > 0 else 'below'} the terrain; if "
            f"it is on the ground there, that is {cause}: add `altitude_offset: {-rest:.0f}` to "
            "flight.track"
        ]
    return 0.0, []
