# SPDX-License-Identifier: GPL-3.0-or-later
"""From paths to received power."""

import numpy as np

from .rays import mean_power

COHERENT_PATHS = 16  # the strongest are added by phase, and any others by power


def band_power(frames: np.ndarray, frequency: float, bandwidth: float) -> tuple[np.ndarray, ...]:
    """Return the specular and the diffuse power gain, (N,), of a signal that fills a bandwidth."""
    order = np.argsort(-mean_power(frames), axis=1)
    frames = np.take_along_axis(frames, order, axis=1)
    paths, rest = frames[:, :COHERENT_PATHS], frames[:, COHERENT_PATHS:]
    turn = np.exp(1j * (paths["phase"] - 2 * np.pi * (frequency * paths["delay"] % 1)))
    turn *= paths["id"] > 0
    overlap = np.sinc(bandwidth * (paths["delay"][:, :, None] - paths["delay"][:, None, :]))
    process = np.where(paths["fading"] > 0, paths["fading"], ~paths["id"])
    together = process[:, :, None] == process[:, None, :]
    powers = []
    for part, weight in (("gain", overlap), ("diffuse", overlap * together)):
        field = paths[part] * turn
        power = np.einsum("ni,nij,nj->n", field, weight, field.conj()).real
        others = np.abs(rest[part]).astype(float) ** 2 * (rest["id"] > 0)
        powers.append(np.maximum(power, 0) + others.sum(axis=1))
    return tuple(powers)
