# SPDX-License-Identifier: GPL-3.0-or-later
"""The weather that a place sees for a percentage of an average year, from the ITU-R's maps."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import atmosphere
from .atmosphere import KELVIN, TURBULENT_LAYER, itu, plain

__all__ = ["Climate", "EarthSpaceLosses"]

MAX_SLANT_RAIN_PERCENTAGE = 5.0  # P.618


class EarthSpaceLosses(NamedTuple):
    """Each in dB."""

    gas: float
    cloud: float
    rain: float
    scintillation: float
    total: float


@dataclass(frozen=True)
class Climate:
    """A place (degrees; metres above sea level), and the percentage of time that is worse.

    Below 1 %, gas and cloud stay at their 1 % values, since the rain model holds the rest
    (Tawk and Romero's 97 and 98). Frequencies are Hz and angles radians.
    """

    latitude: float
    longitude: float
    elevation: float
    percentage: float

    @cached_property
    def rain_rate(self) -> float:
        """The rate at a point, in mm/h (P.837)."""
        return float(plain(itu(837).rainfall_rate(*self._place, self.percentage)))

    @cached_property
    def rain_height(self) -> float:
        """Metres above the surface (P.839)."""
        return max(1e3 * float(plain(itu(839).rain_height(*self._place))) - self.elevation, 1.0)

    @cached_property
    def cloud_water(self) -> float:
        """The column of liquid water in kg/m², reduced to 0 °C (P.840)."""
        return self._cloud_water(self._fair)

    @cached_property
    def temperature(self) -> float:
        """The yearly mean in °C (P.1510)."""
        return float(plain(itu(1510).surface_mean_temperature(*self._place))) - KELVIN

    @cached_property
    def vapour(self) -> float:
        """The density at the surface in g/m³ (P.836)."""
        density = itu(836).surface_water_vapour_density
        return float(plain(density(*self._place, self._fair, self.elevation / 1e3)))

    @cached_property
    def refractivity(self) -> float:
        """The median N_wet (P.453)."""
        return float(plain(itu(453).map_wet_term_radio_refractivity(*self._place, 50)))

    def slant_rain(self, frequency: float, elevation: ArrayLike, tilt: float) -> np.ndarray:
        """Return the loss in dB of a path through the whole rain layer (P.618), up to 5 %."""
        degrees = np.degrees(np.atleast_1d(elevation))
        latitude, longitude = (np.full(degrees.shape, angle) for angle in self._place)
        loss = itu(618).rain_attenuation(
            latitude,
            longitude,
            frequency / 1e9,
            degrees,
            hs=self.elevation / 1e3 if self.rain_height > 1 else self._just_under_the_rain,
            p=self.percentage,
            tau=np.degrees(tilt),
        )
        return plain(loss).reshape(np.shape(elevation))

    def level_rain(
        self, frequency: float, length: np.ndarray, elevation: ArrayLike, tilt: float
    ) -> np.ndarray:
        """Return the loss in dB of `length` metres inside the rain layer.

        A short path lies wholly in rain of the point rate. A long one is shortened by P.530's
        distance factor, since heavy rain comes in cells; past its limit of 60 km the loss is held.
        """
        k, alpha = atmosphere.rain_coefficients(frequency, elevation, tilt)
        km = np.minimum(length / 1e3, 60)
        cells = (
            0.477 * km**0.633 * self._reference_rate ** (0.073 * alpha) * (frequency / 1e9) ** 0.123
        )
        cells -= 10.579 * (1 - np.exp(-0.024 * km))
        return k * self.rain_rate**alpha * km / np.maximum(cells, 1)

    def earth_space(
        self, frequency: float, elevation: float, tilt: float, diameter: float, efficiency: float
    ) -> EarthSpaceLosses:
        """Return P.618's losses for a path at 5° or more that leaves the atmosphere."""
        km, slant = self.elevation / 1e3, 1 / np.sin(elevation)
        column = itu(836).total_water_vapour_content(*self._place, self._fair, km)
        pressure, kelvin = itu(835).standard_pressure(km), self.temperature + KELVIN
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it takes 90° for 0°, and warns
            gas = itu(676).gaseous_attenuation_slant_path(
                frequency / 1e9, np.degrees(elevation), self.vapour, pressure, kelvin, column, km
            )
        deviation = atmosphere.scintillation_deviation(
            frequency, TURBULENT_LAYER * slant, self.refractivity, diameter, efficiency
        )
        cloud = float(atmosphere.cloud_attenuation(frequency, self.cloud_water, 0.0) * slant)
        rain = float(self.slant_rain(frequency, elevation, tilt))
        fade = float(atmosphere.scintillation_fade(deviation, self.percentage))
        total = atmosphere.combined_loss(plain(gas), rain, cloud, fade)
        return EarthSpaceLosses(float(plain(gas)), cloud, rain, fade, float(total))

    def _cloud_water(self, percentage: float) -> float:
        return float(plain(itu(840).columnar_content_reduced_liquid(*self._place, percentage)))

    @property
    def _place(self) -> tuple[float, float]:
        return self.latitude, self.longitude

    @property
    def _fair(self) -> float:
        return max(self.percentage, 1.0)

    @property
    def _just_under_the_rain(self) -> float:
        return float(plain(itu(839).rain_height(*self._place))) - 1e-3

    @cached_property
    def _reference_rate(self) -> float:
        return float(plain(itu(837).rainfall_rate(*self._place, 0.01)))
