# SPDX-License-Identifier: GPL-3.0-or-later
"""The sounder and the analysis, run on the emulator's samples."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from gnuradio import blocks, gr

from ..agchannel_python import pn_correlator, pn_source, tdl_fader, waveform
from ..analysis import analyze
from ..blocks.capture_sink import capture_sink
from ..blocks.sounder import Receiver
from ..models.rays import mean_power

WIDE_RATE = 100e6
HOLD = 4  # periods for which each instant of a stepped flight stands still


def wideband(frames: np.ndarray, frequency: float) -> tuple[np.ndarray, float]:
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

    source = gr.hier_block2("stepped", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
    fader = tdl_fader(WIDE_RATE, frequency, period, frames.shape[1], frames["delay"].max() + 1e-6)
    sender = pn_source(signal, 1.0)
    for block in (sender, fader):
        block.set_min_output_buffer(0, 1 << 16)
    source.connect(sender, fader, source)
    source.connect(blocks.vector_source_b(raw.ravel(), vlen=raw.shape[1]), (fader, 1))
    correlator = pn_correlator(signal, WIDE_RATE, frequency, taps=1088, lead=32, track=False)
    receiver = Receiver(source, correlator)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "stepped"
        receiver.record(capture_sink(path, correlator.taps(), 1, 0, True))
        receiver.run()
        found = analyze(path, persistence=(1, 1))

    middles = (np.arange(len(frames) - 1) * HOLD + (HOLD - 1) / 2) * period / WIDE_RATE
    times = found.profiles["time_s"]
    nearest = np.rint(np.interp(middles, times, np.arange(len(times)))).astype(int)
    return found.profiles["rms_delay_spread_s"][nearest], found.summary["rms_delay_spread_s"][
        "floor"
    ]
