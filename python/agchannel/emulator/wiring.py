# SPDX-License-Identifier: GPL-3.0-or-later
"""What an engine is told about a scenario: which links join which ports, and the noise."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..flight.steered import SteeredFlight
from ..models import Link
from ..models.effects.weather import WeatherEffect
from ..scenario import Scenario
from ..scenario.noise import Noise
from .steering import Steering
from .supply import Supply

BAND = 0.1  # of a link's frequency, either side, within which only the carrier moves

#: The carriers in Hz; a wiring says what each one is.
Tuning = tuple[float, ...]


class Route(NamedTuple):
    """See route_config in lib/kernel/fader/route.h."""

    supply: Supply
    branch: int
    input: int
    output: int
    frequency: float
    gain: float = 1.0
    shift: float = 0.0
    floor: float = 0.0


class OutputNoise(NamedTuple):
    seed: int
    branch: int
    power: float


class Wiring:
    """One engine's share of a scenario. Hold `lock` to call a method.

    Attributes:
        tuning: the scenario's own.
        supplies: of every link that has been needed so far.
        players: for an input, what gives its recording's samples by position and count.
        reach: for each input, the outputs that may hear it.
    """

    n_inputs: int
    n_outputs: int
    tuning: Tuning
    reach: list[list[int]]
    translates = prompt = False  #: see engine::config

    def __init__(
        self, scenario: Scenario, samp_rate: float, lock: threading.RLock, flown: Sequence[Steering]
    ) -> None:
        self.scenario, self.samp_rate, self.lock = scenario, samp_rate, lock
        self.rests = bool(scenario.bursts and scenario.bursts.continuous)
        self.supplies: list[Supply] = []
        self.players: dict[int, Callable[[int, int], np.ndarray]] = {}
        self._flown = flown
        self._weather: Mapping[str, object] | None = None

    def routes(self, tuning: Tuning) -> list[Route]:
        raise NotImplementedError

    def noises(self, tuning: Tuning) -> list[OutputNoise]:
        raise NotImplementedError

    def tuned(self, tuning: Tuning, frequency: float, port: int | None) -> Tuning:
        """Return the tuning in which an input, or all of them, has another carrier."""
        raise NotImplementedError

    def carrier(self, tuning: Tuning, port: int) -> float:
        """Return an input's carrier."""
        raise NotImplementedError

    def set_noise(self, noise: Noise | None) -> None:
        raise NotImplementedError

    def notes(self) -> list[str]:
        raise NotImplementedError

    def weather_effects(self, weather: Mapping[str, object]) -> list[WeatherEffect | None]:
        """Return what `set_weather` needs. This is the slow part, and changes nothing."""
        return [_weather_effect(supply.link, weather) for supply in list(self.supplies)]

    def set_weather(
        self, weather: Mapping[str, object], effects: list[WeatherEffect | None]
    ) -> None:
        self._weather = weather
        for supply, effect in zip(self.supplies, effects, strict=False):
            supply.link.stages.set_effect(WeatherEffect, effect)

    @contextmanager
    def _as_planned(self) -> Iterator[None]:
        """A link's level and limits come from the flight that the scenario gives."""
        with ExitStack() as stack:
            for steering in self._flown:
                stack.enter_context(steering.flight.as_planned())
            yield

    def _supply_in(
        self,
        bands: list[Supply],
        frequency: float,
        scenario_at: Callable[[float], Scenario],
        steered: Sequence[SteeredFlight],
    ) -> Supply:
        """Return the one of a link's `bands` that holds a frequency; or add one there."""
        for supply in bands:
            if in_band(supply.link.scenario.frequency, frequency):
                return supply
        with self._as_planned():
            link = Link(scenario_at(frequency))
            bands.append(Supply(link, self.samp_rate, self.lock, 0, steered))
        if self._weather is not None:
            link.stages.set_effect(WeatherEffect, _weather_effect(link, self._weather))
        self.supplies.append(bands[-1])
        return bands[-1]


def spans(counts: list[int]) -> list[slice]:
    """Return where groups of so many ports lie, one after another."""
    return [slice(end - count, end) for count, end in zip(counts, accumulate(counts), strict=True)]


def in_band(centre: float, frequency: float) -> bool:
    return abs(frequency / centre - 1) <= BAND


def _weather_effect(link: Link, weather: Mapping[str, object]) -> WeatherEffect | None:
    if weather and not link.flies:
        raise InputError("set_weather needs an environment that has a flight")
    fields = link.scenario.fields
    if not link.flies or not (weather or "weather" in fields):
        return None
    changed = copy.copy(link.scenario)
    changed.fields = fields.replaced({"weather": {**fields.raw("weather", {}), **weather}})
    return WeatherEffect(changed)
