# SPDX-License-Identifier: GPL-3.0-or-later
"""Clusters in a power delay profile, and exponential models of it (Khawaja, 4.3)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

_PER_NEPER = 10 / np.log(10)


def find_clusters(profile: ArrayLike, drop: float = 8.0, min_length: float = 2.5) -> np.ndarray:
    """Return the tap at which each cluster of a cleaned profile peaks, and so begins.

    Two clusters are at least `min_length` taps apart, and the power between them falls `drop` dB
    below both peaks.
    """
    power = np.pad(np.asarray(profile, float), 1)
    if not power.any():
        return np.zeros(0, int)
    level = 10 * np.log10(np.maximum(power, power[power > 0].min() * 10 ** (-drop / 20)))
    peaks = signal.find_peaks(level, prominence=drop, distance=max(min_length, 1))[0]
    return np.union1d(peaks, [power.argmax()]) - 1


def _decay(delays: np.ndarray, powers: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the time constant of a line through the levels in dB, and the errors about it."""
    levels = 10 * np.log10(powers)
    if len(delays) < 2:
        return np.nan, np.zeros(len(delays))
    offset = delays - delays.mean()
    slope = offset @ levels / (offset @ offset)
    return -_PER_NEPER / slope if slope < 0 else np.nan, levels - levels.mean() - slope * offset


def fit_exponential(profile: ArrayLike, spacing: float) -> dict[str, float]:
    """Fit one exponential to a cleaned profile from its peak: `decay_s`, `rms_error_db`."""
    power = np.asarray(profile, float)
    taps = np.flatnonzero((power > 0) & (np.arange(len(power)) >= power.argmax()))
    decay, errors = _decay(taps * spacing, power[taps])
    return {"decay_s": decay, "rms_error_db": float(np.sqrt(np.mean(errors**2)))}


def fit_saleh_valenzuela(
    profile: ArrayLike, spacing: float, starts: ArrayLike | None = None
) -> dict[str, Any]:
    """Fit an exponential to each cluster of a cleaned profile, and one to their peaks.

    `starts` are the clusters' taps, by default from `find_clusters`. Rates are in 1/s, and rays
    are the peaks inside clusters. What the profile cannot show is NaN.
    """
    power = np.asarray(profile, float)
    first = find_clusters(power) if starts is None else np.asarray(starts, int)
    peaks = signal.find_peaks(np.pad(power, 1))[0] - 1
    clusters, errors, rays, length = [], [], 0, 0.0
    for start, following in zip(first, [*first[1:], None], strict=True):
        end = len(power) if following is None else start + power[start:following].argmin() + 1
        taps = start + np.flatnonzero(power[start:end])
        decay, misses = _decay(taps * spacing, power[taps])
        level = 10 * np.log10(power[start] / power.max())
        clusters.append(
            {"delay_s": (start - first[0]) * spacing, "power_db": level, "decay_s": decay}
        )
        errors.append(misses)
        rays += np.count_nonzero((peaks > start) & (peaks < end))
        length += (taps[-1] - start) * spacing
    decays = [cluster["decay_s"] for cluster in clusters if np.isfinite(cluster["decay_s"])]
    return {
        "clusters": clusters,
        "cluster_decay_s": _decay(first * spacing, power[first])[0],
        "ray_decay_s": float(np.mean(decays)) if decays else np.nan,
        "cluster_rate_per_s": (len(first) - 1) / (np.ptp(first) * spacing)
        if len(first) > 1
        else np.nan,
        "ray_rate_per_s": rays / length if rays else np.nan,
        "rms_error_db": float(np.sqrt(np.mean(np.concatenate(errors) ** 2))),
    }
