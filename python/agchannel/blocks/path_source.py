# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's paths as a stream of frames."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from ..errors import InputError, note
from ..models.link import Link, frame_length
from ..models.rays import MAX_PATHS, path_dtype
from ._guard import WORK_DONE, guarded

BATCH_PATHS = 1 << 15  # made at once: enough to hide Python's overhead, 2 MB for each output
MAX_BATCH = 2048


class path_source(gr.sync_block):
    """Give the frames that `tdl_fader` applies, with one output for each pair of antennas.

    Args:
        scenario: a path, a dict, a `Scenario` or a `Link`.
        samp_rate: that of the signal, in samples a second.
        frame_len: samples from one frame to the next; 0 takes what the geometry asks for.
        n_paths: slots in a frame; 0 takes the least power of two that holds the paths.

    `frame_len` and `n_paths` are attributes afterward, and `fader()` makes a fader to match.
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
        self._batch = min(MAX_BATCH, max(BATCH_PATHS // self.n_paths, 8))
        for port in range(link.n_branches):
            self.set_min_output_buffer(port, self._batch)
        self._made = 0
        self._ready: list[np.ndarray] = [np.empty(0)]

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
            link._fading_seed,
            [doppler_spectrum(s.shape, s.lower, s.upper, s.order) for s in link._model.spectra],
            link.scenario.accuracy,
            branch,
            link._correlation,
        )

    def _time(self, frame: Any) -> Any:
        return frame * float(self.frame_len) / self.samp_rate

    def _next_batch(self) -> list[np.ndarray]:
        last = self.link.end * self.samp_rate / self.frame_len
        count = self._batch
        if math.isfinite(last):
            count = min(count, math.ceil(last) + 1 - self._made)
        if count <= 0:
            return []
        times = self._time(np.arange(self._made, self._made + count))
        self._made += count
        # A delay out of range is left to the fader: these frames may never be reached.
        return self.link._frames(times, range(self.link.n_branches))

    @guarded
    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not len(self._ready[0]):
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
