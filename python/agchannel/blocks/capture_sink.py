# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a capture from a flowgraph."""

import os

import numpy as np
import pmt
from gnuradio import gr

from ..errors import InputError
from ..sounding.captures import CaptureWriter, check_free
from ..sounding.responses import Setup
from . import _responses
from ._guard import guarded
from ._lifetime import Lasting


class capture_sink(Lasting, gr.sync_block):
    """Store all of `pn_correlator`'s outputs in a capture. A full disk ends the block.

    Args:
        path: the capture's name.
        taps, channels: as the correlator's `taps()` and `channels()`.
        threshold: keep only taps within this many dB of the strongest; 0 keeps all.
        overwrite: replace a capture of that name, which is otherwise an error.
        description: the user's words, kept in the metadata.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        taps: int,
        channels: int = 1,
        threshold: float = 0,
        overwrite: bool = False,
        description: str = "",
    ) -> None:
        if not os.fspath(path):
            raise InputError("capture_sink: the capture needs a name")
        if not 0 <= threshold <= 200:
            raise InputError(f"the threshold must be 0 to 200 dB below the peak, not {threshold:g}")
        check_free(path, overwrite)
        super().__init__("capture_sink", _responses.signature(channels, taps), None)
        self._create = lambda setup: CaptureWriter(path, setup, threshold, overwrite, description)
        self._writer: CaptureWriter | None = None
        self.clock_origin = 0.0  # an emulated flight's UTC
        self._clipping = False

    def begin(self, setup: Setup) -> CaptureWriter:
        self._writer = self._writer or self._create(setup)
        if setup != self._writer.setup:
            raise InputError(
                "the calibration or the radio changed; a capture holds one, so begin another"
            )
        return self._writer

    @guarded
    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        count = len(inputs[0])
        setup = _responses.announced(self, count, self._writer.setup if self._writer else None)
        taps = inputs[0][:, None] if len(inputs) == 2 else np.stack(inputs[:-1], 1)
        info = _responses.records(inputs).copy()
        info["clock"] += self.clock_origin
        self.begin(setup).append(taps, info, self._clipped(count))
        return count

    def _clipped(self, count: int) -> np.ndarray:
        flags, first = np.full(count, self._clipping), self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("clipped")):
            flags[tag.offset - first :] = self._clipping = pmt.is_true(tag.value)
        return flags

    def stop(self) -> bool:
        if self._writer:
            self._writer.close()
        return True
