# SPDX-License-Identifier: GPL-3.0-or-later
"""The log that a scenario flies, and how to read another in the same way."""

import os
from collections.abc import Mapping
from pathlib import Path

from .._io.fields import Fields
from .options import KEYS


def flown_log(scenario: Fields) -> Path | None:
    """Return the log that a scenario flies, if it flies one."""
    flight = scenario.group("flight", {})
    if flight.is_group("track"):
        return flight.group("track").path("file")
    return flight.path("track") if "track" in flight else None


def log_settings(
    scenario: Fields, log: str | os.PathLike[str], options: Mapping[str, object]
) -> tuple[dict[str, object], dict[str, object]]:
    """Return the `flight` group that flies all of a log, and the options that read it.

    What the scenario says of its own aircraft and log holds too, unless `options` differ.
    """
    flight = scenario.group("flight", {})
    track = flight.group("track") if flight.is_group("track") else Fields({}, flight.source)
    reading = {key: track.raw(key) for key in KEYS if key in track} | dict(options)
    group = reading | {"file": os.path.abspath(log), "smoothing": track.raw("smoothing", None)}
    return {"track": group, "aircraft": flight.raw("aircraft", None)}, reading
