# SPDX-License-Identifier: GPL-3.0-or-later
"""Buildings block, diffract and reflect."""

import json
import pickle

import numpy as np
import pytest
from emulation import C
from gnuradio import agchannel
from gnuradio.agchannel.models.geometry import Geometry
from gnuradio.agchannel.propagation.diffraction import clearance, knife_edge
from gnuradio.agchannel.propagation.reflection import Surface, fresnel
from landscapes import box, field, ground_file, hover, over, town_file

F = 2.4e9


def among(tmp_path, flight, *features, **keys):
    buildings = town_file(tmp_path / "town.geojson", *features)
    return over({"buildings": buildings}, flight, "free_space", **keys)


def direct_loss(scenario, t):
    frames = agchannel.Link(scenario).frames(t)[:, 0]
    return -20 * np.log10(np.abs(frames["gain"]) * 4 * np.pi * F * frames["delay"])


def test_over_a_roof_the_loss_is_the_knife_edges(tmp_path):
    climb = {"line": {"distance": 600, "height": 5, "speed": 0, "climb": 1, "duration": 150}}
    scenario, t = among(tmp_path, climb, box(-150, 150, 100, 102, height=20)), np.arange(150.0)
    expected = knife_edge(clearance(F, 18 - (3 + t) / 6, 100, 500))
    assert direct_loss(scenario, t) == pytest.approx(expected, abs=0.5) and expected.max() > 30
    budget = agchannel.Budget(scenario).at(57)
    assert budget["terrain_db"] == budget["buildings_db"] == pytest.approx(expected[57], abs=0.5)
    assert budget["clearance_m"] == pytest.approx(-8, abs=0.01)
    roofs = Geometry.at(agchannel.Scenario(scenario), 0).profile().roofs
    assert roofs == pytest.approx(np.array([[100, 102, 20]]), abs=0.01)


def test_round_a_corner_too(tmp_path):
    across = {"line": {"distance": 500, "bearing": 354, "course": 90, "height": 20, "speed": 1}}
    scenario, t = among(tmp_path, across, box(0, 200, 100, 102, height=150)), np.arange(120.0)
    east = agchannel.Scenario(scenario).flight.position(t)[:, 0]
    expected = knife_edge(clearance(F, east / 5, 100, 400))
    assert direct_loss(scenario, t) == pytest.approx(expected, abs=1) and expected.max() > 25


def test_houses_that_touch_are_one_and_a_pole_is_none(tmp_path):
    def loss(*features):
        return direct_loss(among(tmp_path, hover(600, 30), *features), 0)[0]

    terrace = [box(x, x + 10, 100, 110, height=20) for x in range(-100, 100, 10)]
    assert loss(*terrace) == pytest.approx(loss(box(-100, 100, 100, 110, height=20)), abs=0.05)
    assert loss(box(-0.1, 0.1, 100, 100.2, height=20)) < 0.5


def test_a_walls_echo_is_the_images(tmp_path):
    line = {"line": {"distance": 100, "height": 20, "speed": 15, "course": 340}}
    scenario = among(tmp_path, line, box(40, 60, -50, 75, height=40), earth="flat")
    link, t = agchannel.Link(scenario), np.array([0, 2, 5, 30.0])
    way = link.scenario.flight.position(t) - [80, 0, 2]
    length, echo = np.linalg.norm(way, axis=1), link.frames(t)[:, 2]
    assert list(echo["id"] > 0) == [True, True, True, False]  # at last it misses the wall
    assert echo["delay"][:3] * C == pytest.approx(length[:3], abs=1e-3)
    closing = -np.sum(link.scenario.flight.velocity(t) * way, axis=1) / length
    assert link.doppler(t)[:3, 2] == pytest.approx(closing[:3] * F / C, abs=0.01)
    gamma = fresnel(F, np.arcsin(-way[:, 0] / length), Surface(5.31, 0), "horizontal")
    assert echo["gain"][:3] == pytest.approx((gamma * C / F / (4 * np.pi * length))[:3], rel=1e-3)

    wall, other = box(40, 60, -50, 75, height=40), box(10, 30, 15, 35, height=30)
    blocked = agchannel.Link(among(tmp_path, line, wall, other)).frames(0)[0]
    same = blocked[blocked["id"] == echo["id"][0]]
    assert np.abs(same["gain"]).sum() < 0.1 * abs(echo["gain"][0])


def test_a_roof_under_the_station_hides_the_grounds_reflection(tmp_path):
    scenario = among(tmp_path, hover(1000, 100), box(-30, 30, -30, 60, height=20), mast=22)
    on_roof, bare = (
        agchannel.Link(scenario | {"environment": "two_ray"} | keys).frames(0)["gain"][0, :2]
        for keys in ({}, {"terrain": None})
    )
    assert on_roof[0] == bare[0] and abs(on_roof[1] / bare[1]) < 0.2
    inside = agchannel.Link(scenario | {"ground": scenario["ground"] | {"height": 2}})
    assert "station is inside a building whose roof is 20.0 m up" in inside.notes[-1]


def test_buildings_stand_on_the_terrain(tmp_path):
    scenario = among(tmp_path, hover(600, 70), box(-150, 150, 99, 101, height=20))
    scenario["terrain"]["elevation"] = ground_file(tmp_path / "a.tif", lambda _, n: 300 + n / 20)
    assert agchannel.Budget(scenario).at()["clearance_m"] == pytest.approx(2 + 68 / 6 - 25, abs=0.2)


def test_heights_as_people_write_them(tmp_path):
    tags = [
        {"height": "12,5 m"},
        {"HEIGHT": "40 ft"},
        {"height": "32'6\""},
        {"height": "tall", "building:levels": "3;5"},
        {"height": None, "building:levels": 2},
        {"height": -4},
    ]
    features = [box(20 * n, 20 * n + 9, 50, 60, building="yes", **t) for n, t in enumerate(tags)]
    features[0]["geometry"]["coordinates"][0].reverse()
    features += [box(0, 99, 0, 99, landuse="grass"), {"type": "Feature", "geometry": None}]
    path = tmp_path / "lines.geojsonl"
    path.write_text("\n".join(map(json.dumps, features)), "utf-16")
    link = agchannel.Link(over({"buildings": str(path), "building_height": 7}, hover(9, 9)))
    buildings = link.scenario.terrain.buildings
    assert buildings.walls[::4, 4] == pytest.approx([12.5, 12.192, 9.906, 15, 6, 7])
    outward = buildings.walls[:4, :2] - [4.5, 55]
    assert (np.sum(buildings.normals[:4, :2] * outward, axis=1) > 0).all()
    assert (
        "3 with a height, 2 from their levels at 3 m each, 1 at the default of 7" in link.notes[0]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"type": "FeatureCollection", "features": [{"ty', "line 1: not GeoJSON, or cut short"),
        ('{"type": "Point", "coordinates": [1, 2]}', "has no Polygon"),
        ("", "has no Polygon"),
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', "feature 1: a polygon must be"),
        ('{"type": "Polygon", "coordinates": [[[5e5,9],[5e5,0],[6e5,9]]]}', "not longitude and"),
    ],
)
def test_bad_footprints_name_their_trouble(tmp_path, text, cause):
    (tmp_path / "a.geojson").write_text(text)
    with pytest.raises(agchannel.InputError, match=f"a.geojson.*{cause}"):
        agchannel.Scenario(over({"buildings": str(tmp_path)}, hover(9, 9)))


def test_helsinki(field_data):
    orbit = {"orbit": {"radius": 250, "height": 45, "speed": 15}}
    terrain = {"buildings": str(field_data / "terrain" / "helsinki.geojson")}
    ground = {"latitude": 60.1692, "longitude": 24.9522}  # the Senate Square
    scenario = pickle.loads(pickle.dumps(agchannel.Scenario(over(terrain, orbit, ground=ground))))
    link = agchannel.Link(scenario)
    assert link.notes[0].startswith("helsinki.geojson: 446 buildings: 16 with a height")
    losses = agchannel.Budget(scenario).against_time(np.arange(105.0))["buildings_db"]
    assert losses.min() < 1 and losses.max() > 15
    for start in range(0, 100, 10):  # no path's amplitude steps, wherever its slot is
        frames = link.frames(start + np.arange(1000) / 2000)
        ids, column = np.unique(frames["id"], return_inverse=True)
        gains = np.zeros((len(frames), len(ids)))
        np.put_along_axis(gains, column.reshape(frames.shape), np.abs(frames["gain"]), axis=1)
        assert np.abs(np.diff(gains, axis=0)).max() * 4 * np.pi * 250 * F / C < 0.02
    assert np.isfinite(field(scenario, np.arange(105.0))).all()


@pytest.mark.parametrize("place", ["sea", "rural", "suburban", "urban"])
def test_the_millimetre_wave_examples_stay_in_sight(root, place):
    t = np.arange(130.0)
    for seed in range(3):
        scenario = agchannel.Scenario(root / f"examples/scenarios/mmwave_{place}.yml", seed=seed)
        ours, bare = (
            agchannel.Link(s).frames(t)["gain"][:, 0]
            for s in (scenario, agchannel.Scenario(scenario, environment="two_ray"))
        )
        assert ours == pytest.approx(bare, rel=1e-3)


def test_without_their_street_the_towers_block(root):
    path = root / "examples/scenarios/mmwave_urban.yml"
    link = agchannel.Link(agchannel.Scenario(path, environment="mmwave_urban"))
    t = np.arange(130.0)
    left = np.abs(link.frames(t)["gain"][:, 0] / agchannel.Link(path).frames(t)["gain"][:, 0])
    assert np.mean(left < 0.1) > 0.8 and "block the direct ray for 9" in link.notes[-1]
