# SPDX-License-Identifier: GPL-3.0-or-later
"""One flight out of a log that holds several: of other aircraft, or at other times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .geodesy import flat
from .options import Options, setting
from .track import Track, keep

MOST_NAMED = 8


@dataclass(frozen=True)
class Part:
    rows: slice
    notes: list[str]


def choose_part(
    source: str, time: np.ndarray, starts: np.ndarray, cause: str, options: Options
) -> Part:
    """Return the part that `options` names, or the one with the most fixes.

    `starts` are the rows at which a new part begins, and `cause` is what parts them.
    """
    edges = np.unique(np.r_[0, starts, len(time)]).astype(int)
    count = len(edges) - 1
    if count < 2:
        return Part(slice(None), [])
    if options.part and options.part > count:
        raise InputError(f"{source}: there is no part {options.part}; {cause} make {count}")
    n = options.part - 1 if options.part else int(np.argmax(np.diff(edges)))
    lengths = _listed(
        [f"{time[b - 1] - time[a]:.0f} s" for a, b in zip(edges, edges[1:], strict=False)]
    )
    text = (
        f"{source}: {cause} part the log in {count} ({lengths}); part {n + 1} has the most fixes "
        f"and is flown; choose another as with {setting('part', '2' if n == 0 else '1')}"
    )
    return Part(slice(edges[n], edges[n + 1]), [] if options.part else [text])


def choose_name(source: str, names: Sequence[str], options: Options) -> tuple[int, list[str]]:
    """Return which of `names` to fly, by default the first, and the note."""
    if options.vehicle is not None:
        wanted = options.vehicle.strip().lower()
        for n, name in enumerate(names):
            if name.lower() == wanted:
                return n, []
        raise InputError(
            f"{source}: it has no vehicle '{options.vehicle[:40]}'; it has {_listed(names)}"
        )
    if len(names) < 2:
        return 0, []
    return 0, [
        f"{source}: it holds {len(names)} vehicles ({_listed(names)}); {names[0][:40]} is flown; "
        f"choose another as with {setting('vehicle', names[1][:40])}"
    ]


def keep_one_aircraft(
    track: Track, labels: Sequence[str], options: Options, certain: bool = False
) -> np.ndarray:
    """Keep the fixes of one aircraft, and return which they were. Each fix has a label, or "".

    Labels that are not `certain` to name aircraft count only if their fixes do not join up.
    """
    everything = np.ones(len(track), bool)
    names, codes = np.unique(np.array(labels, dtype=str), return_inverse=True)
    if len(names) > 1 and not names[0]:  # an empty cell goes with the row above
        given = np.flatnonzero(codes)
        codes = codes[
            given[np.maximum(np.searchsorted(given, np.arange(len(codes)), "right") - 1, 0)]
        ]
    placed = np.isfinite(track.time + track.latitude + track.longitude)
    counts = np.bincount(codes[placed], minlength=len(names))
    first = np.full(len(names), len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    ranked = [n for n in np.lexsort((first, -counts)) if counts[n]]
    if not ranked:
        return everything
    if options.vehicle is None and not certain and not are_apart(track, codes):
        return everything
    n, notes = choose_name(track.source, [str(names[n]) for n in ranked], options)
    track.notes += notes
    keep(track, codes == ranked[n])
    return codes == ranked[n]


def are_apart(track: Track, codes: np.ndarray) -> bool:
    """Whether going from one label's fixes to another's is far quicker than any label moves."""
    rows = _in_order(track)
    if len(rows) < 4:
        return False
    time, place, codes = (
        track.time[rows],
        flat(track.latitude[rows], track.longitude[rows]),
        codes[rows],
    )

    def speeds(order: np.ndarray, same: bool) -> np.ndarray:
        way = np.linalg.norm(np.diff(place[order], axis=0), axis=1)
        speed = way / np.maximum(np.abs(np.diff(time[order])), 1e-3)
        return speed[(np.diff(codes[order]) == 0) == same]

    within = speeds(np.argsort(codes, kind="stable"), True)
    across = speeds(np.arange(len(rows)), False)
    if len(within) < len(rows) / 3 or not len(across):
        return False
    return bool(np.median(across) > 2 * np.percentile(within, 95) + 1)


def zigzags(track: Track) -> bool:
    """Whether the fixes keep leaping far away and back, as those of two aircraft would."""
    rows = _in_order(track)
    if len(rows) < 6:
        return False
    place = flat(track.latitude[rows], track.longitude[rows])
    away = np.linalg.norm(np.diff(place, axis=0), axis=1)
    later = (place[np.minimum(np.arange(len(away)) + n, len(away))] for n in range(2, 7))
    back = np.min([np.linalg.norm(there - place[:-1], axis=1) for there in later], axis=0)
    quick = away > 40 * np.diff(track.time[rows])  # a glider also comes round, but slowly
    return bool(np.mean((away > 30) & quick & (back < away / 2)) > 0.2)


def _in_order(track: Track) -> np.ndarray:
    rows = np.flatnonzero(np.isfinite(track.time + track.latitude + track.longitude))
    rows = rows[(track.latitude[rows] != 0) | (track.longitude[rows] != 0)]
    return rows[np.argsort(track.time[rows], kind="stable")]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:MOST_NAMED]) + ", …" * (len(names) > MOST_NAMED)
