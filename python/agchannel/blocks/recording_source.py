# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a GNU Radio source."""

import os
from bisect import bisect_left

import numpy as np
import pmt
from gnuradio import gr

from ..sounding.recordings import Recording, open_recording
from ._guard import WORK_DONE, guarded
from ._lifetime import Lasting


class recording_source(Lasting, gr.sync_block):
    """Play what `sounding.open_recording` opens once, with one output for each channel.

    An `rx_time` tag marks the start and every gap, if the file has times. Samples are read straight
    into the scheduler's buffer, in large pieces.

    Args:
        recording: a `Recording`, or a path.
        samp_rate: for a path; needed if the file does not state it.
    """

    def __init__(
        self, recording: Recording | str | os.PathLike[str], samp_rate: float | None = None
    ) -> None:
        if not isinstance(recording, Recording):
            recording = open_recording(recording, samp_rate or None)
        super().__init__("recording_source", None, [np.complex64] * recording.channels)
        self.recording = recording
        self._marked = [mark.sample for mark in recording.marks]
        self._position = 0
        for port in range(recording.channels):  # without a port, GNU Radio prints a line
            self.set_min_output_buffer(port, 1 << 17)

    def position(self) -> int:
        """Return how many samples have been played."""
        return self._position

    @guarded
    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        start = self._position
        n = min(len(outputs[0]), self.recording.n_samples - start)
        if n == 0:
            return WORK_DONE
        if len(outputs) == 1:
            self.recording.read_into(start, outputs[0][:n])
        else:
            block = np.empty((n, len(outputs)), np.complex64)
            self.recording.read_into(start, block)
            for output, column in zip(outputs, block.T, strict=True):
                output[:n] = column
        first, last = (bisect_left(self._marked, edge) for edge in (start, start + n))
        for sample, seconds, fraction in self.recording.marks[first:last]:
            time = pmt.make_tuple(pmt.from_uint64(max(seconds, 0)), pmt.from_double(fraction))
            for port in range(len(outputs)):
                offset = self.nitems_written(port) + sample - start
                self.add_item_tag(port, offset, pmt.intern("rx_time"), time)
        self._position += n
        return n
