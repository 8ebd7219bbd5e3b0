# SPDX-License-Identifier: GPL-3.0-or-later
"""A QGroundControl mission, which has no times: it is flown at the plan's speed."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._io.text import decode
from ...errors import InputError
from ..geodesy import project, unproject
from ..options import Options, setting
from ..track import Track, add_note
from .autopilot import has_wings

MAX_BYTES = 16 << 20
MAX_STEPS = 20_000  # items flown, with repeats
MAX_DURATION = 86400.0
STEP = 0.25  # s between the fixes made
ACCELERATION = 5.0  # m/s², the most at a corner
LOITER_RADIUS = 80.0  # m, for wings, where the plan gives none

# MAV_CMD numbers
_WAYPOINT, _LOITER, _LOITER_TURNS, _LOITER_TIME, _RETURN = 16, 17, 18, 19, 20
_LOITER_TO_ALTITUDE, _SPLINE, _DELAY, _JUMP, _CHANGE_SPEED, _TRANSITION = 31, 82, 93, 177, 178, 3000
_TAKEOFFS, _LANDINGS = (22, 84), (21, 85)
_MOVES = (_WAYPOINT, _LOITER, _LOITER_TURNS, _LOITER_TIME, _LOITER_TO_ALTITUDE, _SPLINE)
_ABOVE_SEA, _ABOVE_TERRAIN = (0, 5), (10, 11)  # MAV_FRAME numbers


def read(source: str, data: bytes, options: Options) -> Track:
    if len(data) > MAX_BYTES:
        raise InputError(f"{source}: larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        plan = json.loads(decode(data))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: truncated or not valid JSON: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: nested too deeply, or with too long a number") from None
    if not isinstance(plan, dict) or not isinstance(plan.get("mission"), dict):
        raise InputError(f"{source}: not a QGroundControl plan: it has no mission")
    if plan.get("version", 1) != 1:
        raise InputError(f"{source}: plan version {plan['version']} is not known; 1 is")
    pilot = _Pilot(source, options.speed)
    try:
        pilot.fly(plan["mission"])
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else "a value is malformed"
        raise InputError(f"{source}: {pilot.place}: {cause}") from None
    return pilot.track()


class _Pilot:
    """Follows a mission, keeping the time and place (east, north, up from home) of each corner."""

    def __init__(self, source: str, speed: float | None) -> None:
        self.place = "mission"
        self._source, self._given_speed = source, speed
        self._times, self._corners = [0.0], [np.zeros(3)]
        self._notes: dict[str, None] = {}
        self._fastest = 0.0

    def fly(self, mission: dict[str, Any]) -> None:
        latitude, longitude, altitude = mission["plannedHomePosition"]
        self._home = _coordinate(latitude, longitude)
        self._home_altitude = None if altitude is None else float(altitude)
        self._wings = self._has_wings = has_wings(mission.get("vehicleType"))
        self._speeds = {True: mission.get("cruiseSpeed"), False: mission.get("hoverSpeed")}
        self._speed = self._speeds[bool(self._wings)]
        items = list(self._simple_items(mission["items"]))
        targets = {item.get("doJumpId"): n for n, (_, item) in enumerate(items)}
        repeats: dict[int, int] = {}
        n = 0
        for _ in range(MAX_STEPS):
            if n == len(items):
                return
            self.place, item = items[n]
            values = [0.0 if value is None else float(value) for value in item["params"]]
            n += 1
            if item["command"] == _JUMP:
                if values[1] < 0:
                    self._notes["an endless jump is not taken; see flight.end"] = None
                repeats[n] = repeats.get(n, 0) + 1
                n = targets[int(values[0])] if repeats[n] <= values[1] else n
            elif not self._obey(item["command"], item.get("frame", 3), values):
                return
        raise InputError(f"{self._source}: more than the limit of {MAX_STEPS} items to fly")

    def track(self) -> Track:
        from scipy.ndimage import uniform_filter1d

        if not self._fastest:
            raise InputError(f"{self._source}: the plan has no positions to fly to")
        # A running mean rounds each corner, and never goes faster or lower than the plan.
        half = math.ceil(self._fastest / ACCELERATION / STEP)
        time = STEP * np.arange(-half, math.ceil(self._times[-1] / STEP) + half + 1)
        sharp = np.column_stack(
            [np.interp(time, self._times, x) for x in np.transpose(self._corners)]
        )
        place = uniform_filter1d(sharp, 2 * half + 1, axis=0, mode="nearest")
        altitude = place[:, 2] + (self._home_altitude or 0)
        track = Track(self._source, time, *unproject(self._home, place), altitude, planned=True)
        track.relative, track.fixed_wing = not self._home_altitude, self._has_wings
        for text in (
            f"a plan has no times: it is flown at up to {self._fastest:g} m/s",
            *self._notes,
        ):
            add_note(track, text)
        return track

    def _simple_items(self, items: list[Any]) -> Iterator[tuple[str, dict[str, Any]]]:
        for number, item in enumerate(items, 1):
            self.place = place = f"item {number}"
            if item.get("type") != "ComplexItem":
                yield place, item
            elif "TransectStyleComplexItem" in item:  # a survey or a corridor scan
                yield from ((place, part) for part in item["TransectStyleComplexItem"]["Items"])
            elif "landCoordinate" in item:
                approach = item.get("landingApproachCoordinate") or item["loiterCoordinate"]
                frame = 3 if item.get("altitudesAreRelative", True) else 0
                for command, point in (
                    (_WAYPOINT, approach),
                    (_LANDINGS[0], item["landCoordinate"]),
                ):
                    yield place, {"command": command, "frame": frame, "params": [0] * 4 + point}
            else:
                kind = str(item.get("complexItemType"))[:40]
                raise InputError(f"{self._source}: {place}: a {kind} has no waypoints in the file")

    def _obey(self, command: int, frame: int, values: list[float]) -> bool:
        """Carry out one item; return whether the mission goes on."""
        here = self._corners[-1]
        if command == _CHANGE_SPEED and values[0] < 2 and values[1] > 0:
            self._speed = values[1]
        elif command == _TRANSITION:
            self._wings = values[0] == 4
            self._speed = self._speeds[self._wings]
        elif command == _DELAY:
            self._wait(values[0])
        elif command == _RETURN:
            self._go(here * [0, 0, 1])
            self._go(np.zeros(3))
            return False
        elif command in (*_MOVES, *_TAKEOFFS, *_LANDINGS):
            there = self._target(frame, values, command in _LANDINGS)
            upright = not self._wings or command in (_TAKEOFFS[1], _LANDINGS[1])
            if upright and command in _TAKEOFFS:
                self._go(np.r_[here[:2], there[2]])
            elif upright and command in _LANDINGS:
                self._go(np.r_[there[:2], here[2]])
            self._go(there)
            if command == _LOITER_TURNS or (command == _LOITER_TIME and self._wings):
                self._circle(command, values[0], values[2])
            elif command == _LOITER_TIME or (command in (_WAYPOINT, _SPLINE) and not self._wings):
                self._wait(values[0])
        return command != _LOITER

    def _target(self, frame: int, values: list[float], landing: bool) -> np.ndarray:
        there = self._corners[-1].copy()
        if values[4] or values[5]:  # 0, 0 means where the aircraft is
            latitude, longitude = _coordinate(values[4], values[5])
            there[:2] = project(self._home, np.array([latitude]), np.array([longitude]))[0][0]
        if frame in _ABOVE_TERRAIN:
            self._notes["heights above terrain are flown as heights above home"] = None
        above_home = values[6] - (self._home_altitude or 0) * (frame in _ABOVE_SEA)
        there[2] = 0 if landing else above_home
        return there

    def _metres_a_second(self) -> float:
        speed = float(self._given_speed or self._speed or 0)
        if not 0 < speed <= 3000:
            mend = setting("speed", "10")
            raise InputError(f"{self._source}: the plan has no usable speed; set {mend}")
        self._fastest = max(self._fastest, speed)
        return speed

    def _go(self, there: np.ndarray) -> None:
        way = float(np.linalg.norm(there - self._corners[-1]))
        self._arrive(there, way / self._metres_a_second())

    def _wait(self, seconds: float) -> None:
        self._arrive(self._corners[-1], max(seconds, 0))

    def _arrive(self, there: np.ndarray, seconds: float) -> None:
        self._times.append(self._times[-1] + seconds)
        self._corners.append(there)
        if not self._times[-1] <= MAX_DURATION or len(self._times) > 10 * MAX_STEPS:
            raise InputError(f"{self._source}: {self.place}: the flight passes the limit of a day")

    def _circle(self, command: int, amount: float, radius: float) -> None:
        radius = radius or (LOITER_RADIUS if self._wings else 10.0)  # clockwise if positive
        angle = 2 * np.pi * amount
        if command == _LOITER_TIME:
            angle = amount * self._metres_a_second() / abs(radius)
        centre = self._corners[-1]
        for turned in np.linspace(0, angle, min(math.ceil(abs(angle) * 10) + 1, 20 * MAX_STEPS)):
            self._go(centre + [radius * np.sin(turned), abs(radius) * np.cos(turned), 0])


def _coordinate(latitude: float, longitude: float) -> tuple[float, float]:
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise ValueError(latitude, longitude)
    return float(latitude), float(longitude)
