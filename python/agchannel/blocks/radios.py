# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening the radio that the user names, through UHD or SoapySDR. None is ever searched for."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..errors import InputError

_UHD_KEYS = {"type", "addr", "addr0", "serial", "name", "resource", "product", "mgmt_addr"}


def named_radio(device: str, frequency: float) -> str:
    """Return `device`, or raise InputError unless both it and a frequency have been given.

    A flowgraph calls this first, so that it cannot open whichever radio is plugged in.
    """
    if not device.strip():
        raise InputError("no radio is named; give --device")
    if not frequency or not 0 < frequency < math.inf:
        raise InputError("a radio needs a frequency; give --frequency")
    return device


@dataclass(frozen=True)
class Radio:
    """A radio's settings. `device` is SoapySDR's arguments if it has `driver=`, else UHD's."""

    device: str
    samp_rate: float
    frequency: float
    gain: float | None = None
    antenna: str | None = None
    clock: str | None = None
    channels: int = 1

    def source(self) -> Any:
        return self._open("source")

    def sink(self) -> Any:
        return self._open("sink")

    def _open(self, direction: str) -> Any:
        named_radio(self.device, self.frequency)
        pairs = (part.partition("=") for part in self.device.split(","))
        keys = {key.strip() for key, _, value in pairs if value.strip()}
        if not keys & {"driver", *_UHD_KEYS}:
            raise InputError(
                f"--device {self.device}: names no radio; write driver=NAME for SoapySDR, "
                "or type=, serial= or addr= for UHD"
            )
        with self._errors_named():
            block, rate, frequency = (self._soapy if "driver" in keys else self._uhd)(direction)
        # A radio takes the nearest setting it has, which the other radio would not share.
        for option, asked, got in (
            ("rate", self.samp_rate, rate),
            ("frequency", self.frequency, frequency),
        ):
            if not math.isclose(asked, got, rel_tol=2e-6):
                raise InputError(
                    f"{self.device}: cannot do --{option} {asked:.9g}; its nearest is {got:.9g}"
                )
        return block

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, ValueError, LookupError, ImportError) as error:
            raise InputError(f"{self.device}: {' '.join(str(error).split())}") from None

    def _soapy(self, direction: str) -> tuple[Any, float, float]:
        from gnuradio import soapy

        blank = [""] * self.channels
        block = getattr(soapy, direction)(self.device, "fc32", self.channels, "", "", blank, blank)
        if self.clock:
            block.set_clock_source(self.clock)
        for channel in range(self.channels):
            block.set_sample_rate(channel, self.samp_rate)
            block.set_frequency(channel, self.frequency)
            if block.has_gain_mode(channel):
                block.set_gain_mode(channel, False)  # automatic gain would hide the path loss
            if self.gain is not None:
                block.set_gain(channel, self.gain)
            if self.antenna:
                block.set_antenna(channel, self.antenna)
        return block, block.get_sample_rate(0), block.get_frequency(0)

    def _uhd(self, direction: str) -> tuple[Any, float, float]:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(self.channels)))
        if direction == "source":
            block = uhd.usrp_source(self.device, stream)
        else:
            block = uhd.usrp_sink(self.device, stream, "")
        if self.clock:
            block.set_clock_source(self.clock, uhd.ALL_MBOARDS)
        block.set_samp_rate(self.samp_rate)
        for channel in range(self.channels):
            block.set_center_freq(uhd.tune_request(self.frequency), channel)
            if self.gain is not None:
                block.set_gain(self.gain, channel)
            if self.antenna:
                block.set_antenna(self.antenna, channel)
        return block, block.get_samp_rate(), block.get_center_freq(0)
