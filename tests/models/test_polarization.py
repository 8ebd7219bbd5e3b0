# SPDX-License-Identifier: GPL-3.0-or-later
"""Circular polarization against Fresnel's coefficients."""

import numpy as np
import pytest
from emulation import flying
from gnuradio import agchannel
from gnuradio.agchannel.propagation.reflection import SURFACES, fresnel


def pair(ground, aircraft, distance=100, **keys):
    antennas = {"ground": {"polarization": ground}, "aircraft": {"polarization": aircraft}}
    hover = {"hover": {"distance": distance, "height": 100}}
    return flying("two_ray", 5.8e9, 2, hover, antennas=antennas, earth="flat", **keys)


@pytest.mark.parametrize(
    ("ground", "aircraft", "loss"),
    [
        ("rhcp", "rhcp", 0),
        ("lhcp", "lhcp", 0),
        ("rhcp", "lhcp", 20),
        ("lhcp", "vertical", 3.01),
        ("horizontal", "rhcp", 3.01),
        ("horizontal", "vertical", 20),
    ],
)
def test_mismatch(ground, aircraft, loss):
    scenario = pair(ground, aircraft)
    assert agchannel.Budget(scenario).at()["polarization_db"] == pytest.approx(loss, abs=0.01)
    direct = agchannel.Link(scenario).frames(0)["gain"][0, 0]
    assert -20 * np.log10(abs(direct)) == pytest.approx(loss, abs=0.01)


@pytest.mark.parametrize("distance", [0, 100, 5000])
def test_a_steep_reflection_reverses_the_hand_and_a_grazing_one_keeps_it(distance):
    grazing = np.arctan2(102, distance)
    v, h = (
        fresnel(5.8e9, grazing, SURFACES["average_ground"], name)
        * np.hypot(distance, 98)
        / np.hypot(distance, 102)
        for name in ("vertical", "horizontal")
    )
    same, opposite, linear = (
        agchannel.Link(pair("rhcp", other, distance)).frames(0)["gain"][0, 1]
        for other in ("rhcp", "lhcp", "horizontal")
    )
    assert same == pytest.approx((v + h) / 2, abs=1e-5)
    assert opposite == pytest.approx((v - h) / 2 + 0.1 * same, abs=0.005)
    assert linear == pytest.approx(h / np.sqrt(2), abs=1e-5)
    assert (abs(opposite) > abs(same)) == (distance < 5000)
    whole = pair("rhcp", "rhcp", distance) | {"antennas": None, "polarization": "lhcp"}
    assert agchannel.Link(whole).frames(0)["gain"][0, 1] == same


def test_rain_takes_a_circular_wave_between_the_linear_ones():
    v, c, h = (
        agchannel.Budget(pair(name, name, 5000, weather={"rain_rate": 50})).at()["rain_db"]
        for name in ("vertical", "rhcp", "horizontal")
    )
    assert v < c < h and c == pytest.approx((v + h) / 2, rel=0.02)


def test_a_plate_reverses_the_hand():
    plate = [{"position": [300, 0, 30], "width": 2, "height": 2}]
    linear, same, opposite = (
        agchannel.Budget(pair(*hands, reflectors=plate)).at()["reflector_1_dbm"]
        for hands in (("vertical", "vertical"), ("rhcp", "rhcp"), ("rhcp", "lhcp"))
    )
    assert (same - linear, opposite - linear) == pytest.approx((-20, 0), abs=0.1)
