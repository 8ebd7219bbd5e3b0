# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's `flight.track`: a log, and the station and surface that go with it."""

from dataclasses import replace

import numpy as np

from .._io.fields import Fields
from .base import Station
from .formats import read_log
from .motion import MAX_RANGE, Motion
from .options import KEYS, read_options
from .over_terrain import Lowered, Relief, hold_log
from .trajectory import CLEARANCE, LoggedMotion, Trajectory

DEEPEST_DIP = 15.0  # m; what the altitude of a receiver on the runway may be out by


def read_logged(
    scenario: Fields, station: Station, fixed_wing: bool | None, relief: Relief | None = None
) -> tuple[Station, Motion, float | None, list[str]]:
    """Return the station completed from the log, the motion, its UTC start and the notes."""
    flight, ground = scenario.group("flight"), scenario.group("ground", {})
    if flight.is_group("track"):
        group = flight.group("track").only("file", "offset", "duration", "smoothing", *KEYS)
        path = group.path("file")
    else:
        group, path = Fields({}, flight.source), flight.path("track")
    smoothing = group.number("smoothing", "time", None, low=0, high=600)
    options = replace(read_options(group), fixed_wing=fixed_wing)
    track = read_log(path, options)
    offset = group.number("offset", "time", 0.0, low=0, high=max(track.duration - 1e-3, 0))
    duration = min(group.number("duration", "time", np.inf, low=1e-3), track.duration - offset)

    placed = station.latitude is not None and station.longitude is not None
    origin = (station.latitude or 0.0, station.longitude or 0.0) if placed else None
    trajectory = Trajectory(track, origin, smoothing, keep_jumps=options.jumps == "keep")
    if trajectory.max_range > MAX_RANGE:
        raise scenario.error(
            "ground" if placed else "flight",
            f"{path} goes {trajectory.max_range / 1e3:.0f} km from the station, past the limit of "
            f"{MAX_RANGE / 1e3:.0f} km; it starts at latitude {track.latitude[0]:.5f}, "
            f"longitude {track.longitude[0]:.5f}",
        )
    notes = track.notes + trajectory.notes
    station = replace(station, latitude=trajectory.origin[0], longitude=trajectory.origin[1])
    altitude = trajectory.altitude(trajectory.grid)[:, 0]
    lowest = float(altitude.min()) - CLEARANCE

    if relief:
        station, surface, said = hold_log(scenario, trajectory, station, relief, offset, duration)
        notes += said
    elif not any(key in ground for key in ("latitude", "elevation", "height")):
        surface = lowest
        station = replace(station, elevation=surface, height=float(altitude[0]) + 2 - surface)
        notes.append(
            f"no ground is given: the station stands 2 m above the first fix, {station.height:.1f}"
            f" m over a surface put just under the track's lowest point"
        )
    else:
        if not placed:
            notes.append("ground has no latitude and longitude: the station is at the first fix")
        if track.relative or "elevation" in ground:
            surface = 0.0 if track.relative else station.elevation
        else:
            surface = lowest if _touches_ground(trajectory, altitude) else 0.0
            station = replace(station, elevation=surface)
            where = f"{surface:.1f} m, under the track's lowest point" if surface else "sea level"
            notes.append(f"ground has no elevation: the surface is put at {where}")
        flown = np.clip(trajectory.grid, offset, offset + duration)
        notes += _check_height(scenario, trajectory, flown, surface)

    wings = track.fixed_wing if fixed_wing is None else fixed_wing
    motion = LoggedMotion(trajectory, surface, offset, duration, wings)
    if wings is None and motion.fixed_wing and not track.has_attitude:
        notes.append(
            "from its speed the aircraft is taken to have wings and to bank in turns; "
            "`aircraft: multirotor` in flight keeps it level"
        )
    utc_start = None if track.utc_start is None else track.utc_start + offset
    return station, Lowered(motion) if relief else motion, utc_start, notes


def _touches_ground(trajectory: Trajectory, altitude: np.ndarray) -> bool:
    """Whether the log begins or ends slow and low, and climbs in between."""
    low = altitude[[0, -1]] < altitude.min() + min(DEEPEST_DIP, np.ptp(altitude) / 2)
    return bool(np.ptp(altitude) > 3 and (low & (trajectory.ground_speed[[0, -1]] < 3)).any())


def _check_height(
    scenario: Fields, trajectory: Trajectory, times: np.ndarray, surface: float
) -> list[str]:
    """Refuse an aircraft underground, and return the note for one that only dips."""
    track = trajectory.track
    depth = surface - trajectory.altitude(times)[:, 0]
    deepest, when = float(depth.max()), float(times[np.argmax(depth)])
    # A curve across a gap or between sparse fixes may sag lower than any fix.
    logged = surface - np.interp(times, track.time, track.altitude)
    if np.minimum(depth, logged).max() > DEEPEST_DIP or depth.min() > CLEARANCE:
        mend = (
            f"add `altitude_offset: {deepest:.0f}` to flight.track"
            if track.relative
            else f"lower ground.elevation to {np.floor(surface - deepest):.0f} m, or, if the log "
            "counts from the take-off point, add `altitude_reference: takeoff` to flight.track"
        )
        raise scenario.error(
            "ground",
            f"the aircraft is underground: {when:.1f} s into {track.source} it is "
            f"{deepest:.1f} m below the surface; {mend}",
        )
    if deepest > CLEARANCE:
        return [
            f"{track.source}: dips up to {deepest:.1f} m below the surface, and is lifted there"
        ]
    return []
