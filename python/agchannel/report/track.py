# SPDX-License-Identifier: GPL-3.0-or-later
"""A log's fixes under the track that is flown through them."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..flight.trajectory import Trajectory
from .style import COLOURS, dress, literal

MOST_POINTS = 50_000


def track_figure(flown: Trajectory) -> Figure:
    """Return the plan view, and altitude, speed and departure against time."""
    figure = Figure(figsize=(12, 6.5), dpi=110, layout="constrained")
    axes = figure.subplot_mosaic([["map", name] for name in ("altitude", "speed", "departure")])
    track, fixes = flown.track, flown.fixes
    some = slice(None, None, 1 + len(track) // MOST_POINTS)
    t = np.union1d(
        flown.grid[:: 1 + len(flown.grid) // MOST_POINTS], np.linspace(0, track.duration, 2000)
    )
    for axis in axes.values():
        dress(axis)
    for name, x, y, line in (
        ("map", fixes[:, 0], fixes[:, 1], flown.level(t).T),
        ("altitude", track.time, fixes[:, 2], (t, flown.altitude(t)[:, 0])),
    ):
        part = flown.departures["position" if name == "map" else name]
        far = (part.metres > part.bound) & ~part.stale
        axes[name].plot(x[some], y[some], ".", color="0.65", ms=6, label="fixes", rasterized=True)
        if far.any():
            axes[name].plot(x[far], y[far], "x", color=COLOURS[1], ms=4, label="fixes not followed")
        axes[name].plot(*line, color=COLOURS[0], lw=1, label="flown")
    axes["map"].plot(*flown.level(0), "^", color=COLOURS[2], ms=9, label="start")
    axes["map"].set(xlabel="East (m)", ylabel="North (m)")
    axes["map"].set_aspect("equal", "datalim")
    axes["map"].legend(loc="upper right")
    axes["altitude"].set_ylabel(f"Above {'take-off' if track.relative else 'sea level'} (m)")
    axes["speed"].plot(t, np.hypot(*flown.level(t, 1).T), lw=1)
    axes["speed"].set(ylabel="Ground speed (m/s)", ylim=(0, None))
    for colour, (what, part) in zip(COLOURS[::4], flown.departures.items(), strict=True):
        rows = ~part.stale
        axes["departure"].plot(
            track.time[rows], part.metres[rows], color=colour, lw=0.7, label=what
        )
        axes["departure"].plot(track.time[some], part.bound[some], "--", color=colour, lw=1)
    axes["departure"].plot([], [], "--", color="0.4", lw=1, label="bound")
    axes["departure"].set(xlabel="Time (s)", ylabel="Departure from fixes (m)", ylim=(0, None))
    axes["departure"].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
    for name in ("speed", "departure"):
        axes[name].sharex(axes["altitude"])
    figure.suptitle(literal(Path(track.source).name))
    return figure
