# SPDX-License-Identifier: GPL-3.0-or-later
"""Ultra-wideband channels (Khawaja, chapters 2 and 4): clusters of rays, and path loss."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .reflection import free_space_loss

__all__ = ["Clusters", "Response", "draw_response", "hover_path_loss"]


@dataclass(frozen=True)
class Clusters:
    """A Saleh–Valenzuela model. Rates and decays are all in 1/s.

    Clusters and their rays arrive as Poisson processes, and a ray at T + τ has the mean power
    exp(−T · `cluster_decay` − τ · `ray_decay`). `count` is the mean number of clusters.
    """

    count: float
    cluster_rate: float
    cluster_decay: float
    ray_rate: float
    ray_decay: float

    @property
    def window(self) -> float:
        """The seconds after the first cluster in which the others arrive."""
        return (self.count - 1) / self.cluster_rate

    def ray_window(self, depth: float) -> float:
        """Return the seconds in which a cluster's rays fall by `depth` dB."""
        return depth * np.log(10) / 10 / self.ray_decay


@dataclass(frozen=True)
class Response:
    """For each ray: its delay in seconds, mean power, complex gain and cluster's number."""

    delay: np.ndarray
    power: np.ndarray
    gain: np.ndarray
    cluster: np.ndarray


def draw_response(
    rng: np.random.Generator, model: Clusters, depth: float = 48.0, nakagami: float = 1.0
) -> Response:
    """Draw one response (4.3 to 4.6), cluster by cluster, each down to `depth` dB below its start.

    The first ray has delay 0 and mean power 1. Amplitudes are Nakagami; 1 is Rayleigh.
    """

    def arrivals(rate: float, window: float) -> np.ndarray:
        return np.r_[0.0, np.sort(rng.uniform(0, window, rng.poisson(rate * window)))]

    starts = arrivals(model.cluster_rate, model.window)
    rays = [arrivals(model.ray_rate, model.ray_window(depth)) for _ in starts]
    cluster = np.repeat(np.arange(len(starts)), [len(times) for times in rays])
    within = np.concatenate(rays)
    power = np.exp(-starts[cluster] * model.cluster_decay - within * model.ray_decay)
    amplitude = np.sqrt(power * rng.gamma(nakagami, 1 / nakagami, len(power)))
    gain = amplitude * np.exp(2j * np.pi * rng.random(len(power)))
    return Response(starts[cluster] + within, power, gain, cluster)


def hover_path_loss(
    frequency: ArrayLike,
    distance: ArrayLike,
    height: ArrayLike,
    receiver_height: ArrayLike = 0.0,
    reflection: ArrayLike = 0.0,
    receiver_gain: float | None = None,
    cross_polar_loss: ArrayLike = 0.0,
) -> np.ndarray:
    """Return the loss in dB between upright dipoles whose power gain is sin θ (4.18 to 4.25).

    `distance` is level, and `reflection` is the ground's |Γ|; the two rays add in power. A
    circling aircraft takes the receiver's mean power gain, `receiver_gain`, for its pattern.
    """
    power = np.zeros(())
    for side, share in ((-1, 1.0), (1, np.square(reflection))):
        length = np.hypot(distance, np.add(height, np.multiply(side, receiver_height)))
        sine = np.divide(distance, length)
        gains = sine * (sine if receiver_gain is None else receiver_gain)
        power = power + share * gains * 10 ** (-free_space_loss(frequency, length) / 10)
    return np.add(cross_polar_loss, -10 * np.log10(power))
