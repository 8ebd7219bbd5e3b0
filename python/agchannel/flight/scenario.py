# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's `ground` and `flight` groups."""

import math

import numpy as np

from .._io.fields import Fields
from .base import ENDS, Flight, Station
from .motion import Motion
from .synthetic import Line, Orbit, towards

AIRCRAFT = ("fixed_wing", "multirotor")
FIXED_WING_SPEED = 25.0  # m/s; a faster aircraft of unknown kind is taken to have wings
MAX_DISTANCE = 5e6
MAX_HEIGHT = 1e5
MAX_SPEED = 3000.0


def read_flight(scenario: Fields) -> tuple[Station, Flight]:
    """Return the station and the flight that a scenario describes."""
    flight = scenario.group("flight").only(*_KINDS, "end", "aircraft", "start")
    kinds = [kind for kind in _KINDS if kind in flight]
    if len(kinds) != 1:
        raise scenario.error("flight", f"needs exactly one of {', '.join(_KINDS)}")
    station = _station(scenario.group("ground", {}))
    motion = _KINDS[kinds[0]](flight.group(kinds[0]), flight.choice("aircraft", AIRCRAFT, None))
    return station, Flight(motion, end=flight.choice("end", ENDS, "hold"))


def _station(ground: Fields) -> Station:
    ground.only("latitude", "longitude", "elevation", "height")
    if ("latitude" in ground) != ("longitude" in ground):
        raise ground.error(None, "give both latitude and longitude, or neither")
    return Station(
        ground.number("latitude", "angle", None, low=-90, high=90),
        ground.number("longitude", "angle", None, low=-180, high=360),
        ground.number("elevation", "length", 0.0, low=-500, high=9000),
        _height(ground, "the station", Station.height),
    )


def _height(group: Fields, what: str, *default: float) -> float:
    height = group.number("height", "length", *default, high=MAX_HEIGHT)
    if height < 0:
        raise group.error(
            "height", f"{height:g} m puts {what} underground; height is above the surface"
        )
    return height


def _place(group: Fields, *default_distance: float) -> tuple[np.ndarray, float]:
    bearing = math.radians(group.number("bearing", "angle", 0.0))
    distance = group.number("distance", "length", *default_distance, low=0, high=MAX_DISTANCE)
    return distance * towards(bearing) + [0, 0, _height(group, "the aircraft")], bearing


def _duration(group: Fields) -> float:
    return group.number("duration", "time", math.inf, low=1e-6, high=1e9)


def _speed(group: Fields, key: str = "speed", *default: float) -> float:
    return group.number(key, "speed", *default, low=-MAX_SPEED, high=MAX_SPEED)


def _has_wings(aircraft: str | None, speed: float) -> bool:
    return aircraft == "fixed_wing" if aircraft else abs(speed) > FIXED_WING_SPEED


def _line(line: Fields, aircraft: str | None) -> Motion:
    line.only("distance", "bearing", "height", "speed", "duration", "course", "climb")
    start, bearing = _place(line)
    course = math.radians(line.number("course", "angle", math.degrees(bearing)))
    speed, climb, duration = _speed(line), _speed(line, "climb", 0.0), _duration(line)
    if climb < 0 and start[2] + climb * duration < 0:
        raise line.error(
            "climb",
            f"takes the aircraft underground after {-start[2] / climb:g} s; "
            "give a shorter duration",
        )
    velocity = speed * towards(course) + [0, 0, climb]
    heading = course + math.pi * (speed < 0)
    return Line(start, velocity, heading, duration, _has_wings(aircraft, speed))


def _hover(hover: Fields, aircraft: str | None) -> Motion:
    hover.only("distance", "bearing", "height", "duration", "heading")
    start, bearing = _place(hover)
    heading = math.radians(hover.number("heading", "angle", math.degrees(bearing)))
    return Line(start, np.zeros(3), heading, _duration(hover), _has_wings(aircraft, 0))


def _orbit(orbit: Fields, aircraft: str | None) -> Motion:
    orbit.only("radius", "distance", "bearing", "height", "speed", "duration", "direction")
    radius = orbit.number("radius", "length", low=0.01, high=MAX_DISTANCE)
    centre, bearing = _place(orbit, 0.0)
    turns = {"clockwise": 1, "counterclockwise": -1, "anticlockwise": -1}
    speed = _speed(orbit) * turns[orbit.choice("direction", turns, "clockwise")]
    return Orbit(centre, radius, bearing, speed, _duration(orbit), _has_wings(aircraft, speed))


_KINDS = {"line": _line, "hover": _hover, "orbit": _orbit}
