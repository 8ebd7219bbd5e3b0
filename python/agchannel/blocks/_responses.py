# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that follow `pn_correlator` share."""

import numpy as np
import pmt
from gnuradio import gr

from ..errors import InputError
from ..sounding.responses import Setup, info_dtype


def signature(channels: int, taps: int) -> list[tuple[type, tuple[int]]]:
    """Return the input types that match the correlator's outputs."""
    return [(np.complex64, (taps,))] * channels + [
        (np.float64, (info_dtype(channels).itemsize // 8,))
    ]


def records(inputs: list[np.ndarray]) -> np.ndarray:
    """Return the last input as records."""
    return inputs[-1].view(info_dtype(len(inputs) - 1))[:, 0]


def announced(block: gr.basic_block, count: int, known: Setup | None) -> Setup:
    """Return the setup in the newest `sounding` tag among `count` inputs, or the one known."""
    for tag in block.get_tags_in_window(0, 0, count, pmt.intern("sounding")):
        known = Setup.from_pmt(tag.value)
    if known is None:
        raise InputError(f"{block.name()}: its inputs must come from pn_correlator, tags and all")
    return known
