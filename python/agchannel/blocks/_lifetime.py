# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping a Python block alive for as long as a flowgraph uses it.

A flowgraph holds only a block's C++ half. When the Python half is collected, as after
`graph.connect(source, agchannel.pdp_stats(...))`, GNU Radio crashes at the first sample.
"""

import gc

from gnuradio import gr

from ..agchannel_python import _holders

_parked: list[gr.basic_block] = []


class Lasting:
    """List this before the GNU Radio base class."""

    def __del__(self) -> None:
        if "gateway" in vars(self):  # its constructor got that far
            _parked.append(self)

    def _release(self) -> None:
        """Called when neither Python nor a flowgraph holds the block."""


def _sweep(phase: str, _: dict[str, int]) -> None:
    if phase == "stop":
        for block in list(_parked):
            if _holders(block.to_basic_block()) <= 1:  # the Python half's own hold
                _parked.remove(block)
                block._release()


gc.callbacks.append(_sweep)
