# SPDX-License-Identifier: GPL-3.0-or-later
"""A capture as paths: one for each tap that ever holds signal."""

import math
from bisect import bisect_left

import numpy as np
from scipy import fft, ndimage

from ...errors import InputError
from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS
from ...sounding.captures import Capture, is_capture, open_capture
from ...sounding.pulse import Pulse
from ..geometry import Geometry
from ..rays import MAX_DELAY, Model, Rays

MAX_TAPS = 511
DYNAMIC_RANGE = 45.0  # dB below a response's strongest tap, from which a tap needs no path
_WEAKEST = 1e-3  # share of the pulse's peak power below which its spectrum is not made up for
_SURVEY_TAPS = 1 << 26  # read before playing, to see which taps are used
_BLOCK = 256  # responses prepared at once


class Replay(Model):
    """The tracked path is played as one path, and the rest of each response as a comb of them.

    The sounder's pulse is divided out of the rest, or sounding a replay would apply it twice.
    """

    uses_flight = False

    def __init__(self, scenario: Scenario) -> None:
        options = scenario.environment.options.only("name", "doppler", "offset", "channel", "end")
        holder, key = (options, "name") if "name" in options else (scenario.fields, "environment")
        if not is_capture(holder.path(key)):
            raise holder.error(key, "to replay a capture, give its name as the environment")
        self._capture = capture = open_capture(holder.path(key))
        self._setup = setup = capture.setup
        self._channel = options.integer("channel", 0, high=setup.channels - 1)
        self._doppler = options.flag("doppler", True)
        self._offset = options.number("offset", "frequency", 0)
        self._end = options.choice("end", ("hold", "loop", "stop"), "hold")
        self._frequency = scenario.frequency
        if not capture.interval:
            raise InputError(f"{capture.path}: its responses have no times, so it cannot be played")
        self._read_records(scenario.level == "normalized")
        self._taps, self._left_out = _used_taps(capture, self._channel)
        self._pulse = Pulse(setup)(np.arange(setup.taps) - setup.lead).astype(np.complex64)
        self._places = np.r_[0, self._taps - setup.lead] / setup.samp_rate
        self._shift = (
            max(-(self._nearest + self._places.min()), 0) if self._doppler else -self._places.min()
        )
        if self._shift + self._places.max() + self._doppler * self._farthest > MAX_DELAY:
            raise InputError(
                f"{capture.path}: its delays pass the limit of {MAX_DELAY * 1e3:g} ms; "
                "set doppler: false"
            )
        self.min_frame_rate = min(2 / capture.interval, 50e3)
        self.duration = self._length if self._end == "stop" else math.inf

    def _read_records(self, normalized: bool) -> None:
        capture, self._nearest, self._farthest, start = self._capture, math.inf, -math.inf, None
        for first in range(0, len(capture), 1 << 18):
            records = capture.records(first, 1 << 18)
            delay = self._motion(records)[0]
            self._nearest, self._farthest = (
                min(self._nearest, delay.min()),
                max(self._farthest, delay.max()),
            )
            locked = records[records["lock"] > 0]
            if start is None and len(locked):
                start = locked["channel"]["power"][
                    locked["time"] < locked["time"][0] + 0.1, self._channel
                ].mean()
            self._length = records["time"][-1] + capture.interval / 2
        if not start:
            raise InputError(f"{capture.path}: holds no signal to play")
        self._scale = start**-0.5 if normalized else 1.0

    def _motion(self, records: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the delay and the cycles that the sounder took out, less the oscillators' part."""
        cycles = self._offset * records["time"]
        return records["delay"] + cycles / (self._setup.frequency or self._frequency), records[
            "phase"
        ] - cycles

    def _gains(self, taps: np.ndarray) -> np.ndarray:
        setup = self._setup
        main = taps[:, setup.lead, None] * setup.tracking
        size = (
            setup.taps
            if setup.taps == setup.period
            else fft.next_fast_len(setup.taps + 32 * setup.sps)
        )
        spectrum = setup.pulse_spectrum(size)
        inverse = (spectrum / (spectrum**2 + _WEAKEST * spectrum.max() ** 2)).astype(np.float32)
        rest = fft.ifft(fft.fft(taps - main * self._pulse, size) * inverse)
        return np.hstack([main, rest[:, self._taps]]) * self._scale

    def _row(self, time: float) -> int:
        return bisect_left(
            range(len(self._capture)), time, key=lambda n: self._capture.records(n, 1)["time"][0]
        )

    def rays(self, geometry: Geometry) -> Rays:
        rays = Rays(len(geometry.t), len(self._places))
        laps, times = (
            np.divmod(geometry.t, self._length)
            if self._end == "loop"
            else (0 * geometry.t, geometry.t)
        )
        order = np.argsort(times)
        done = 0
        while done < len(order):  # a block of responses at a time, however far apart the times are
            first = max(self._row(times[order[done]]) - 2, 0)
            taps, records = self._capture.read(first, _BLOCK)
            reach = records["time"][-2] if first + _BLOCK < len(self._capture) else math.inf
            chosen = order[done : max(np.searchsorted(times[order], reach, "right"), done + 1)]
            self._fill(
                rays.frames, chosen, times[chosen], self._gains(taps[:, self._channel]), records
            )
            done += len(chosen)
        rays.frames["id"] += (laps[:, None] * len(self._places)).astype(np.uint64)
        return rays

    def _fill(
        self,
        frames: np.ndarray,
        rows: np.ndarray,
        t: np.ndarray,
        gains: np.ndarray,
        records: np.ndarray,
    ) -> None:
        known = records["time"]
        place = np.interp(t, known, np.arange(len(known)))
        before = place.astype(int)
        a, b, c, d = (gains.take(before + step, 0, mode="clip") for step in (-1, 0, 1, 2))
        u = (place - before)[:, None].astype(np.float32)  # Catmull and Rom's cubic
        frames["gain"][rows] = b + u / 2 * (
            c - a + u * (2 * a - 5 * b + 4 * c - d + u * (3 * (b - c) + d - a))
        )
        delay = cycles = np.zeros(len(t))
        if self._doppler:
            delay, cycles = (np.interp(t, known, values) for values in self._motion(records))
            # The first response stands for the time before its middle too.
            cycles += np.minimum(t - known[0], 0) * (records["frequency"][0] - self._offset)
        delays = (delay + self._shift)[:, None] + self._places
        frames["delay"][rows] = np.maximum(delays, 0)
        frames["phase"][rows] = (
            2 * np.pi * (cycles[:, None] + self._frequency * delays)
        )  # undoes the fader's own

    def lock(self, geometry: Geometry, rays: Rays) -> tuple[np.ndarray, np.ndarray]:
        main = rays.frames[:, 0]
        return rays.frames["delay"].min(1), main[
            "phase"
        ] + 2 * np.pi * self._frequency * self._places.min()

    def notes(self, survey: Geometry) -> list[str]:
        notes = [
            f"replay keeps the {MAX_TAPS} strongest taps, and leaves out {self._left_out}"
        ] * bool(self._left_out)
        if self._setup.frequency and not math.isclose(
            self._setup.frequency, self._frequency, rel_tol=1e-3
        ):
            notes.append(
                f"the capture was made at {self._setup.frequency / 1e6:g} MHz; it is not scaled"
            )
        return notes


def _used_taps(capture: Capture, channel: int) -> tuple[np.ndarray, int]:
    """Return the taps around all that stands out beside the tracked path, and how many more."""
    setup = capture.setup
    pulse = Pulse(setup)(np.arange(setup.taps) - setup.lead).astype(np.complex64)
    step = max((1 << 19) // (setup.taps * setup.channels), 1)
    stride = step * math.ceil(len(capture) * setup.taps * setup.channels / _SURVEY_TAPS)
    most = np.zeros(setup.taps)
    for start in range(0, len(capture), stride):
        taps, records = capture.read(start, step)
        taps, noise = taps[:, channel], records["channel"]["noise"][:, channel, None]
        peak = np.maximum(np.abs(taps).max(1, keepdims=True) ** 2, 1e-37)
        rest = np.abs(taps - taps[:, setup.lead, None] * setup.tracking * pulse) ** 2
        most = np.maximum(most, np.max(rest / peak * (rest > 25 * noise), 0))
        # A steady path shows in the mean, even if no single response is sure of it.
        steady = rest.mean(0) > noise.mean() * (1 + 7 / math.sqrt(len(rest)) + 25 / len(rest))
        most = np.maximum(most, steady * rest.mean(0) / peak.mean())
    near = ndimage.maximum_filter1d(most, 8 * setup.sps + 1)
    wanted = np.flatnonzero(near > 10 ** (-DYNAMIC_RANGE / 10))
    return np.sort(wanted[np.argsort(-near[wanted])[:MAX_TAPS]]), max(len(wanted) - MAX_TAPS, 0)


def build(scenario: Scenario) -> Model:
    scenario.environment.fields.only(*COMMON_KEYS)
    return Replay(scenario)
