# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's `radio`: the transmitter, the lines and the receiver."""

import math

import numpy as np

from .._io.fields import Fields

NOISE_DENSITY = 10 * math.log10(1.380649e-23 * 290 * 1e3)  # dBm/Hz
_LOSSES = ("transmit_loss", "receive_loss", "polarization_loss", "other_loss")
_KEYS = ("power", "noise_figure", "bandwidth", "required_snr", "amplifier", "receive_amplifier")


class Amplifier:
    """A line loss, a gain, and a hard limit on the output."""

    def __init__(self, group: Fields) -> None:
        group.only("gain", "saturation", "input_loss")
        self._gain = group.number("gain", "ratio", 0, low=-100, high=200)
        self._gain -= group.number("input_loss", "ratio", 0, low=0, high=200)
        self._saturation = group.number("saturation", "power", math.inf, low=-200, high=150)

    def output(self, dbm: float | np.ndarray) -> np.ndarray:
        return np.minimum(dbm + self._gain, self._saturation)

    def overdrive(self, dbm: float) -> float:
        """Return the dB by which the output would pass its limit."""
        return max(dbm + self._gain - self._saturation, 0.0)


class Radio:
    """Levels in dBm and losses in dB. The noise figure holds behind `receive_loss`."""

    def __init__(self, scenario: Fields) -> None:
        group = scenario.group("radio", {}).only(*_KEYS, *_LOSSES)
        self.power = group.number("power", "power", 30.0, low=-200, high=150)
        self.transmit_loss, self.receive_loss, self.polarization_loss, self.other_loss = (
            group.number(key, "ratio", 0.0, low=0, high=300) for key in _LOSSES
        )
        self.noise_figure = group.number("noise_figure", "ratio", 5.0, low=0, high=100)
        self.bandwidth = group.number("bandwidth", "frequency", 1e6, low=1e-3, high=1e11)
        self.required_snr = group.number("required_snr", "ratio", 10.0, low=-100, high=200)
        self.amplifier = Amplifier(group.group("amplifier", {}))
        self.receive_amplifier = Amplifier(group.group("receive_amplifier", {}))
        self.transmit = float(self.amplifier.output(self.power))
        self.noise = NOISE_DENSITY + 10 * math.log10(self.bandwidth) + self.noise_figure

    @property
    def lossless(self) -> float:
        """The power that would be received through a channel of 0 dB, antennas included."""
        losses = self.transmit_loss + self.receive_loss + self.polarization_loss + self.other_loss
        return self.transmit - losses
