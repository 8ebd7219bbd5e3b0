# SPDX-License-Identifier: GPL-3.0-or-later
"""Waveforms, recordings of samples, and captures of impulse responses."""

from .recordings import Recording, open_recording, write_recording

__all__ = ["Recording", "open_recording", "write_recording"]
