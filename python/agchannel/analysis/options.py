# SPDX-License-Identifier: GPL-3.0-or-later
"""The choices that an analysis leaves to its user."""

from dataclasses import dataclass

from ..errors import InputError


@dataclass(frozen=True)
class Options:
    """The keywords of `analyze`.

    Attributes:
        channel: the receive channel whose statistics are given.
        false_alarm: the probability that a tap of noise is kept.
        multipath_threshold: dB below a profile's strongest tap, from which taps are dropped.
        delay_gate: seconds from the strongest tap, beyond which they are dropped.
        persistence: a tap must be present in this many of so many profiles; (1, 1) is no check.
        clock_offset: seconds added to the capture's times, or "start" to begin with the flight.
        system_gain: dB; the level at which the capture would be with no path loss and isotropic
            antennas. A calibration makes it 0. Without either, path loss is relative.
        stationarity_distance: metres over which K and correlations are found.
        stationarity_time: the same in seconds, if there is no flight.
    """

    channel: int = 0
    false_alarm: float = 5e-4
    multipath_threshold: float = 25.0
    delay_gate: float | None = None
    persistence: tuple[int, int] = (2, 11)
    clock_offset: float | str = 0.0
    system_gain: float | None = None
    stationarity_distance: float = 15.0
    stationarity_time: float = 0.2

    def __post_init__(self) -> None:
        for name, fits, expected in (
            ("false_alarm", 0 < self.false_alarm < 1, "between 0 and 1"),
            ("multipath_threshold", 0 < self.multipath_threshold <= 200, "above 0 and at most 200"),
            ("delay_gate", self.delay_gate is None or self.delay_gate > 0, "above 0"),
            (
                "persistence",
                1 <= self.persistence[0] <= self.persistence[1] <= 255,
                "N of M, with 1 <= N <= M <= 255",
            ),
            (
                "clock_offset",
                not isinstance(self.clock_offset, str) or self.clock_offset == "start",
                "seconds, or start",
            ),
            ("stationarity_distance", self.stationarity_distance > 0, "above 0"),
            ("stationarity_time", self.stationarity_time > 0, "above 0"),
        ):
            if not fits:
                raise InputError(
                    f"--{name.replace('_', '-')}: must be {expected}, not {getattr(self, name)}"
                )
