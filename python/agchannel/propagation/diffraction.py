# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss in dB behind one or more knife edges (Šimůnek 2013, 2.1.3); Hz and metres.

A profile is `distances` and `heights` on the last axis: one antenna, the tops of the edges in
order, and the other antenna. Other axes broadcast, with each other and with the frequency.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fresnel

from .reflection import EARTH_RADIUS, SPEED_OF_LIGHT, Surface, native

__all__ = [
    "bullington",
    "clearance",
    "delta_bullington",
    "deygout",
    "epstein_peterson",
    "knife_edge",
    "knife_edge_field",
]

CLEAR = -0.78  # the ν below which an edge takes nothing, ripple apart
LAND = Surface(22, 0.003)  # ITU-R P.1812


def clearance(frequency: ArrayLike, height: ArrayLike, d1: ArrayLike, d2: ArrayLike) -> np.ndarray:
    """Return ν (2.8) for an edge that reaches `height` above the line between the antennas."""
    return np.multiply(
        height,
        np.sqrt(np.divide(frequency, SPEED_OF_LIGHT / 2) * (np.divide(1, d1) + np.divide(1, d2))),
    )


def knife_edge_field(nu: ArrayLike) -> np.ndarray:
    """Return the complex field over that of free space (2.15), for phases that lag with delay."""
    s, c = fresnel(nu)
    return ((1 - c - s) - 1j * (c - s)) / 2


def knife_edge(nu: ArrayLike) -> np.ndarray:
    """Return the loss of one edge, without the ripple in the lit region."""
    loss = -20 * np.log10(np.abs(knife_edge_field(np.maximum(nu, CLEAR))))
    return np.maximum(loss, 0)


def bullington(frequency: ArrayLike, distances: ArrayLike, heights: ArrayLike) -> np.ndarray:
    """Return the loss of the one edge at which the two antennas' horizons meet."""
    f, x, z = _profile(frequency, distances, heights)
    out, back = x[..., 1:-1] - x[..., :1], x[..., -1:] - x[..., 1:-1]
    above = z[..., 1:-1] - (z[..., :1] * back + z[..., -1:] * out) / (out + back)
    rise, fall = (np.maximum((above / way).max(axis=-1), 0) for way in (out, back))
    shadowed = np.sqrt(2 * f[..., 0] / SPEED_OF_LIGHT * (out + back)[..., 0] * rise * fall)
    return knife_edge(np.where(rise > 0, shadowed, clearance(f, above, out, back).max(axis=-1)))


def delta_bullington(
    frequency: float,
    distances: ArrayLike,
    ground: ArrayLike,
    masts: tuple[float, float],
    *,
    radius: float = 4 / 3 * EARTH_RADIUS,
    cover: ArrayLike = 0.0,
    vertical: bool = True,
    surface: Surface = LAND,
    sea_share: float = 0.0,
) -> float:
    """Return the loss over one terrain profile by ITU-R P.526, 4.5.2.

    `ground` is above sea level at each of the `distances`, and `masts` are the antennas' heights
    over its two ends. `radius` is the earth's effective one. `cover` is the height of trees and
    buildings on the points between the ends, and `sea_share` the part of the path over sea.
    """
    _, x, z = _profile(frequency, distances, ground)
    if x.ndim != 1 or not (min(*masts, frequency) > 0 and 0 < radius < np.inf):
        raise ValueError("expected one profile, and masts, a frequency and a radius above 0")
    return native()._delta_bullington(
        x - x[0],
        z,
        z + cover,
        z[[0, -1]] + masts,
        SPEED_OF_LIGHT / frequency,
        radius,
        (surface.permittivity, surface.conductivity),
        vertical,
        sea_share,
    )


def epstein_peterson(frequency: ArrayLike, distances: ArrayLike, heights: ArrayLike) -> np.ndarray:
    """Return the sum of each edge's loss between its two neighbours."""
    f, x, z = _profile(frequency, distances, heights)
    edges = np.broadcast_to(np.arange(1, x.shape[-1] - 1), x[..., 2:].shape)
    return knife_edge(_between(f, x, z, edges - 1, edges + 1)).sum(axis=-1)


def deygout(frequency: ArrayLike, distances: ArrayLike, heights: ArrayLike) -> np.ndarray:
    """Return the main edge's loss, plus that of the stretches either side, found the same way."""
    f, x, z = _profile(frequency, distances, heights)
    edges = np.arange(1, x.shape[-1] - 1)
    before, after = (np.full(x[..., 2:].shape, end) for end in (0, x.shape[-1] - 1))
    done, loss = np.zeros(before.shape, bool), np.zeros(x.shape[:-1])
    for _ in edges:
        nu = np.where(done, -np.inf, _between(f, x, z, before, after))
        main = nu.argmax(axis=-1)[..., None] + 1
        loss += knife_edge(nu.max(axis=-1))
        done |= edges == main
        before = np.where((before < main) & (main < edges), main, before)
        after = np.where((edges < main) & (main < after), main, after)
    return loss


def _profile(
    frequency: ArrayLike, distances: ArrayLike, heights: ArrayLike
) -> tuple[np.ndarray, ...]:
    f, x, z = np.broadcast_arrays(np.asarray(frequency, float)[..., None], distances, heights)
    if x.shape[-1] < 3 or not (np.diff(x) > 0).all():
        raise ValueError("a profile needs two antennas and an edge, at rising distances")
    return f[..., :1], x, z


def _between(
    f: np.ndarray, x: np.ndarray, z: np.ndarray, before: np.ndarray, after: np.ndarray
) -> np.ndarray:
    """Return each edge's ν on the line between two other points of the profile."""
    (x0, z0), (x1, z1) = ([np.take_along_axis(v, n, -1) for v in (x, z)] for n in (before, after))
    out, back = x[..., 1:-1] - x0, x1 - x[..., 1:-1]
    return clearance(f, z[..., 1:-1] - (z0 * back + z1 * out) / (out + back), out, back)
