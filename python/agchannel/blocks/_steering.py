# SPDX-License-Identifier: GPL-3.0-or-later
"""What changes a running channel's flight: position messages, a radio's clock, and a speed."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._io.fields import Fields
from ..errors import InputError, note
from ..flight.geodesy import project
from ..flight.motion import MAX_SPEED
from ..flight.steered import SteeredFlight
from ..scenario import Scenario
from ._guard import guarded
from ._lifetime import Lasting

CLOCK_SLIP = 1e-3  # seconds by which an rx_time tag must disagree to move the flight
MAX_RANGE = 2500e3  # metres, which keeps the delay under the fader's limit
_VELOCITY = ("velocity_east", "velocity_north", "velocity_up")
_ATTITUDE = ("roll", "pitch", "heading")


class Steering:
    """One `SteeredFlight` for all of a channel's path sources. Hold `lock` to use it.

    Attributes:
        scenario: the scenario, flying that flight.
        made_until: the time of the newest frame; changes take effect from there.
        played: returns the time of the sample that is being filtered.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.flight = SteeredFlight(scenario.flight)
        self.scenario = scenario.flying(self.flight)
        self.lock = threading.RLock()
        self.made_until = 0.0
        self.played: Callable[[], float] = lambda: self.made_until
        self.clock_known = threading.Event()
        if scenario.clock == "samples":
            self.clock_known.set()
        self._station = scenario.station
        self._radio_zero: float | None = None  # the radio's time at the stream's start
        self._epoch = self.flight.utc_start
        self._clock_changes: list[tuple[float, float]] = []
        self._said: set[str] = set()

    def set_rate(self, factor: float) -> None:
        if not 0 <= factor <= 100:
            raise InputError(f"the speed factor must be from 0 to 100, not {factor}")
        with self.lock:
            self.flight.set_rate(self.made_until, float(factor))

    def on_position(self, message: Any) -> None:
        """Take a dict, or a PDU's; docs/live.md lists its keys. A bad one is noted and dropped."""
        try:
            if not self.scenario.live:
                raise InputError("position message: needs `live: true` in the scenario")
            is_pdu = pmt.is_pair(message) and pmt.is_uniform_vector(pmt.cdr(message))
            values = pmt.to_python(pmt.car(message) if is_pdu else message)
            with self.lock:
                self._report(Fields(values, "position message"))
        except ValueError as error:
            self._note_once("message", f"{error}; such messages are dropped")

    def _report(self, report: Fields) -> None:
        has_position = any(key in report for key in ("latitude", "longitude", "east", "north"))
        has_attitude = any(key in report for key in _ATTITUDE)
        if not (has_position or has_attitude):
            raise report.error(None, "has neither a position nor an attitude")
        if has_position:
            velocity = None
            if any(key in report for key in _VELOCITY):
                velocity = np.array(
                    [
                        report.number(k, "speed", 0, low=-MAX_SPEED, high=MAX_SPEED)
                        for k in _VELOCITY
                    ]
                )
            sent = report.number("time", "time", None)
            self.flight.report_position(
                self.made_until, self.played(), self._place(report), velocity, sent
            )
        if has_attitude:
            angles = np.radians([report.number(key, "angle", 0) for key in _ATTITUDE])
            self.flight.report_attitude(self.made_until, angles)

    def _place(self, report: Fields) -> np.ndarray:
        altitude = report.number("altitude", "length", None, low=-1000, high=1e5)
        if "latitude" in report or "longitude" in report:
            latitude = report.number("latitude", "angle", low=-90, high=90)
            longitude = report.number("longitude", "angle", low=-180, high=360)
            if self._station.latitude is None:
                self._station = replace(self._station, latitude=latitude, longitude=longitude)
                if altitude is not None and "elevation" not in self.scenario.fields.group(
                    "ground", {}
                ):
                    self._station = replace(self._station, elevation=altitude - 0.1)
                note("`ground` gives no latitude, so the station stands at the first position")
            origin: Any = (self._station.latitude, self._station.longitude)
            east, north = project(origin, np.array([latitude]), np.array([longitude]))[0][0]
        else:
            east, north = (report.number(key, "length", 0) for key in ("east", "north"))
        if np.hypot(east, north) > MAX_RANGE:
            raise report.error(
                None, f"is past the limit of {MAX_RANGE / 1e3:g} km from the station"
            )
        if altitude is None:
            return np.array([east, north, report.number("height", "length", low=-100, high=1e5)])
        if altitude < self._station.elevation - 15:
            self._note_once("low", "a position is underground: check `ground.elevation`")
        return np.array([east, north, altitude - self._station.elevation])

    def on_radio_time(self, t: float, radio_time: float) -> None:
        """Set the flight's clock from the radio's time at the stream's time `t`."""
        zero = radio_time - t
        if self._radio_zero is not None and abs(zero - self._radio_zero) < CLOCK_SLIP:
            return
        if self._epoch is None:
            self._epoch = zero
            note("the flight has no UTC start, so it begins at the radio's first time")
        self._radio_zero, flight = zero, self.flight
        if not 0 <= radio_time - self._epoch <= flight.duration and flight.end != "loop":
            self._note_once(
                "outside",
                f"the radio's time, {_utc(radio_time)}, is outside the track, which runs from "
                f"{_utc(self._epoch)} for {flight.duration:g} s; the aircraft waits at the "
                "nearer end. Set the radio's clock to UTC, or give `flight.start`",
            )
        with self.lock:
            self._clock_changes.append((t, zero - self._epoch))

    def advance(self, until: float) -> None:
        """Take note that frames are about to be made up to, but not at, `until`."""
        while self._clock_changes and self._clock_changes[0][0] < until:
            t, offset = self._clock_changes.pop(0)
            at = max(t, self.made_until)
            self.flight.set_time(at, at + offset)
        self.made_until = max(self.made_until, until)

    def _note_once(self, kind: str, text: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            note(text)


class RadioClock(Lasting, gr.sync_block):
    """Watch a stream for `rx_time` tags."""

    def __init__(self, steering: Steering, samp_rate: float) -> None:
        super().__init__("radio_clock", [np.complex64], None)
        self._steering, self._samp_rate = steering, samp_rate

    @guarded
    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        try:
            tags = self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_time"))
            for tag in tags:
                time = pmt.to_python(tag.value)
                seconds = sum(time) if isinstance(time, tuple) else time
                self._steering.on_radio_time(tag.offset / self._samp_rate, float(seconds))
            if not (tags or self._steering.clock_known.is_set()):
                note("the stream begins with no rx_time tag; until one comes, time is from 0")
        finally:
            self._steering.clock_known.set()
        return len(inputs[0])


def to_message(values: Mapping[str, float]) -> Any:
    message = pmt.make_dict()
    for key, value in values.items():
        message = pmt.dict_add(message, pmt.intern(key), pmt.from_double(float(value)))
    return message


def _utc(seconds: float) -> str:
    return (
        f"{datetime.fromtimestamp(min(max(seconds, 0), 2e11), timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
    )
