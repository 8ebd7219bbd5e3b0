# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's `noise`."""

from __future__ import annotations

from dataclasses import dataclass

from .._io.fields import Fields


@dataclass(frozen=True)
class Noise:
    snr: float | None  #: dB over the sample rate; None for the thermal noise of `radio`
    signal_power: float = 1.0
    at: float | str | None = None  #: a time or "farthest"; None is free space at the start

    @classmethod
    def read(cls, scenario: Fields) -> Noise | None:
        if not scenario.is_group("noise"):
            kind = scenario.choice("noise", ("none", "thermal"), "none")
            return cls(None) if kind == "thermal" else None
        group = scenario.group("noise").only("snr", "signal_power", "at")
        signal = group.number("signal_power", default=1.0, above=0)
        if group.text("snr").strip().lower() == "thermal":
            if "at" in group:
                raise group.error("at", "goes with an snr in dB; thermal noise follows `radio`")
            return cls(None, signal)
        at = group.text("at", "").strip()
        return cls(
            group.number("snr", "ratio", low=-200, high=300),
            signal,
            group.choice("at", ["farthest"])
            if at[:1].isalpha()
            else group.number("at", "time", None, low=0, high=1e9),
        )
