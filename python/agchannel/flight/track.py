# SPDX-License-Identifier: GPL-3.0-or-later
"""The fixes of a flight log, whatever its format."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError

MAX_FIXES = 2_000_000
MAX_PAUSE = 3600.0  # s; a longer one parts two flights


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


def tidy(track: Track, no_altitude: str) -> Track:
    """Leave out what is no fix, put the rest in order and start the clock at 0."""
    if len(track) > MAX_FIXES:
        raise InputError(f"{track.source}: more than the limit of {MAX_FIXES} fixes")
    placed = (np.abs(track.latitude) <= 90) & (np.abs(track.longitude) <= 360)
    nowhere = (track.latitude == 0) & (track.longitude == 0)
    near = (np.abs(track.latitude) < 0.1) & (np.abs(track.longitude) < 0.1) & ~nowhere
    if not near.any():  # receivers write 0, 0 for no fix, but made-up tracks do start there
        placed &= ~nowhere
    for good, lacking, cause in (
        (placed, "a position", "the log has no positions"),
        (np.abs(track.time) < 1e11, "a time", "the log has positions but no times"),
        (np.abs(track.altitude) < 1e6, "an altitude", f"the log has no altitudes; {no_altitude}"),
    ):
        if not (good & placed).any():
            raise InputError(f"{track.source}: {cause}")
        lost = int(np.sum(~good if good is placed else placed & ~good))
        if lost:
            add_note(track, f"left out {counted(lost, 'row')} without {lacking}")
        placed = placed & good
    _keep(track, placed)
    _put_in_order(track)
    if len(track) < 2:
        raise InputError(f"{track.source}: a flight needs fixes at two times or more; it has one")
    _keep_one_flight(track)

    start = track.time[0]
    track.time = np.round(track.time - start, 6)
    track.resets = np.round(track.resets - start, 6)
    if track.utc_start is not None:
        utc = float(track.utc_start + start)
        track.utc_start = utc if 0 < utc < 1e10 else None
    if track.attitude is not None:
        rows = track.attitude - [start, 0, 0, 0]
        rows[~(np.abs(rows) < 1e9)] = np.nan
        rows = rows[(rows[:, 0] > -1) & (rows[:, 0] < track.duration + 1)]
        rows = rows[np.unique(np.round(rows[:, 0], 6), return_index=True)[1]]
        track.attitude = rows if len(rows) > 1 else None
    return track


def _keep(track: Track, which: np.ndarray | slice) -> None:
    if track.attitude is not None and np.array_equal(track.attitude[:, 0], track.time, True):
        track.attitude = track.attitude[which]
    for name in ("time", "latitude", "longitude", "altitude"):
        setattr(track, name, getattr(track, name)[which])


def _put_in_order(track: Track) -> None:
    steps = np.diff(track.time)
    if (steps < 0).any():
        add_note(track, "the fixes were not in order of time, and are sorted")
        newest_first = np.sum(steps < 0) > np.sum(steps > 0)
        _keep(track, slice(None, None, -1 if newest_first else 1))
        _keep(track, np.argsort(track.time, kind="stable"))
    stamps, first, counts = np.unique(
        np.round(track.time, 4), return_index=True, return_counts=True
    )
    repeated = np.diff(track.time) < 1e-4
    moved = (np.diff(track.latitude) != 0) | (np.diff(track.longitude) != 0)
    if len(stamps) > 1 and np.mean(counts > 1) > 0.5 and (repeated & moved).any():
        # The clock is coarser than the fixes. The first tick's fixes are its last ones.
        tick, usual = (
            np.median(np.diff(stamps)),
            np.median(counts[1:-1] if len(counts) > 2 else counts.max()),
        )
        shares = counts.astype(float)
        shares[[0, -1]] = np.maximum(counts[[0, -1]], usual)
        place = np.arange(len(track)) - np.repeat(first, counts).astype(float)
        place[: counts[0]] += shares[0] - counts[0]
        lengths = np.minimum(np.diff(stamps, append=np.inf), tick)
        spread = track.time + place * np.repeat(lengths / shares, counts)
        if track.attitude is not None and np.array_equal(track.attitude[:, 0], track.time):
            track.attitude[:, 0] = spread
        track.time = spread
        add_note(track, f"fixes share time stamps {tick:.3g} s apart, and are spread evenly")
    elif len(stamps) < len(track):
        lost = counted(len(track) - len(stamps), "fix", "fixes")
        add_note(track, f"left out {lost} with a repeated time")
        _keep(track, first)


def _keep_one_flight(track: Track) -> None:
    steps = np.diff(track.time)
    pauses = np.flatnonzero(steps > max(MAX_PAUSE, 20 * np.median(steps)))
    if len(pauses):
        edges = np.r_[0, pauses + 1, len(track)]
        longest = int(np.argmax(np.diff(edges)))
        add_note(
            track,
            f"pauses of over an hour part the log in {len(edges) - 1}; "
            f"part {longest + 1} has the most fixes and is flown",
        )
        _keep(track, slice(edges[longest], edges[longest + 1]))
