# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole channel as one block."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pmt
from gnuradio import blocks, gr

from ..agchannel_python import _inlet, noise_adder
from ..errors import InputError, note
from ..models import random
from ..models.effects.weather import WeatherEffect
from ..models.link import Link
from ..models.noise import noise_power
from ..scenario import Scenario
from ._lifetime import Lasting
from ._steering import RadioClock, Steering
from .path_source import path_source

# Samples. With GNU Radio's default of 8192, waking the threads costs more than the filtering.
LARGE_BUFFER = 1 << 17
# Samples a second from which such buffers add little delay: when live, and when not.
FAST_LIVE, FAST = 10e6, 1e6


class channel(Lasting, gr.hier_block2):
    """The channel of a flight, to go between a transmitter and a receiver.

    Args:
        scenario: a path, a dict or a `Scenario`.
        samp_rate: samples a second.
        overrides: scenario keys to replace, such as `frequency=968e6` or `seed=2`.

    There is one input and one output, unless the scenario has more antennas, bands or directions.
    Ports then go band by band, uplink before downlink, and antenna by antenna; `n_inputs` and
    `n_outputs` count them. Output sample n + `latency()` is the channel at n / samp_rate.

    The message port `position` steers the aircraft, and `state` reports on the first band. With
    `live=True` messages and setters take effect within 0.1 s of signal, and otherwise within
    some seconds; docs/live.md has the details.
    """

    def __init__(self, scenario: Any, samp_rate: float, **overrides: Any) -> None:
        self.scenario = Scenario(scenario, **overrides) if overrides else Scenario.load(scenario)
        self._steering = Steering(self.scenario) if self.scenario.has_flight else None
        flown = self._steering.scenario if self._steering else self.scenario
        self.links = [Link(part) for part in flown.parts()]
        self._sources = [path_source(link, samp_rate) for link in self.links]
        routes = [_routes(link.scenario) for link in self.links]
        self.n_inputs, self.n_outputs = (
            sum(route[-1][end] + 1 for route in routes) for end in (0, 1)
        )
        super().__init__(
            "channel",
            gr.io_signature(self.n_inputs, self.n_inputs, gr.sizeof_gr_complex),
            gr.io_signature(self.n_outputs, self.n_outputs, gr.sizeof_gr_complex),
        )
        self._faders: list[tuple[path_source, int, Any]] = []
        self._noises: list[tuple[Link, Any]] = []
        self._inlets: dict[int, Any] = {}
        self._samp_rate = samp_rate
        self._is_fast = samp_rate >= (FAST_LIVE if self.scenario.live else FAST)
        inputs = outputs = 0
        for source, route in zip(self._sources, routes, strict=True):
            self._wire(source, [(inputs + i, outputs + o) for i, o in route])
            inputs, outputs = inputs + route[-1][0] + 1, outputs + route[-1][1] + 1
        self._wire_control()
        self._own_holders = self._count_holders()
        for text in dict.fromkeys(text for link in self.links for text in link.notes):
            note(text)

    def _wire(self, source: path_source, route: list[tuple[int, int]]) -> None:
        arriving: dict[int, list[Any]] = {}
        for branch, (port_in, port_out) in enumerate(route):
            fader = self._buffered(source.fader(branch))
            self.connect(self._input(port_in), (fader, 0))
            self.connect((source, branch), (fader, 1))
            self._faders.append((source, branch, fader))
            arriving.setdefault(port_out, []).append(fader)
        for antenna, (port, faders) in enumerate(arriving.items()):
            last = faders[0]
            if len(faders) > 1:
                last = self._buffered(blocks.add_cc())
                for index, fader in enumerate(faders):
                    self.connect(fader, (last, index))
            if noise := self._noise(source.link, antenna):
                self.connect(last, noise)
                last = noise
            self.connect(last, (self, port))

    def _input(self, port: int) -> Any:
        """Return where an input arrives. At high rates, a copy gathers it into a large buffer."""
        if not self._is_fast:
            return self, port
        if port not in self._inlets:
            self._inlets[port] = self._buffered(_inlet(LARGE_BUFFER))
            self.connect((self, port), self._inlets[port])
        return self._inlets[port]

    def _wire_control(self) -> None:
        first, steering = self._sources[0], self._steering
        self.message_port_register_hier_out("state")
        self.msg_connect(first, "state", self, "state")
        self.message_port_register_hier_in("position")
        first.message_port_register_in(pmt.intern("position"))
        self.msg_connect(self, "position", first, "position")
        if not steering:
            return
        for source in self._sources:
            source._steering = steering
        first.set_msg_handler(pmt.intern("position"), first._on_position)
        fader, rate = self._faders[0][2], self._samp_rate
        steering.played = lambda: fader.nitems_written(0) / rate
        if self.scenario.clock == "rx_time":
            self._clock = RadioClock(steering, rate)
            self.connect((self, 0), self._clock)

    def _release(self) -> None:
        if "_own_holders" not in vars(self):  # bad input stopped the constructor
            return
        # These connections hold the block itself, and disconnect_all() leaves them.
        self.msg_disconnect(self._sources[0], "state", self, "state")
        with suppress(RuntimeError):  # raised for a hierarchical input, after it is disconnected
            self.msg_disconnect(self, "position", self._sources[0], "position")
        self.disconnect_all()

    def _noise(self, link: Link, antenna: int) -> Any:
        scenario = link.scenario
        power = noise_power(link, self._samp_rate)
        if not (power or scenario.live):
            return None
        seed = random.key(scenario.seed, "noise", round(scenario.frequency), scenario.direction)
        adder = self._buffered(noise_adder(power, seed, antenna))
        self._noises.append((link, adder))
        _ = link.reference_power  # fixed now, before the flight can be steered
        return adder

    def _buffered(self, block: Any) -> Any:
        if self._is_fast:
            block.set_min_output_buffer(0, LARGE_BUFFER)
        return block

    def set_noise(self, noise: Any) -> None:
        """Change the noise: a signal-to-noise ratio in dB, a scenario's `noise` value, or None."""
        if not self._noises:
            raise InputError("set_noise needs `noise` or `live: true` in the scenario")
        value = {"snr": noise} if hasattr(noise, "__float__") else noise
        for link, adder in self._noises:
            adder.set_power(
                noise_power(link, self._samp_rate, link.scenario.fields.replaced({"noise": value}))
            )

    def set_weather(self, weather: Mapping[str, Any] | None = None, **keys: Any) -> None:
        """Lay keys such as `rain_rate=25` over the scenario's `weather`; with none, restore it."""
        given = {**self.scenario.fields.raw("weather", {}), **(weather or {}), **keys}
        wanted = given or "weather" in self.scenario.fields
        if given and not self.links[0].flies:
            raise InputError("set_weather needs an environment that has a flight")
        for link in self.links:
            others = [
                effect for effect in link.stages.effects if not isinstance(effect, WeatherEffect)
            ]
            if wanted:
                changed = copy.copy(link.scenario)
                changed.fields = changed.fields.replaced({"weather": given})
                others.append(WeatherEffect(changed))
            link.stages.effects = others

    def set_speed_factor(self, factor: float) -> None:
        """Fly the scenario's flight `factor` times as fast from here on; 0 halts it."""
        if self._steering:
            self._steering.set_rate(factor)
        elif factor != 1:
            raise InputError("set_speed_factor needs a scenario that has a flight")

    def latency(self) -> int:
        """Return the samples by which the first output trails the channel's own delay."""
        return self._faders[0][2].latency()

    @property
    def error(self) -> Exception | None:
        """Why the channel ended early, or None."""
        for source, branch, fader in self._faders:
            if source.error:
                return source.error
            if fader.error():
                try:
                    source.link.frames(source._time(fader.nitems_read(1)), branch)
                except InputError as error:
                    return error
                return self.scenario.fields.error(None, fader.error())
        return None


def _routes(scenario: Scenario) -> list[tuple[int, int]]:
    """Return the input and the output of each antenna pair.

    With one antenna at either end, the other end receives: the channel is reciprocal.
    """
    ground, aircraft = len(scenario.antennas.ground), len(scenario.antennas.aircraft)
    uplink = ground == 1 or (aircraft > 1 and scenario.direction == "uplink")
    return [(g, a) if uplink else (a, g) for g in range(ground) for a in range(aircraft)]
