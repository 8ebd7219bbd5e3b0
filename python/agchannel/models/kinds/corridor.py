# SPDX-License-Identifier: GPL-3.0-or-later
"""Khawaja's five rays in a corridor, and two in the open (chapter 7)."""

import numpy as np

from ...propagation.polarization import CIRCULAR
from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS, sourced
from ..geometry import Geometry, unit_vector
from ..parts.surface import two_rays
from ..parts.walls import fill_reflections, mirror, read_material
from ..rays import Model, Rays
from ..validity import Validity

_SIZES = ("width", "ceiling")


class Corridor(Model):
    """Slots 2 and 3 are the left and the right wall, and 4 the ceiling."""

    def __init__(self, scenario: Scenario) -> None:
        self._environment = scenario.environment
        file = self._environment.fields.only(
            *COMMON_KEYS, "size", "walls", "ceiling", "cross_polar"
        )
        indoors = "size" in file
        options = self._environment.options
        options.only("name", "cross_polarized", *(*_SIZES, "offset", "bearing") * indoors)
        self._validity = Validity.read(file)
        self._scale = 1.0
        if options.flag("cross_polarized", False):
            if scenario.polarization in CIRCULAR:
                raise options.error("cross_polarized", "was measured with linear antennas only")
            table = sourced(file.group("cross_polar"), "gains", "vertical", "horizontal")
            gains = table.numbers("gains", "ratio")
            losses = table.numbers(scenario.polarization, "ratio", len(gains))
            self._scale = 10 ** (
                -float(np.interp(scenario.antennas.peak_gain / 2, gains, losses)) / 20
            )
        self._faces: list[tuple] = []
        if not indoors:
            return
        size = sourced(file.group("size"), *_SIZES)
        width, ceiling = (
            (options if key in options else size).number(key, "length", low=0.1, high=1e4)
            for key in _SIZES
        )
        offset = options.number("offset", "length", 0.0, above=-width / 2, high=0.999 * width / 2)
        usual = np.degrees(Geometry.at(scenario, 0).azimuth[0])
        right = unit_vector(
            np.radians(options.number("bearing", "angle", usual) + 90), np.zeros(())
        )
        walls, above = (
            read_material(sourced(file.group(name), "permittivity", "conductivity"))
            for name in ("walls", "ceiling")
        )
        self._faces = [
            (
                slice(2, 4),
                np.outer([-width / 2 - offset, width / 2 - offset], right),
                np.outer([1, -1], right),
                walls,
            ),
            (slice(4, 5), np.array([[0, 0, ceiling]]), np.array([[0, 0, -1.0]]), above),
        ]
        self.max_excess_delay = 2 * max(width, ceiling) / 2.9e8

    def rays(self, geometry: Geometry) -> Rays:
        rays = two_rays(geometry, 5 if self._faces else 2)
        for slots, points, normals, material in self._faces:
            point, facing = mirror(geometry, points, normals)
            fill_reflections(
                rays, slots, geometry, point, normals, material, upright=not normals[0, 2]
            )
            rays.scale(facing, slots)
        rays.scale(self._scale)
        return rays

    def notes(self, survey: Geometry) -> list[str]:
        notes = self._validity.notes(self._environment.name, survey)
        if not all(
            mirror(survey, points, normals).facing.all() for _, points, normals, _ in self._faces
        ):
            notes.append(
                "an antenna is outside the corridor, and a face behind it reflects nothing; "
                "the environment takes width, ceiling, offset and bearing"
            )
        return notes


def build(scenario: Scenario) -> Model:
    return Corridor(scenario)
