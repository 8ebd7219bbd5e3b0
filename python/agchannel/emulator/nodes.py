# SPDX-License-Identifier: GPL-3.0-or-later
"""The wiring of a scenario's nodes: each receiver hears every sender whose band meets its own."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from ..agchannel_python import Engine
from ..models import Link, random
from ..models.noise import noise_power, snr_notes
from ..scenario import Scenario, pairs
from ..scenario.noise import Noise
from ..scenario.radio import Radio
from .one_link import doppler_notes
from .player import Player
from .steering import Steering
from .supply import Supply
from .wiring import OutputNoise, Route, Tuning, Wiring, in_band, spans

UNHEARD = 1e-4  # of the noise in a receiver's bandwidth, under which a sender is left out
MAX_NOTES = 20


class Scale(NamedTuple):
    """What a receiver's samples stand for."""

    unit: float  #: the dBm of an output of power 1
    strongest: int | None  #: the sender that sets it


class Nodes(Wiring):
    """Its tuning is each node's transmit and receive carrier in turn, and then the scenario's.

    With `prompt`, the engine's latency is taken out of the delays as far as they allow.
    """

    def __init__(
        self,
        scenario: Scenario,
        samp_rate: float,
        lock: threading.RLock,
        steerings: dict[int, Steering],
        prompt: bool = False,
    ) -> None:
        super().__init__(scenario, samp_rate, lock, list(steerings.values()))
        nodes = self._nodes = scenario.nodes
        self.ports = [range(s.start, s.stop) for s in spans([n.n_antennas for n in nodes])]
        self.n_inputs = self.n_outputs = count = self.ports[-1].stop
        self.reach = [[p for p in range(count) if p not in own] for own in self.ports for _ in own]
        self.tuning = (
            *(f for node in nodes for f in (node.transmit, node.receive)),
            scenario.frequency,
        )
        self._steered = {n: steering.flight for n, steering in steerings.items()}
        self._pairs = [
            p for p in permutations(range(len(nodes)), 2) if not pairs.is_cut(scenario, *p)
        ]
        shifts = (abs(self._shift(self.tuning, *pair)) / samp_rate for pair in self._pairs)
        self.translates = any(Engine.unfiltered < shift < Engine.reach for shift in shifts)
        self.rests, self.prompt = True, prompt
        self._bands: dict[frozenset[int], list[Supply]] = defaultdict(list)
        self._lossless = {
            pair: Radio(
                scenario.fields.replaced({"radio": pairs.radio_between(scenario, *pair)})
            ).lossless
            for pair in self._pairs
        }
        self.scales = [self._scale(receiver) for receiver in range(len(nodes))]
        self._wanted = [node.noise for node in nodes]
        self.noise_powers = [self._noise_power(n, noise) for n, noise in enumerate(self._wanted)]
        self._routes: tuple[Tuning, list[Route]] = ((), [])
        for node, ports in zip(nodes, self.ports, strict=True):
            if node.play:
                self.players[ports[0]] = Player(node, samp_rate)

    def _shift(self, tuning: Tuning, sender: int, receiver: int) -> float:
        return tuning[2 * sender] - tuning[2 * receiver + 1]

    def _hears(self, tuning: Tuning, sender: int, receiver: int) -> bool:
        return abs(self._shift(tuning, sender, receiver)) < Engine.reach * self.samp_rate

    def _supply(self, sender: int, receiver: int, frequency: float) -> Supply:
        """Both directions share one, if their carriers lie in one band."""
        scenario = self.scenario
        flights = [self._steered.get(n, site.flight) for n, site in enumerate(scenario.sites)]
        involved = {sender, receiver, self._nodes[sender].target, self._nodes[receiver].target}
        return self._supply_in(
            self._bands[frozenset((sender, receiver))],
            frequency,
            lambda f: pairs.pair_scenario(scenario, sender, receiver, f, flights),
            [flight for n, flight in self._steered.items() if n in involved],
        )

    def _unit(self, sender: int, receiver: int, link: Link) -> float:
        """Return the dBm received where an input of power 1 comes out of a link with power 1."""
        node = self._nodes[sender]
        # Friis's law, for a carrier that shares a link made for another.
        centre = link.scenario.frequency
        friis = centre / node.transmit if link.flies and in_band(centre, node.transmit) else 1.0
        taken_out = link.scale
        if link.flies and link.scenario.level == "constant":
            taken_out = 1 / float(link.survey.free_space[0])
        gain = (friis / taken_out) ** 2 / node.signal_power
        return self._lossless[sender, receiver] + 10 * math.log10(gain)

    def _scale(self, receiver: int) -> Scale:
        senders = [s for s, r in self._pairs if r == receiver and self._nodes[s].sends]
        senders = [s for s in senders if self._hears(self.tuning, s, receiver)] or senders
        units = {s: self._unit(s, receiver, self._link(s, receiver)) for s in senders}
        if not units:
            return Scale(self._nodes[receiver].radio.power, None)
        best = max(units, key=lambda s: units[s] + 10 * math.log10(self._nodes[s].signal_power))
        if self.scenario.level == "absolute":
            own = 10 * math.log10(self._nodes[best].signal_power)
            return Scale(self._lossless[best, receiver] - own, best)
        return Scale(units[best], best)

    def _link(self, sender: int, receiver: int) -> Link:
        return self._supply(sender, receiver, self._nodes[sender].transmit).link

    def _noise_power(self, receiver: int, noise: Noise | None) -> float:
        (unit, sender), node = self.scales[receiver], self._nodes[receiver]
        if noise and noise.snr is None:
            if self.scenario.level == "constant":
                raise node.fields.error(
                    "noise", "under `level: constant`, give an snr in place of thermal"
                )
            density = 10 ** ((node.radio.noise - unit) / 10) / node.radio.bandwidth
            return noise.signal_power * density * self.samp_rate
        if sender is None:
            return 0.0
        with self._as_planned():
            power = noise_power(self._link(sender, receiver), noise, self.samp_rate)
        return power * self._nodes[sender].signal_power

    def routes(self, tuning: Tuning) -> list[Route]:
        if self._routes[0] != tuning:
            heard = [pair for pair in self._pairs if self._hears(tuning, *pair)]
            self._routes = tuning, [route for p in heard for route in self._between(tuning, *p)]
        return self._routes[1]

    def _between(self, tuning: Tuning, sender: int, receiver: int) -> list[Route]:
        carrier, shift = tuning[2 * sender], self._shift(tuning, sender, receiver)
        supply = self._supply(sender, receiver, carrier)
        gain = 10 ** ((self._unit(sender, receiver, supply.link) - self.scales[receiver].unit) / 20)
        share = min(self._nodes[receiver].radio.bandwidth / self.samp_rate, 1)
        floor = UNHEARD * share * self.noise_powers[receiver] / self._nodes[sender].signal_power
        near, far = pairs.ordered(self.scenario, sender, receiver)
        ends = [
            (g, a) if near == sender else (a, g) for g in self.ports[near] for a in self.ports[far]
        ]
        return [
            Route(supply, n, *ports, carrier, gain, shift, floor) for n, ports in enumerate(ends)
        ]

    def noises(self, tuning: Tuning) -> list[OutputNoise]:
        # Two nodes get the noise of a single link.
        labels = dict(zip(pairs.first_pair(self.scenario), ("downlink", "uplink"), strict=True))
        return [
            OutputNoise(
                random.key(
                    self.scenario.seed, "noise", round(node.receive), labels.get(n, [node.name])
                ),
                antenna,
                self.noise_powers[n],
            )
            for n, node in enumerate(self._nodes)
            for antenna in range(node.n_antennas)
        ]

    def tuned(self, tuning: Tuning, frequency: float, port: int | None) -> Tuning:
        """With no port all carriers move together. A node with one carrier keeps one."""
        if port is None:
            return tuple(carrier + (frequency - tuning[-1]) for carrier in tuning)
        n = self._node_of(port)
        same = tuning[2 * n] == tuning[2 * n + 1]
        return (
            *tuning[: 2 * n],
            frequency,
            frequency if same else tuning[2 * n + 1],
            *tuning[2 * n + 2 :],
        )

    def listening(self, tuning: Tuning, frequency: float, port: int) -> Tuning:
        at = 2 * self._node_of(port) + 1
        return (*tuning[:at], frequency, *tuning[at + 1 :])

    def carrier(self, tuning: Tuning, port: int) -> float:
        return tuning[2 * self._node_of(port)]

    def _node_of(self, port: int) -> int:
        return next(n for n, own in enumerate(self.ports) if port in own)

    def set_noise(self, noise: Noise | None) -> None:
        self.noise_powers = [self._noise_power(n, noise) for n in range(len(self._nodes))]
        self._wanted, self._routes = [noise] * len(self._nodes), ((), [])

    def notes(self) -> list[str]:
        """Say each thing once, with the first link that it holds for."""
        found: dict[str, list[str]] = defaultdict(list)
        for pair, bands in self._bands.items():
            name = " and ".join(self._nodes[n].name for n in sorted(pair))
            for link in (supply.link for supply in bands):
                for text in link.notes + doppler_notes(link, self.samp_rate):
                    found[text].append(name)
        for n, ((_, sender), noise) in enumerate(zip(self.scales, self._wanted, strict=True)):
            for text in (
                [] if sender is None else snr_notes(self._link(sender, n), noise, self.samp_rate)
            ):
                found[text].append(self._nodes[n].name)
        notes = [
            f"{names[0]}{f', and {len(names) - 1} more' * (len(names) > 1)}: {text}"
            for text, names in found.items()
        ]
        if not self.routes(self.tuning):
            notes.insert(
                0,
                f"no node hears another: their carriers lie more than {self.samp_rate:g} Hz apart",
            )
        left = len(notes) - MAX_NOTES
        return notes[:MAX_NOTES] + [f"and {left} more notes about other links"] * (left > 0)
