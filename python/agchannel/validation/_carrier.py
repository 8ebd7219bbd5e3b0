# SPDX-License-Identifier: GPL-3.0-or-later
"""A plain carrier through the emulator."""

from collections.abc import Mapping

import numpy as np

from .._io.decibels import decibels
from ..emulator import Emulator

_EDGE = 64  # samples in which the filters fill, and empty


def carrier(scenario: Mapping[str, object], rate: float, seconds: float) -> np.ndarray:
    """Return the channel's complex gain, (port, sample) or (sample,). Sample n is at n / rate."""
    count = round(rate * seconds)
    gain = Emulator(scenario, rate).burst(np.ones(count + _EDGE), at=0)[..., :count]
    gain[..., :_EDGE] = gain[..., _EDGE : 2 * _EDGE][..., ::-1]
    return gain.astype(complex)


def gain_db(gain: np.ndarray) -> np.ndarray:
    return 2 * decibels(np.abs(gain), 1e-30)
