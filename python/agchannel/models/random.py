# SPDX-License-Identifier: GPL-3.0-or-later
"""Random numbers that depend on a key and a place alone, never on the order of asking."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri


def key(*labels: object) -> int:
    """Return the 64-bit key of a stream, such as `key(seed, "shadowing", branch)`."""
    digest = hashlib.blake2b("\0".join(map(str, labels)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def uniform(stream: int, index: ArrayLike) -> np.ndarray:
    """Return numbers in (0, 1) for whole-number indexes (SplitMix64 as a counter)."""
    z = np.atleast_1d(np.asarray(index, np.int64)).astype(np.uint64)
    z = z * np.uint64(0x9E3779B97F4A7C15) + np.uint64(stream)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        z = (z ^ (z >> np.uint64(shift))) * np.uint64(factor)
    return (((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


def normal(stream: int, index: ArrayLike) -> np.ndarray:
    """Return standard Gaussian numbers for whole-number indexes."""
    return ndtri(uniform(stream, index))


def smooth_normal(stream: int, place: np.ndarray, length: float) -> np.ndarray:
    """Return a standard Gaussian process with the correlation exp(-(Δ / length)²)."""
    position = place * (2 / length)
    cells, which = np.unique(np.floor(position), return_inverse=True)
    offsets = np.arange(-4, 6)
    noise = normal(stream, cells[:, None] + offsets)
    weights = np.exp(-0.5 * ((position - cells[which])[:, None] - offsets) ** 2)
    return np.einsum("ij,ij->i", noise[which], weights) * np.pi**-0.25


def smooth_normal_at_antenna(
    stream: int, place: np.ndarray, length: float, branch: int, correlation: float
) -> np.ndarray:
    """Return `smooth_normal`, with a given correlation between any two branches."""
    shared = smooth_normal(stream, place, length)
    if correlation == 1:
        return shared
    own = smooth_normal(key(stream, branch), place, length)
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def smoothstep(x: ArrayLike, start: float = 0.0, end: float = 1.0) -> np.ndarray:
    """Return 0 before `start`, 1 after `end`, and a cubic with level ends between."""
    u = np.clip((np.asarray(x) - start) / (end - start), 0, 1)
    return u * u * (3 - 2 * u)
