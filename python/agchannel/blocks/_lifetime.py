# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping a Python block alive for as long as a flowgraph uses it.

A flowgraph holds only a block's C++ half. When the Python half is collected, as after
`graph.connect(source, agchannel.channel(...), sink)`, GNU Radio crashes at the first sample.
"""

import gc
from typing import Any

from ..agchannel_python import _holders

_parked: list["Lasting"] = []


class Lasting:
    """List this before the GNU Radio base class."""

    _own_holders = 1  # the Python half's own hold on the C++ half

    def __del__(self) -> None:
        if not {"gateway", "_impl"}.isdisjoint(vars(self)):  # its constructor got that far
            _parked.append(self)

    def _count_holders(self: Any) -> int:
        return _holders(self.to_basic_block())

    def _release(self) -> None:
        """Called when neither Python nor a flowgraph holds the block."""


def _sweep(phase: str, _: dict[str, int]) -> None:
    # In this order, a hierarchical block lets go of its parts before they are looked at.
    for block in sorted(_parked, key=lambda b: "_impl" not in vars(b)) if phase == "stop" else ():
        if block._count_holders() <= block._own_holders:
            _parked.remove(block)
            block._release()


gc.callbacks.append(_sweep)
