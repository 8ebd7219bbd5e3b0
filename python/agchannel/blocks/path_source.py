# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's paths as a stream of frames."""

import math
import mmap
from contextlib import nullcontext
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..errors import InputError, note
from ..models.link import Link, frame_length
from ..models.rays import MAX_PATHS, path_dtype
from ..models.status import link_state
from ._guard import WORK_DONE, guarded
from ._lifetime import Lasting
from ._steering import Steering, to_message

BATCH_PATHS = 1 << 15  # made at once: enough to hide Python's overhead, 2 MB for each output
MAX_BATCH = 2048
LIVE_LEAD = 0.065  # the most seconds by which frames run ahead of the signal, if `live`
STATE_RATE = 10  # messages a second on the `state` port


class path_source(Lasting, gr.sync_block):
    """Give the frames that `tdl_fader` applies, with one output for each pair of antennas.

    Args:
        scenario: a path, a dict, a `Scenario` or a `Link`.
        samp_rate: that of the signal, in samples a second.
        frame_len: samples from one frame to the next; 0 takes what the geometry asks for.
        n_paths: slots in a frame; 0 takes the least power of two that holds the paths.

    `frame_len` and `n_paths` are attributes afterward, and `fader()` makes a fader to match.
    The message port `state` reports range, Doppler, loss and shadowing.
    """

    def __init__(
        self, scenario: Any, samp_rate: float, frame_len: int = 0, n_paths: int = 0
    ) -> None:
        self.link = link = scenario if isinstance(scenario, Link) else Link(scenario)
        needed_len = frame_length(link, samp_rate)
        if frame_len < 0:
            raise InputError(f"frame_len must be 0 or more, not {frame_len}")
        if n_paths and n_paths < link.n_paths:
            raise InputError(f"n_paths is {n_paths}, and this scenario needs {link.n_paths}")
        self.samp_rate = samp_rate
        self.frame_len = frame_len or needed_len
        # GNU Radio warns about buffers whose items do not divide a page.
        self.n_paths = n_paths or 1 << (link.n_paths - 1).bit_length()
        self.error: Exception | None = None
        item = (np.uint8, self.n_paths * path_dtype.itemsize)
        super().__init__("path_source", None, [item] * link.n_branches)
        if link is not scenario:
            for text in link.notes:
                note(text)
        self._made = 0
        self._ready: list[np.ndarray] = [np.empty(0)]
        self._steering: Steering | None = None
        self._state_port = pmt.intern("state")
        self._states_sent = 0
        self.message_port_register_out(self._state_port)
        self._size_buffers()

    def _size_buffers(self) -> None:
        """Run far ahead, which is cheap, or so little that a live change is soon heard."""
        if not self.link.scenario.live:
            self._batch = min(MAX_BATCH, max(BATCH_PATHS // self.n_paths, 8))
            self.set_output_multiple(self._batch // 4)  # or Python is called for every frame
            for port in range(self.link.n_branches):
                self.set_min_output_buffer(port, self._batch)
            return
        ahead = 1 << int(math.log2(max(LIVE_LEAD * self.samp_rate / self.frame_len, 8)))
        ahead = max(ahead, mmap.PAGESIZE // (self.n_paths * path_dtype.itemsize))
        self._batch = ahead // 4
        self.set_output_multiple(self._batch)
        for port in range(self.link.n_branches):
            self.set_max_output_buffer(port, ahead)

    def fader(self, branch: int = 0) -> Any:
        """Return a fader for one output's frames; a dense one if they hold over 64 paths."""
        from .. import dense_fader, doppler_spectrum, tdl_fader

        link = self.link
        return (tdl_fader if self.n_paths <= MAX_PATHS else dense_fader)(
            self.samp_rate,
            link.scenario.frequency,
            self.frame_len,
            self.n_paths,
            min(link.max_delay, 1e8 / self.samp_rate),
            link.fading_seed,
            [
                doppler_spectrum(s.shape, s.lower, s.upper, s.order)
                for s in link.stages.model.spectra
            ],
            link.scenario.accuracy,
            branch,
            link.correlation,
        )

    def _on_position(self, message: Any) -> None:
        if self._steering:
            self._steering.on_position(message)

    def _time(self, frame: Any) -> Any:
        return frame * float(self.frame_len) / self.samp_rate

    def _next_batch(self) -> list[np.ndarray]:
        link, steering = self.link, self._steering
        numbers = np.arange(self._made, self._made + self._batch)
        if steering:
            steering.advance(self._time(self._made + self._batch))
        # The last frame is the first one at or after the end.
        before = self._time(numbers - 1)
        ended = before >= link.stages.model.duration
        if link.end < link.stages.model.duration:
            ended |= (steering.flight.flight_time(before) if steering else before) >= link.end
        times = self._time(numbers[~ended])
        if not len(times):
            return []
        self._made += len(times)
        # A delay out of range is left to the fader: these frames may never be reached.
        batch = link.unchecked_frames(times, range(link.n_branches))
        if steering:
            renamed = steering.flight.jumps(times)[:, None] << np.uint64(32)
            for frames in batch if renamed.any() else []:
                frames["id"] += np.where(frames["id"] > 0, renamed, np.uint64(0))
        self._report(times[-1])
        return batch

    def _report(self, until: float) -> None:
        due = np.arange(self._states_sent, math.floor(until * STATE_RATE) + 1)
        self._states_sent += len(due)
        if len(due) and not pmt.is_null(self.message_subscribers(self._state_port)):
            state = link_state(self.link, due / STATE_RATE)
            for row in zip(*state.values(), strict=True):
                self.message_port_pub(
                    self._state_port, to_message(dict(zip(state, row, strict=True)))
                )

    @guarded
    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not len(self._ready[0]):
            if self._steering and not self._steering.clock_known.wait(0.3):
                return 0
            with self._steering.lock if self._steering else nullcontext():
                batch = self._next_batch()
            if not batch:
                return WORK_DONE
            self._ready = batch
        n = min(len(outputs[0]), len(self._ready[0]))
        for output, frames in zip(outputs, self._ready, strict=True):
            raw = frames[:n].view(np.uint8)
            output[:n, : raw.shape[1]], output[:n, raw.shape[1] :] = raw, 0
        self._ready = [frames[n:] for frames in self._ready]
        return n
