# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a receiver into the correlator for a while, and measuring what it gives."""

import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from gnuradio import gr

from ..agchannel_python import pn_correlator
from . import _guard, _responses
from ._guard import guarded
from ._lifetime import Lasting
from .radios import radio_source
from .sounder import Receiver

_KEPT = 8192  # samples of each piece that is looked at
_LOOK_INTERVAL = 0.02  # seconds
_START = 5.0  # seconds that a radio may take to give its first sample


@dataclass(frozen=True)
class Levels:
    """One channel's powers, where 1 is full scale. `step` is the converter's, in amplitude."""

    dc: float
    total: float
    noise: float
    signal: float | None
    peak: float
    step: float


@dataclass(frozen=True)
class Trial:
    """`behind` is the seconds by which the samples fell behind the computer's clock."""

    samples: int
    behind: float
    seconds: float
    responses: int
    carrier_offset: float | None
    levels: list[Levels]


class _Samples(Lasting, gr.sync_block):
    """Keep a little of the stream, and how late each piece of it is."""

    def __init__(self, channels: int, rate: float) -> None:
        super().__init__("trial_samples", [np.complex64] * channels, None)
        self.pieces: deque[np.ndarray] = deque(maxlen=64)
        self.arrivals: list[tuple[float, float]] = []
        self.count, self._rate, self._looked = 0, rate, 0.0

    @guarded
    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        now = time.monotonic()
        self.count += len(inputs[0])
        self.arrivals.append((now, now - self.count / self._rate))
        if now - self._looked > _LOOK_INTERVAL:
            self._looked = now
            self.pieces.append(np.stack([x[-_KEPT:] for x in inputs]))
        return len(inputs[0])


class _Records(Lasting, gr.sync_block):
    def __init__(self, channels: int, taps: int) -> None:
        super().__init__("trial_records", _responses.signature(channels, taps), None)
        self.latest: deque[np.ndarray] = deque(maxlen=256)
        self.count = 0

    @guarded
    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        self.latest.append(_responses.records(inputs)[-64:].copy())
        self.count += len(inputs[0])
        return len(inputs[0])


class _Over(Exception):
    pass


def try_radio(source: radio_source, correlator: pn_correlator, seconds: float) -> Trial:
    """Run for `seconds` of the computer's clock, which ends even if the radio gives nothing."""
    receiver = Receiver(source, correlator)
    setup = receiver.setup
    samples = _Samples(setup.channels, setup.samp_rate)
    records = receiver.feed(_Records(setup.channels, setup.taps))
    for channel in range(setup.channels):
        receiver.top.connect((source, channel), (samples, channel))
    began = time.monotonic()

    def deadline() -> float:
        return samples.arrivals[0][0] + seconds if samples.arrivals else began + _START

    def tick() -> None:
        if time.monotonic() > deadline():
            raise _Over

    with suppress(_Over):
        _guard.run(receiver.top, samples, records, tick=tick)
    ended = min(time.monotonic(), deadline())
    if not samples.count:
        return Trial(0, 0.0, 0.0, 0, None, [])
    # Samples come late but never early, so the earliest of each third shows what was lost between.
    times, lateness = np.transpose(samples.arrivals)
    third = (ended - times[0]) / 3
    last = lateness[times > ended - third]
    last = last.min() if len(last) else ended - samples.count / setup.samp_rate  # it has stopped
    info = np.concatenate(records.latest) if records.count else None
    locked = None if info is None or info["lock"].mean() < 0.5 else info[info["lock"] > 0]
    stream = np.concatenate(samples.pieces, axis=1)
    return Trial(
        samples.count,
        float(last - lateness[times <= times[0] + third].min()),
        ended - times[0],
        records.count,
        None if locked is None else float(np.median(locked["frequency"])),
        [
            _levels(x, None if locked is None else locked["channel"][:, k], setup.period)
            for k, x in enumerate(stream)
        ],
    )


def _levels(x: np.ndarray, responses: np.ndarray | None, period: int) -> Levels:
    values, total = np.unique(x.view(np.float32)), float(np.var(x, dtype=complex).real)
    noise, signal = total, None
    if responses is not None:  # correlating lowers the noise by the samples in a period
        noise = min(float(np.median(responses["noise"])) * period, total)
        signal = float(np.median(responses["power"]))
    step = float(np.diff(values).min()) if len(values) > 1 else 0.0
    return Levels(float(abs(x.mean())) ** 2, total, noise, signal, float(abs(values).max()), step)
