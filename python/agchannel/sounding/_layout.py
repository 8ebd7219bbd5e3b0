# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's samples lie in its file: what each format's reader finds out."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

PACKED_24 = "V3"  # little-endian integers of three bytes


class TimeMark(NamedTuple):
    """The time of one sample, split as in an `rx_time` tag so that no precision is lost."""

    sample: int
    seconds: int
    fraction: float

    def lost_since(self, earlier: "TimeMark", samp_rate: float) -> float:
        """Return how many samples are missing between an earlier mark and this one."""
        elapsed = (self.seconds - earlier.seconds) + (self.fraction - earlier.fraction)
        return elapsed * samp_rate - (self.sample - earlier.sample)


@dataclass
class Layout:
    data: Path
    component: np.dtype = np.dtype("<f4")  # of I and of Q
    channels: int = 1
    runs: list[tuple[int, int]] = field(default_factory=list)  # (first byte, bytes)
    samp_rate: float | None = None
    frequency: float | None = None
    marks: list[TimeMark] = field(default_factory=list)
    sigmf: dict[str, Any] = field(default_factory=dict)
    archive: Path | None = None  # that `data` was unpacked from
    unpacked: object = None  # keeps `data` from being removed

    @property
    def sample_bytes(self) -> int:
        return 2 * self.component.itemsize * self.channels
