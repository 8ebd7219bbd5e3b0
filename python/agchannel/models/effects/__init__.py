# SPDX-License-Identifier: GPL-3.0-or-later
"""What acts on the rays of any kind of channel that has a flight."""

from collections.abc import Callable

from ...scenario import Scenario
from ..rays import Effect, Model
from . import airframe, antennas, reflectors, terrain, weather

#: In the order in which they act. Each returns None unless the scenario wants it.
EFFECTS: tuple[Callable[[Scenario, Model], Effect | None], ...] = (
    terrain.build,
    reflectors.build,
    antennas.build,
    airframe.build,
    weather.build,
)
