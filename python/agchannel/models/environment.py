# SPDX-License-Identifier: GPL-3.0-or-later
"""Environment files: finding them, their common keys, and where their numbers come from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._io.fields import Fields
from ..errors import suggest
from ..sounding.captures import is_capture

if TYPE_CHECKING:
    from .geometry import Geometry

VERSION = 1
FOLDER = Path(__file__).with_name("environments")
REPLAY = Path(__file__).with_name("replay.yml")  # what naming a capture stands for
COMMON_KEYS = ("version", "name", "model", "description", "source", "valid", "surface")
STATUSES = ("published", "derived", "borrowed", "assumed", "fitted")
HEIGHT_MARGIN = 1.25  # a campaign flies at one height; this close to it counts as measured

Span = tuple[float, float]


def builtin_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.yml"))


def check_version(fields: Fields, newest: int) -> None:
    if fields.integer("version", newest, low=1) > newest:
        raise fields.error(
            "version", f"this release reads up to version {newest}; upgrade gr-agchannel"
        )


def sourced(group: Fields, *keys: str) -> Fields:
    """Check a group of numbers, which may also say its `source`, `status` and measured `range`."""
    group.only("source", "status", "range", *keys).choice("status", STATUSES, None)
    return group


def span(group: Fields, key: str, kind: str, default: Span = (0.0, math.inf)) -> Span:
    """Read `[low, high]`."""
    if key not in group:
        return default
    low, high = group.numbers(key, kind, 2)
    if not 0 <= low <= high:
        raise group.error(key, "expected [low, high], from 0 up")
    return low, high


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
                ("height", survey.aircraft[:, 2], self.height, HEIGHT_MARGIN, "m"),
                ("range", survey.range, self.range, 1, "km"),
            )
            for low, high in [(float(np.min(values)), float(np.max(values)))]
            if low < measured[0] / margin or high > measured[1] * margin
        ] + list(more)
        return [f"environment {name} is extrapolated to {', '.join(outside)}"] if outside else []


def spanned(low: float, high: float, unit: str) -> str:
    scale = {"MHz": 1e6, "km": 1e3, "m": 1}[unit]
    ends = dict.fromkeys(f"{float(f'{end / scale:.4g}'):g}" for end in (low, high))
    return f"{' to '.join(ends)} {unit}"


@dataclass(frozen=True)
class Environment:
    """An environment file's `fields`, and the `options` that the scenario gives beside its name.

    A model checks both: `fields.only(*COMMON_KEYS, ...)` and `options.only("name", ...)`.
    """

    name: str
    fields: Fields
    options: Fields

    @classmethod
    def read(cls, scenario: Fields) -> Environment:
        """Read `environment: NAME`, `environment: FILE`, or `environment: {name: ..., ...}`."""
        if scenario.is_group("environment"):
            options = scenario.group("environment")
            holder, key = options, "name"
        else:
            options = Fields({}, scenario.source, scenario.folder, "environment")
            holder, key = scenario, "environment"
        name = holder.text(key).strip()
        if name.lower() in builtin_names():
            path = FOLDER / f"{name.lower()}.yml"
        elif holder.path(key).suffix not in (".yml", ".yaml") and is_capture(holder.path(key)):
            path = REPLAY
        elif not (path := holder.path(key)).is_file():
            hint = f"there is no file {path}" if path.suffix else suggest(name, builtin_names())
            raise holder.error(key, f"unknown environment '{name[:80]}'; {hint}")
        fields = Fields.load(path)
        check_version(fields, VERSION)
        return cls(fields.text("name", path.stem), fields, options)
