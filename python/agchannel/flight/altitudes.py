# SPDX-License-Identifier: GPL-3.0-or-later
"""Altitudes that a log has only in part, or from another zero than sea level."""

import numpy as np

from .geodesy import geoid_height
from .options import Options, setting
from .track import Track, add_note, counted

LEAP_FROM_ZERO = 30.0  # m; no aircraft at sea level is this high one fix later


def without_false_zeros(altitude: np.ndarray) -> np.ndarray:
    """Return NaN for each run of zeros that a receiver wrote for want of an altitude."""
    zero = altitude == 0
    if zero.all():
        return np.full(len(altitude), np.nan)
    run = np.cumsum(np.r_[True, zero[1:] != zero[:-1]])
    leaps = np.flatnonzero(np.abs(np.diff(altitude)) > LEAP_FROM_ZERO)
    return np.where(zero & np.isin(run, run[np.r_[leaps, leaps + 1]]), np.nan, altitude)


def fill_from_pressure(track: Track, pressure: np.ndarray) -> None:
    """Where GPS gives no altitude, take the barometer's, moved to meet GPS at either side."""
    lacking = np.isnan(track.altitude) & np.isfinite(pressure)
    both = np.flatnonzero(np.isfinite(track.altitude + pressure))
    if not lacking.any():
        return
    if len(both):
        offset = np.interp(np.arange(len(track)), both, (track.altitude - pressure)[both])
        track.altitude = np.where(lacking, pressure + offset, track.altitude)
        rows = counted(int(lacking.sum()), "fix", "fixes")
        add_note(track, f"for {rows} without a GPS altitude, the pressure altitude is moved to fit")
    else:
        track.altitude, track.ellipsoid = pressure, False
        add_note(track, "it has no GPS altitudes, so pressure altitudes are flown")


def put_on_ground(track: Track, grounded: np.ndarray) -> None:
    """Give fixes that say only "on the ground" the altitude of the nearest one in the air."""
    known = np.flatnonzero(~grounded & np.isfinite(track.altitude + track.time))
    rows = np.flatnonzero(grounded)
    if len(known) and len(rows):
        known = known[np.argsort(track.time[known])]
        middles = (track.time[known][1:] + track.time[known][:-1]) / 2
        track.altitude[rows] = track.altitude[known[np.searchsorted(middles, track.time[rows])]]
        fixes = counted(len(rows), "fix", "fixes")
        add_note(track, f"{fixes} on the ground took the altitude of the nearest one in the air")
    elif len(rows):
        track.altitude[rows], track.relative, track.ellipsoid = 0.0, True, False


def to_sea_level(track: Track, options: Options) -> None:
    """Convert heights above the ellipsoid, unless the user's `altitude_offset` does it."""
    if not track.ellipsoid:
        return
    track.ellipsoid = False
    if options.altitude_offset and not options.altitude_reference:
        add_note(track, "heights are above the ellipsoid; altitude_offset is taken to convert them")
    elif (geoid := geoid_height(track.latitude, track.longitude)) is None:
        add_note(
            track,
            "heights are above the ellipsoid, up to 107 m from sea level, and PROJ's geoid "
            "egm96_15 is not installed (Debian: proj-data); correct them as with "
            + setting("altitude_offset", "-47"),
        )
    else:
        track.altitude = track.altitude - geoid
        add_note(
            track,
            f"heights above the ellipsoid are moved {-geoid[0]:+.1f} m, to count from sea level "
            f"(EGM96); {setting('altitude_offset', 'M')} applies your own figure instead",
        )
