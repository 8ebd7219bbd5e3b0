# SPDX-License-Identifier: GPL-3.0-or-later
"""The `cloud`, `fog` and `dust` of a scenario's weather, each as a layer of even attenuation."""

from dataclasses import dataclass

from ..._io.fields import Fields
from ...propagation import atmosphere, dust

LAPSE_RATE = 6.5e-3  # K/m
# Assumed, typical values: water in g/m³, base and top in metres.
CLOUDS = {
    "stratus": (0.3, 200.0, 700.0),
    "stratocumulus": (0.15, 700.0, 1300.0),
    "nimbostratus": (0.6, 200.0, 3000.0),
    "altostratus": (0.4, 2400.0, 2900.0),
    "cumulus": (1.0, 700.0, 2700.0),
    "cumulonimbus": (2.0, 700.0, 6000.0),
}
UNNAMED_CLOUD = (1000.0, 3000.0)
FOGS = {"light": 1000.0, "medium": 300.0, "thick": 50.0}  # visibility in metres
_DUST_LIMITS = {"mie": 100e9, "rayleigh": 48e9}


@dataclass(frozen=True)
class Layer:
    """An `attenuation` in dB/km between two heights above the surface."""

    attenuation: float
    base: float
    top: float


def read_cloud(weather: Fields, frequency: float, temperature: float) -> Layer | None:
    if not _is_given(weather, "cloud"):
        return None
    if not weather.is_group("cloud"):
        return _droplets(frequency, temperature, *CLOUDS[weather.choice("cloud", CLOUDS)])
    group = weather.group("cloud").only("type", "water", "base", "top")
    if "type" not in group and "water" not in group:
        raise weather.error("cloud", "needs a type or its water in g/m3")
    water, base, top = CLOUDS.get(group.choice("type", CLOUDS, None), (0.0, *UNNAMED_CLOUD))
    own_base = group.number("base", "length", base, low=0, high=2e4)
    top = group.number("top", "length", own_base + top - base, above=own_base, high=3e4)
    return _droplets(frequency, temperature, _water(group, water), own_base, top)


def read_fog(weather: Fields, frequency: float, temperature: float) -> Layer | None:
    if not _is_given(weather, "fog"):
        return None
    named = not weather.is_group("fog")
    group = Fields({"type": weather.choice("fog", FOGS)}, "") if named else weather.group("fog")
    group.only("type", "visibility", "water", "top")
    if not any(key in group for key in ("type", "visibility", "water")):
        raise weather.error("fog", "needs a type, a visibility or its water in g/m3")
    usual = FOGS[group.choice("type", FOGS, "medium")]
    visibility = group.number("visibility", "length", usual, low=5)
    water = _water(group, float(atmosphere.fog_water(visibility)))
    top = group.number("top", "length", 200.0, above=0, high=3e4)
    return _droplets(frequency, temperature, water, 0.0, top)


def read_dust(weather: Fields, frequency: float) -> Layer | None:
    if not _is_given(weather, "dust"):
        return None
    group = weather.group("dust")
    group.only("visibility", "model", "radius", "permittivity", "loss_factor", "top")
    visibility = group.number("visibility", "length", low=1)
    model = group.choice("model", _DUST_LIMITS, "mie")
    if frequency > _DUST_LIMITS[model]:
        raise group.error("model", f"{model} has a limit of {_DUST_LIMITS[model] / 1e9:g} GHz")
    permittivity = complex(
        group.number("permittivity", default=5.0, low=1, high=30),
        group.number("loss_factor", default=1.3, low=0, high=30),
    )
    radius = group.number("radius", "length", 50e-6, above=0, high=200e-6)
    if model == "mie":
        attenuation = dust.mie_attenuation(frequency, visibility, permittivity, radius)
    else:
        attenuation = dust.rayleigh_attenuation(frequency, visibility, permittivity)
    return Layer(float(attenuation), 0.0, group.number("top", "length", 1000.0, above=0, high=3e4))


def _is_given(weather: Fields, key: str) -> bool:
    return str(weather.raw(key, "none")).strip().lower() != "none"


def _water(group: Fields, default: float) -> float:
    return group.number("water", "density", default, low=0, high=10)


def _droplets(frequency: float, temperature: float, water: float, base: float, top: float) -> Layer:
    inside = max(temperature - LAPSE_RATE * (base + top) / 2, -40)  # no water is liquid below
    return Layer(float(atmosphere.cloud_attenuation(frequency, water, inside)), base, top)
