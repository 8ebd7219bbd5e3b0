# SPDX-License-Identifier: GPL-3.0-or-later
"""The sounder and the analysis, run on the emulator's samples."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..agchannel_python import pn_correlator, pn_source, tdl_fader, waveform
from ..analysis import Analysis, analyze
from ..blocks.capture_sink import capture_sink
from ..blocks.sounder import Receiver, sound
from ..errors import log
from ..models.rays import mean_power
from ..sounding.captures import Capture

WIDE_RATE = 100e6
HOLD = 4  # periods for which each instant of a stepped flight stands still


@contextmanager
def scratch() -> Iterator[Path]:
    """Yield a folder for captures, with the notes about extrapolation and shadowing held back."""
    level = log.level
    log.setLevel("ERROR")
    try:
        with TemporaryDirectory() as folder:
            yield Path(folder)
    finally:
        log.setLevel(level)


def narrowband(scenario: dict[str, Any], path: Path, profile_rate: float) -> Capture:
    """Sound a flight with 31 chips, which resolves no path and makes a whole flight quick."""
    signal = waveform.m_sequence(5)
    rate = profile_rate * len(signal.samples())
    return sound(scenario, path, rate, None, signal, overwrite=True, taps=16, lead=8, track=False)


def wideband(frames: np.ndarray, frequency: float, path: Path) -> tuple[np.ndarray, float]:
    """Return the RMS delay spread at each frame, and the pulse's own, with Sun's C-band waveform.

    A whole flight at 100 MS/s is 2e10 samples. Here the fader steps from frame to frame instead,
    and the profile from the middle of each stand is taken.
    """
    signal = waveform.m_sequence()
    period = len(signal.samples())
    frames = frames.copy()
    frames["id"] = np.where(
        frames["id"] > 0, np.arange(1, frames.size + 1).reshape(frames.shape), 0
    )
    frames["gain"] /= np.sqrt(mean_power(frames)[:, :1])
    raw = np.repeat(frames, HOLD, axis=0).view(np.uint8)

    source: Any = gr.hier_block2("stepped", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
    fader = tdl_fader(WIDE_RATE, frequency, period, frames.shape[1], 20e-6)
    sender = pn_source(signal, 1.0)
    for block in (sender, fader):
        block.set_min_output_buffer(0, 1 << 16)
    source.connect(sender, fader, source)
    source.connect(blocks.vector_source_b(raw.ravel(), vlen=raw.shape[1]), (fader, 1))
    correlator = pn_correlator(signal, WIDE_RATE, frequency, taps=1088, lead=32, track=False)
    receiver = Receiver(source, correlator)
    receiver.record(capture_sink(path, correlator.taps(), 1, 0, True))
    receiver.run()

    found: Analysis = analyze(path, persistence=(1, 1))
    middles = (np.arange(len(frames) - 1) * HOLD + (HOLD - 1) / 2) * period / WIDE_RATE
    times = found.profiles["time_s"]
    nearest = np.rint(np.interp(middles, times, np.arange(len(times)))).astype(int)
    return found.profiles["rms_delay_spread_s"][nearest], found.summary["rms_delay_spread_s"][
        "floor"
    ]
