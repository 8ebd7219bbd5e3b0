# SPDX-License-Identifier: GPL-3.0-or-later
"""One module for each kind of channel."""

from collections.abc import Callable

from ...scenario import Scenario
from ..rays import Model
from . import (
    aerial,
    air_ground,
    built_up,
    corridor,
    custom,
    fitted,
    free_space,
    hurricane,
    low_altitude,
    ray_tracer,
    replay,
    scatterers,
    taps,
    three_state,
    two_ray,
    urban,
    uwb,
)

#: What an environment file's `model` may name.
KINDS: dict[str, Callable[[Scenario], Model]] = {
    "aerial": aerial.build,
    "air_ground": air_ground.build,
    "built_up": built_up.build,
    "corridor": corridor.build,
    "custom": custom.build,
    "fitted": fitted.build,
    "free_space": free_space.build,
    "hurricane": hurricane.build,
    "low_altitude": low_altitude.build,
    "ray_tracer": ray_tracer.build,
    "replay": replay.build,
    "scatterers": scatterers.build,
    "taps": taps.build,
    "three_state": three_state.build,
    "two_ray": two_ray.build,
    "urban": urban.build,
    "uwb": uwb.build,
}
