# SPDX-License-Identifier: GPL-3.0-or-later
"""The fixes of a flight log, whatever its format."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Signal:
    """What a radio logged of its received level, as written, on the track's clock.

    `unit` is a key of `levels.SCALES`, or None if the log does not show it, and `doubt` says what
    was assumed. `power` is the power sent, in dBm, and `lost` marks rows without a link.
    """

    name: str
    time: np.ndarray
    values: np.ndarray
    unit: str | None
    direction: str | None = None
    doubt: str = ""
    power: np.ndarray | None = None
    lost: np.ndarray | None = None
    named: bool = False  # by the user


@dataclass
class Track:
    """A log's fixes, not smoothed. From `read_track`, times start at 0 and only rise.

    Attributes:
        source: the file's name.
        time: seconds, shape (N,).
        latitude, longitude: degrees, WGS 84.
        altitude: metres above sea level, or above the take-off point if `relative`.
        utc_start: POSIX seconds at time 0, or None.
        attitude: rows of time, roll, pitch and true heading in radians, or None. An angle that
            the log lacks is NaN.
        fixed_wing: the kind of aircraft, or None if the log does not say.
        resets: the times of the first fixes after the autopilot's estimator was reset.
        planned: whether the fixes are computed from a mission, and so free of noise.
        notes: what the user should know about how the log was read.
        ellipsoid: whether `altitude` is still above the WGS 84 ellipsoid; `read_track` converts.
        signals: the received levels in the log, best first; `read_levels` makes them decibels.
    """

    source: str
    time: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    altitude: np.ndarray
    relative: bool = False
    utc_start: float | None = None
    attitude: np.ndarray | None = None
    fixed_wing: bool | None = None
    resets: np.ndarray = field(default_factory=lambda: np.empty(0))
    planned: bool = False
    notes: list[str] = field(default_factory=list)
    ellipsoid: bool = False
    signals: list[Signal] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def duration(self) -> float:
        """Seconds from the first fix to the last."""
        return float(self.time[-1] - self.time[0])

    @property
    def has_attitude(self) -> bool:
        """Whether the log has roll and pitch."""
        return self.attitude is not None and bool(np.isfinite(self.attitude[:, 1:3]).any(0).all())


def from_rows(source: str, rows: object) -> Track:
    """Return a track from rows of time, latitude, longitude and altitude."""
    return Track(source, *np.array(rows, dtype=np.float64).reshape(-1, 4).T)


def add_note(track: Track, text: str) -> None:
    track.notes.append(f"{track.source}: {text}")


def counted(count: int, one: str, many: str = "") -> str:
    """Return '1 fix' or '2 fixes'."""
    return f"{count} {one if count == 1 else many or one + 's'}"


def keep(track: Track, which: np.ndarray | slice) -> None:
    """Keep only some fixes, and their attitudes if each fix has one."""
    if track.attitude is not None and np.array_equal(track.attitude[:, 0], track.time, True):
        track.attitude = track.attitude[which]
    for name in ("time", "latitude", "longitude", "altitude"):
        setattr(track, name, getattr(track, name)[which])
