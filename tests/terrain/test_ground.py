# SPDX-License-Identifier: GPL-3.0-or-later
"""Rays over terrain: shadows, the reflection, and flights held against the ground."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from emulation import C, gain_of
from gnuradio import agchannel
from gnuradio.agchannel.flight.steered import SteeredFlight
from gnuradio.agchannel.models.geometry import Geometry
from gnuradio.agchannel.models.ground import Ground
from gnuradio.agchannel.models.rays import mean_power
from gnuradio.agchannel.propagation.diffraction import delta_bullington
from gnuradio.agchannel.propagation.reflection import SURFACES, fresnel
from gnuradio.agchannel.terrain import elevation
from landscapes import degrees, field, ground_file, hover, over

AIRPORT = {"latitude": 43.6584, "longitude": 7.2159, "height": 10}
MONACO = {"latitude": 43.7384, "longitude": 7.4246, "height": 2}


def decibels(amplitude):
    return 20 * np.log10(np.abs(amplitude))


def ridge(east, north):
    return 400 + 80 * np.exp(-(((north - 1500) / 200) ** 2))


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    return {"elevation": ground_file(tmp_path_factory.mktemp("hill") / "hill.tif", ridge)}


@pytest.mark.parametrize("level", [0, 584.3])
@pytest.mark.parametrize("environment", ["two_ray", "sea", "near_urban", "low_altitude", "rma_av"])
def test_flat_terrain_changes_nothing(tmp_path, environment, level):
    flat = {"elevation": ground_file(tmp_path / "a.tif", lambda *_: level, 60e3, 600)}
    flight = {"line": {"distance": 0, "height": 60, "speed": 50, "bearing": 70}}
    scenario = over(flat, flight, environment, frequency=915e6)
    plain = scenario | {"terrain": None, "ground": scenario["ground"] | {"elevation": level}}
    t = np.r_[0, np.geomspace(0.01, 1150, 500)]  # from overhead to 20 km past the horizon
    assert decibels(field(scenario, t)) == pytest.approx(decibels(field(plain, t)), abs=0.1)


@pytest.mark.parametrize("environment", ["two_ray", "free_space"])
def test_behind_a_ridge_the_direct_ray_has_the_delta_bullington_loss(hill, environment):
    scenario = over(hill, hover(3000, 60), environment, earth={"k": 4 / 3})
    x = np.arange(0, 3001, 10.0)
    loss = delta_bullington(2.4e9, x, ridge(0, x), (2, 60))
    assert -decibels(field(scenario, 0)) == pytest.approx(loss, abs=0.3) and loss > 30
    assert agchannel.Link(scenario).frames(0)["gain"][0, 1] == 0
    budget = agchannel.Budget(scenario).at()
    assert budget["terrain_db"] == pytest.approx(loss, abs=0.3)
    assert budget["environment_db"] == pytest.approx(0, abs=0.01)
    assert budget["clearance_m"] == pytest.approx(31 - 80, abs=1)
    profile = Geometry.at(agchannel.Scenario(scenario), 0).profile()
    assert (profile.ray - profile.ground).min() == pytest.approx(31 - 80, abs=1)
    assert profile.fresnel.max() == pytest.approx(np.sqrt(C / 2.4e9 * 3000) / 2, rel=0.01)


@pytest.mark.parametrize("slope", [(0, 0.08), (0, -0.1), (0.15, 0.05)])
def test_a_slope_reflects_as_its_image(tmp_path, slope):
    tilted = ground_file(tmp_path / "a.tif", lambda e, n: 900 + slope[0] * e + slope[1] * n, 3000)
    link = agchannel.Link(over({"elevation": tilted}, hover(1000, 200), mast=10, earth="flat"))
    normal = np.array([-slope[0], -slope[1], 1]) / np.hypot(1, np.hypot(*slope))
    station, aircraft = np.array([0, 0, 10]), np.array([0, 1000, 200])
    way = aircraft - (station - 2 * (station @ normal) * normal)
    length, paths = np.linalg.norm(way), link.frames(0)[0]
    assert paths["delay"] * C == pytest.approx([np.hypot(1000, 190), length], abs=0.005)
    gamma = fresnel(2.4e9, np.arcsin(way @ normal / length), SURFACES["average_ground"])
    assert paths["gain"][1] / paths["gain"][0] == pytest.approx(gamma, abs=0.01)
    assert Geometry.at(link.scenario, 0).reflected_directions[1][0] == pytest.approx(
        -way / length, abs=1e-3
    )


def test_from_a_cliff_the_sea_reflects_until_an_island_hides_it(tmp_path):
    def coast(east, north):
        return 100.0 * (north < 1) + 60.0 * (east > 300) * (np.abs(north - 900) < 100)

    terrain = {"elevation": ground_file(tmp_path / "a.tif", coast)}
    scenario = over(terrain, hover(5000, 300), mast=10, frequency=915e6)
    sea = scenario | {"terrain": None, "ground": {"height": 110}, "flight": hover(5000, 400)}
    sea["surface"] = {"type": "sea_water", "wind": 5}
    ours, expected = (agchannel.Link(s).frames(0)[0] for s in (scenario, sea))
    assert ours["delay"] * C == pytest.approx(expected["delay"] * C, abs=0.1)
    assert ours["gain"] == pytest.approx(expected["gain"], rel=0.03)
    hidden = agchannel.Link(scenario | {"flight": hover(5000, 300, 30)}).frames(0)[0]
    assert hidden["gain"][0] == pytest.approx(ours["gain"][0], rel=0.01)
    assert abs(hidden["gain"][1]) < 0.05 * abs(ours["gain"][1])


def test_a_drone_among_real_hills_has_no_step(root):
    scenario = agchannel.Scenario(
        root / "examples/scenarios/hills.yml", environment="two_ray", level="absolute"
    )
    gain = field(scenario, np.arange(0, 200, 0.002))
    assert np.ptp(decibels(gain)) > 30
    assert np.abs(np.diff(gain)).max() < 0.05


def nice(field_data, ground, **track):
    folder = field_data / "terrain"
    flight = {"track": {"file": str(folder / "nice.csv"), **track}}
    terrain = {"elevation": str(folder / "N43E007.hgt.zip")}
    return over(terrain, flight, frequency=968e6, ground=ground, level="normalized")


def test_nice_is_in_sight_of_the_airport_and_not_of_monaco(field_data):
    for ground, shadowed in ((AIRPORT, (0, 0.05)), (MONACO, (0.85, 1))):
        budget = agchannel.Budget(nice(field_data, ground))
        losses = budget.against_time(np.arange(0, budget.duration, 10))["terrain_db"]
        assert shadowed[0] <= np.mean(losses > 10) <= shadowed[1]
        notes = "\n".join(budget.notes)
        assert "does not cover the path for 8." in notes and "longitude 6.99" in notes
        assert "voids" in notes


def test_the_shadow_is_in_the_samples_without_a_step(field_data):
    scenario = nice(field_data, MONACO, offset=400, duration=60) | {"timing": "locked"}
    y = gain_of(scenario, 2000, 60)[100:]
    assert decibels(y[0]) < -25 and decibels(y[-2000:]).max() > -5
    assert np.abs(np.log(y[1:] / y[:-1])).max() < 0.02  # nepers and radians in half a millisecond


def test_follow_terrain(hill):
    line = {"distance": 100, "height": 40, "speed": 15, "duration": 200}
    with pytest.raises(agchannel.InputError, match="underground from 8. s.*follow_terrain"):
        agchannel.Scenario(over(hill, {"line": line}))
    endless = agchannel.Link(over(hill, {"line": line | {"duration": None, "speed": 50}}))
    assert "into the terrain, first at 25 s" in endless.notes[0]
    t = np.linspace(0, 200, 777)
    for flight in (
        {"line": line | {"follow_terrain": True}},
        {"line": line, "follow_terrain": True},
    ):
        scenario = agchannel.Scenario(over(hill, flight))
        assert scenario.station.elevation == pytest.approx(400)
        assert Geometry.at(scenario, t).height == pytest.approx(40, abs=1.5)
    climb = (scenario.flight.position(t + 1e-4) - scenario.flight.position(t))[:-1] / 1e-4
    assert scenario.flight.velocity(t[:-1]) == pytest.approx(climb, abs=1e-3)


def descent(path, start):
    """Write a log that climbs 30 m, then follows the slope down into a valley."""
    t = np.arange(200.0)
    north = 10 * np.maximum(t - 20, 0)
    altitude = start + np.clip(3 * (t - 5), 0, 30) - 0.1 * north
    rows = [
        f"{s},{degrees(0, n)[1]:.8f},8.4,{z}" for s, n, z in zip(t, north, altitude, strict=True)
    ]
    path.write_text("\n".join(["time,latitude,longitude,altitude", *rows]))
    return str(path)


@pytest.mark.parametrize(
    ("start", "options", "height", "note"),
    [
        (800, {}, 30, None),
        (0, {"altitude_reference": "takeoff"}, 30, None),
        (760, {}, 30, "rests 40 m below the terrain, which suggests a barometric offset"),
        (848, {}, 78, "add `altitude_offset: -48`"),
        (848, {"altitude_offset": -48}, 30, None),
    ],
)
def test_a_log_goes_down_into_a_valley(tmp_path, start, options, height, note):
    valley = {"elevation": ground_file(tmp_path / "a.tif", lambda _, n: 800 - 0.1 * n, 3000)}
    flight = {"track": {"file": descent(tmp_path / "log.csv", start), **options}}
    budget = agchannel.Budget(over(valley, flight, "low_altitude", weather={"rain_rate": 5}))
    end = budget.at(190)
    assert end["height_m"] == pytest.approx(height, abs=1) and np.isfinite(end["margin_db"])
    assert end["elevation_deg"] < 0 and end["terrain_db"] < 0.1
    said = [text for text in budget.notes if "rests" in text or "altitude_offset" in text]
    assert len(said) == bool(note) and all(note in text for text in said)


def test_a_log_far_underground_is_refused(tmp_path, hill):
    with pytest.raises(agchannel.InputError, match="underground for most.*altitude_reference"):
        agchannel.Scenario(over(hill, {"track": descent(tmp_path / "log.csv", 0)}))


def test_a_live_flight_finds_its_terrain_and_tells_a_gap_once(hill, caplog):
    scenario = agchannel.Scenario(over(hill, hover(50, 30), live=True))
    flight = SteeredFlight(scenario.flight)
    link = agchannel.Link(scenario.flying(flight))
    assert not link.notes
    flight.report_position(1, 1, np.array([0, 3000.0, 60]))
    expected = agchannel.Link(over(hill, hover(3000, 60))).frames(0)
    assert mean_power(link.frames(2)) == pytest.approx(mean_power(expected), rel=1e-4, abs=0)
    flight.report_position(3, 3, np.array([9000.0, 0, 60]))
    link.frames(4), link.frames(5)
    assert caplog.text.count("does not cover the path from 4 s, first at latitude 47.3") == 1


def test_a_live_position_puts_the_shadow_in_the_samples(hill):
    emulator = agchannel.Emulator(over(hill, hover(50, 30), live=True), 1e5)
    longitude, latitude = degrees(0, 3000)
    emulator.set_position(latitude=latitude, longitude=longitude, altitude=460)
    y = emulator.process(np.ones(50_000, np.complex64))
    expected = agchannel.Link(over(hill, hover(3000, 60))).frames(0)["gain"][0, 0]
    assert abs(y[-1]) == pytest.approx(abs(expected), rel=0.01)


def assert_same(frames, others):
    """NumPy rounds the last bit of a complex64 by where its array lies in memory."""
    assert np.array_equal(frames["delay"], others["delay"])
    assert frames["gain"] == pytest.approx(others["gain"], rel=1e-6, abs=0)


def test_frames_are_the_same_in_any_order_thread_and_process(tmp_path):
    terrain = {"elevation": ground_file(tmp_path / "a.tif", ridge)}
    flight = {"orbit": {"radius": 2500, "height": 130, "speed": 100, "duration": 160}}
    scenario, t = agchannel.Scenario(over(terrain, flight, "low_altitude")), np.arange(160.0)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda s: agchannel.Link(scenario).frames(s), t.reshape(-1, 4)[::-1]))
    frames = agchannel.Link(scenario).frames(t)
    assert_same(np.concatenate(parts[::-1]), frames)
    assert agchannel.Scenario(scenario, seed=5).terrain is scenario.terrain
    saved = pickle.dumps(scenario)
    (tmp_path / "a.tif").unlink()
    elevation.around.cache_clear()
    assert_same(agchannel.Link(pickle.loads(saved)).frames(t), frames)


def test_both_ends_may_be_anywhere(hill):
    scenario = agchannel.Scenario(over(hill, hover(50, 30)))
    south = np.array([[-500, 300, 20.0], [900, 0, 5], [0, -900, 300]])
    north = np.array([[200, 2800, 30.0], [900, 4000, 50], [100, 2500, 400]])
    there, back = (
        Ground(scenario, a, b, scenario.antennas.couplings[0])
        for a, b in ((south, north), (north, south))
    )
    assert there.terrain_loss == pytest.approx(back.terrain_loss, abs=0.2)
    assert list(there.terrain_loss > 25) == [True, True, False]


def test_a_reflector_on_the_ridge_gets_past_its_shadow(hill):
    plate = {"position": [0, 1500, 110], "width": 3, "height": 3}
    scenario = over(hill, hover(3000, 60), reflectors=[plate])
    behind, bare = (agchannel.Budget(scenario, terrain=t).at() for t in (hill, None))
    assert behind["terrain_db"] > 30
    assert behind["reflector_1_dbm"] == pytest.approx(bare["reflector_1_dbm"], abs=0.1)
