# SPDX-License-Identifier: GPL-3.0-or-later
"""Named sounding signals, and the user's own from a file."""

import os
from typing import Any

from ..errors import InputError
from .recordings import open_recording

# Samples a second at which the default waveform, 1023 chips of 2 samples, has Sun's chip rates.
PRESETS = {"L": 10e6, "C": 100e6}
_MAX_SAMPLES = 1 << 25


def read_reference(path: str | os.PathLike[str]) -> Any:
    """Return the `waveform` in a SigMF or cf32 file of one period, or several that are the same."""
    from ..agchannel_python import waveform

    recording = open_recording(path, default_rate=1.0)
    if recording.n_samples > _MAX_SAMPLES:
        raise InputError(f"{path}: a reference may hold {_MAX_SAMPLES} samples; give one period")
    try:
        return waveform.from_samples(recording.read())
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
