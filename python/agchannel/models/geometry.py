# SPDX-License-Identifier: GPL-3.0-or-later
"""Where one pair of antennas is at a set of instants. Each value is worked out when first used."""

from __future__ import annotations

import weakref
from functools import cached_property

import numpy as np

from ..propagation.reflection import SPEED_OF_LIGHT, refraction_factor, two_ray
from ..scenario import Scenario

LOWEST = 1e-3  # metres: for an antenna on the surface, or one that a banking aircraft dips


def unit_vector(azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    """Return (east, north, up) on a new last axis; azimuth is clockwise from north."""
    level = np.cos(elevation)
    parts = np.broadcast_arrays(level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation))
    return np.stack(parts, axis=-1)


def axes_of(roll: np.ndarray, pitch: np.ndarray, heading: np.ndarray) -> np.ndarray:
    """Return a body's forward, right and up axes as the rows of (..., 3, 3) matrices."""
    roll, pitch, heading = np.broadcast_arrays(roll, pitch, heading)
    right = unit_vector(heading + np.pi / 2, np.zeros_like(pitch))
    up = unit_vector(heading, pitch + np.pi / 2)
    cos, sin = np.cos(roll)[..., None], np.sin(roll)[..., None]
    return np.stack(
        [unit_vector(heading, pitch), cos * right - sin * up, cos * up + sin * right], -2
    )


class Motion:
    """The aircraft at the times `t`, shared by all antenna pairs."""

    def __init__(self, scenario: Scenario, t: np.ndarray) -> None:
        self.scenario, self.t = scenario, t
        self._pairs: weakref.WeakValueDictionary[int, Geometry] = weakref.WeakValueDictionary()

    def geometry(self, branch: int) -> Geometry:
        """Return one antenna pair's geometry, shared with whoever still holds it."""
        return self._pairs.get(branch) or self._pairs.setdefault(branch, Geometry(self, branch))

    @cached_property
    def position(self) -> np.ndarray:
        return self.scenario.flight.position(self.t)

    @cached_property
    def velocity(self) -> np.ndarray:
        return self.scenario.flight.velocity(self.t)

    @cached_property
    def attitude(self) -> np.ndarray:
        """Roll, pitch and heading in radians, (N, 3)."""
        return self.scenario.flight.attitude(self.t)

    @cached_property
    def axes(self) -> np.ndarray:
        """The aircraft's forward, right and up axes, (N, 3, 3)."""
        return axes_of(*self.attitude.T)

    @cached_property
    def flown(self) -> np.ndarray:
        """Metres flown."""
        return self.scenario.flight.distance(self.t)

    @cached_property
    def speed(self) -> np.ndarray:
        return np.linalg.norm(self.velocity, axis=1)


class Geometry:
    """One antenna pair at N instants, in the flight's frame; metres, seconds and radians.

    `branch` numbers the pairs, and `motion` holds the aircraft's own state.
    """

    def __init__(self, motion: Motion, branch: int = 0) -> None:
        self.motion, self.branch = motion, branch
        self.scenario, self.t = motion.scenario, motion.t
        self.frequency = self.scenario.frequency
        self.wavelength = SPEED_OF_LIGHT / self.frequency
        self.ground_antenna, self.aircraft_antenna = self.scenario.antennas.pairs[branch]

    @classmethod
    def at(cls, scenario: Scenario, t: object, branch: int = 0) -> Geometry:
        return Motion(scenario, np.asarray(t, float).ravel()).geometry(branch)

    @cached_property
    def ground(self) -> np.ndarray:
        """The ground antenna, (3,)."""
        east, north, up = self.ground_antenna.position
        return np.array([east, north, max(up + self.scenario.station.height, LOWEST)])

    @cached_property
    def aircraft(self) -> np.ndarray:
        """The aircraft's antenna, (N, 3)."""
        offset = self.aircraft_antenna.position
        place = self.motion.position + (np.array(offset) @ self.motion.axes if any(offset) else 0)
        place[:, 2] = np.maximum(place[:, 2], LOWEST)
        return place

    @cached_property
    def distance(self) -> np.ndarray:
        """Along the surface."""
        return np.hypot(*(self.aircraft - self.ground)[:, :2].T)

    @cached_property
    def azimuth(self) -> np.ndarray:
        """Of the aircraft from the station, clockwise from north."""
        return np.arctan2(*(self.aircraft - self.ground)[:, :2].T)

    @cached_property
    def two_ray(self) -> np.recarray:
        """The records of `propagation.reflection.two_ray`."""
        scenario, low, high = self.scenario, self.ground[2], self.aircraft[:, 2]
        k = scenario.earth_k or refraction_factor(scenario.station.elevation + (low + high) / 2)
        return two_ray(
            self.frequency, self.distance, low, high, scenario.surface, scenario.polarization, k
        )

    @cached_property
    def range(self) -> np.ndarray:
        """The direct ray's length."""
        return np.array(self.two_ray.range)

    @property
    def delay(self) -> np.ndarray:
        return self.range / SPEED_OF_LIGHT

    @property
    def elevation(self) -> np.ndarray:
        return self.two_ray.elevation

    @cached_property
    def free_space(self) -> np.ndarray:
        """Friis's amplitude ratio; it stops rising within one wavelength."""
        return self.wavelength / (4 * np.pi * np.maximum(self.range, self.wavelength))

    @property
    def reflection(self) -> np.ndarray:
        """The reflected amplitude over `free_space`, for the scenario's polarization."""
        return self.two_ray[self.scenario.polarization]

    @cached_property
    def horizon(self) -> np.ndarray:
        """The amplitude that the earth's bulge leaves, for models that have no reflected ray."""
        rays = self.two_ray
        turn = np.exp(-2j * np.pi * rays.excess / self.wavelength)
        return np.abs(rays.direct + self.reflection * turn) ** rays.diffraction_weight

    @cached_property
    def direct_directions(self) -> tuple[np.ndarray, np.ndarray]:
        """Unit vectors of the direct ray as it leaves the ground antenna, and the aircraft."""
        return self._directions(self.elevation, -self.elevation - self.two_ray.arc)

    @cached_property
    def reflected_directions(self) -> tuple[np.ndarray, np.ndarray]:
        rays = self.two_ray
        down = -rays.grazing - rays.reflection_arc
        return self._directions(down, -rays.grazing - rays.arc + rays.reflection_arc)

    @cached_property
    def range_rate(self) -> np.ndarray:
        """The aircraft's speed away from the station."""
        return -np.einsum("ij,ij->i", self.motion.velocity, self.direct_directions[1])

    def _directions(self, up: np.ndarray, back: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return unit_vector(self.azimuth, up), unit_vector(self.azimuth + np.pi, back)
