# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that follow `pn_correlator` share."""

from typing import Any

import numpy as np
import pmt

from ..errors import InputError
from ..sounding.responses import Setup, info_dtype


def signature(channels: int, taps: int) -> list[Any]:
    """Return the input types that match the correlator's outputs."""
    return [(np.complex64, (taps,))] * channels + [
        (np.float64, (info_dtype(channels).itemsize // 8,))
    ]


def unpack(inputs: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return responses of shape (n, channels, taps) and their records."""
    *channels, info = inputs
    taps = channels[0][:, None] if len(channels) == 1 else np.stack(channels, 1)
    return taps, info.view(info_dtype(len(channels)))[:, 0]


def announced(block: Any, count: int, known: Setup | None) -> Setup:
    """Return the setup in the newest `sounding` tag among `count` inputs, or the one known."""
    for tag in block.get_tags_in_window(0, 0, count, pmt.intern("sounding")):
        known = Setup.from_pmt(tag.value)
    if known is None:
        raise InputError(f"{block.name()}: its inputs must come from pn_correlator, tags and all")
    return known
