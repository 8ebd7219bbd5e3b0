# SPDX-License-Identifier: GPL-3.0-or-later
"""Waveforms, recordings of samples, and captures of impulse responses."""

from .calibration import calibrate
from .captures import Capture, CaptureWriter, open_capture
from .export import export_capture
from .foreign import open_responses
from .pulse import Pulse
from .recordings import Recording, open_recording, write_recording
from .responses import RadioSettings, Setup, info_dtype
from .waveforms import PRESETS, read_reference

__all__ = [
    "PRESETS",
    "Capture",
    "CaptureWriter",
    "Pulse",
    "RadioSettings",
    "Recording",
    "Setup",
    "calibrate",
    "export_capture",
    "info_dtype",
    "open_capture",
    "open_recording",
    "open_responses",
    "read_reference",
    "write_recording",
]
