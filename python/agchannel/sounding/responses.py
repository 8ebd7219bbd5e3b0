# SPDX-License-Identifier: GPL-3.0-or-later
"""What describes impulse responses, in a flowgraph and in a file alike."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


def info_dtype(channels: int = 1) -> np.dtype:
    """Return the type of `pn_correlator`'s last output. docs/captures.md explains each field."""
    shared = ("time", "clock", "frequency", "phase", "delay", "lock", "segment", "lost")
    levels = ("channel", [("power", "<f8"), ("noise", "<f8")], (channels,))
    return np.dtype([*((name, "<f8") for name in shared), levels])


@dataclass(frozen=True)
class Setup:
    """How responses were measured.

    Attributes:
        samp_rate: taps a second of delay.
        frequency: the carrier in Hz, or 0 if it is not known.
        channels, taps: the shape of one response.
        lead: the tap that holds the tracked path.
        average, period, sps: periods in a response, samples in a period and in a chip.
        waveform: the signal, in words.
        tracking: whether frequency and delay were followed and taken out.
        calibrated: whether taps are the channel's true gain, and not a share of full scale.
        pulse: one path's spectrum, evenly over the band in DFT order. Empty if each tap stands
            for a path of its own.
    """

    samp_rate: float
    frequency: float = 0.0
    channels: int = 1
    taps: int = 1
    lead: int = 0
    average: int = 1
    period: int = 0
    sps: int = 1
    waveform: str = ""
    tracking: bool = False
    calibrated: bool = False
    pulse: tuple[float, ...] = ()

    @classmethod
    def from_pmt(cls, dictionary: Any) -> Setup:
        """Return the setup in `pn_correlator.setup()` or in its `sounding` tag."""
        import pmt

        values = pmt.to_python(dictionary)
        return cls(**values | {"pulse": tuple(round(float(x), 6) for x in values["pulse"])})

    @property
    def delays(self) -> np.ndarray:
        """Each tap's delay after the tracked path, in seconds."""
        return (np.arange(self.taps) - self.lead) / self.samp_rate

    @property
    def interval(self) -> float:
        """The time from one response to the next, in seconds; 0 if it is not known."""
        return self.average * self.period / self.samp_rate

    def pulse_spectrum(self, size: int) -> np.ndarray:
        """Return the pulse's DFT of `size` points, scaled so that the pulse peaks at 1."""
        known = np.asarray(self.pulse or (1.0,), float)
        bins = np.arange(size) / size
        spectrum = np.interp(bins, np.arange(len(known)) / len(known), known, period=1)
        return spectrum / spectrum.mean()
