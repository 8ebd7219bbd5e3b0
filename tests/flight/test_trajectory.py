# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up logs with known motion and known faults. pymap3d is the independent geodesy."""

import numpy as np
import pymap3d
import pymap3d.vincenty
import pytest
from gnuradio.agchannel import InputError
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.flight import read_flight

GROUND = {"latitude": 60, "longitude": 179.999, "elevation": 0}


@pytest.fixture
def fly(tmp_path):
    def run(t, place, ground=GROUND, heading=None, **track):
        latitude, longitude, _ = pymap3d.enu2geodetic(place[:, 0], place[:, 1], 0, 60, 179.999, 0)
        columns = [t, latitude, longitude, place[:, 2]] + ([] if heading is None else [heading])
        header = "time_s,lat,lon,alt_m" + ("" if heading is None else ",heading_deg")
        np.savetxt(tmp_path / "t.csv", np.transpose(columns), "%.10f", ",", header=header)
        scenario = {"flight": {"track": {"file": "t.csv"} | track}, "ground": ground}
        return read_flight(Fields(scenario, "s.yml", tmp_path))

    return run


def circle(t, order=0, radius=300, speed=30):
    angle = speed / radius * t + order * np.pi / 2
    size = radius * (speed / radius) ** order
    return np.c_[size * np.sin(angle), size * np.cos(angle), np.full_like(t, 100.0 * (order == 0))]


def speed_error(flight):
    t = np.arange(0, flight.duration, 0.01)
    return np.linalg.norm(flight.velocity(t) - circle(t, 1), axis=1)


@pytest.mark.parametrize("step", [0.02, 0.2, 1, 4])
def test_clean_fixes_are_followed(fly, step):
    t = np.arange(0, 200, step)
    _, flight = fly(t, circle(t))
    assert np.abs(flight.position(t) - circle(t)).max() < 0.02
    assert np.median(speed_error(flight)) < 0.02
    roll, _, heading = flight.attitude([100.0])[0]
    assert roll == pytest.approx(np.arctan(30**2 / 300 / 9.80665), rel=0.02)
    assert heading == pytest.approx((10 + np.pi / 2) % (2 * np.pi), abs=1e-3)


@pytest.mark.parametrize("step", [0.1, 1])
def test_noise_is_averaged(fly, step):
    t = np.arange(0, 300, step)
    noisy = circle(t) + np.random.default_rng(1).normal(0, 1.5, (len(t), 3))
    _, flight = fly(t, noisy)
    differenced = 1.5 * np.sqrt(6) / step
    assert np.sqrt(np.mean(speed_error(flight) ** 2)) < min(differenced / 5, 0.7)
    assert not [note for note in flight.notes if "jump" in note or "wild" in note]


@pytest.mark.parametrize("step", [0.1, 1])
@pytest.mark.parametrize("fault", ["reset", "spike", "burst", "first", "last", "stale", "repeat"])
def test_faults_are_no_motion(fly, fault, step):
    t = np.arange(0, 200, step)
    place = circle(t) + np.random.default_rng(2).normal(0, 0.02, (len(t), 3))
    n = len(t) // 3
    if fault == "stale":  # the logger writes five rows for each fix
        t, place = np.arange(5 * len(t) - 4) * step / 5, np.repeat(place, 5, axis=0)[:-4]
    elif fault == "repeat":
        t[n] = t[n - 1]
    else:
        where = {
            "reset": slice(n, None),
            "spike": n,
            "burst": slice(n, n + 3),
            "first": 0,
            "last": -1,
        }
        place[where[fault]] += [25, -10, 17] if fault == "reset" else [400, 900, -60]
    _, flight = fly(t, place)
    assert speed_error(flight)[200:-200].max() < 0.5
    assert speed_error(flight).max() < 5  # of the 300 m/s or more that the fault implies
    assert flight.notes or fault == "stale"


def test_a_sharp_corner_is_no_jump(fly):
    t = np.arange(0, 60, 0.2)
    place = np.c_[10 * np.minimum(t, 30), 10 * np.maximum(t - 30, 0), 50 + 0 * t]
    _, flight = fly(t, place)
    assert np.abs(flight.position(t) - place).max() < 1.5
    assert not flight.notes


def test_a_long_gap_is_crossed_without_straying(fly):
    t = np.r_[np.arange(0, 20, 0.1), np.arange(620, 640, 0.1)]
    place = np.c_[t % 620 * 5, 0 * t, 100 - 3 * (t % 620)]
    _, flight = fly(t, place)
    inside = np.arange(20, 620.0)
    assert np.linalg.norm(flight.velocity(inside), axis=1).max() < 6
    assert flight.position(inside)[:, 2].min() > 20
    assert "gap" in flight.notes[0]


def test_two_fixes_are_a_line_and_three_are_waypoints(fly):
    place = np.array([[0, 0, 50], [100, 0, 50], [100, 100, 70.0]])
    np.testing.assert_allclose(fly([0, 10], place[:2])[1].velocity([3]), [[10, 0, 0]], atol=1e-4)
    np.testing.assert_allclose(fly([0, 10, 20], place)[1].position([0, 10, 20]), place, atol=0.05)


def test_far_away_distance_is_geodesic_and_heading_turns_with_the_meridians(fly):
    t = np.arange(20.0)
    _, flight = fly(t, np.c_[3e5 + 0 * t, 0 * t, 900 + 0 * t], heading=0 * t)
    latitude, longitude, _ = pymap3d.enu2geodetic(3e5, 0, 0, 60, 179.999, 0)
    distance, _ = pymap3d.vincenty.vdist(60, 179.999, latitude, longitude)
    assert np.hypot(*flight.position([5])[0, :2]) == pytest.approx(distance, abs=0.01)
    convergence = (longitude - 179.999) % 360 * np.sin(np.radians(60))
    assert np.degrees(flight.attitude([5])[0, 2]) == pytest.approx(360 - convergence, abs=0.02)
    assert not flight.has_attitude


def hop(t):
    """Take off at 400 m above sea level, and land 5 m lower."""
    ease = (1 - np.cos(np.pi * t / 100)) / 2
    return np.c_[200 * ease, 0 * t, 400 + 50 * np.sin(np.pi * t / 100) ** 2 - 5 * ease]


def test_without_ground_the_station_is_two_metres_above_the_first_fix(fly):
    t = np.arange(0, 100.1, 0.5)
    station, flight = fly(t, hop(t), None)
    assert (station.latitude, station.longitude) == pytest.approx((60, 179.999), abs=1e-8)
    assert station.elevation + station.height == pytest.approx(402, abs=0.01)
    np.testing.assert_allclose(flight.position([0]), [[0, 0, station.height - 2]], atol=0.01)
    assert flight.position(t)[:, 2].min() == pytest.approx(0.1, abs=0.01)
    assert "2 m above the first fix" in flight.notes[0]


def test_a_missing_elevation_is_the_runway_or_else_sea_level(fly):
    t = np.arange(0, 100.1, 0.5)
    assert fly(t, hop(t), {"height": 9})[0].elevation == pytest.approx(394.9, abs=0.01)
    assert fly(t, circle(t), {"height": 9})[0].elevation == 0


def test_a_dip_is_lifted_smoothly_and_underground_is_refused(fly):
    t = np.arange(0, 100.1, 0.5)
    _, flight = fly(t, hop(t), GROUND | {"elevation": 400})
    fine = np.arange(0, 100, 0.01)
    assert flight.position(fine)[:, 2].min() > 0.099
    assert np.abs(flight.velocity(fine)[:, 2]).max() < 1.7
    assert flight.position([50])[0, 2] == pytest.approx(47.5, abs=0.01)
    assert "5.0 m below" in flight.notes[0]
    with pytest.raises(InputError, match="underground.*lower ground.elevation to 39[45] m"):
        fly(t, hop(t), GROUND | {"elevation": 430})
    _, flight = fly(
        t, hop(t) - [0, 0, 395], GROUND | {"elevation": 430}, altitude_reference="takeoff"
    )
    assert flight.position([50])[0, 2] == pytest.approx(52.5, abs=0.01)


def test_offset_and_duration_cut_out_a_part(fly):
    t = np.arange(0, 200, 0.5)
    _, flight = fly(t + 1.7e9, circle(t), offset="1 min", duration=30)
    assert (flight.duration, flight.utc_start) == (30, 1.7e9 + 60)
    np.testing.assert_allclose(flight.position([0, 99]), circle(np.array([60, 90.0])), atol=0.01)
    assert flight.distance([30]) == pytest.approx(900, abs=0.01)


def test_a_station_on_the_wrong_side_of_the_earth_is_refused(fly):
    t = np.arange(20.0)
    with pytest.raises(InputError, match="km from the station.*latitude 60"):
        fly(t, circle(t), GROUND | {"latitude": -60})
