# SPDX-License-Identifier: GPL-3.0-or-later
"""Per-profile statistics in a running flowgraph."""

import time

import numpy as np
import pmt
from gnuradio import gr

from .._io.decibels import decibels
from ..analysis.cleaning import clean_profiles
from ..analysis.delay import delay_statistics, spread_above, spread_floor
from ..analysis.options import Options
from ..errors import InputError
from ..sounding.pulse import Pulse
from ..sounding.responses import Setup
from . import _responses
from ._guard import guarded
from ._lifetime import Lasting

OUTPUTS = ("power_db", "rms_delay_spread_s", "mean_excess_delay_s", "max_excess_delay_s", "paths")
_MESSAGE_INTERVAL = 0.05  # seconds of the computer's clock


class pdp_stats(Lasting, gr.sync_block):
    """Give `agchannel analyze`'s figures for each of `pn_correlator`'s responses.

    There is no persistence check, which would have to wait for later profiles.

    Optional float outputs, in order: power (dB), RMS delay spread, mean and maximum excess delay
    (s), and the number of paths. Delays are NaN without lock. Up to 20 times a second the port
    `profile` sends a dictionary with the same for the newest response, and `time_s`, `lock`,
    `frequency_offset_hz`, `noise_db`, `samples_lost`, `first_delay_s`, `tap_spacing_s`,
    `profile_db`, the mean profile since the last message, and `spread_above_floor_s`, the delay
    spread without that of the sounder's own pulse.

    Args:
        taps, channels: as the correlator's `taps()` and `channels()`.
        channel, false_alarm, multipath_threshold, delay_gate: see `analysis.Options`; 0 is no gate.
    """

    def __init__(
        self,
        taps: int,
        channels: int = 1,
        channel: int = 0,
        false_alarm: float = 5e-4,
        multipath_threshold: float = 25.0,
        delay_gate: float = 0.0,
    ) -> None:
        if not 0 <= channel < channels:
            raise InputError(f"pdp_stats: channel must be 0 to {channels - 1}, not {channel}")
        self._options = Options(channel, false_alarm, multipath_threshold, delay_gate or None)
        outputs = gr.py_io_signature(0, len(OUTPUTS), [np.float32])
        super().__init__("pdp_stats", _responses.signature(channels, taps), outputs)
        self.message_port_register_out(pmt.intern("profile"))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._setup: Setup | None = None
        self._sum, self._count, self._sent = np.zeros(taps), 0, 0.0

    @guarded
    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        setup, options = _responses.announced(self, len(inputs[0]), self._setup), self._options
        if setup is not self._setup:
            self._setup, self._pulse = setup, Pulse(setup)
            self._floor = spread_floor(
                self._pulse, 1 / setup.samp_rate, options.multipath_threshold
            )
        taps, info = inputs[options.channel], _responses.records(inputs)
        levels, power = info["channel"][:, options.channel], taps.real**2 + taps.imag**2
        gate = options.delay_gate and options.delay_gate * setup.samp_rate
        cleaned = clean_profiles(
            power, levels["noise"], options.false_alarm, options.multipath_threshold, gate
        )
        cleaned[info["lock"] == 0] = 0
        figures = delay_statistics(cleaned, 1 / setup.samp_rate, self._pulse)
        figures["power_db"] = _decibels(levels["power"])
        for output, name in zip(outputs, OUTPUTS, strict=False):
            output[: len(taps)] = figures[name]

        self._sum += power.sum(0)
        self._count += len(power)
        if time.monotonic() - self._sent >= _MESSAGE_INTERVAL:
            message = {name: float(figures[name][-1]) for name in OUTPUTS} | {
                "spread_above_floor_s": float(spread_above(figures[OUTPUTS[1]], self._floor)[-1]),
                "time_s": float(info["time"][-1]),
                "lock": bool(info["lock"][-1]),
                "frequency_offset_hz": float(info["frequency"][-1]),
                "noise_db": float(_decibels(levels["noise"][-1])),
                "samples_lost": float(info["lost"][-1]),
                "first_delay_s": float(setup.delays[0]),
                "tap_spacing_s": 1 / setup.samp_rate,
                "profile_db": _decibels(self._sum / self._count).astype(np.float32),
            }
            self.message_port_pub(pmt.intern("profile"), pmt.to_pmt(message))
            self._sum[:], self._count, self._sent = 0, 0, time.monotonic()
        return len(taps)


def _decibels(power: np.ndarray) -> np.ndarray:
    return decibels(power, 1e-30)
