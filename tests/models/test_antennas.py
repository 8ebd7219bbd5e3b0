# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import C, correlation, db, flying, gain_of, through
from gnuradio import agchannel
from gnuradio.agchannel import Link
from gnuradio.agchannel.models.rays import mean_power

HOVER = {"hover": {"distance": 100, "height": 120}}
PAIR = [{}, {"position": {"forward": 1.24}}]


def gains(antennas, flight=HOVER, t=0, environment="two_ray"):
    """The antennas' part of each ray's gain in dB."""
    bare = flying(environment, flight=flight, earth="flat")
    return db(
        mean_power(Link(bare | {"antennas": antennas}).frames(t)) / mean_power(Link(bare).frames(t))
    )[0]


def dipole(degrees):
    e = np.radians(degrees)
    return 2.15 + 20 * np.log10(np.cos(np.pi / 2 * np.sin(e)) / np.cos(e))


def test_each_ray_takes_the_gain_of_its_own_direction():
    assert gains({"ground": {"gain": 6}, "aircraft": {"gain": 5}}) == pytest.approx(
        [11, 11], abs=1e-4
    )
    angles = np.degrees(np.arctan([1, 1.4]))
    assert gains({"ground": "dipole", "aircraft": "dipole"}) == pytest.approx(
        2 * dipole(angles), abs=1e-3
    )
    horn = {"pattern": "horn", "beamwidth": 90, "gain": 8}
    up = 8 - 12.04 * (np.array([0, 45 + angles[1]]) / 90) ** 2
    assert gains({"ground": horn | {"elevation": 45}}) == pytest.approx(up, abs=1e-3)
    assert gains({"ground": horn | {"tracking": True}}) == pytest.approx(up, abs=1e-3)
    assert gains({"ground": horn | {"elevation": 45, "azimuth": 45}})[0] < 7
    back = horn | {"azimuth": 180, "elevation": -45}
    assert gains({"aircraft": back})[0] == pytest.approx(8, abs=1e-3)
    assert (
        gains({"aircraft": "blade"})[0]
        > gains({"aircraft": {"pattern": "blade", "mount": "top"}})[0] + 15
    )


def test_mismatch_follows_attitude_down_to_the_cross_polar_floor():
    level = {"hover": {"distance": 1000, "height": 20}}
    for roll in (0, 30, 60, 90):
        expected = db(np.cos(np.radians(roll)) ** 2 + np.sin(np.radians(roll)) ** 2 / 10**2.5)
        assert gains({"aircraft": {"roll": roll, "cross_polar": 25}}, level)[0] == pytest.approx(
            expected, abs=1e-3
        )
    # A quarter of the way round this circle the aircraft, banked, flies along the line of sight.
    turn = {"orbit": {"distance": 100e3, "radius": 1000, "height": 20, "speed": 80}}
    bank = np.arctan(80**2 / 1000 / 9.80665)
    quarter = np.pi / 2 * 1000 / 80
    assert gains({"aircraft": {"cross_polar": 90}}, turn, quarter)[0] == pytest.approx(
        db(np.cos(bank) ** 2), abs=0.01
    )
    assert gains({"aircraft": "dipole"}, turn, 0)[0] == pytest.approx(
        dipole(np.degrees(bank)), abs=0.01
    )


@pytest.mark.parametrize("timing", ["true_delay", "locked"])
def test_specular_phase_between_antennas_comes_from_their_places(timing):
    antennas = {"ground": [{}, {"position": [0, 0.31, 0]}, {"position": {"up": 0.2}}]}
    y = gain_of(
        flying("free_space", 1e9, flight=HOVER, earth="flat", antennas=antennas, timing=timing),
        1e4,
        0.01,
    )[:, -1]
    lengths = np.hypot([100, 99.69, 100], [100, 100, 99.8])
    assert y / y[0] == pytest.approx(
        lengths[0] / lengths * np.exp(-2j * np.pi * 1e9 * (lengths - lengths[0]) / C), abs=1e-3
    )


@pytest.mark.parametrize(("asked", "expected"), [({}, 0.97), ({"correlation": 0.4}, 0.4)])
def test_diffuse_parts_stay_partly_correlated_to_the_end(asked, expected):
    environment = {"name": "sea", "intermittent": False}
    scenario = flying(
        environment, 968e6, antennas={"aircraft": PAIR} | asked, surface={"roughness": 50}
    )
    power = np.abs(gain_of(scenario, 1000, 60)[:, -30_000:].reshape(2, -1, 1000))
    a, b = (power / power.mean(axis=2, keepdims=True) - 1).reshape(2, -1)
    assert correlation(a, b).real == pytest.approx(expected, abs=0.05)


def test_two_bands_share_events_and_not_fading_and_one_band_is_reciprocal():
    scenario = flying("suburban", [968e6, 5060e6], direction="both", seed=4)
    l_up, l_down, c_up, c_down = gain_of(scenario, 2000, 20)
    assert np.array_equal(l_up, l_down) and np.array_equal(c_up, c_down)
    windows = [np.abs(y[200:]).reshape(-1, 200) for y in (l_up, c_up)]
    assert abs(np.mean([np.corrcoef(a, b)[0, 1] for a, b in zip(*windows, strict=True)])) < 0.06
    low, _, high, _ = (
        link.frames(np.arange(5000) / 100) for link in agchannel.channel(scenario, 1e3).links
    )
    assert np.array_equal(low["id"], high["id"]) and np.array_equal(low["delay"], high["delay"])
    up, down = gain_of(scenario, 2000, 2, frequency=968e6, noise={"snr": -30})
    assert abs(correlation(up, down)) < 0.06


def test_antennas_at_both_ends_sum_at_each_receiver():
    antennas = {
        "ground": [{}, {"position": [1, 1, 0]}],
        "aircraft": [*PAIR, {"position": [0, 2, 1]}],
    }
    scenario = flying("free_space", 1e9, flight=HOVER, antennas=antennas)
    paths = [Link(scenario).frames(0, branch)[0, 0] for branch in range(6)]
    h = np.array([p["gain"] * np.exp(-2j * np.pi * 1e9 * p["delay"]) for p in paths]).reshape(2, 3)
    for direction, matrix in (("uplink", h.T), ("downlink", h)):
        x = np.arange(1, matrix.shape[1] + 1)
        block = agchannel.channel(scenario, 1e4, direction=direction)
        y = through(block, np.outer(x, np.ones(100)), outputs=len(matrix), inputs=len(x))
        assert y[:, -1] == pytest.approx(matrix @ x, abs=5e-3)
