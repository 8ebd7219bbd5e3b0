# SPDX-License-Identifier: GPL-3.0-or-later
"""What describes impulse responses, in a flowgraph and in a file alike."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError

_IDENTITY = ("driver", "type", "product", "serial", "name", "addr", "uri", "hostname", "resource")


def info_dtype(channels: int = 1) -> np.dtype:
    """Return the type of `pn_correlator`'s last output. docs/captures.md explains each field."""
    shared = ("time", "clock", "frequency", "phase", "delay", "lock", "segment", "lost")
    levels = ("channel", [("power", "<f8"), ("noise", "<f8")], (channels,))
    return np.dtype([*((name, "<f8") for name in shared), levels])


def device_keys(device: str) -> dict[str, str]:
    """Return the `key=value` pairs of a radio's device arguments."""
    pairs = (part.partition("=") for part in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs if value.strip()}


@dataclass(frozen=True)
class RadioSettings:
    """A radio's settings as it reported them, for its first channel.

    Attributes:
        device: its arguments, as the user gave them.
        gain: dB, on the driver's own scale.
        antenna, bandwidth: the port, and the analogue filter in Hz; empty or 0 if not reported.
        lo_offset: Hz by which its oscillator lay above the carrier.
        clock: the reference that was asked for, if any.
        carrier_offset: Hz from the middle of its band to the carrier.
    """

    device: str
    gain: float = 0.0
    antenna: str = ""
    bandwidth: float = 0.0
    lo_offset: float = 0.0
    clock: str = ""
    carrier_offset: float = 0.0

    def require_same(self, cable: RadioSettings, source: object) -> None:
        """Refuse a calibration made with `cable`, if the radio's response differs from now."""
        then, now = device_keys(cable.device), device_keys(self.device)
        shared = [key for key in _IDENTITY if key in then and key in now]
        same = {
            "device": ("driver" in then) == ("driver" in now)
            and all(then[key].lower() == now[key].lower() for key in shared),
            "gain": abs(cable.gain - self.gain) < 0.05,
            "antenna": cable.antenna == self.antenna,
            "bandwidth": abs(cable.bandwidth - self.bandwidth) <= 1e-3 * self.bandwidth,
            "lo_offset": cable.lo_offset == self.lo_offset,
        }
        for name in (name for name, agrees in same.items() if not agrees):
            was, value = (
                f"{x:.9g}" if isinstance(x, (int, float)) else x or "unnamed"
                for x in (getattr(cable, name), getattr(self, name))
            )
            raise InputError(
                f"{source}: --{name.replace('_', '-')} was {was} through the cable, and is "
                f"{value} now; use the same, or calibrate again"
            )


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
        radio: the receiver's `RadioSettings`, or None if the samples came from elsewhere.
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
    radio: RadioSettings | None = None

    @classmethod
    def from_pmt(cls, dictionary: Any) -> Setup:
        """Return the setup in `pn_correlator.setup()` or in its `sounding` tag.

        Raises InputError if its calibration was made at other settings of the radio.
        """
        import pmt

        values = pmt.to_python(dictionary)
        radio, cable = (
            RadioSettings(**found) if found and "device" in found else None
            for found in (values.pop(key, None) for key in ("radio", "calibration_radio"))
        )
        if radio and cable:
            radio.require_same(cable, "the calibration")
        pulse = tuple(round(float(x), 6) for x in values.pop("pulse"))
        return cls(**values, pulse=pulse, radio=radio)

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
