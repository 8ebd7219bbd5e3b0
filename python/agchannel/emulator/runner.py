# SPDX-License-Identifier: GPL-3.0-or-later
"""One C++ engine, kept in step with its wiring."""

import math
from collections.abc import Sequence

import numpy as np

from .. import agchannel_python as native
from ..errors import InputError
from .supply import Supply
from .wiring import OutputNoise, Route, Tuning, Wiring

MAX_TIME = 1e6  # seconds that a seek may reach; getting the fading there takes about a minute
_PIECE = 1 << 22  # samples between looks for Ctrl-C


def sample_at(time: float, samp_rate: float) -> float:
    """Return a time in samples; one that is whole but for rounding comes out whole."""
    if not 0 <= time <= MAX_TIME:
        raise InputError(f"the time must be from 0 to the limit of {MAX_TIME:g} s, not {time}")
    exact = time * samp_rate
    return float(round(exact)) if abs(exact - round(exact)) < 1e-7 + 4e-16 * exact else exact


class Runner:
    """Never call the engine while holding the wiring's lock: its threads need that for frames."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        ports, accuracy = (wiring.n_inputs, wiring.n_outputs), wiring.scenario.accuracy
        self.engine = native.Engine(
            *ports, accuracy, wiring.translates, wiring.rests, wiring.prompt
        )
        self.tuning: Tuning = ()
        self._offset = 0.0
        self._links: dict[Supply, int] = {}
        self._routes: list[Route] = []
        self._noises: list[OutputNoise] = []
        for port, player in wiring.players.items():
            self.engine.set_player(port, player)
        self.tune(wiring.tuning)

    @property
    def time(self) -> float:
        return (self.engine.position() + self._offset) / self.wiring.samp_rate

    def seek(self, sample: float) -> None:
        self._offset = sample % 1
        self.engine.seek(int(sample), self._offset)

    def tune(self, tuning: Tuning) -> None:
        """Set the carriers, and take up any change in the wiring."""
        with self.wiring.lock:
            routes, noises = self.wiring.routes(tuning), self.wiring.noises(tuning)
        self.tuning = tuning
        if routes != self._routes:
            known = len(self._links)
            self.engine.set_routes([native.Route(self._number(r[0]), *r[1:]) for r in routes])
            self._routes = routes
            if len(self._links) > known:
                self.set_end()
        if noises != self._noises:
            for port, noise in enumerate(noises):
                self.engine.set_noise(port, *noise)
            self._noises = noises

    def set_end(self) -> None:
        end = min((s.end_frame() * s.frame_len for s in self._links), default=math.inf)
        self.engine.set_end(int(min(end, 2**62)) + self.engine.latency())

    def process(self, inputs: Sequence[np.ndarray | None], outputs: np.ndarray) -> int:
        """Fill `outputs`, (port, sample), as far as the channel goes, and return the count."""
        done, wanted = 0, outputs.shape[1]
        while done < wanted and not self.engine.ended():
            piece = slice(done, done + _PIECE)
            try:
                rows = [None if row is None else row[piece] for row in inputs]
                done += self.engine.process(rows, outputs[:, piece])
            except native.BadFrame as error:
                raise self.explained(error) from None
        return done

    def explained(self, error: Exception) -> Exception:
        """Return an error of the engine's in the scenario's own words."""
        if not isinstance(error, native.BadFrame):
            return error
        reason, number, frame = error.args
        supply = list(self._links)[number]
        try:
            with self.wiring.lock:
                for branch in range(supply.link.n_branches):
                    supply.link.frames(supply.time(frame), branch)
        except InputError as named:
            return named
        return self.wiring.scenario.fields.error(None, f"at {supply.time(frame):g} s, {reason}")

    def _number(self, supply: Supply) -> int:
        if supply not in self._links:
            link = supply.link
            self._links[supply] = self.engine.add_link(
                supply.samp_rate,
                supply.frame_len,
                link.n_paths,
                supply.max_delay,
                supply.seed,
                supply.spectra,
                link.scenario.accuracy,
                supply.correlation,
                link.n_branches,
                supply.batch,
                supply,
            )
        return self._links[supply]
