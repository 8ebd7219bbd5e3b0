# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import C, db, flying
from gnuradio.agchannel import Link
from gnuradio.agchannel.models.random import key, smooth_normal
from gnuradio.agchannel.models.rays import mean_power

TABLE_6_3 = {
    "sea": {"on": (0.1672, -0.2474), "length": (1.141, -0.053), "power": (-22.6, 5.2)},
    "freshwater": {"on": (0.0345, -0.1515), "length": (1.122, -0.0967), "power": (-23.3, 3.9)},
}


def orbit(environment, radius=3000, **keys):
    flight = {"orbit": {"radius": radius, "height": 800, "speed": 50}}
    return Link(flying(environment, flight=flight, **keys))


@pytest.mark.parametrize("name", TABLE_6_3)
@pytest.mark.parametrize("frame_rate", [1000, 2500])
def test_the_third_ray_follows_table_6_3(name, frame_rate):
    link, seconds = orbit({"name": name, "fading": False}), 900
    pieces = []
    for start in range(0, seconds, 100):
        frames = link.frames(start + np.arange(100 * frame_rate) / frame_rate)
        pieces.append(frames[frames["gain"][:, 2] != 0])
    on, km = np.concatenate(pieces), np.hypot(3, 0.78)
    events = on[np.unique(on["id"][:, 2], return_index=True)[1]]
    table = TABLE_6_3[name]
    fraction, length = (a * np.exp(b * km) for a, b in (table["on"], table["length"]))
    tolerance = 4 * 2 / np.sqrt(len(events))  # the lengths' deviation is about twice their mean
    assert len(on) / seconds / frame_rate == pytest.approx(fraction, rel=tolerance)
    assert len(on) * 50 / frame_rate / len(events) == pytest.approx(length, rel=tolerance)
    power = db(mean_power(events)[:, 2] / mean_power(events)[:, 0])
    assert (power.mean(), power.std()) == pytest.approx(table["power"], abs=0.5)
    excess = events["delay"][:, 2] - events["delay"][:, 0]
    assert excess.min() >= 0.1e-6 and excess.max() <= 7e-6
    a, b = (237.3, -0.0315) if name == "sea" else (108.2, 0.0144)
    assert excess[excess < 2e-6].mean() * 1e9 == pytest.approx(a * np.exp(b * km), rel=0.05)


@pytest.mark.parametrize(
    ("name", "frequency", "bias", "direction"),
    [("sea", 5060e6, -1.1, 0.8), ("sea", 968e6, 1.1, 1.0), ("freshwater", 968e6, 1.6, 1.4)],
)
@pytest.mark.parametrize("speed", [90, -90])
def test_bias_and_direction_follow_table_5_1(name, frequency, bias, direction, speed):
    flight = {"line": {"distance": 20e3, "height": 800, "speed": speed, "duration": 10}}
    frames = Link(flying(name, frequency, flight=flight, level="absolute")).frames([5])
    free_space = 20 * np.log10(4 * np.pi * frames["delay"][0, 0] * frequency)
    loss = -db(mean_power(frames)[0, 0]) - free_space
    assert loss == pytest.approx(bias + np.sign(speed) * direction, abs=0.01)
    assert frames["delay"][0, 0] * C == pytest.approx(20e3 + 5 * speed, rel=2e-3)


def test_frames_do_not_depend_on_how_they_are_asked_for():
    t = np.arange(20_000) / 100
    whole = orbit("sea").frames(t)
    assert orbit("sea").frames(t[::-7]).tobytes() == whole[::-7].tobytes()
    assert orbit("sea", seed=1).frames(t).tobytes() != whole.tobytes()


def test_an_extrapolation_gets_one_note_and_the_measured_flight_none():
    assert Link(flying()).notes == []
    (note,) = Link(flying(frequency=2.4e9, flight={"hover": {"distance": 30, "height": 20}})).notes
    assert "frequency 2400 MHz" in note and "height 20 m" in note and "range 0.03 km" in note


def test_the_horizon_gets_a_note():
    far = {"line": {"distance": 100e3, "height": 800, "speed": 200, "duration": 300}}
    assert "horizon" in Link(flying("two_ray", flight=far)).notes[0]
    assert Link(flying("two_ray", flight=far, earth="flat")).notes == []


def test_the_smooth_process_has_its_variance_and_correlation():
    x = smooth_normal(key(1), np.arange(200_000.0), 10)
    assert x.var() == pytest.approx(1, abs=0.05) and abs(x.mean()) < 0.04
    assert np.mean(x[10:] * x[:-10]) == pytest.approx(np.exp(-1), abs=0.04)
