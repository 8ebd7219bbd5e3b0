# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from emulation import db, flying
from gnuradio.agchannel import Link, Scenario
from gnuradio.agchannel.models.rays import mean_power
from scipy import ndimage


def shadowing(scenario, t, branch=0):
    """The loss and the direct ray's K, both in dB."""
    shadowed = Link(scenario).frames(t, branch)[:, 0]
    clear = Link(Scenario(scenario, airframe_shadowing="none")).frames(t, branch)[:, 0]
    k = db((np.abs(shadowed["gain"]) ** 2) / (np.abs(shadowed["diffuse"]) ** 2 + 1e-30))
    return db(mean_power(clear) / mean_power(shadowed)), k


def events(loss):
    return [loss[piece] for (piece,) in ndimage.find_objects(ndimage.label(loss > 5)[0])]


def circling(roll, **flight):
    radius = 100**2 / 9.80665 / np.tan(np.radians(roll))
    return {"orbit": {"distance": 20e3, "radius": radius, "height": 800, "speed": 100}, **flight}


@pytest.mark.parametrize(
    ("frequency", "intercept", "slope", "sigma"),
    [(968e6, 9.6, 0.09, 2.8), (5060e6, 12.4, 0.25, 4.4)],
)
def test_depth_follows_5_16(frequency, intercept, slope, sigma):
    period = 2 * np.pi * 100 / 9.80665 / np.tan(np.radians(40))
    loss, k = shadowing(
        flying("two_ray", frequency, flight=circling(40), airframe_shadowing="attitude"),
        np.arange(2000) * period,
    )
    assert loss.mean() == pytest.approx(intercept + slope * (40 - 16.1), abs=0.3)
    assert loss.std() == pytest.approx(sigma, abs=0.3) and np.abs(k[loss > 10]).max() < 0.01


def test_only_a_wing_between_the_antennas_shadows_and_it_makes_no_step():
    t = np.arange(0, 110, 0.001)
    loss, k = shadowing(flying(flight=circling(30)), t)
    quarter = 2 * np.pi * 100 / 9.80665 / np.tan(np.radians(30)) / 4 * 1000
    assert loss[0] > 5 and not loss[int(quarter) : int(3 * quarter)].any()
    assert np.abs(np.diff(loss)).max() < 0.01 and np.abs(np.diff(10 ** (-k / 20))).max() < 0.002
    on_top = flying(flight=circling(30), antennas={"aircraft": {"mount": "top"}})
    assert list(shadowing(on_top, [0, 2 * quarter / 1000])[0] > 5) == [False, True]


def test_it_is_off_for_multirotors_and_ideal_environments_unless_asked_for():
    assert shadowing(flying(flight=circling(30, aircraft="multirotor")), [0])[0] == 0
    assert shadowing(flying("two_ray", flight=circling(30)), [0])[0] == 0
    loss, k = shadowing(flying("two_ray", flight=circling(50), airframe_shadowing="attitude"), [0])
    assert loss > 10 and abs(k) < 0.01


@pytest.mark.parametrize(
    ("frequency", "depth", "duration"), [(968e6, 10.8, 25.5), (5060e6, 15.5, 35)]
)
def test_random_events_have_suns_depth_and_duration(frequency, depth, duration):
    hover = {"hover": {"distance": 5000, "height": 800}}
    scenario = flying("two_ray", frequency, flight=hover, airframe_shadowing={"interval": 100})
    loss, _ = shadowing(scenario, np.arange(0, 60_000, 0.2))
    found = events(loss)
    assert (
        len(found) == 600
        and np.abs(np.diff(shadowing(scenario, np.arange(0, 300, 0.002))[0])).max() < 0.05
    )
    assert np.mean([np.median(event) for event in found]) == pytest.approx(depth, abs=0.7)
    assert np.mean([len(event) * 0.2 for event in found]) == pytest.approx(duration, abs=2)


def test_the_garmin_logs_turns_shadow(field_data):
    track = {"track": str(field_data / "tracks" / "garmin_log_220417_125002_LFQA.csv")}
    scenario = Scenario({"frequency": 5060e6, "environment": "suburban", "flight": track})
    t = np.arange(0, scenario.flight.duration, 0.5)
    loss, _ = shadowing(scenario, t)
    roll = np.abs(np.degrees(scenario.flight.attitude(t)[:, 0]))
    assert len(events(loss)) >= 2 and roll[loss > 0.01].min() > 5
