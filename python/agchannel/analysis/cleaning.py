# SPDX-License-Identifier: GPL-3.0-or-later
"""Removing noise from power delay profiles (Sun 2015, 3.3.3).

A profile is power against delay, on the last axis. Cleaning sets taps to zero.
"""

import numpy as np
from numpy.typing import ArrayLike


def noise_threshold(noise: ArrayLike, false_alarm: float = 5e-4) -> np.ndarray:
    """Return the power that complex Gaussian noise of this mean passes with that probability."""
    return np.asarray(noise) * -np.log(false_alarm)


def estimate_noise(profiles: ArrayLike) -> np.ndarray:
    """Return each profile's mean noise power, from its median: most taps must hold no path."""
    return np.median(np.asarray(profiles), axis=-1) / np.log(2)


def clean_profiles(
    profiles: ArrayLike,
    noise: ArrayLike = 0.0,
    false_alarm: float = 5e-4,
    multipath_threshold: float = 25.0,
    gate: float | None = None,
) -> np.ndarray:
    """Return profiles without noise, and without what is too weak or too late to count.

    Args:
        noise: the mean power of a tap with no path; one value, or one for each profile.
        multipath_threshold: dB below each profile's strongest tap.
        gate: taps before or after the strongest one, beyond which all is dropped.
    """
    power = np.asarray(profiles)
    floor = np.maximum(
        power.max(-1) * 10 ** (-multipath_threshold / 10), noise_threshold(noise, false_alarm)
    )
    kept = power >= floor.astype(np.result_type(power, np.float32))[..., None]
    if gate is not None:
        kept &= np.abs(np.arange(power.shape[-1]) - power.argmax(-1)[..., None]) <= gate
    return power * kept


def persistence_check(profiles: ArrayLike, least: int = 2, of: int = 11) -> np.ndarray:
    """Return cleaned profiles (time, tap) with only the taps seen in `least` of `of` around."""
    power = np.asarray(profiles)
    present = np.pad((power > 0).view(np.uint8), ((of // 2, (of - 1) // 2), (0, 0)))
    seen = present[: len(power)].astype(np.uint8 if of < 256 else int)
    for shift in range(1, of):
        seen += present[shift : shift + len(power)]
    return power * (seen >= least)
