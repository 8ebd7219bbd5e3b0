# SPDX-License-Identifier: GPL-3.0-or-later
"""Gases, rain, cloud and scintillation in given weather. The ITU-R models come from `itur`.

Units: Hz, metres, radians, °C, hPa, g/m³ and mm/h. A specific attenuation is in dB/km.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import need

__all__ = [
    "cloud_attenuation",
    "combined_loss",
    "fog_water",
    "gas_attenuation",
    "profile",
    "rain_attenuation",
    "rain_coefficients",
    "scintillation_deviation",
    "scintillation_fade",
    "vapour_density",
    "wet_refractivity",
]

KELVIN = 273.15
TURBULENT_LAYER = 1000.0  # m
_VAPOUR = 216.7  # g K / (m³ hPa)
_VAPOUR_SCALE_HEIGHT = 2000.0  # m, P.835
_LOWEST_SLANT = np.radians(5)


def itu(number: int) -> Any:
    """Return `itur`'s module for a recommendation."""
    with np.errstate():  # importing it switches off NumPy's warning of division by zero
        return need(f"itur.models.itu{number}", "weather", "itur")


def plain(quantity: Any) -> np.ndarray:
    """Return one of `itur`'s results without its unit."""
    return np.asarray(getattr(quantity, "value", quantity), float)


def vapour_density(
    temperature: float, pressure: float, humidity: float, over: str = "water"
) -> float:
    """Return g/m³ from a relative humidity in percent over 'water' or 'ice' (P.453)."""
    partial = plain(itu(453).water_vapour_pressure(temperature, pressure, humidity, over))
    return float(partial * _VAPOUR / (temperature + KELVIN))


def wet_refractivity(temperature: float, vapour: float) -> float:
    """Return N_wet (P.453) from the temperature and the vapour density."""
    kelvin = temperature + KELVIN
    partial = vapour * kelvin / _VAPOUR
    return 72 * partial / kelvin + 3.75e5 * partial / kelvin**2


def profile(
    heights: ArrayLike,
    temperature: float,
    pressure: float,
    vapour: float,
    elevation: float = 0.0,
    season: tuple[float, str] | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return temperature, dry pressure and vapour density at heights that start at 0.

    The shape is that of P.835's reference atmosphere, or of its atmosphere for `season`
    (latitude, 'summer' or 'winter'), moved to meet the values at the surface.
    """
    above = np.asarray(heights, float)
    km, model = (above + max(elevation, 0)) / 1e3, itu(835)
    if season:
        kelvin, total = (
            plain(f(season[0], km, season[1])) for f in (model.temperature, model.pressure)
        )
    else:
        kelvin, total = plain(model.standard_temperature(km)), plain(model.standard_pressure(km))
    kelvin = kelvin - kelvin[0] + temperature + KELVIN
    total = total / total[0] * pressure
    density = vapour * np.exp(-above / _VAPOUR_SCALE_HEIGHT)
    return kelvin - KELVIN, total - density * kelvin / _VAPOUR, density


def gas_attenuation(
    frequency: ArrayLike, dry_pressure: ArrayLike, temperature: ArrayLike, vapour: ArrayLike
) -> np.ndarray:
    """Return the specific attenuation of oxygen and water vapour, line by line (P.676 annex 1)."""
    ghz, *air = np.broadcast_arrays(
        np.divide(frequency, 1e9), dry_pressure, vapour, np.add(temperature, KELVIN)
    )
    return plain(itu(676).gamma_exact(*(x.ravel() for x in (ghz, *air)))).reshape(ghz.shape)


def rain_coefficients(
    frequency: ArrayLike, elevation: ArrayLike = 0.0, tilt: ArrayLike = np.pi / 2
) -> tuple[np.ndarray, np.ndarray]:
    """Return k and α (P.838). `tilt` is 0 for horizontal, π/4 for circular, π/2 for vertical."""
    ghz, coefficients = np.divide(frequency, 1e9), itu(838).rain_specific_attenuation_coefficients
    (kh, ah), (kv, av) = (
        np.moveaxis(plain(coefficients(ghz.ravel(), 0.0, tau)).reshape(*ghz.shape, 2), -1, 0)
        for tau in (0.0, 90.0)
    )
    lean = np.cos(elevation) ** 2 * np.cos(np.multiply(2, tilt))
    k = (kh + kv + (kh - kv) * lean) / 2
    return k, (kh * ah + kv * av + (kh * ah - kv * av) * lean) / (2 * k)


def rain_attenuation(
    frequency: ArrayLike, rate: ArrayLike, elevation: ArrayLike = 0.0, tilt: ArrayLike = np.pi / 2
) -> np.ndarray:
    """Return the specific attenuation k Rᵅ of rain (P.838)."""
    k, alpha = rain_coefficients(frequency, elevation, tilt)
    return k * np.power(rate, alpha)


def cloud_attenuation(frequency: ArrayLike, water: ArrayLike, temperature: ArrayLike) -> np.ndarray:
    """Return the specific attenuation of cloud or fog that holds `water` g/m³ (P.840)."""
    per_gram = itu(840).specific_attenuation_coefficients(np.divide(frequency, 1e9), temperature)
    return plain(per_gram) * np.asarray(water)


def fog_water(visibility: ArrayLike) -> np.ndarray:
    """Return g/m³: the power law through P.840's 0.05 at 300 m and 0.5 at 50 m."""
    return 0.05 * np.divide(300, visibility) ** (1 / np.log10(6))


def scintillation_deviation(
    frequency: ArrayLike,
    length: ArrayLike,
    refractivity: ArrayLike,
    diameter: ArrayLike = 0.0,
    efficiency: ArrayLike = 0.5,
) -> np.ndarray:
    """Return the deviation in dB over `length` metres inside the turbulent layer.

    This is P.618 (2.4.1) with 1 / sin θ written as length / 1000 m, which `itur` cannot take.
    Under 1000 m it falls as length^(11/12), as weak turbulence does. Past the length of a 5°
    slant path, the lowest that P.618 covers, it grows no more. `refractivity` is N_wet.
    """
    ghz = np.divide(frequency, 1e9)
    layers = np.clip(np.divide(length, TURBULENT_LAYER), 1e-9, 1 / np.sin(_LOWEST_SLANT))
    effective = 2 * TURBULENT_LAYER / (np.sqrt(layers**-2 + 2.35e-4) + 1 / layers)
    x = np.minimum(1.22 * np.multiply(efficiency, np.square(diameter)) * ghz / effective, 7)
    averaging = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan2(1, x)) - 7.08 * x ** (
        5 / 6
    )
    reference = 3.6e-3 + 1e-4 * np.asarray(refractivity)
    growth = layers ** np.where(layers < 1, 11 / 12, 1.2)
    return reference * ghz ** (7 / 12) * np.sqrt(np.maximum(averaging, 0)) * growth


def scintillation_fade(deviation: ArrayLike, percentage: ArrayLike) -> np.ndarray:
    """Return the fade in dB that is exceeded for a percentage of time up to 50 (P.618)."""
    return np.polyval([-0.061, 0.072, -1.71, 3.0], np.log10(percentage)) * np.asarray(deviation)


def combined_loss(
    gas: ArrayLike, rain: ArrayLike, cloud: ArrayLike, scintillation: ArrayLike
) -> np.ndarray:
    """Return gas + √((rain + cloud)² + scintillation²), all in dB (Tawk and Romero's 96)."""
    return np.add(gas, np.hypot(np.add(rain, cloud), scintillation))
