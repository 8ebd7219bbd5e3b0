# SPDX-License-Identifier: GPL-3.0-or-later
"""The direct ray and the surface reflection, with nothing random."""

from ...scenario import Scenario
from ...scenario.environment import COMMON_KEYS
from ..geometry import Geometry
from ..parts.surface import two_rays
from ..rays import Model, Rays


class TwoRay(Model):
    def rays(self, geometry: Geometry) -> Rays:
        return two_rays(geometry)


def build(scenario: Scenario) -> Model:
    scenario.environment.fields.only(*COMMON_KEYS)
    scenario.environment.options.only("name")
    return TwoRay()
