# SPDX-License-Identifier: GPL-3.0-or-later
"""Two persistent rays, and reflections from buildings that come and go (Khawaja, chapter 5).

Buildings are boxes placed at random. A wall gives a path while its specular point lies on it.
"""

import numpy as np

from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS, sourced, span
from .. import random
from ..geometry import Geometry
from ..parts.surface import two_rays
from ..parts.walls import fill_reflections, mirror, read_material
from ..rays import Model, Rays, State
from ..validity import Validity

MAX_BUILDINGS = 1000
SLOTS = 14  # the strongest reflections that are kept
_CHUNK = 1 << 16  # instants times walls worked out at once


class Scatterers(Model):
    def __init__(self, scenario: Scenario) -> None:
        self._environment = scenario.environment
        file = self._environment.fields.only(*COMMON_KEYS, "buildings", "layout", "material")
        options = self._environment.options.only("name", "count", "heights", "widths", "radius")
        self._validity = Validity.read(file)
        self._material = read_material(
            sourced(file.group("material"), "permittivity", "conductivity")
        )
        given = dict.fromkeys(
            ("count", "heights"), sourced(file.group("buildings"), "count", "heights")
        )
        given |= dict.fromkeys(
            ("widths", "radius"), sourced(file.group("layout"), "widths", "radius")
        )
        given |= {key: options for key in given if key in options}
        count = given["count"].integer("count", low=1, high=MAX_BUILDINGS)
        heights, widths = (
            span(given[key], key, "length", (10.0, 10.0)) for key in ("heights", "widths")
        )
        radius = given["radius"].number("radius", "length", above=2 * widths[1], high=1e5)

        rng = np.random.default_rng(random.key(scenario.seed, "buildings"))
        away = np.sqrt(rng.uniform((2 * widths[1]) ** 2, radius**2, count))
        centres = np.repeat(away * np.exp(2j * np.pi * rng.random(count)), 4)
        normals = np.outer(np.exp(2j * np.pi * rng.random(count)), [1, 1j, -1, -1j]).ravel()
        sides = rng.uniform(*widths, (count, 2))
        middles = centres + normals * np.tile(sides, 2).ravel() / 2
        lit = (middles * normals.conj()).real < 0  # the station is in front
        self._middles, self._normals = (
            np.column_stack([v.real, v.imag, np.zeros(len(v))])[lit] for v in (middles, normals)
        )
        self._half_widths = np.tile(sides[:, ::-1], 2).ravel()[lit] / 2
        self._heights = np.repeat(rng.uniform(*heights, count), 4)[lit]
        self.max_excess_delay = 2 * (radius + widths[1] + heights[1]) / 2.9e8

    def rays(self, geometry: Geometry) -> Rays:
        count = min(SLOTS, len(self._normals))
        rays, slots = two_rays(geometry, 2 + count), slice(2, 2 + count)
        size = max(_CHUNK // len(self._normals), 1)
        chunks = (geometry.t[n : n + size] for n in range(0, len(geometry.t), size))
        parts = [
            self._walls(Geometry.at(geometry.scenario, t, geometry.branch), count) for t in chunks
        ]
        wall, share, point = (np.concatenate(part) for part in zip(*parts, strict=True))
        fill_reflections(rays, slots, geometry, point, self._normals[wall], self._material)
        rays.scale(share, slots)
        rays.frames["id"][:, slots] = np.where(share > 0, wall + (1 << 16), 0)
        return rays

    def _walls(self, geometry: Geometry, count: int) -> tuple[np.ndarray, ...]:
        """Return the walls with the shortest paths, the share of amplitude left, and the points."""
        point, facing = mirror(geometry, self._middles, self._normals)
        offset = point[..., :2] - self._middles[:, :2]
        inside = np.minimum(
            self._half_widths - np.hypot(offset[..., 0], offset[..., 1]),
            self._heights - point[..., 2],
        )
        first = np.linalg.norm(point - geometry.ground, axis=2)
        second = np.linalg.norm(point - geometry.aircraft[:, None], axis=2)
        # At a wall's edge the ray has half its amplitude, and it fades over a Fresnel zone.
        zone = np.sqrt(geometry.wavelength * first * second / (first + second)) + 1e-6
        share = random.smoothstep(inside / zone, -1, 1) * facing
        wall = np.argsort(np.where(share > 0, first + second, np.inf), axis=1, kind="stable")[
            :, :count
        ]
        rows = np.arange(len(wall))[:, None]
        return wall, share[rows, wall], point[rows, wall]

    def states(self, geometry: Geometry) -> list[State]:
        return [State(1.0, two_rays(geometry))]

    def notes(self, survey: Geometry) -> list[str]:
        return self._validity.notes(self._environment.name, survey)


def build(scenario: Scenario) -> Model:
    return Scatterers(scenario)
