# SPDX-License-Identifier: GPL-3.0-or-later
"""From a ray tracer's separate snapshots to paths that keep their identity and their slot."""

import heapq
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...propagation.reflection import SPEED_OF_LIGHT
from ..rays import MAX_DENSE_PATHS
from .ray_files import TracedRays

MAX_CELLS = 3_000_000  # snapshots times slots
FASTEST = 150.0  # m/s by which an unlabelled path's length may change
WIDEST_TURN = 0.5  # radians by which its directions may change in a step, in all


@dataclass(frozen=True)
class Tracks:
    """Arrays of (snapshots, slots). A path is also listed, with no gain, just before and after."""

    id: np.ndarray
    delay: np.ndarray
    slope: np.ndarray
    gain: np.ndarray
    directions: np.ndarray | None


def follow(rays: TracedRays) -> Tracks:
    """Raises ValueError with the cause if the paths cannot be held."""
    places, snapshot = rays.places, np.searchsorted(rays.places, rays.place)
    if np.bincount(snapshot).max() > MAX_DENSE_PATHS // 4:
        raise ValueError(f"more than the limit of {MAX_DENSE_PATHS // 4} paths at one place")
    labels = _match(rays, snapshot) if rays.labels is None else rays.labels
    order = np.lexsort((snapshot, labels))
    same, steps = np.diff(labels[order]) == 0, np.diff(snapshot[order])
    if (same & (steps == 0)).any():
        raise ValueError(
            f"a path is listed twice at {rays.place[order[1:][same & (steps == 0)][0]]:g}"
        )
    tracks = np.split(order, np.flatnonzero(~same | (steps > 1)) + 1)
    tracks.sort(key=lambda rows: (snapshot[rows[0]], rays.delay[rows[0]]))

    slots: list[int] = []
    busy: list[tuple[int, int]] = []  # the last snapshot in which a slot is taken, and the slot
    for rows in tracks:
        free = busy and busy[0][0] < snapshot[rows[0]] - 1
        slots.append(heapq.heappop(busy)[1] if free else len(busy))
        heapq.heappush(busy, (snapshot[rows[-1]] + 1, slots[-1]))
    shape = len(places), len(busy)
    if shape[0] * shape[1] > MAX_CELLS or shape[1] > MAX_DENSE_PATHS - 64:
        raise ValueError(f"{shape[0]} places of {shape[1]} paths are past the limit of {MAX_CELLS}")

    has_angles = rays.directions is not None
    found = Tracks(
        np.zeros(shape, np.uint64),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape, np.complex64),
        np.ones((*shape, 2, 3), np.float32) if has_angles else None,
    )
    for number, (rows, slot) in enumerate(zip(tracks, slots, strict=True)):
        own, delay = snapshot[rows], rays.delay[rows]
        slope = (
            np.gradient(delay, places[own], edge_order=2 if len(own) > 2 else 1)
            if len(own) > 1
            else 0 * delay
        )
        span = np.arange(max(own[0] - 1, 0), min(own[-1] + 2, len(places)))
        nearest = np.clip(span, own[0], own[-1]) - own[0]
        found.id[span, slot] = number + (1 << 16)
        found.slope[span, slot] = slope[nearest]
        found.delay[span, slot] = delay[nearest] + slope[nearest] * (
            places[span] - places[own][nearest]
        )
        found.gain[own, slot] = rays.gain[rows]
        if found.directions is not None and rays.directions is not None:
            found.directions[span, slot] = rays.directions[rows[nearest]]
    return found


def _match(rays: TracedRays, snapshot: np.ndarray) -> np.ndarray:
    """Label paths by pairing each snapshot's with the last one's, by length and direction."""
    labels, rate = np.arange(len(snapshot)), np.zeros(len(snapshot))
    length, level = rays.delay * SPEED_OF_LIGHT, np.log(np.abs(rays.gain) + 1e-30)
    order = np.argsort(snapshot, kind="stable")
    groups = np.split(order, np.searchsorted(snapshot[order], np.arange(1, len(rays.places))))
    for old, new, step in zip(groups, groups[1:], np.diff(rays.places), strict=False):
        reach = step * (1.05 if rays.by_distance else FASTEST)
        moved = length[new] - length[old][:, None]
        turned = np.zeros(moved.shape)
        if rays.directions is not None:
            change = rays.directions[new] - rays.directions[old][:, None]
            turned = np.linalg.norm(change, axis=-1).sum(axis=-1)
        possible = (np.abs(moved) <= reach) & (turned <= WIDEST_TURN)
        cost = ((moved - rate[old][:, None] * step) / reach) ** 2 + (turned / WIDEST_TURN) ** 2
        cost += 0.01 * (level[new] - level[old][:, None]) ** 2
        i, j = linear_sum_assignment(np.where(possible, cost, 1e6))
        i, j = i[possible[i, j]], j[possible[i, j]]
        labels[new[j]], rate[new[j]] = labels[old[i]], moved[i, j] / step
    return labels
