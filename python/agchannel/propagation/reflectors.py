# SPDX-License-Identifier: GPL-3.0-or-later
"""Passive reflectors (Khawaja, 6.2 and 6.3), relative to Friis over the unfolded path.

Khawaja scales Friis by min(A, A_pw) / A_pw and by factors for misalignment that he fits to one
corridor. Here the same quantity comes from physical optics, so it holds at any range: a plate
that covers the first Fresnel zone gives Friis, a smaller one the radar equation, and curved
surfaces spread the wave by their radius. As he measured, no reflector gives more than Friis.

Points and unit vectors are (..., 3) arrays of east, north and up, in metres.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fresnel

__all__ = ["Bounce", "Reflector", "bounce", "facing"]

SHAPES = ("flat", "cylinder", "sphere")
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Reflector:
    """A 'flat' plate (width, height), an upright 'cylinder' (radius, height) or a 'sphere'.

    A plate's `normal` is None if it turns to follow the link. `efficiency` is Khawaja's Γ, the
    share of power that the material returns.
    """

    shape: str
    centre: np.ndarray
    width: float = 0.0
    height: float = 0.0
    radius: float = 0.0
    normal: np.ndarray | None = None
    efficiency: float = 1.0


@dataclass(frozen=True)
class Bounce:
    """A path's `length`, its `amplitude` over Friis for that length, and how it leaves each end."""

    length: np.ndarray
    amplitude: np.ndarray
    from_source: np.ndarray
    from_target: np.ndarray


def facing(centre: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return the normal that sends a ray from `source` on to `target`."""
    return _unit(_unit(source - centre) + _unit(target - centre))


def bounce(
    wavelength: float, source: np.ndarray, reflectors: Sequence[Reflector], target: np.ndarray
) -> Bounce:
    """Return the path from `source` by way of each reflector in turn to `target`."""
    centres = [source, *(reflector.centre for reflector in reflectors), target]
    normals = [
        facing(r.centre, centres[n], centres[n + 2]) if r.normal is None else r.normal
        for n, r in enumerate(reflectors)
    ]
    points = [
        source,
        *(r.centre + r.radius * n for r, n in zip(reflectors, normals, strict=True)),
        target,
    ]
    if len(reflectors) == 1 and reflectors[0].shape == "flat":
        points[1] = _nearest_to_specular(reflectors[0], normals[0], source, target)
    steps = np.broadcast_arrays(*(b - a for a, b in zip(points, points[1:], strict=False)))
    legs = np.maximum(np.linalg.norm(steps, axis=-1), wavelength)

    # Of two reflectors the smaller one limits the beam. Seen from one end, each is lit from the
    # whole way behind it; the end that meets the larger one first gives the lower, true answer.
    amplitudes = []
    for forward in (True, False):
        amplitude = np.ones(legs[0].shape)
        for n, reflector in enumerate(reflectors):
            before = legs[: n + 1].sum(axis=0) if forward else legs[n]
            after = legs[n + 1] if forward else legs[n + 1 :].sum(axis=0)
            rays = -_unit(steps[n]), _unit(steps[n + 1])
            offset, focal = points[n + 1] - reflector.centre, before * after / (before + after)
            amplitude = amplitude * _share(reflector, normals[n], offset, rays, focal, wavelength)
        amplitudes.append(amplitude)
    sign = (-1) ** len(reflectors)
    return Bounce(
        legs.sum(axis=0), sign * np.minimum(*amplitudes), _unit(steps[0]), -_unit(steps[-1])
    )


def _share(
    reflector: Reflector,
    normal: np.ndarray,
    offset: np.ndarray,
    rays: tuple[np.ndarray, np.ndarray],
    focal: np.ndarray,
    wavelength: float,
) -> np.ndarray:
    """Return one reflector's amplitude. `focal` is R₁R₂ / (R₁ + R₂)."""
    cosines = [np.maximum(_dot(ray, normal), 0) for ray in rays]
    cosine = np.maximum(np.sqrt(cosines[0] * cosines[1]), 1e-9)
    loss = np.sqrt(reflector.efficiency)
    if reflector.shape == "sphere":
        spread = 2 * focal / reflector.radius
        return loss / np.sqrt((1 + spread / cosine) * (1 + spread * cosine))

    def strip(axis: np.ndarray, size: float, lean: np.ndarray) -> np.ndarray:
        """The Fresnel integral across one side, over that of an endless plate."""
        zone = np.sqrt(wavelength * focal / 2) / lean
        specular = _dot(offset, axis) + _dot(rays[0] + rays[1], axis) * focal / lean**2
        (s1, c1), (s2, c2) = (fresnel((edge - specular) / zone) for edge in (-size / 2, size / 2))
        return np.minimum(np.hypot(s2 - s1, c2 - c1) / np.sqrt(2), 1)

    across, upward = _plate_axes(normal) if reflector.shape == "flat" else (None, _UP)
    lean = np.sqrt(
        np.maximum(1 - (_dot(rays[0], upward) ** 2 + _dot(rays[1], upward) ** 2) / 2, 1e-12)
    )
    tall = strip(upward, reflector.height, lean)
    if across is None:
        bend = np.maximum(np.linalg.norm((rays[0] + rays[1])[..., :2], axis=-1) / 2, 1e-9)
        return loss * tall / np.sqrt(1 + 2 * focal * lean**2 / (reflector.radius * bend))
    return loss * tall * strip(across, reflector.width, cosine / lean) * (cosine > 1e-9)


def _nearest_to_specular(
    plate: Reflector, normal: np.ndarray, source: np.ndarray, target: np.ndarray
) -> np.ndarray:
    near, far = (
        np.abs(_dot(end - plate.centre, normal))[..., None] + 1e-9 for end in (source, target)
    )
    specular = (source * far + target * near) / (near + far) - plate.centre
    return plate.centre + sum(
        np.clip(_dot(specular, axis), -size / 2, size / 2)[..., None] * axis
        for axis, size in zip(_plate_axes(normal), (plate.width, plate.height), strict=True)
    )


def _plate_axes(normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    across = _unit(np.cross(_UP, normal) + [1e-12, 0, 0])
    return across, np.cross(normal, across)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.sum(a * b, axis=-1)


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.maximum(np.linalg.norm(vector, axis=-1, keepdims=True), 1e-300)
