# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.agchannel import InputError
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.flight import Station, read_flight

LINE = {"distance": "5 km", "bearing": 270, "height": 800, "speed": 90, "duration": 60}
ORBIT = {"radius": 500, "height": 80, "speed": 50, "distance": 2000, "duration": 40}


def fly(ground=None, **flight):
    return read_flight(Fields({"flight": flight, "ground": ground}, "s.yml"))


def test_a_line_is_radial_and_a_positive_speed_flies_away():
    station, flight = fly({"elevation": "10 ft", "height": 20}, line=LINE)
    assert station == Station(None, None, 3.048, 20)
    np.testing.assert_allclose(
        flight.position([10, 0]), [[-5900, 0, 800], [-5000, 0, 800]], atol=1e-9
    )
    np.testing.assert_allclose(flight.attitude([1]), [[0, 0, 1.5 * np.pi]])
    _, inbound = fly(line=LINE | {"speed": -90})
    np.testing.assert_allclose(inbound.attitude([1]), [[0, 0, 0.5 * np.pi]])


@pytest.mark.parametrize(("direction", "sign"), [("clockwise", 1), ("counterclockwise", -1)])
def test_wings_bank_into_an_orbit_and_a_multirotor_does_not(direction, sign):
    orbit = ORBIT | {"direction": direction}
    _, flight = fly(orbit=orbit)
    t = np.linspace(0, 40, 9)
    roll, _, heading = flight.attitude(t).T
    np.testing.assert_allclose(roll, sign * np.arctan(50**2 / (500 * 9.80665)))
    np.testing.assert_allclose(
        flight.velocity(t)[:, :2], 50 * np.c_[np.sin(heading), np.cos(heading)], atol=1e-9
    )
    np.testing.assert_allclose(np.linalg.norm(flight.position(t) - [0, 2000, 80], axis=1), 500)
    assert not fly(orbit=orbit, aircraft="multirotor")[1].attitude(t)[:, 0].any()


def test_hold_stays_at_the_last_point():
    _, flight = fly(line=LINE)
    assert (flight.position([61, 1e6]) == flight.position([60])).all()
    assert not flight.velocity([61]).any()
    assert flight.distance([1e6]) == 5400
    assert flight.time_at([900, 5401]).tolist() == [10, np.inf]


@pytest.mark.parametrize("kind", ["line", "descent", "orbit", "track"])
def test_a_loop_repeats_with_no_jump(kind, root):
    _, flight = fly(
        end="loop",
        **{
            "line": {"line": LINE},
            "descent": {"line": LINE | {"climb": -13.3}},
            "orbit": {"orbit": ORBIT},
            "track": {"track": str(root / "examples/tracks/coast.csv")},
        }[kind],
    )
    step = 2e-3
    t = np.arange(0, 2.1 * flight.period, step)
    place, velocity = flight.position(t), flight.velocity(t)
    middle = t[:-1] + step / 2
    assert np.abs(np.diff(place, axis=0) / step - flight.velocity(middle)).max() < 0.05
    assert np.median(np.abs(np.diff(velocity, axis=0) / step - flight.acceleration(middle))) < 1e-6
    assert place[:, 2].min() > 0
    assert np.abs(np.diff(np.unwrap(flight.attitude(t), axis=0), axis=0)).max() < 0.01
    np.testing.assert_allclose(
        flight.position(t[:99] + 1000 * flight.period), place[:99], atol=1e-6
    )
    flown = flight.distance(t)
    assert (np.diff(flown) > 0).all()
    assert flown[-1] == pytest.approx(
        np.linalg.norm(np.diff(place, axis=0), axis=1).sum(), rel=1e-4
    )
    np.testing.assert_allclose(flight.time_at(flown), t, atol=1e-6)


def test_a_hover_flies_no_distance():
    _, flight = fly(hover={"distance": 30, "height": 20, "duration": 5}, end="loop")
    assert flight.position([12]).tolist() == [[0, 30, 20]]
    assert flight.distance([12]) == 0
    assert flight.time_at([0, 1]).tolist() == [0, np.inf]


def test_start_is_utc():
    assert fly(line=LINE, start="2024-05-31T16:30:00+02:00")[1].utc_start == 1717165800


@pytest.mark.parametrize(
    ("flight", "words"),
    [
        ({}, "exactly one of line, hover, orbit, track"),
        ({"line": LINE, "orbit": ORBIT}, "exactly one"),
        ({"line": LINE | {"height": -5}}, "flight.line.height: .*underground"),
        ({"line": LINE | {"climb": -20}}, "underground after 40 s"),
        ({"line": LINE | {"sped": 3}}, "did you mean 'speed'"),
        ({"line": LINE | {"speed": float("nan")}}, "NaN"),
        ({"line": LINE, "end": "lop"}, "did you mean 'loop'"),
        ({"line": LINE, "start": "01/02/2024 10:00"}, "flight.start: expected UTC"),
    ],
)
def test_bad_flights_are_named(flight, words):
    with pytest.raises(InputError, match=words):
        fly(**flight)
