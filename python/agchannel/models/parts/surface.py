# SPDX-License-Identifier: GPL-3.0-or-later
"""The direct ray and its reflection from the surface."""

from ...propagation.reflection import SPEED_OF_LIGHT
from ..geometry import Geometry
from ..rays import Rays


def two_rays(geometry: Geometry, n_paths: int = 2) -> Rays:
    """Return rays with the first two slots filled."""
    rays = Rays(len(geometry.t), n_paths)
    direct, reflected = rays.frames[:, 0], rays.frames[:, 1]
    direct["delay"] = geometry.delay
    direct["gain"] = geometry.free_space * geometry.two_ray.direct
    reflected["delay"] = geometry.delay + geometry.two_ray.excess / SPEED_OF_LIGHT
    reflected["gain"] = geometry.free_space * geometry.reflection
    rays.aim(1, *geometry.reflected_directions)
    return rays
