# SPDX-License-Identifier: GPL-3.0-or-later
"""What an environment was measured over, and the note for a flight outside it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._io.fields import Fields
from ..scenario.environment import Span, sourced, span
from .geometry import Geometry

HEIGHT_MARGIN = 1.25  # a campaign flies at one height; this close to it counts as measured


@dataclass(frozen=True)
class Validity:
    """What was measured: a `valid` group of `frequency`, `height` and `range` spans."""

    frequency: Span = (0.0, math.inf)
    height: Span = (0.0, math.inf)
    range: Span = (0.0, math.inf)

    @classmethod
    def read(cls, parent: Fields, inherited: Validity | None = None) -> Validity:
        group, base = sourced(parent.group("valid", {}), "frequency", "height"), inherited or cls()
        return cls(
            span(group, "frequency", "frequency", base.frequency),
            span(group, "height", "length", base.height),
            span(group, "range", "length", base.range),
        )

    def notes(self, name: str, survey: Geometry, *more: str) -> list[str]:
        """Return one note that names every extrapolation, a model's own in `more`, or none."""
        outside = [
            f"{label} {spanned(low, high, unit)} (measured: {spanned(*measured, unit)})"
            for label, values, measured, margin, unit in (
                ("frequency", survey.frequency, self.frequency, 1, "MHz"),
                ("height", survey.height, self.height, HEIGHT_MARGIN, "m"),
                ("range", survey.range, self.range, 1.001, "km"),  # a fit stores four digits
            )
            for low, high in [(float(np.min(values)), float(np.max(values)))]
            if low < measured[0] / margin or high > measured[1] * margin
        ] + list(more)
        return [f"environment {name} is extrapolated to {', '.join(outside)}"] if outside else []


def spanned(low: float, high: float, unit: str) -> str:
    scale = {"MHz": 1e6, "km": 1e3, "m": 1}[unit]
    ends = dict.fromkeys(f"{float(f'{end / scale:.4g}'):g}" for end in (low, high))
    return f"{' to '.join(ends)} {unit}"
