# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths from a ray tracer, moved smoothly from each of its snapshots to the next."""

import numpy as np

from ...errors import InputError
from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS
from ..geometry import Geometry
from ..parts.ray_files import read_rays
from ..parts.ray_tracks import follow
from ..rays import Model, Rays


class RayTracer(Model):
    follows_range = False

    def __init__(self, scenario: Scenario) -> None:
        scenario.environment.fields.only(*COMMON_KEYS)
        options = scenario.environment.options.only(
            "name", "file", "transmitter", "carrier_in_phase"
        )
        path = options.path("file")
        rays = read_rays(path, options.choice("transmitter", ("ground", "aircraft"), "ground"))
        self.uses_flight = scenario.has_flight
        if rays.by_distance and not self.uses_flight:
            raise options.error("file", "is laid out by distance, so the scenario needs a flight")
        if options.flag("carrier_in_phase", rays.carrier_in_phase):
            rays.gain = rays.gain * np.exp(2j * np.pi * (scenario.frequency * rays.delay % 1))
        if not self.uses_flight and scenario.level == "normalized":
            rays.gain = rays.gain / max(
                np.abs(rays.gain[rays.place == rays.place.min()]).max(), 1e-30
            )
        try:
            self._tracks = follow(rays)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        self._places, self._by_distance, self._notes = rays.places, rays.by_distance, rays.notes
        self.max_excess_delay = 1.1 * self._tracks.delay.max()

    def _place(self, geometry: Geometry) -> np.ndarray:
        return geometry.motion.flown if self._by_distance else geometry.t

    def rays(self, geometry: Geometry) -> Rays:
        tracks, places = self._tracks, self._places
        place = np.clip(self._place(geometry), places[0], places[-1])
        before = np.maximum(
            np.minimum(np.searchsorted(places, place, "right"), len(places) - 1) - 1, 0
        )
        after = np.minimum(before + 1, len(places) - 1)
        step = np.maximum(places[after] - places[before], 1e-30)[:, None]
        u = (place - places[before])[:, None] / step

        rays = Rays(len(place), tracks.id.shape[1])
        rays.frames["id"] = tracks.id[before] * (tracks.id[before] == tracks.id[after])
        # A cubic through the delays keeps the Doppler continuous.
        rise = tracks.delay[after] - tracks.delay[before]
        bend = (1 - u) * (tracks.slope[before] * step - rise) - u * (
            tracks.slope[after] * step - rise
        )
        rays.frames["delay"] = np.maximum(tracks.delay[before] + u * (rise + (1 - u) * bend), 0)
        old, new = tracks.gain[before].astype(complex), tracks.gain[after].astype(complex)
        first, last = np.where(old == 0, new, old), np.where(new == 0, old, new)
        phase = np.angle(first) + u * np.angle(last * first.conj())
        rays.frames["gain"] = ((1 - u) * np.abs(old) + u * np.abs(new)) * np.exp(1j * phase)
        if tracks.directions is not None:
            w = u[..., None, None]
            ways = (1 - w) * tracks.directions[before] + w * tracks.directions[after]
            ways /= np.maximum(np.linalg.norm(ways, axis=-1, keepdims=True), 1e-9)
            rays.aim(slice(None), ways[:, :, 0], ways[:, :, 1])
        return rays

    def lock(self, geometry: Geometry, rays: Rays) -> tuple[np.ndarray, float]:
        earliest = np.where(rays.frames["id"] > 0, rays.frames["delay"], np.inf).min(axis=1)
        return np.where(np.isfinite(earliest), earliest, 0), 0.0

    def notes(self, survey: Geometry) -> list[str]:
        last, unit = self._places[-1], "m" if self._by_distance else "s"
        outlasts = self.uses_flight and self._place(survey).max() > 1.001 * last
        return self._notes + [f"the traced paths end at {last:g} {unit}, and are then held"] * bool(
            outlasts
        )


def build(scenario: Scenario) -> Model:
    return RayTracer(scenario)
