# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from emulation import C, correlation, db, error_db, flying, through, white
from gnuradio import agchannel

MAST = {"ground": {"height": 20}}


def line(distance, bearing=0, speed=0, height=20, **keys):
    course = {"distance": distance, "bearing": bearing, "height": height, "speed": speed}
    return {"flight": {"line": course}, **keys}


def sky(environment="free_space", frequency=2e9, links=(), noise=None, **nodes):
    keys = {"earth": "flat", "links": list(links) or None, "noise": noise}
    return {"frequency": frequency, "environment": environment, "nodes": nodes, **keys}


def heard(scenario, sender, x, rate=1e6):
    """Return every output while one input sends, with the latency taken out."""
    emulator = agchannel.Emulator(scenario, rate)
    inputs = np.zeros((emulator.n_inputs, len(x) + emulator.latency()), np.complex64)
    inputs[sender, : len(x)] = x
    return np.atleast_2d(emulator.process(inputs))[:, emulator.latency() :]


def tone_of(y, rate):
    return np.angle(np.vdot(y[:-1], y[1:])) * rate / (2 * np.pi)


def test_two_senders_have_the_power_delay_and_doppler_of_their_geometry():
    scenario = sky(
        mast=MAST,
        near=line(3000, 0, 30, radio={"power": 20}),
        far=line(12_000, 90, -60, radio={"power": 26}),
    )
    x, rate = white(3, 2000), 1e6
    for sender, metres, speed, level in ((1, 3000, 30, 0), (2, 12_000, -60, 6 + 2 * db(1 / 4))):
        y = heard(scenario, sender, np.ones(5000))
        assert db(np.abs(y[0, 100]) ** 2) == pytest.approx(level, abs=0.01) and not y[sender].any()
        assert tone_of(y[0, 100:4000], rate) == pytest.approx(-speed * 2e9 / C, abs=0.1)
        assert np.abs(heard(scenario, sender, np.eye(99)[0])[0]).argmax() == round(
            metres / C * rate
        )
    together = through(agchannel.network(scenario, rate), x, inputs=3, outputs=3)[:, 10:1900]
    assert error_db(together, sum(heard(scenario, n, x[n]) for n in range(3))[:, :1890]) < -120


@pytest.mark.parametrize("level", ["normalized", "absolute", "constant"])
@pytest.mark.parametrize("environment", ["sea", "low_altitude"])
def test_two_nodes_give_the_samples_of_channel(environment, level):
    pair = [{"pattern": "dipole"}, {"position": [0, 0, 3]}]
    keys = {"seed": 5, "level": level, "noise": {"snr": 20}}
    single = flying(environment, antennas={"ground": pair, "aircraft": "blade"}, **keys)
    nodes = {
        "mast": {"ground": single["ground"], "antennas": pair, "radio": {"power": 40}},
        "drone": {"flight": single["flight"], "antennas": "blade", "radio": {"power": 10}},
    }
    scenario = {"frequency": 5060e6, "environment": environment, "nodes": nodes, **keys}
    x = white(3, 9000) * [[1], [0], [1]]
    y = agchannel.Emulator(pickle.loads(pickle.dumps(agchannel.Scenario(scenario))), 1e6).process(x)
    assert (
        error_db(y[:2], agchannel.Emulator(single, 1e6, direction="downlink").process(x[2])) < -100
    )
    single["antennas"]["ground"] = pair[0]
    assert error_db(y[2], agchannel.Emulator(single, 1e6).process(x[0])) < -100


def test_links_are_reciprocal_and_fade_apart():
    scenario = sky("ntn_tdl_a", mast=MAST, one=line(900, 0, 60), other=line(900, 180, 60))
    up, down = (heard(scenario, n, np.ones(20_000), 4000)[:, 50:-50] for n in (0, 1))
    assert error_db(up[1], down[0]) < -100 and abs(correlation(up[1], up[2])) < 0.15


@pytest.mark.parametrize("flies", [True, False])
def test_between_two_of_a_kind_there_are_two_rays(flies):
    one, other = line(200, 0, 10, 30), line(1500, 0, 40, 120)
    if not flies:
        one, other = (
            {"ground": {"east": 200, "height": 30}},
            {"ground": {"distance": 1500, "bearing": 90, "height": 120}},
        )
    y = heard(
        sky("suburban", mast=MAST, one=one, other=other) | {"level": "absolute"},
        1,
        np.ones(2000),
        2000,
    )
    course = {"line": {"distance": 1300, "height": 120, "speed": 30 * flies}}
    surface = vars(agchannel.Scenario(flying("suburban")).surface)
    single = flying("two_ray", 2e9, 30, course, earth="flat", level="absolute", surface=surface)
    assert error_db(y[2, :1900], heard(single, 0, np.ones(2000), 2000)[0, :1900]) < -60


def test_weather_acts_between_aircraft_and_links_change_or_cut_a_pair():
    nodes = {"mast": MAST, "a": line(500, height=300), "b": line(2500, height=300)}
    links = [
        {
            "between": ["a", "B"],
            "environment": "free_space",
            "weather": {"rain_rate": 25, "scintillation": False},
        },
        {"between": ["mast", "a"], "environment": "none"},
    ]
    y = heard(sky("two_ray", 30e9, links, **nodes) | {"level": "absolute"}, 1, np.ones(99))
    rain = 0.2291 * 25**0.9129 * 2  # P.838
    assert db(abs(y[2, 50]) ** 2) == pytest.approx(
        2 * db(C / 30e9 / (8000 * np.pi)) - rain, abs=0.3
    )
    assert not y[0].any()


@pytest.mark.parametrize("offset", [0.05, 0.3, -0.6])
def test_another_carrier_is_shifted_and_what_falls_outside_does_not_fold_in(offset):
    scenario = sky(mast=MAST, drone=line(6000, frequency={"transmit": 2e9 + 1e6 * offset}))
    n = np.arange(4000)
    for tone in (-0.35, 0.0, 0.35):
        y = heard(scenario, 1, np.exp(2j * np.pi * tone * n))[0, 200:3800]
        turns = (tone + offset) * n - (2e9 + 1e6 * (tone + offset)) * 6000 / C
        if abs(tone + offset) <= 0.4:
            assert error_db(y, np.exp(2j * np.pi * turns[200:3800])) < -50
        else:
            assert db(np.mean(np.abs(y) ** 2)) < -58


def test_bands_apart_are_not_heard_until_a_node_tunes_there():
    duplex = {"transmit": 3.4e9, "receive": 3.5e9}
    scenario = sky(frequency=3.5e9, mast=MAST, drone=line(500, frequency=duplex))
    emulator, x = agchannel.Emulator(scenario, 1e6, level="absolute"), np.ones((2, 99))
    friis = C / (4 * np.pi * 500) / np.array([3.4e9, 3.5e9])
    assert np.abs(emulator.process(x)[:, -1]) == pytest.approx([0, friis[1]], rel=2e-3)
    emulator.set_receive_frequency(3.4e9, "mast")
    emulator.set_frequency(3.51e9, "mast")
    assert np.abs(emulator.process(x)[:, -1]) == pytest.approx([friis[0], 0], rel=2e-3)


def test_thermal_noise_is_added_once_at_the_budgets_level():
    radio = {"noise_figure": 7, "bandwidth": 2e5, "receive_loss": 2}
    nodes = {"mast": MAST | {"radio": radio}} | {n: line(9000, radio={"power": 0}) for n in "abc"}
    y = heard(sky(noise="thermal", **nodes), 1, np.ones(100_000))[0, 100:-100]
    snr = 0 - 2 + 2 * db(C / 2e9 / (4 * np.pi * 9000)) + 173.98 - 60 - 7
    assert db(abs(y.mean()) ** 2 / y.var()) == pytest.approx(snr, abs=0.1)


def test_a_sender_that_rests_wakes_up_to_the_same_samples():
    scenario = sky("sea", mast=MAST, drone=line(5000, 0, 50, 500))
    x = white(200_000) * (np.arange(200_000) % 90_000 < 500)
    alone = flying("sea", 2e9, flight=scenario["nodes"]["drone"]["flight"], earth="flat")
    assert error_db(heard(scenario, 0, x, 1e5)[1], heard(alone, 0, x, 1e5)[0]) < -80


@pytest.mark.parametrize("tracking", [True, False])
def test_a_dish_points_at_its_target_and_not_at_every_sender(tracking):
    dish = {"pattern": "horn", "beamwidth": 20, "gain": 20, "tracking": tracking}
    nodes = {
        "first": MAST,
        "mast": {"ground": {"east": 1000, "height": 20}, "antennas": dish},
        "drone": line(2000, 90),
    }
    links = [{"between": ["first", "mast"], "environment": "free_space"}]
    scenario = sky(links=links, **nodes) | {"level": "absolute"}
    behind, ahead = (db(abs(heard(scenario, n, np.ones(99))[1, 50]) ** 2) for n in (0, 2))
    friis = 2 * db(C / 2e9 / (4000 * np.pi))
    assert (ahead, behind) == pytest.approx((friis + 20, friis - 20), abs=0.05)


def test_each_aircraft_follows_its_own_system():
    scenario = sky(mast=MAST, a=line(500, system=7), b=line(500, 90, system=9)) | {"live": True}
    emulator = agchannel.Emulator(scenario, 1e4)
    emulator.set_position(system=9, east=2000, height=20)
    emulator.set_position(system=8, east=99, height=20)
    y = emulator.process(np.ones((3, 200)) * [[1], [0], [0]])
    near = 500 / 500, 500 / 2000  # each receiver's 0 dB is the mast at the start
    assert np.abs(y[1:, -1]) == pytest.approx(near, rel=1e-3)


@pytest.mark.parametrize("recorded", [1e6, 250e3, 2.048e6])
def test_a_recording_plays_at_any_rate_with_no_seam(tmp_path, recorded):
    file, n = tmp_path / "tone.cf32", round(recorded * 0.1)
    (0.03 * np.exp(2j * np.pi * 5e4 * np.arange(n) / recorded)).astype("c8").tofile(file)
    player = line(3000, play={"file": str(file), "rate": recorded}, signal_power="measured")
    scenario = sky(mast=MAST, drone=player)
    exact = 0.1 * np.exp(2j * np.pi * (0.05 * np.arange(600_000) - (2e9 + 5e4) * 3000 / C))
    y = heard(scenario, 0, np.zeros(600_000))[0]
    assert np.abs(y - exact)[999:].max() < 1e-4
    burst = agchannel.Emulator(scenario, 1e6).burst(np.zeros((2, 100)), 0.4)[0]
    assert np.abs(burst[:100] - exact[400_000:400_100]).max() < 1e-4


def test_a_ridge_stands_between_two_stations_and_two_aircraft(field_data):
    nice = {"ground": {"latitude": 43.665, "longitude": 7.215, "height": 10}}
    monaco = {"ground": {"latitude": 43.738, "longitude": 7.425, "height": 10}}
    low, high = line(18_000, 64, height=500), line(18_000, 64, height=3000)
    scenario = sky(
        "two_ray", 1e9, nice=nice, monaco=monaco, up=line(100, height=50), low=low, high=high
    )
    scenario |= {"level": "absolute", "earth": None}
    over = scenario | {"terrain": {"elevation": str(field_data / "terrain" / "N43E007.hgt.zip")}}
    for sender in (0, 2):
        flat, real = (
            np.abs(heard(s, sender, np.ones(200))[:, 150]) + 1e-30 for s in (scenario, over)
        )
        assert 2 * db(real[1] / flat[1]) < -20
        assert abs(2 * db(real[4] / (C / 1e9 / (4 * np.pi * 18_200)))) < 7


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": {"mast": MAST}}, "expected 2 to 32 nodes"),
        ({"nodes": {str(n): MAST for n in range(33)}}, "not 33"),
        ({"nodes": {"a": MAST, "b": {"radio": {}}}}, "nodes.b: needs either"),
        ({"nodes": {"a": MAST, "b": line(9, radio={"powr": 3})}}, "nodes.b.radio.powr: unknown"),
        ({"nodes": {"a": MAST, "b": line(9, antennas="dipol")}}, "did you mean 'dipole'"),
        ({"nodes": {"a": {"ground": {"hight": 5}}, "b": line(9)}}, "nodes.a.ground.hight: unk"),
        ({"nodes": {"a": {"ground": {"east": 5}}, "b": line(9)}}, "none of its own"),
        ({"nodes": {"a": line(5, system=1), "b": line(9, system=1)}}, "needs its own"),
        ({"links": [{"between": ["mast", "dron"]}]}, "did you mean 'drone'"),
        ({"flight": line(5)["flight"]}, "belongs to each node"),
    ],
)
def test_a_wrong_network_is_named(change, cause):
    with pytest.raises(agchannel.InputError, match=cause):
        agchannel.Emulator(sky(mast=MAST, drone=line(500)) | change, 1e6)


def test_what_takes_one_link_says_so():
    with pytest.raises(agchannel.InputError, match="one station and one flight"):
        agchannel.Link(sky(mast=MAST, drone=line(500)))
    with pytest.raises(agchannel.InputError, match="use `channel`"):
        agchannel.network(flying(), 1e6)
