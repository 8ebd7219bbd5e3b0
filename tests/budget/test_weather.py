# SPDX-License-Identifier: GPL-3.0-or-later
import sys

import numpy as np
import pytest
from gnuradio.agchannel import Budget, InputError
from gnuradio.agchannel.models import Link
from gnuradio.agchannel.propagation import atmosphere, dust
from gnuradio.agchannel.propagation.climate import Climate
from gnuradio.agchannel.propagation.slant_path import SlantPath
from scipy.special import spherical_jn, spherical_yn

LONDON = {"latitude": 51.5, "longitude": -0.14, "elevation": 31.383, "height": 1}


def budget(weather, distance=2000, height=1, frequency=20e9, **more):
    flight = {"hover": {"distance": distance, "height": height}}
    scenario = {"frequency": frequency, "environment": "free_space", "ground": LONDON}
    return Budget(scenario | {"flight": flight, "weather": weather} | more).at()


@pytest.fixture
def examples(field_data):
    def read(name):
        lines = next((field_data / "itu").glob(f"*{name}*")).read_text("latin-1").splitlines()
        return np.genfromtxt([lines[0], *lines[2:]], delimiter=",", names=True)

    return read


def agree(name, ours, theirs):
    worst = np.abs(np.divide(ours, theirs) - 1).max()
    print(f"{name}: {len(theirs)} examples, at worst {100 * worst:.2g} %")
    assert worst < 1e-3


def test_itu_examples_of_gas(examples):
    x = examples("676")
    agree(
        "gas",
        atmosphere.gas_attenuation(x["f"] * 1e9, x["P"], x["T"] - 273.15, x["rho"]),
        x["gamma"],
    )


def test_itu_examples_of_specific_rain(examples):
    x = examples("838")
    ours = atmosphere.rain_attenuation(x["f"] * 1e9, x["R"], *np.radians([x["el"], x["tau"]]))
    agree("specific rain", ours, x["gamma_r"])


def test_itu_examples_of_slant_rain(examples):
    x = examples("A_rain")
    ours = [
        Climate(r["lat"], r["lon"], r["hs"] * 1e3, r["p"]).slant_rain(
            r["f"] * 1e9, *np.radians([r["el"], r["tau"]])
        )
        for r in x
    ]
    agree("slant rain", ours, x["A_rain"])


def test_itu_examples_of_scintillation(examples):
    x = examples("A_sci")
    length = 1000 / np.sin(np.radians(x["el"]))
    deviation = atmosphere.scintillation_deviation(
        x["f"] * 1e9, length, x["N_wet"], x["D"], x["eta"]
    )
    agree("scintillation", atmosphere.scintillation_fade(deviation, x["p"]), x["A_scin"])


def test_itu_examples_of_cloud(examples):
    x = examples("840")
    water = np.array([Climate(r["lat"], r["lon"], 0, r["p"])._cloud_water(r["p"]) for r in x])
    ours = atmosphere.cloud_attenuation(x["f"] * 1e9, water, 0) / np.sin(np.radians(x["el"]))
    agree("cloud", ours, x["Ac"])


def test_itu_examples_of_total_loss(examples):
    x = examples("A_total")
    ours = [
        Climate(r["lat"], r["lon"], r["hs"] * 1e3, r["p"]).earth_space(
            r["f"] * 1e9, *np.radians([r["el"], r["tau"]]), r["D"], r["eta"]
        )
        for r in x
    ]
    agree("total", [losses.total for losses in ours], x["A_total"])
    agree("its gas", [losses.gas for losses in ours], x["A_gas_1"])


def test_a_path_out_of_the_atmosphere_comes_to_the_earth_space_figures():
    ours = budget({"percentage": 0.1, "aperture": 1}, 120e3, 80e3, 14.25e9)
    theirs = Climate(51.5, -0.14, 31.383, 0.1).earth_space(
        14.25e9, np.radians(ours["elevation_deg"]), np.pi / 2, 1, 0.5
    )
    for name in ("rain", "cloud", "scintillation"):
        assert ours[f"{name}_db"] == pytest.approx(getattr(theirs, name), rel=0.01)


@pytest.mark.parametrize("ghz", [14.25, 22.2, 50])
def test_gas_along_the_path_agrees_with_iturs_922_layers(ghz):
    ours = budget({"vapour_density": 7.5}, 120e3, 80e3, ghz * 1e9, ground={"height": 1})
    theirs = atmosphere.itu(676).gaseous_attenuation_slant_path(
        ghz, ours["elevation_deg"], 7.5, 1013.25, 288.15, mode="exact"
    )
    assert ours["gas_db"] == pytest.approx(theirs.value, rel=0.02)


def test_a_short_link_has_its_length_times_the_specific_attenuation():
    point = budget(
        {
            "rain_rate": 20,
            "fog": "thick",
            "cloud": "cumulus",
            "vapour_density": 7.5,
            "pressure": 1023.22,
        },
        100,
    )
    assert point["gas_db"] == pytest.approx(0.0109, rel=0.005)  # P.676's example at 20 GHz
    assert point["rain_db"] == pytest.approx(0.1 * 0.09611 * 20**0.9847, rel=1e-3)  # P.838's table
    assert point["cloud_db"] == pytest.approx(0.1 * atmosphere.cloud_attenuation(20e9, 0.5, 14.35))
    assert point["scintillation_deviation_db"] < 0.01
    rate = Climate(51.5, -0.14, 31.383, 0.01).rain_rate
    assert rate == pytest.approx(26.48, abs=0.01)
    assert budget({"percentage": 0.01}, 100)["rain_db"] == pytest.approx(
        budget({"rain_rate": rate}, 100)["rain_db"]
    )


def test_only_the_layers_below_the_aircraft_count():
    weather = {
        "rain_rate": 10,
        "rain_height": 2001,
        "cloud": {"water": 0.5, "base": 1000, "top": 1500},
        "dust": {"visibility": 100, "top": 501},
    }
    low, middle, high, higher = (budget(weather, 0, height) for height in (901, 1250, 5000, 9000))
    assert low["cloud_db"] == 0
    assert middle["cloud_db"] == pytest.approx(high["cloud_db"] / 2)
    assert (
        high["rain_db"]
        == pytest.approx(higher["rain_db"])
        == pytest.approx(low["rain_db"] * 2000 / 900)
    )
    assert low["dust_db"] == pytest.approx(dust.mie_attenuation(20e9, 100, 5 + 1.3j) / 2)
    assert low["gas_db"] / 900 > high["gas_db"] / 5000 > higher["gas_db"] / 9000
    assert budget({"rain_rate": 10, "rain_extent": 500})["rain_db"] == pytest.approx(
        budget({"rain_rate": 10})["rain_db"] / 4
    )


def test_a_colder_season_aloft_changes_the_gas():
    summer, winter = (budget({"season": s}, 0, 9000, 55e9)["gas_db"] for s in ("summer", "winter"))
    assert 0 < abs(summer / winter - 1) < 0.2


@pytest.mark.parametrize(
    ("start", "end", "distance"), [(20, 9e3, 250e3), (900, 800, 150e3), (5e3, 10, 3e3)]
)
def test_the_slant_path_follows_a_chord_over_the_sphere(start, end, distance):
    radius = 8.5e6
    a, b = (radius + start) * 1.0, (radius + end) * np.exp(1j * distance / radius)
    heights = np.abs(np.linspace(a, b, 200_001)) - radius
    path = SlantPath(
        np.array([abs(b - a)]), start, np.array([end]), np.array([distance**2 / 2 / radius])
    )
    inside = np.mean((heights > 600) & (heights < 2000)) * abs(b - a)
    assert path.inside(600, 2000) == pytest.approx(inside, rel=0.005)
    table = np.array([0, 2e4])
    exact = np.mean(np.exp(-heights / 2000)) * abs(b - a)
    assert path.integrate(table, np.exp(-table / 2000)) == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("frequency", [10e9, 100e9])
@pytest.mark.parametrize("permittivity", [5 + 1.3j, 4 + 0.01j])
def test_dust_follows_mie_theory(frequency, permittivity):
    radius, n, m = 50e-6, np.arange(1, 6), np.sqrt(permittivity)
    x = 2 * np.pi * radius * frequency / 299792458

    def riccati(f, z):
        return z * f(n, z), f(n, z) + z * f(n, z, True)

    (p, dp), (q, dq), (y, dy) = (
        riccati(spherical_jn, x),
        riccati(spherical_jn, m * x),
        riccati(spherical_yn, x),
    )
    h, dh = p + 1j * y, dp + 1j * dy
    a, b = (
        (m * q * dp - p * dq) / (m * q * dh - h * dq),
        (q * dp - m * p * dq) / (q * dh - m * h * dq),
    )
    extinction = 2 / x**2 * np.sum((2 * n + 1) * (a + b).real) * np.pi * radius**2
    particles = 5.5e-4 / (0.1 * radius**2)  # in a cubic metre, at a visibility of 0.1 km
    assert dust.mie_attenuation(frequency, 100, permittivity) == pytest.approx(
        4343 * particles * extinction, rel=0.01
    )


def test_the_two_dust_models_differ_twelvefold():
    ratio = dust.mie_attenuation(10e9, 1000, 5 + 1.3j) / dust.rayleigh_attenuation(
        10e9, 1000, 5 + 1.3j
    )
    assert ratio == pytest.approx(12, abs=0.5)


def test_the_emulator_scintillates_about_the_budgets_loss():
    scenario = {"frequency": 40e9, "environment": "free_space", "weather": {"rain_rate": 2}}
    scenario["flight"] = {"hover": {"distance": 9000, "height": 300}}
    point = Budget(scenario).at()
    gain = np.abs(Link(scenario).frames(np.arange(0, 25000, 1.25))["gain"][:, 0]).astype(float)
    assert 20 * np.log10(gain[0]) == pytest.approx(-point["weather_db"], abs=1e-4)
    assert 10 * np.log10(np.mean(gain**2)) == pytest.approx(-point["weather_db"], abs=0.04)
    assert np.std(20 * np.log10(gain)) == pytest.approx(
        point["scintillation_deviation_db"], rel=0.04
    )


@pytest.mark.parametrize(
    ("weather", "more", "words"),
    [
        ({"humidity": 101}, {}, "weather.humidity: must be at most 100 %"),
        ({"rain_rate": -1}, {}, "weather.rain_rate: must be at least 0 mm/h"),
        ({}, {"frequency": 150e9}, "limits of 1 to 100 GHz"),
        ({}, {"frequency": 433e6}, "limits of 1 to 100 GHz"),
        ({"dust": {"visibility": 50, "model": "rayleigh"}}, {"frequency": 60e9}, "limit of 48 GHz"),
        ({"percentage": 0.1}, {"ground": {}}, "needs the latitude and longitude"),
        ({"cloud": "cumulos"}, {}, "did you mean 'cumulus'"),
    ],
)
def test_bad_weather_names_the_limit(weather, more, words):
    with pytest.raises(InputError, match=words):
        budget(weather, **more)


def test_without_itur_only_weather_is_missing(monkeypatch):
    for name in ["itur", *(name for name in sys.modules if name.startswith("itur."))]:
        monkeypatch.setitem(sys.modules, name, None)
    assert budget(None)["free_space_db"] == pytest.approx(124.49, abs=0.01)
    with pytest.raises(InputError, match="pip install itur"):
        budget({})
