# SPDX-License-Identifier: GPL-3.0-or-later
"""Named sounding signals, and the user's own from a file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..errors import InputError
from .recordings import open_recording

if TYPE_CHECKING:
    from ..agchannel_python import waveform

# Samples a second at 2 samples a chip. L and C are the chip rates of Sun's two bands; the others
# are the most that an RTL-SDR, a Pluto and a HackRF keep up, in whole millions as a HackRF needs.
PRESETS = {"L": 10e6, "C": 100e6, "2M": 2e6, "4M": 4e6, "20M": 20e6}
_MAX_SAMPLES = 1 << 25


def read_reference(path: str | os.PathLike[str]) -> waveform:
    """Return the `waveform` in a SigMF or cf32 file of one period, or several that are the same."""
    from ..agchannel_python import waveform

    recording = open_recording(path, default_rate=1.0)
    if recording.n_samples > _MAX_SAMPLES:
        raise InputError(f"{path}: a reference may hold {_MAX_SAMPLES} samples; give one period")
    try:
        return waveform.from_samples(recording.read())
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
