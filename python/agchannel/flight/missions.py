# SPDX-License-Identifier: GPL-3.0-or-later
"""Flying a mission or a route, which has places but no times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .geodesy import project, unproject
from .options import Options, setting
from .track import Track, add_note

MAX_STEPS = 20_000  # items flown, with repeats
MAX_DURATION = 86400.0
STEP = 0.25  # s between the fixes made
ACCELERATION = 5.0  # m/s², the most at a corner
LOITER_RADIUS = 80.0  # m, for wings, where the plan gives none
SPIRAL_SLOPE = 0.15  # height lost or gained for each metre flown in a spiral
USUAL_SPEED = {False: 10.0, True: 20.0}  # m/s without and with wings, where nothing gives one
HOVER_SPEED = 5.0  # m/s, a VTOL's where nothing gives one
MOST_DRAWN = 200  # points; a longer line without times is a recording that has lost them

# MAV_CMD numbers
WAYPOINT, _LOITER, _LOITER_TURNS, _LOITER_TIME, _RETURN, LAND, TAKEOFF = range(16, 23)
_LOITER_TO_ALTITUDE, _SPLINE, _DELAY, _JUMP, _CHANGE_SPEED, TRANSITION = 31, 82, 93, 177, 178, 3000
VTOL_TAKEOFF, VTOL_LAND = 84, 85
_TAKEOFFS, _LANDINGS = (TAKEOFF, VTOL_TAKEOFF), (LAND, VTOL_LAND)
_MOVES = (WAYPOINT, _LOITER, _LOITER_TURNS, _LOITER_TIME, _LOITER_TO_ALTITUDE, _SPLINE)
_ABOVE_SEA, _ABOVE_TERRAIN = (0, 5), (10, 11)  # MAV_FRAME numbers


@dataclass(frozen=True)
class Item:
    """One MAVLink mission item. `place` names it in messages, and a jump goes to its `number`."""

    place: str
    command: int
    frame: int
    values: Sequence[float]
    number: int | None = None


@dataclass(frozen=True)
class Mission:
    """`altitude` is home's, above sea level. A VTOL has `wings` too."""

    home: tuple[float, float]
    altitude: float | None
    items: Sequence[Item]
    wings: bool | None
    vtol: bool = False
    cruise_speed: float | None = None
    hover_speed: float | None = None


def fly_mission(source: str, mission: Mission, options: Options) -> Track:
    """Return the fixes of a mission flown from its home."""
    pilot = _Pilot(source, mission, options.speed)
    pilot.fly()
    return pilot.track()


def fly_route(
    points: Track,
    options: Options,
    speeds: np.ndarray | None = None,
    stays: np.ndarray | None = None,
    drawn: bool = True,
) -> Track:
    """Return the fixes of a flight through points, with the speed from and the stay at each.

    Points that were not `drawn` but recorded are flown only at a speed that the user gives.
    """
    source, placed = points.source, np.isfinite(points.latitude + points.longitude)
    if options.speed is None and not drawn:
        raise InputError(
            f"{source}: the log has positions but no times; export it with them (as GPX, CSV or a "
            f"gx:Track), or fly it at one speed with {setting('speed', '10')}"
        )
    heights = points.altitude if options.height is None else np.zeros(len(points))
    known = np.flatnonzero(placed & np.isfinite(heights))
    if placed.sum() < 2:
        raise InputError(f"{source}: a route needs two positions or more")
    if options.height is None and not heights[known].any():
        mend = setting("height", "100")
        raise InputError(f"{source}: the route has no altitudes; fly it at one height with {mend}")
    heights = np.interp(np.arange(len(points)), known, heights[known])
    items = []
    for n in np.flatnonzero(placed):
        stay = 0.0 if stays is None else stays[n]
        values = (stay, 0, 0, 0, points.latitude[n], points.longitude[n], heights[n])
        items.append(Item(f"point {n + 1}", WAYPOINT, 0, values))
        if speeds is not None and (speeds > 0).any():
            speed = speeds[n] if speeds[n] > 0 else USUAL_SPEED[False]
            items.append(Item(f"point {n + 1}", _CHANGE_SPEED, 0, (1, speed, 0, 0, 0, 0, 0)))
    latitude, longitude, altitude = items[0].values[4:]
    wings = points.fixed_wing if options.fixed_wing is None else options.fixed_wing
    track = fly_mission(source, Mission((latitude, longitude), altitude, items, wings), options)
    track.relative, track.ellipsoid = points.relative, points.ellipsoid
    track.notes[:0] = points.notes
    return track


class _Pilot:
    """Follows a mission, keeping the time and place (east, north, up from home) of each corner."""

    def __init__(self, source: str, mission: Mission, speed: float | None) -> None:
        self._source, self._mission, self._given_speed = source, mission, speed
        self._place = "mission"
        self._times, self._corners = [0.0], [np.zeros(3)]
        self._notes: dict[str, None] = {}
        self._fastest = 0.0
        self._speeds = {True: mission.cruise_speed, False: mission.hover_speed}
        # A VTOL that is told when to take to its wings hovers until then.
        told = [item.values[0] for item in mission.items if item.command == TRANSITION]
        self._wings = bool(mission.wings) and told[:1] != [4]

    def fly(self) -> None:
        items = self._mission.items
        targets = {item.number: n for n, item in enumerate(items)}
        repeats: dict[int, int] = {}
        n = 0
        for _ in range(MAX_STEPS + 1):
            if n == len(items):
                return
            item, n = items[n], n + 1
            self._place = item.place
            if not all(map(math.isfinite, item.values)):
                raise self._error("a value is malformed")
            if item.command == _JUMP:
                if item.values[1] < 0:
                    self._notes["an endless jump is not taken; see flight.end"] = None
                repeats[n] = repeats.get(n, 0) + 1
                if repeats[n] <= item.values[1]:
                    if int(item.values[0]) not in targets:
                        raise self._error(f"it jumps to item {item.values[0]:g}, which is missing")
                    n = targets[int(item.values[0])]
            elif not self._obey(item):
                return
        raise InputError(f"{self._source}: more than the limit of {MAX_STEPS} items to fly")

    def track(self) -> Track:
        from scipy.ndimage import uniform_filter1d

        if not self._fastest:
            raise InputError(f"{self._source}: the plan has no positions to fly to")
        # A running mean rounds each corner, and never goes faster or lower than the plan.
        half = math.ceil(self._fastest / ACCELERATION / STEP)
        time = STEP * np.arange(-half, math.ceil(self._times[-1] / STEP - 1e-3) + half + 1)
        sharp = np.column_stack(
            [np.interp(time, self._times, x) for x in np.transpose(self._corners)]
        )
        place = uniform_filter1d(sharp, 2 * half + 1, axis=0, mode="nearest")
        mission = self._mission
        altitude = place[:, 2] + (mission.altitude or 0)
        track = Track(self._source, time, *unproject(mission.home, place), altitude, planned=True)
        track.relative, track.fixed_wing = not mission.altitude, mission.wings
        for text in (
            f"a plan has no times: it is flown at up to {self._fastest:g} m/s",
            *self._notes,
        ):
            add_note(track, text)
        return track

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._source}: {self._place}: {cause}")

    def _obey(self, item: Item) -> bool:
        """Carry out one item; return whether the mission goes on."""
        here, command, values = self._corners[-1], item.command, item.values
        if command == _CHANGE_SPEED and values[0] < 2 and values[1] > 0:
            self._speeds[self._wings] = values[1]
        elif command == TRANSITION:
            self._wings = values[0] == 4
        elif command == _DELAY:
            self._wait(values[0])
        elif command == _RETURN:
            self._go(here * [0, 0, 1])
            self._rise(0.0)
            return False
        elif command in (*_MOVES, *_TAKEOFFS, *_LANDINGS):
            there = self._target(item)
            upright = self._mission.vtol or not self._wings or command in (VTOL_TAKEOFF, VTOL_LAND)
            if upright and command in _TAKEOFFS:
                self._rise(there[2], hover=True)
            elif upright and command in _LANDINGS:
                self._go(np.r_[there[:2], here[2]])
                self._rise(there[2], hover=True)
            here = self._corners[-1]
            if self._wings and abs(there[2] - here[2]) > np.hypot(*(there - here)[:2]):
                self._go(np.r_[there[:2], here[2]])
                self._rise(there[2], hover=False)
            self._go(there)
            if command == _LOITER_TURNS or (command == _LOITER_TIME and self._wings):
                self._circle(command, values[0], values[2])
            elif command == _LOITER_TIME or (command in (WAYPOINT, _SPLINE) and not self._wings):
                self._wait(values[0])
        return command != _LOITER

    def _target(self, item: Item) -> np.ndarray:
        there = self._corners[-1].copy()
        latitude, longitude, altitude = item.values[4:7]
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise self._error(f"{latitude:g}, {longitude:g} is no place in degrees")
        if latitude or longitude:  # 0, 0 means where the aircraft is
            there[:2] = project(self._mission.home, np.array([latitude]), np.array([longitude]))[0]
        if item.frame in _ABOVE_TERRAIN:
            self._notes["heights above terrain are flown as heights above home"] = None
        above_home = altitude - (self._mission.altitude or 0) * (item.frame in _ABOVE_SEA)
        if item.command in _LANDINGS and above_home and (not altitude or above_home >= there[2]):
            # Planners leave 0 or the cruising height there, since autopilots land by feel.
            self._notes["a landing gives no height for its ground, so it ends at home's"] = None
            above_home = 0.0
        there[2] = above_home
        return there

    def _metres_a_second(self, hover: bool = False) -> float:
        wings = self._wings and not hover
        speed = self._given_speed or self._speeds[wings]
        if self._mission.vtol and not wings:
            speed = min(self._given_speed or math.inf, self._speeds[False] or HOVER_SPEED)
        if not speed:
            speed = USUAL_SPEED[wings]
            mend = setting("speed", "15")
            self._notes[f"it gives no speed, so {speed:g} m/s is assumed; if not, set {mend}"] = (
                None
            )
        if not 0 < speed <= 3000:
            mend = setting("speed", "10")
            raise InputError(f"{self._source}: the plan has no usable speed; set {mend}")
        self._fastest = max(self._fastest, speed)
        return speed

    def _go(self, there: np.ndarray, hover: bool = False) -> None:
        if way := float(np.linalg.norm(there - self._corners[-1])):
            self._arrive(there, way / self._metres_a_second(hover))

    def _rise(self, height: float, hover: bool | None = None) -> None:
        """Reach a height over the present place: straight, or on wings in whole turns."""
        here = self._corners[-1]
        if hover or (hover is None and (self._mission.vtol or not self._wings)):
            self._go(np.r_[here[:2], height], hover=True)
            return
        earlier = next((c for c in self._corners[::-1] if (c != here)[:2].any()), here - [0, 1, 0])
        course = np.arctan2(*(here - earlier)[:2])
        turns = math.ceil(abs(height - here[2]) / (SPIRAL_SLOPE * 2 * np.pi * LOITER_RADIUS))
        for share in np.linspace(0, 1, min(60 * turns + 1, 20 * MAX_STEPS))[1:]:
            heading = course + 2 * np.pi * turns * share
            turned = [np.cos(course) - np.cos(heading), np.sin(heading) - np.sin(course)]
            self._go(here + np.r_[LOITER_RADIUS * np.array(turned), share * (height - here[2])])

    def _wait(self, seconds: float) -> None:
        self._arrive(self._corners[-1], max(seconds, 0))

    def _arrive(self, there: np.ndarray, seconds: float) -> None:
        self._times.append(self._times[-1] + seconds)
        self._corners.append(there)
        if not self._times[-1] <= MAX_DURATION or len(self._times) > 10 * MAX_STEPS:
            raise self._error("the flight passes the limit of a day")

    def _circle(self, command: int, amount: float, radius: float) -> None:
        radius = radius or (LOITER_RADIUS if self._wings else 10.0)  # clockwise if positive
        angle = 2 * np.pi * amount
        if command == _LOITER_TIME:
            angle = amount * self._metres_a_second() / abs(radius)
        centre = self._corners[-1]
        for turned in np.linspace(0, angle, math.ceil(min(abs(angle) * 10, 20 * MAX_STEPS)) + 1):
            self._go(centre + [radius * np.sin(turned), abs(radius) * np.cos(turned), 0])
