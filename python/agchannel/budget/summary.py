# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole flight's budget in brief: its worst moment, its outages, and what would mend them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .budget import Budget, Columns

CAUSES = (
    "range",
    "terrain",
    "building",
    "null",
    "airframe",
    "antenna",
    "weather",
    "interference",
    "landed",
)
MOST_INSTANTS = 100_000
#: The most metres by which `least_rise` lifts each end.
HIGHEST = {"aircraft": 5000.0, "mast": 300.0}
_FADING_INSTANTS = 2000
_SLIM = 10.0  # dB
_LANDED, _BUMP = 1.0, 15.0  # m


@dataclass(frozen=True)
class Outage:
    """A stretch with a margin under 0 dB. Its `cause` is the one that leads for most of it."""

    start_s: float
    end_s: float
    worst_time_s: float
    worst_margin_db: float
    cause: str

    @property
    def duration(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Served:
    """A stretch in which one station is the strongest."""

    station: str
    start_s: float
    end_s: float
    worst_sinr_db: float


class FlightSummary:
    """The budget once a second along a flight, and what it comes to.

    Attributes:
        columns: as from `Budget.against_time`, without `outage`.
        duration: the seconds looked at. worst: the row with the least margin.
        outages: each `Outage`, in order of time. outage_s: their seconds together.
        causes: those seconds by their cause, the greatest first.
        fading_outage: the share of the time that is lost once fading and shadowing count too.
    """

    def __init__(self, budget: Budget) -> None:
        if not budget.flies:
            raise budget.scenario.fields.error("environment", "its paths follow no flight")
        self.budget, self.duration = budget, budget.duration
        step = max(1.0 if self.duration >= 10 else 0.1, math.ceil(self.duration) // MOST_INSTANTS)
        t = np.r_[np.arange(0, self.duration * (1 - 1e-9), step), self.duration]
        self.columns = budget.against_time(t, fading=False)
        margin = self.columns["margin_db"]
        self.worst = int(margin.argmin())
        some = t[:: len(t) // _FADING_INSTANTS + 1]
        self.fading_outage = float(budget.against_time(some)["outage"].mean())

        leading = _losses(budget, self.columns).argmax(axis=0)
        # An antenna on the runway is hidden by every bump, real or in the elevation model.
        landed = (self.columns["height_m"] < _LANDED) & (self.columns["clearance_m"] > -_BUMP)
        leading[landed & (leading == CAUSES.index("terrain"))] = CAUSES.index("landed")
        self.outages: list[Outage] = []
        seconds = dict.fromkeys(CAUSES, 0.0)
        edges = np.flatnonzero(np.diff(np.r_[False, margin < 0, False]))
        for first, after in edges.reshape(-1, 2):
            counts = np.bincount(leading[first:after], minlength=len(CAUSES))
            cause = counts.argmax()
            own = first + np.flatnonzero(leading[first:after] == cause)
            start, end = (_crossing(t, margin, row) for row in (first, after))
            worst = own[margin[own].argmin()]
            self.outages.append(
                Outage(start, end, float(t[worst]), float(margin[worst]), CAUSES[cause])
            )
            for name, count in zip(CAUSES, counts, strict=True):
                seconds[name] += float((end - start) * count / (after - first))
        self.causes = {
            n: seconds[n] for n in sorted(CAUSES, key=lambda n: -seconds[n]) if seconds[n]
        }
        self.outage_s = float(sum(self.causes.values()))

    @property
    def worst_time_s(self) -> float:
        return float(self.columns["time_s"][self.worst])

    @property
    def worst_margin_db(self) -> float:
        return float(self.columns["margin_db"][self.worst])

    @property
    def cause(self) -> str | None:
        """What most of the outage is due to; None if there is none."""
        return next(iter(self.causes), None)

    def as_dict(self) -> dict[str, object]:
        """Return the `flight` of `agchannel budget --json`."""
        names = ("worst_time_s", "worst_margin_db", "outage_s", "cause", "fading_outage")
        return (
            {name: getattr(self, name) for name in names}
            | {
                "duration_s": self.duration,
                "outages": [vars(outage) for outage in self.outages],
            }
            | ({"stations": [vars(s) for s in self.served]} if self.budget.node else {})
        )

    @property
    def served(self) -> list[Served]:
        """The stretches of the flight by their best station; empty unless there are nodes."""
        if not self.budget.node:
            return []
        t, best, sinr = (self.columns[name] for name in ("time_s", "station", "sinr_db"))
        edges = np.r_[0, np.flatnonzero(np.diff(best)) + 1, len(t)]
        return [
            Served(
                self.budget.stations[int(best[first])],
                float(t[first]),
                float(t[min(after, len(t) - 1)]),
                float(sinr[first:after].min()),
            )
            for first, after in pairwise(edges)
        ]

    def least_rise(self, end: str, outage: Outage | None = None) -> float | None:
        """Return the metres by which the 'aircraft' or the 'mast' must rise for a margin of 0 dB.

        That is throughout one outage, or else the whole flight. None if no height up to `HIGHEST`
        does it.
        """
        t, margin = self.columns["time_s"], self.columns["margin_db"]
        if outage:
            inside = (t >= outage.start_s) & (t <= outage.end_s)
            t, margin = t[inside], margin[inside]
        if margin.min() >= 0:
            return 0.0
        # Most heights fail at once where the last one did, which saves flying them all.
        hard = [t[margin.argmin()]]

        def holds(metres: float) -> bool:
            raised = self.budget.raised(**{end: metres})
            for times in (np.array(hard), t[:: len(t) // 100 + 1], t):
                margins = raised.against_time(times, fading=False)["margin_db"]
                if margins.min() < 0:
                    hard.append(times[margins.argmin()])
                    return False
            return True

        low = 0.0
        for high in np.geomspace(0.5, HIGHEST[end], 24):
            if holds(high := _rounded_up(high)):
                while low < (middle := _rounded_up((low + high) / 2)) < high:
                    low, high = (low, middle) if holds(middle) else (middle, high)
                return high
            low = high
        return None


def _rounded_up(metres: float) -> float:
    """Keep two digits, and no less than half a metre."""
    unit = max(10.0 ** math.floor(math.log10(metres) - 1), 0.5)
    return math.ceil(metres / unit - 1e-9) * unit


def _crossing(t: np.ndarray, margin: np.ndarray, row: int) -> float:
    """Return when the margin passes 0 dB just before a row; or the flight's start or end."""
    if row in (0, len(t)):
        return float(t[min(row, len(t) - 1)])
    return float(
        t[row - 1] + (t[row] - t[row - 1]) * margin[row - 1] / (margin[row - 1] - margin[row])
    )


def _losses(budget: Budget, columns: Columns) -> np.ndarray:
    """Return the dB that each of the `CAUSES` but the last takes, as rows.

    Range has what the link would lack in free space with its antennas facing each other, and all
    that the environment takes in no other named way, such as clutter and the horizon. On a link
    with little to spare it also has the loss to ground that the ray only grazes.
    """
    scenario = budget.scenario
    antenna = (
        scenario.antennas.peak_gain - columns["transmit_gain_dbi"] - columns["receive_gain_dbi"]
    )
    antenna += columns["polarization_db"] - scenario.radio.polarization_loss
    named = [
        columns["terrain_db"] - columns["buildings_db"],
        columns["buildings_db"],
        columns["null_db"],
        columns["airframe_db"],
        antenna,
        columns["weather_db"],
        columns["snr_db"] - columns.get("sinr_db", columns["snr_db"]),
    ]
    other = columns["environment_db"] - columns["null_db"] - columns["airframe_db"]
    spare = columns["margin_db"] + other + sum(named)
    grazing = named[0] * ((columns["clearance_m"] > 0) & (spare < _SLIM))
    return np.array(
        [np.maximum(-spare, 0) + np.maximum(other, 0) + grazing, named[0] - grazing, *named[1:]]
    )
