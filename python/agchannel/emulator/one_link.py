# SPDX-License-Identifier: GPL-3.0-or-later
"""The wiring of one band and direction between a station and an aircraft."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from ..models import Link, random
from ..models.noise import noise_power, snr_notes
from ..scenario import Scenario
from ..scenario.noise import Noise
from .steering import Steering
from .supply import Supply
from .wiring import OutputNoise, Route, Tuning, Wiring


class OneLink(Wiring):
    """Its tuning is one carrier."""

    def __init__(
        self, scenario: Scenario, samp_rate: float, lock: threading.RLock, flown: Sequence[Steering]
    ) -> None:
        super().__init__(scenario, samp_rate, lock, flown)
        # With one antenna at either end, the other end receives: the channel is reciprocal.
        ground, aircraft = len(scenario.antennas.ground), len(scenario.antennas.aircraft)
        uplink = ground == 1 or (aircraft > 1 and scenario.direction == "uplink")
        self._pairs = [(g, a) if uplink else (a, g) for g in range(ground) for a in range(aircraft)]
        self.n_inputs, self.n_outputs = (port + 1 for port in self._pairs[-1])
        self.reach = [list(range(self.n_outputs))] * self.n_inputs
        self.tuning = (scenario.frequency,)
        self._bands: list[Supply] = []
        self._noise = scenario.noise
        self._noises: dict[Supply, list[OutputNoise]] = {}
        self.noises(self.tuning)

    def _supply(self, frequency: float) -> Supply:
        own, flights = self.scenario, [steering.flight for steering in self._flown]
        return self._supply_in(
            self._bands,
            frequency,
            lambda f: own if f == own.frequency else Scenario(own, frequency=f),
            flights,
        )

    def routes(self, tuning: Tuning) -> list[Route]:
        supply = self._supply(tuning[0])
        return [Route(supply, n, *ports, tuning[0]) for n, ports in enumerate(self._pairs)]

    def noises(self, tuning: Tuning) -> list[OutputNoise]:
        supply = self._supply(tuning[0])
        if supply not in self._noises:
            self._noises[supply] = self._noises_of(supply.link, self._noise)
        return self._noises[supply]

    def _noises_of(self, link: Link, noise: Noise | None) -> list[OutputNoise]:
        with self._as_planned():
            power = noise_power(link, noise, self.samp_rate)
        scenario = link.scenario
        seed = random.key(scenario.seed, "noise", round(scenario.frequency), scenario.direction)
        return [OutputNoise(seed, antenna, power) for antenna in range(self.n_outputs)]

    def tuned(self, tuning: Tuning, frequency: float, port: int | None) -> Tuning:
        return (frequency,)

    def carrier(self, tuning: Tuning, port: int) -> float:
        return tuning[0]

    def set_noise(self, noise: Noise | None) -> None:
        self._noises = {supply: self._noises_of(supply.link, noise) for supply in self._bands}
        self._noise = noise

    def notes(self) -> list[str]:
        link = self._bands[0].link
        noisy = snr_notes(link, self._noise, self.samp_rate)
        return link.notes + noisy + doppler_notes(link, self.samp_rate)


def doppler_notes(link: Link, samp_rate: float) -> list[str]:
    """Say so if the signal is moved or spread past the edge of the band."""
    frames = link.start
    fading = (frames["id"] > 0) & (frames["diffuse"] != 0)
    spread = float(np.max(frames["spread"] * fading))
    if link.flies:
        survey, speed = link.survey, link.survey.motion.speed
        shift = np.abs(survey.range_rate).max() / survey.wavelength
        shift *= link.scenario.timing != "locked"
        if speed.max() > 2 * speed[0] and speed.max() / survey.wavelength > samp_rate / 2:
            fastest = link.unchecked_frames(survey.t[[speed.argmax()]], [0])[0]
            spread = max(spread, float(np.max(fastest["spread"] * (fastest["diffuse"] != 0))))
    else:
        shift = np.abs(link.doppler(0.0)).max()
    name, most = ("shift", shift) if shift >= spread else ("spread", spread)
    return [
        f"the Doppler {name} reaches {most:.4g} Hz, past half the sample rate of {samp_rate:g}, "
        "so it aliases; raise the sample rate"
    ] * bool(most > samp_rate / 2)
