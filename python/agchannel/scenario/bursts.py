# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's `bursts`."""

from __future__ import annotations

from dataclasses import dataclass

from .._io.fields import Fields


@dataclass(frozen=True)
class Bursts:
    length_tag: str = "packet_len"
    gap: float = 0.0  #: seconds from one burst's end to the next, where that has no stamp
    wall_clock: bool = False
    continuous: bool = False
    start: float | None = None  #: the stamp at which the flight begins

    @classmethod
    def read(cls, scenario: Fields) -> Bursts | None:
        if not scenario.is_group("bursts"):
            return cls() if scenario.flag("bursts", False) else None
        group = scenario.group("bursts")
        group.only("length_tag", "gap", "wall_clock", "continuous", "start")
        return cls(
            group.text("length_tag", cls.length_tag),
            group.number("gap", "time", cls.gap, low=0, high=1e4),
            group.flag("wall_clock", False),
            group.flag("continuous", False),
            group.number("start", "time", None, low=0, high=1e10),
        )
