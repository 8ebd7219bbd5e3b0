# SPDX-License-Identifier: GPL-3.0-or-later
"""The budget of a scenario, from the same models and effects that the emulator runs."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._io.decibels import decibels
from ..errors import InputError
from ..flight import Flight, Station
from ..flight.motion import MAX_RANGE
from ..flight.shifted import Shifted
from ..flight.synthetic import Line, towards
from ..models.effects.airframe import Airframe
from ..models.effects.antennas import AntennaEffect
from ..models.effects.reflectors import ReflectorEffect
from ..models.effects.terrain import TerrainEffect
from ..models.effects.weather import Losses, WeatherEffect
from ..models.geometry import Geometry
from ..models.kinds.scatterers import Scatterers
from ..models.link import ENDLESS_SURVEY, Link
from ..models.power import band_power
from ..models.rays import mean_power
from ..scenario import Scenario, Source
from ..terrain import Profile
from .fading import outage_probability
from .places import Hovers
from .senders import Sender, senders_to

MAX_POINTS = 1_000_000
NEAREST = 0.1  # m along the surface
_BATCH_PATHS = 1 << 16
_WEATHER = ("gas", "rain", "cloud", "dust")

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Reach:
    """Distances along the surface in metres; both are None if the link works nowhere.

    `greatest` is the farthest that has the availability. `unbroken` is the end of the nearest
    stretch that has it, which a null of the two-ray pattern may cut short.
    """

    availability: float
    greatest: float | None
    unbroken: float | None


class Budget:
    """The link budget of a scenario (a path, a dict or a `Scenario`); keywords replace its keys.

    Each `against_` method returns a dict of arrays, named as in docs/budget.md. It is for the
    first band, direction and pair of antennas. `notes` lists what the user should know.

    With `nodes` it is for what one `node` receives, by default the first aircraft: from its best
    station at each instant, beside all other senders. `scenario` is then its link with the first
    station, and `stations` has each one's name by its node's number. `places` has the east and
    north of every ground node from there.
    """

    def __init__(self, scenario: Source, *, node: str | None = None, **overrides: Any) -> None:
        self.scenario = Scenario(scenario, **overrides) if overrides else Scenario.load(scenario)
        self.node, senders, self.places = None, list[Sender](), dict[str, np.ndarray]()
        if self.scenario.nodes:
            self.node, senders, self.places = senders_to(self.scenario, node)
            self.scenario = senders[0].scenario
        elif node:
            raise self.scenario.fields.error("nodes", f"is missing, so there is no '{node[:60]}'")
        self._senders = [(sender, Budget(sender.scenario)) for sender in senders]
        self.stations = {sender.number: sender.name for sender in senders if sender.wanted}
        self._radio = self.scenario.radio
        self._link = Link(self.scenario)

    @property
    def notes(self) -> list[str]:
        own = [f"{s.name}: {text}" for s, link in self._senders for text in link._link.notes]
        return (own if self._senders else self._link.notes) + self._radio_notes()

    def notes_at(self, points: np.ndarray) -> list[str]:
        """Return the notes for `at_places`, which leave out those on the scenario's flight."""
        scenario = self.scenario.flying(Hovers(self.scenario.flight, points))
        notes = self._link.stages.model.notes(Geometry.at(scenario, 0 * points[:, 0]))
        return notes + (scenario.terrain.notes if scenario.terrain else []) + self._radio_notes()

    def _radio_notes(self) -> list[str]:
        scenario, radio, notes = self.scenario, self._radio, []
        if "radio" not in scenario.fields:
            notes.append("no radio is given: 30 dBm, a noise figure of 5 dB and 1 MHz are assumed")
        if len(scenario.frequencies) > 1 or len(scenario.antennas.pairs) > 1:
            notes.append("the budget is that of the first band and the first pair of antennas")
        if over := radio.amplifier.overdrive(radio.power):
            notes.append(f"the amplifier is driven {over:.1f} dB into saturation")
        return notes

    @property
    def duration(self) -> float:
        """The seconds that the flight lasts, or 60 if it has no end."""
        length = self.scenario.flight.duration if self.scenario.has_flight else self._link.end
        others = [link.duration for sender, link in self._senders if sender.wanted]
        return max([length if math.isfinite(length) else ENDLESS_SURVEY, *others])

    def at(self, time: float = 0.0) -> dict[str, float]:
        """Return the budget at one time."""
        return {name: float(values[0]) for name, values in self.against_time([time]).items()}

    def profile(self, time: float = 0.0) -> Profile:
        """Return the ground, the roofs and the Fresnel zone along the direct ray at one time."""
        if self._senders:
            best = self.at(time)["station"]
            return next(link for s, link in self._senders if s.number == best).profile(time)
        return Geometry.at(self.scenario, _checked(time, "times", 0, 1e9)).profile()

    def against_time(self, times: ArrayLike | None = None, fading: bool = True) -> Columns:
        """Return the budget along the flight; by default once a second.

        Without `fading` it leaves out `outage`, which may take most of the time.
        """
        if times is None:
            times = np.arange(min(math.floor(self.duration), MAX_POINTS) + 1)
        return self._batches(_checked(times, "times", 0, 1e9), fading)

    def at_places(self, points: ArrayLike) -> Columns:
        """Return the budget, without `outage`, of a level hover at each of some points (N, 3).

        They are metres east and north of the station, and above its ground.
        """
        if not self.follows_range:
            raise self.scenario.fields.error("environment", "its paths do not depend on the place")
        places = _checked(points, "places", -MAX_RANGE, MAX_RANGE).reshape(-1, 3)
        return _joined(
            [
                self._flying(Hovers(self.scenario.flight, part))._columns(0 * part[:, 0], False)
                for part in np.array_split(places, -(-len(places) // self._batch))
            ]
        )

    def raised(self, aircraft: float = 0.0, mast: float = 0.0) -> Budget:
        """Return the budget with the whole flight, or the station's antenna, some metres higher."""
        station = replace(self.scenario.station, height=self.scenario.station.height + mast)
        other = self._flying(Shifted(self.scenario.flight, np.array([0, 0, -aircraft])), station)
        other._senders = [(s, link.raised(aircraft, mast * s.wanted)) for s, link in self._senders]
        return other

    def _flying(self, flight: Flight, station: Station | None = None) -> Budget:
        """Fixed antennas, reflectors and a model's own buildings stay as they are."""
        other = copy.copy(self)
        other.scenario, other._senders = self.scenario.flying(flight, station), []
        return other

    def against_range(self, distances: ArrayLike, time: float = 0.0) -> Columns:
        """Return the budget at distances along the surface.

        The aircraft flies straight out, level, at the height, bearing and speed it has at `time`.
        """
        if not self.follows_range:
            raise self.scenario.fields.error("environment", "its paths do not depend on range")
        metres = np.maximum(_checked(distances, "distances", 0, MAX_RANGE), NEAREST)
        flight = self.scenario.flight
        (east, north, height), velocity = flight.position(time)[0], flight.velocity(time)[0]
        bearing, speed = math.atan2(east, north), max(float(np.linalg.norm(velocity)), 0.01)
        outward = towards(bearing)
        line = Line(NEAREST * outward + [0, 0, height], speed * outward, bearing, math.inf, False)
        other = Budget(self.scenario.flying(Flight(line)))
        # Fixed antennas and reflectors stay aimed at the real flight's start.
        for kind in (AntennaEffect, ReflectorEffect, TerrainEffect):
            other._link.stages.set_effect(kind, self._link.stages.effect(kind))
        columns = other._batches((metres - NEAREST) / speed)
        return columns | {"time_s": np.full(len(metres), float(time))}

    def against_frequency(self, frequencies: ArrayLike, time: float = 0.0) -> Columns:
        """Return the budget at one time for frequencies in Hz."""
        hertz = _checked(frequencies, "frequencies", 1e6, 1e12)
        return _joined([Budget(self.scenario, frequency=f).against_time([time]) for f in hertz])

    def reach(self, availability: float = 99.0, time: float = 0.0) -> Reach:
        """Return how far the SNR is enough for a percentage of the fading; see `against_range`."""
        if not 0 < availability < 100:
            raise InputError(f"availability must be above 0 and below 100 %, not {availability:g}")

        def works(distances: np.ndarray) -> np.ndarray:
            return self.against_range(distances, time)["outage"] <= 1 - availability / 100

        def edge(last: int) -> float:
            if last == len(grid) - 1:
                return float(grid[-1])
            finer = np.linspace(grid[last], grid[last + 1], 101)
            return float(finer[np.flatnonzero(works(finer)).max(initial=0)])

        grid = np.geomspace(NEAREST, MAX_RANGE, 3000)
        good = np.flatnonzero(works(grid))
        if not len(good):
            return Reach(availability, None, None)
        first_end = good[np.argmax(np.diff(good, append=-1) != 1)]
        greatest = edge(good[-1])
        return Reach(availability, greatest, greatest if first_end == good[-1] else edge(first_end))

    @property
    def flies(self) -> bool:
        """Whether the paths follow a flight."""
        return self._link.flies

    @property
    def follows_range(self) -> bool:
        """Whether `against_range` and `reach` apply: listed and traced paths have no range."""
        return self._link.flies and self._link.stages.model.follows_range

    @property
    def _batch(self) -> int:
        return max(_BATCH_PATHS // max(self._link.n_paths, 16), 1)

    def _batches(self, t: np.ndarray, fading: bool = True) -> Columns:
        size = self._batch
        return _joined([self._columns(t[n : n + size], fading) for n in range(0, len(t), size)])

    def _among_senders(self, t: np.ndarray, fading: bool) -> Columns:
        senders, links = zip(*self._senders, strict=True)
        levels = np.array([link._columns(t, False)["received_dbm"] for link in links])
        best = levels[: len(self.stations)].argmax(axis=0)
        in_band = 10 ** (levels / 10) * np.array([[sender.share] for sender in senders])
        in_band[best, np.arange(len(t))] = 0
        interference, columns = in_band.sum(axis=0), Columns()
        for n in np.unique(best):
            rows = best == n
            own = links[n]._columns(t[rows], fading, interference[rows])
            for name, values in (own | {"station": senders[n].number}).items():
                if not name.startswith("reflector_"):
                    columns.setdefault(name, np.zeros(len(t)))[rows] = values
        return columns

    def _columns(self, t: np.ndarray, fading: bool, others: np.ndarray | None = None) -> Columns:
        """`others` is the interference in mW."""
        if self._senders:
            return self._among_senders(t, fading)
        scenario, radio, link = self.scenario, self._radio, self._link
        floor = radio.noise if others is None else _db(10 ** (radio.noise / 10) + others)
        geometry, zero = Geometry.at(scenario, t), np.zeros(len(t))
        losses = Losses(*[zero] * len(fields(Losses)))
        reflectors = self._link.stages.effect(ReflectorEffect)
        count = len(reflectors.chains) if reflectors else 0
        received, outage, null = zero.copy(), zero.copy(), zero.copy()
        for probability, rays, shadowing in link.stages.model.states(geometry):
            for effect in link.stages.effects:
                if isinstance(effect, WeatherEffect):
                    losses = effect.attenuate(geometry, rays)
                else:
                    effect.apply(geometry, rays)
            specular, diffuse = band_power(rays.frames, scenario.frequency, radio.bandwidth)
            level = radio.lossless + _db(specular + diffuse)
            received += probability * level
            if rays.has_reflection:
                null += probability * self._null(geometry, rays.frames[:, :2])
            if fading:
                outage += probability * outage_probability(
                    level - floor - radio.required_snr,
                    np.where(diffuse > 0, _db(specular) - _db(diffuse), np.inf),
                    np.hypot(shadowing, losses.deviation),
                )
        by_reflector = radio.lossless + _db(
            mean_power(rays.frames[:, rays.frames.shape[1] - count :])
        )

        sending, taking, mismatch = self._antennas(geometry)
        free_space = -2 * _db(geometry.free_space) if link.flies else zero
        clear = radio.lossless + sending + taking - mismatch - free_space - losses.total
        buildings = geometry.below.building_loss if link.flies else zero
        if isinstance(model := link.stages.model, Scatterers):
            buildings = buildings + model.building_loss(geometry)
        airframe = link.stages.effect(Airframe)
        terrain = buildings + (geometry.below.terrain_loss if link.flies else zero)
        weather = self._link.stages.effect(WeatherEffect)
        per_km = weather.weather.surface_attenuation() if weather else dict.fromkeys(_WEATHER, 0)
        columns = {
            "time_s": t,
            "frequency_hz": scenario.frequency,
            "distance_m": geometry.distance if link.flies else np.nan,
            "height_m": geometry.height if link.flies else np.nan,
            "range_m": geometry.range if link.flies else np.nan,
            "elevation_deg": np.degrees(geometry.elevation) if link.flies else np.nan,
            "transmit_dbm": radio.transmit,
            "transmit_loss_db": radio.transmit_loss,
            "transmit_gain_dbi": sending,
            "eirp_dbm": radio.transmit - radio.transmit_loss + sending,
            "free_space_db": free_space,
            "environment_db": clear - terrain - received,
            "null_db": null,
            "airframe_db": airframe.loss(geometry) if airframe else 0.0,
            "terrain_db": terrain,
            "buildings_db": buildings,
            "clearance_m": geometry.below.clearance if link.flies else np.nan,
            **{f"{name}_db": getattr(losses, name) for name in (*_WEATHER, "scintillation")},
            "weather_db": losses.total,
            "polarization_db": radio.polarization_loss + mismatch,
            "other_loss_db": radio.other_loss,
            "receive_gain_dbi": taking,
            "receive_loss_db": radio.receive_loss,
            "received_dbm": received,
            "amplified_dbm": radio.receive_amplifier.output(received),
            "noise_dbm": radio.noise,
            "snr_db": received - radio.noise,
            "required_snr_db": radio.required_snr,
            "margin_db": received - floor - radio.required_snr,
            **({"outage": np.minimum(outage, 1)} if fading else {}),
            "scintillation_deviation_db": losses.deviation,
            **{f"{name}_db_per_km": value for name, value in per_km.items()},
            **{f"reflector_{n + 1}_dbm": by_reflector[:, n] for n in range(count)},
        }
        if others is not None:
            columns["interference_dbm"] = np.where(others > 0, _db(others), np.nan)
            columns["sinr_db"] = received - floor
        return {name: zero + values for name, values in columns.items()}

    def _null(self, geometry: Geometry, frames: np.ndarray) -> np.ndarray:
        """Return the dB that the reflection takes. Past the last lobe that is a matter of range."""
        both = sum(band_power(frames, geometry.frequency, self._radio.bandwidth))
        loss = np.maximum(_db(mean_power(frames[:, 0])) - _db(np.asarray(both)), 0)
        return np.where(geometry.two_ray.excess > geometry.wavelength / 2, loss, 0)

    def _antennas(self, geometry: Geometry) -> tuple[np.ndarray | float, ...]:
        """Return the direct ray's dBi at the transmitter and the receiver, and its mismatch."""
        effect = self._link.stages.effect(AntennaEffect)
        if not effect:
            return 0.0, 0.0, 0.0
        up, down = geometry.direct_directions
        ground = geometry.ground_antenna.toward(effect.ground_axes(geometry), up[:, None])
        aircraft = geometry.aircraft_antenna.toward(effect.aircraft_axes(geometry), down[:, None])
        both = np.abs(effect.gains(geometry, up, down))
        gains = [2 * _db(part[:, 0]) for part in (ground, aircraft, ground * aircraft / both)]
        if self.scenario.direction == "downlink":
            return gains[1], gains[0], gains[2]
        return gains[0], gains[1], gains[2]


def _db(power: np.ndarray) -> np.ndarray:
    return decibels(power, 1e-90)


def _checked(values: ArrayLike, name: str, low: float, high: float) -> np.ndarray:
    flat = np.asarray(values, float).ravel()
    if not 1 <= len(flat) <= MAX_POINTS:
        raise InputError(f"a budget takes from 1 to {MAX_POINTS} {name}, not {len(flat)}")
    if not ((flat >= low) & (flat <= high)).all():
        raise InputError(f"the budget's {name} must lie from {low:g} to {high:g}")
    return flat


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
