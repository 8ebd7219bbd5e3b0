# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule: the flown track stays within the fixes' scatter of them, or a note says otherwise."""

import json
import re

import numpy as np
import pymap3d
import pytest
from gnuradio.agchannel.flight import Track
from gnuradio.agchannel.flight.trajectory import Trajectory

ORIGIN = (47.0, 8.0)


def track_of(t, place, decimals=12, altitude_step=1e-9):
    latitude, longitude, _ = pymap3d.enu2geodetic(place[:, 0], place[:, 1], 0, *ORIGIN, 0)
    altitude = np.round(place[:, 2] / altitude_step) * altitude_step
    return Track("t", t, latitude.round(decimals), longitude.round(decimals), altitude)


def flown_at(flown, t):
    return np.column_stack([flown.level(t), flown.altitude(t)])


def drawn_flight(random):
    """Return times and places: straight legs, turns of up to 0.8 g, climbs and changes of speed."""
    from scipy.ndimage import gaussian_filter1d

    t = np.arange(0, 240, 0.02)

    def legs(low, high, share):
        values = random.uniform(low, high, 12) * (random.random(12) < share)
        return gaussian_filter1d(np.repeat(values, len(t) // 12), 100, mode="nearest")

    speed = random.choice([3, 10, 25, 60]) * (1 + legs(-0.3, 0.3, 0.5))
    heading = random.uniform(0, 7) + 0.02 * np.cumsum(legs(-1, 1, 0.5) * np.minimum(8 / speed, 0.3))
    velocity = np.c_[speed * np.sin(heading), speed * np.cos(heading), legs(-3, 3, 0.6)]
    return t, 0.02 * np.cumsum(velocity, axis=0) + [0, 0, 800]


@pytest.mark.parametrize("seed", range(120))
def test_any_smooth_flight_is_followed(seed):
    random = np.random.default_rng(seed)
    fine, truth = drawn_flight(random)
    rate = random.choice([0.2, 0.25, 0.5, 1, 2, 5, 10])
    noise, decimals = random.choice([0, 0.1, 0.5, 2]), random.choice([4, 5, 6, 7])
    altitude_step = random.choice([0.01, 1, 7.62])
    copies = max(round(random.choice([0, 0, 1, 3, 5]) * rate), 1)

    rows = np.arange(0, len(fine), round(50 / rate))
    t, true = fine[rows], truth[rows]
    logged = np.repeat((true + random.normal(0, noise, true.shape))[::copies], copies, axis=0)
    flown = Trajectory(track_of(t, logged[: len(t)], decimals, altitude_step), ORIGIN, None)

    # Nothing in such a log is a fault, and no fix but a copy is left.
    assert not [note for note in flown.notes if re.search("jump|wild", note)]
    for what, part in flown.departures.items():
        said = any(f"the flown {what} departs" in note for note in flown.notes)
        assert said == bool(((part.metres > part.bound) & ~part.stale).any())

    # Against the truth, with a bound from what was put in and not from what was found.
    last = t[::copies][-1]
    error = flown_at(flown, t[t <= last]) - true[t <= last]
    level = np.sqrt(2 * noise**2 + (111e3 * 10.0**-decimals) ** 2 * 1.5 / 12)
    upright = np.sqrt(noise**2 + altitude_step**2 / 12)
    # What happens between fixes is not in the log. A straight line would miss by a h² / 8.
    between = 8 * (copies / rate) ** 2 / 8 / 4
    assert np.hypot(*error[:, :2].T).max() < max(5 * level, 1) + between
    assert np.abs(error[:, 2]).max() < max(5 * upright, 1) + between / 2


@pytest.mark.parametrize("step", [0.1, 1])
@pytest.mark.parametrize("seconds", [3, 5, 40])
def test_one_frozen_position_is_flown_through(step, seconds):
    t = np.arange(0, 120, step)
    place = np.c_[20 * t, 0 * t, 100 + 0 * t]
    logged = place.copy()
    logged[(t > 30) & (t < 30 + seconds)] = place[round(30 / step)]
    flown = Trajectory(track_of(t, logged), ORIGIN, None)
    assert np.abs(flown_at(flown, t) - place).max() < 0.1
    assert re.search(r"repeats its position.* by up to \d+\.\d m at \d+", flown.notes[0])


@pytest.mark.parametrize("hold", [1, 4])
def test_a_rest_stays_a_rest(hold):
    t = np.arange(200.0)
    way = 300 * (1 - np.cos(np.pi * np.clip((t - 60) / 60, 0, 1)))
    place = np.c_[way, 0 * t, 50 + 0 * t]
    flown = Trajectory(track_of(t, np.repeat(place[::hold], hold, axis=0)), ORIGIN, None)
    assert np.abs(flown_at(flown, t) - place).max() < 1


@pytest.mark.parametrize("climb", [0.1, 1, 2, 5])
def test_a_climb_in_steps_of_25_feet_is_steady(climb):
    t = np.arange(600.0)
    flown = Trajectory(track_of(t, np.c_[50 * t, 0 * t, 900 + climb * t], 7, 7.62), ORIGIN, None)
    assert flown.altitude(t[100:500], 1) == pytest.approx(climb, rel=0.1)
    assert not flown.notes


def test_a_jump_is_said_with_its_size_or_else_kept(cli, tmp_path):
    t = np.arange(0, 100, 0.2)
    track = track_of(t, np.c_[5 * t, 12.0 * (t > 70), 50 + 0 * t])
    rows = np.c_[t, track.latitude, track.longitude, track.altitude]
    np.savetxt(tmp_path / "t.csv", rows, "%.9f", ",", header="time_s,lat,lon,alt_m")
    summary = json.loads(cli("track", tmp_path / "t.csv", "--json").stdout)
    assert (summary["max_departure_m"], summary["max_speed_m_s"]) == pytest.approx((12, 5), abs=0.1)
    assert re.search("1 jump.* at 70.2 s.*by up to 12.0 m at 70", " ".join(summary["warnings"]))

    plot = tmp_path / "t.png"
    kept = cli("track", tmp_path / "t.csv", "--json", "--jumps", "keep", "--plot", plot)
    assert json.loads(kept.stdout)["max_departure_m"] < 3
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("step", "period"), [(1, 4), (2, 8), (4, 16), (5, 20), (8, 24)])
def test_circles_of_few_fixes_in_a_straight_flight_are_flown(step, period):
    fine = np.arange(0, 3000, 0.05)
    heading = 0.05 * np.cumsum((fine > 1000) & (fine < 1300)) * 2 * np.pi / period
    velocity = np.c_[25 * np.sin(heading) + 3, 25 * np.cos(heading), 0 * fine]
    t, place = fine[:: 20 * step], 0.05 * np.cumsum(velocity, axis=0)[:: 20 * step]
    track = track_of(t, place + np.random.default_rng(0).normal(0, 1.5, place.shape))
    flown = Trajectory(track, ORIGIN, None)
    assert flown.greatest_departure()[0] < 5 * 1.5 * np.sqrt(3)
    assert not flown.notes


def test_in_a_noisy_log_a_reset_goes_and_noise_is_not_chased():
    t = np.arange(0, 2000, 0.1)
    place = np.c_[12.0 * (t > 1500), 5 * t, 100 + 0 * t]
    track = track_of(t, place + np.random.default_rng(0).normal(0, 0.3, place.shape))
    assert Trajectory(track, ORIGIN, None).max_speed == pytest.approx(5, abs=0.2)


def test_a_paragliders_turns_are_kept(field_data):
    from gnuradio.agchannel.flight import read_track

    track = read_track(field_data / "more-tracks" / "igc_20211015.igc")
    flown = Trajectory(track, None, None)
    assert flown.origin == pytest.approx((track.latitude[0], track.longitude[0]), abs=1e-5)
    assert not any(((p.metres > p.bound) & ~p.stale).any() for p in flown.departures.values())
