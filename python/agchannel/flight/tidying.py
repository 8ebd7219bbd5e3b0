# SPDX-License-Identifier: GPL-3.0-or-later
"""From the rows that a reader found to one flight's fixes, in order of time."""

import numpy as np

from ..errors import InputError
from .choosing import choose_part, zigzags
from .geodesy import flat
from .late import late_fixes
from .options import Options, setting
from .track import Track, add_note, counted, keep

MAX_FIXES = 2_000_000
MAX_PAUSE = 3600.0  # s; a longer one parts two flights


def tidy(track: Track, options: Options) -> Track:
    """Leave out what is no fix, put the rest in order and start the clock at 0."""
    if len(track) > MAX_FIXES:
        raise InputError(f"{track.source}: more than the limit of {MAX_FIXES} fixes")
    placed = (np.abs(track.latitude) <= 90) & (np.abs(track.longitude) <= 360)
    nowhere = (track.latitude == 0) & (track.longitude == 0)
    near = (np.abs(track.latitude) < 0.1) & (np.abs(track.longitude) < 0.1) & ~nowhere
    if not near.any():  # receivers write 0, 0 for no fix, but made-up tracks do start there
        placed &= ~nowhere
    no_altitude = f"fly it at one height with {setting('height', '100')}"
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
    keep(track, placed)
    if zigzags(track):
        add_note(
            track,
            "the fixes leap to and fro, as those of several aircraft would; if they are, split "
            "the file, or name their column, as with " + setting("columns", "NAME", "vehicle"),
        )
    _put_in_order(track)
    if len(track) > 1:
        _keep_one_flight(track, options)
    if len(track) < 2:
        raise InputError(f"{track.source}: a flight needs fixes at two times or more; it has one")
    if options.jumps == "remove" and not track.planned:
        _mend_late(track)

    start = track.time[0]
    track.time = np.round(track.time - start, 6)
    track.resets = np.round(track.resets - start, 6)
    for signal in track.signals:
        signal.time = signal.time - start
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


def _put_in_order(track: Track) -> None:
    steps = np.diff(track.time)
    if (steps < 0).any():
        add_note(track, "the fixes were not in order of time, and are sorted")
        newest_first = np.sum(steps < 0) > np.sum(steps > 0)
        keep(track, slice(None, None, -1 if newest_first else 1))
        keep(track, np.argsort(track.time, kind="stable"))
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
        keep(track, first)


def _keep_one_flight(track: Track, options: Options) -> None:
    steps = np.diff(track.time)
    pauses = np.flatnonzero(steps > max(MAX_PAUSE, 20 * np.median(steps)))
    part = choose_part(track.source, track.time, pauses + 1, "pauses of over an hour", options)
    keep(track, part.rows)
    track.notes += part.notes


def _mend_late(track: Track) -> None:
    """Leave out fixes that were stamped late. The last ones, which nothing replaces, are moved."""
    late, lags = late_fixes(track.time, flat(track.latitude, track.longitude))
    if not len(late):
        return
    worst = np.argmax(lags)
    add_note(
        track,
        f"{counted(len(late), 'late fix', 'late fixes')} repeated where the aircraft was up to "
        f"{lags[worst]:.1f} s earlier (at {track.time[late[worst]] - track.time[0]:.1f} s), and "
        f"not flown at the time stamped; {setting('jumps', 'keep')} keeps them",
    )
    on_time = np.ones(len(track), bool)
    on_time[late] = False
    true = track.time[late] - lags
    if true.max() > track.time[on_time][-1] + np.median(np.diff(track.time)) / 2:
        last = late[np.argmax(true)]
        on_time[last], track.time[last] = True, true.max()
    keep(track, on_time)
    keep(track, np.argsort(track.time))
