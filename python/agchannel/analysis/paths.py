# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths from impulse responses, by CLEAN with every delay and gain fitted again at each step."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, stats

from ..sounding.pulse import Pulse

MAX_PATHS = 48
_MAX_TAPS = 512  # that the fit looks at: those around the strongest
_UNRESOLVED = 0.7  # chips: nearer components are one path
_MARGIN = 8.0  # dB below the dynamic range to which components are fitted


def clean_paths(
    responses: ArrayLike,
    spacing: float,
    pulse: Pulse | None = None,
    noise: float = 0.0,
    dynamic_range: float = 40.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the delays (s from tap 0) and mean powers of the paths in one or many responses.

    Many responses (response, tap) share their delays, while each has its own gains. CLEAN takes
    out a pulse at the strongest tap that is left, until that is noise or too weak. Since it works
    on complex values, it finds a path beneath another's sidelobes. With no pulse, paths are the
    peaks of the mean profile.

    Args:
        noise: the mean power of a tap with no path.
        dynamic_range: dB below the strongest path, to which paths are returned.
    """
    taps = np.atleast_2d(np.asarray(responses))
    profile = np.mean(np.abs(taps) ** 2, 0, dtype=float)
    scale = profile.max()
    if not scale > 0:
        return np.zeros(0), np.zeros(0)
    profile, noise = profile / scale, noise / scale
    visible = least_visible(profile, noise, len(taps))
    if pulse is None:
        padded = np.pad(profile, 1)
        delays = np.flatnonzero((profile > padded[:-2]) & (profile >= padded[2:])).astype(float)
        powers = profile[delays.astype(int)] - noise
    else:
        least = max(visible, 10 ** (-(dynamic_range + _MARGIN) / 10))
        used = _taps_to_fit(profile - noise, least, pulse)
        part = taps[:, used].astype(complex) / np.sqrt(scale)
        covariance = part.T @ part.conj() / len(part) - noise * pulse(used[:, None] - used)
        delays, powers = _merged(*_components(covariance, used, pulse, least), pulse)
    kept = powers >= max(visible, powers.max(initial=0) * 10 ** (-dynamic_range / 10))
    return delays[kept] * spacing, powers[kept] * scale


def least_visible(profile: np.ndarray, noise: float, count: int) -> float:
    """Return how far above the noise a tap of the mean profile must be, to be no noise."""
    low, middle = np.percentile(profile, [16, 50])
    if len(profile) >= 64 and 0 < middle < 2 * noise:  # a radio's own floor does not average out
        count = int(np.clip((middle / max(middle - low, 1e-6 * middle)) ** 2, 1, count))
    return noise * max(stats.gamma.isf(1e-4 / len(profile), count) / count - 1, 0.2)


def _taps_to_fit(excess: np.ndarray, least: float, pulse: Pulse) -> np.ndarray:
    nearby = ndimage.maximum_filter1d(excess, int(8 * pulse.chip) + 1)
    step = max(int(pulse.chip // 2), 1)
    candidates = np.arange(excess.argmax() % step, len(excess), step)
    order = candidates[np.argsort(-nearby[candidates], kind="stable")][:_MAX_TAPS]
    return np.sort(order[nearby[order] >= min(least, nearby.max())])


def _components(
    covariance: np.ndarray, taps: np.ndarray, pulse: Pulse, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the delays of pulses that explain the taps, and the covariance of their gains."""
    delays: np.ndarray = np.zeros(0)
    gains: np.ndarray = np.zeros((0, 0))
    left = covariance.diagonal().real
    while len(delays) < min(MAX_PATHS, len(taps) // 2 + 1) and left.max() > least:
        delays = np.append(delays, taps[left.argmax()] + 0.01 * (len(delays) + 1) % 0.1)
        for step in range(7):
            shapes = pulse(taps[:, None] - delays)
            inverse = np.linalg.solve(
                shapes.conj().T @ shapes + 1e-6 * np.eye(len(delays)), shapes.conj().T
            )
            cross = inverse @ covariance
            gains = cross @ inverse.conj().T
            # Gauss-Newton on the delays, with the gains eliminated.
            slopes = (
                pulse(taps[:, None] - delays - 0.05) - pulse(taps[:, None] - delays + 0.05)
            ) / 0.1
            slopes -= shapes @ (inverse @ slopes)
            curvature = (slopes.conj().T @ slopes * gains.T).real
            curvature += np.diag(0.01 * np.abs(curvature.diagonal()) + 1e-12)
            move = np.linalg.solve(curvature, np.einsum("pt,tp->p", cross, slopes).real)
            if step == 6 or np.abs(move).max() < 1e-3 * pulse.chip:
                break
            delays = np.clip(
                delays + np.clip(move, -0.2 * pulse.chip, 0.2 * pulse.chip),
                taps[0] - 1,
                taps[-1] + 1,
            )
        explained = 2 * np.einsum("tp,pt->t", shapes, cross) - np.sum(
            shapes @ gains * shapes.conj(), 1
        )
        left = (covariance.diagonal() - explained).real
    return delays, gains


def _merged(delays: np.ndarray, gains: np.ndarray, pulse: Pulse) -> tuple[np.ndarray, np.ndarray]:
    """Replace each chain of unresolved components by the peaks of its own mean profile."""
    order, found = np.argsort(delays), []
    for chain in np.split(
        order, np.flatnonzero(np.diff(delays[order]) > _UNRESOLVED * pulse.chip) + 1
    ):
        if len(chain) == 1:
            found.append((delays[chain[0]], gains[chain[0], chain[0]].real))
        elif len(chain):
            grid = np.arange(
                delays[chain[0]] - pulse.chip / 2,
                delays[chain[-1]] + pulse.chip / 2,
                pulse.chip / 50,
            )
            shapes = pulse(grid[:, None] - delays[chain])
            power = np.sum(shapes @ gains[np.ix_(chain, chain)] * shapes.conj(), 1).real
            top = np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])) + 1
            for peak in top if len(top) else [power.argmax()]:
                apart = np.abs(grid[top] - grid[peak])
                lobes = 1.5 * power[top] * pulse.envelope(apart) * (power[top] > power[peak])
                if power[peak] > lobes.max(initial=0):
                    found.append((grid[peak], power[peak]))
    delays, powers = np.reshape(found, (-1, 2)).T
    return delays, powers
