# SPDX-License-Identifier: GPL-3.0-or-later
"""The direct ray alone, with no earth in its way."""

from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS
from ..geometry import Geometry
from ..rays import Model, Rays


class FreeSpace(Model):
    def rays(self, geometry: Geometry) -> Rays:
        rays = Rays(len(geometry.t), 2)
        rays.frames["delay"][:, 0] = geometry.delay
        rays.frames["gain"][:, 0] = geometry.free_space
        if geometry.below.trace is not None:  # terrain brings the earth with it
            rays.scale(geometry.horizon, 0)
        rays.frames["id"][:, 1] = 0  # the reflection's slot, so that added paths start at 2
        return rays


def build(scenario: Scenario) -> Model:
    scenario.environment.fields.only(*COMMON_KEYS)
    scenario.environment.options.only("name")
    return FreeSpace()
