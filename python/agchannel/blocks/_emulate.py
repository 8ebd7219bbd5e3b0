# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording through a channel into a file, with the filter's latency taken out."""

import math
import os
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr

from .._io.output import progress
from ..errors import InputError, note
from ..scenario import Scenario
from ..sounding.recordings import Recording, write_recording
from ._guard import WORK_DONE, guarded, run
from .channel import channel
from .recording_source import recording_source


class _PaddedSource(recording_source):
    """The recording, then enough zeros to push its last sample through the filter."""

    def __init__(self, recording: Recording, zeros: int) -> None:
        super().__init__(recording)
        self._zeros = zeros

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if self.position() < self.recording.n_samples:
            return super().work(inputs, outputs)
        n = min(self._zeros, len(outputs[0]))
        for output in outputs:
            output[:n] = 0
        self._zeros -= n
        return n or WORK_DONE


class _FileSink(gr.sync_block):
    """Write a span of samples, interleaved. Unlike `file_sink`, it reports a full disk."""

    def __init__(self, file: BinaryIO, name: str, channels: int, skip: int, count: int) -> None:
        super().__init__("file_sink", [np.complex64] * channels, None)
        self._file, self._name, self._skip, self._count = file, name, skip, count
        self.written = 0

    @guarded
    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        block = inputs[0] if len(inputs) == 1 else np.stack(inputs, axis=1)
        kept = block[self._skip :][: self._count - self.written]
        self._skip = max(self._skip - len(block), 0)
        try:
            self._file.write(kept.data)
        except OSError as error:
            raise InputError(f"{self._name}: cannot be written: {error.strerror}") from None
        self.written += len(kept)
        return len(block)


def emulate(scenario: Scenario, recording: Recording, output: str | os.PathLike[str]) -> int:
    """Write the channel's output for a recording, and return how many samples that is."""
    rate = recording.samp_rate
    block: Any = channel(scenario, rate)
    if recording.channels not in (1, block.n_inputs):
        raise InputError(
            f"{recording.path}: has {recording.channels} channels, "
            f"and this scenario takes {block.n_inputs}"
        )
    if recording.frequency and not math.isclose(recording.frequency, scenario.frequency):
        note(
            f"{recording.path} was made at {recording.frequency / 1e6:g} MHz; "
            f"the channel is the scenario's, at {scenario.frequency / 1e6:g} MHz"
        )
    end = block.links[0].end
    count = int(min(recording.n_samples, end * rate + 0.5))
    for link in block.links:
        link.frames([0, (count - 1) / rate])  # refuses a delay out of range before the work
    if count < recording.n_samples:
        note(f"the channel stops at {end:g} s, so the output is shorter than the input")

    about = f"{recording.path.name} through {scenario.environment.name}, seed {scenario.seed}"
    with (
        write_recording(
            output, rate, scenario.frequency, about, recording, block.n_outputs
        ) as path,
        open(path, "wb") as file,
        progress(count, "emulating", "S") as bar,
    ):
        source = _PaddedSource(recording, block.latency())
        sink = _FileSink(file, str(output), block.n_outputs, block.latency(), count)
        graph = gr.top_block()
        for port in range(block.n_inputs):
            graph.connect((source, port % recording.channels), (block, port))
        for port in range(block.n_outputs):
            graph.connect((block, port), (sink, port))
        run(graph, source, block, sink, tick=lambda: bar.update(sink.written - bar.n))
    return sink.written
