# SPDX-License-Identifier: GPL-3.0-or-later
"""A flight's summary, its report, and the coverage map."""

import io
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import yaml
from emulation import C, flying
from gnuradio.agchannel import Budget
from gnuradio.agchannel.budget import FlightSummary
from gnuradio.agchannel.flight.geodesy import project
from gnuradio.agchannel.report import style
from gnuradio.agchannel.report.budget import draw
from landscapes import box, ground_file, hover, over, town_file
from matplotlib.image import imread

KML = "{http://www.opengis.net/kml/2.2}"
OUT = {"line": {"distance": 100, "height": 100, "speed": 20, "duration": 200}}


def ridge(east, north):
    return 400 + 60 * np.exp(-(((north - 1500) / 200) ** 2))


def saved(folder, scenario):
    (folder / "s.yml").write_text(yaml.dump(scenario))
    return folder / "s.yml"


def test_out_of_range_the_outage_begins_where_friis_says():
    budget = Budget(flying("free_space", 2.4e9, 100, OUT, radio={"power": 10}))
    allowed = 10 - budget.at()["noise_dbm"] - 10
    start = (C / 2.4e9 / (4 * np.pi) * 10 ** (allowed / 20) - 100) / 20
    summary = FlightSummary(budget)
    (outage,) = summary.outages
    assert (outage.start_s, outage.end_s) == pytest.approx((start, 200), abs=0.01)
    assert summary.outage_s == pytest.approx(200 - start, abs=0.01) and summary.cause == "range"
    assert summary.worst_time_s == 200 and summary.least_rise("aircraft") is None


@pytest.mark.parametrize(
    ("cause", "keys"),
    [
        ("null", {"environment": "two_ray", "polarization": "horizontal", "radio": {"power": 15}}),
        ("weather", {"frequency": 60e9, "weather": {}, "radio": {"power": 50}}),
        ("antenna", {"antennas": {"ground": {"pattern": "horn", "beamwidth": 10, "azimuth": 90}}}),
        (
            "airframe",
            {
                "airframe_shadowing": "attitude",
                "radio": {"power": 8},
                "flight": {"orbit": {"radius": 500, "height": 100, "speed": 60}},
            },
        ),
        ("building", {"environment": "mmwave_urban", "seed": 1, "radio": {"power": 20}}),
    ],
)
def test_each_cause_is_told(cause, keys):
    scenario = flying("free_space", 2.4e9, 2, OUT, radio={"power": 20}) | keys
    assert FlightSummary(Budget(scenario)).cause == cause


def test_the_least_rise_is_enough_and_less_is_not(tmp_path):
    terrain = {"elevation": ground_file(tmp_path / "a.tif", ridge)}
    scenario = over(terrain, OUT, "free_space", radio={"power": 25})
    summary = FlightSummary(Budget(scenario))
    assert summary.cause == "terrain"
    higher, taller = summary.least_rise("aircraft"), summary.least_rise("mast")
    for share, holds in ((1, True), (0.9, False)):
        flight = {"line": OUT["line"] | {"height": 100 + share * higher}}
        ground = scenario["ground"] | {"height": 2 + share * taller}
        for keys in ({"flight": flight}, {"ground": ground}):
            assert (Budget(scenario, **keys).against_time()["margin_db"].min() >= 0) == holds


def test_the_report_keeps_text_as_text(tmp_path, cli):
    text = "<script>alert('&')</script> ]]> $x^$ \x07"
    town = town_file(tmp_path / "<b>.geojson", box(-99, 99, 300, 320, height=40))
    path = saved(tmp_path, over({"buildings": town}, OUT, description=text, radio={"power": 25}))
    (tmp_path / "m.csv").write_text("time_s,received_dbm\n0,-60\n50,-90\n")
    done = cli("budget", path, "--report", tmp_path / "r", "--measured", tmp_path / "m.csv")
    assert done.returncode == 0 and done.stdout.splitlines()[0].endswith("because of buildings.")
    page = (tmp_path / "r/report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and "&lt;b&gt;.geojson" in page
    assert "http" not in page.replace("http-equiv", "").split("base64")[0]
    assert page.count("<img") == page.count('src="data:') >= 3 and "m higher would close" in page
    root = ElementTree.parse(tmp_path / "r/flight.kml")
    assert "&lt;script&gt;alert('&amp;')" in root.find(f".//{KML}description").text
    lines = root.findall(f".//{KML}LineString/{KML}coordinates")
    longitude, latitude, height = map(float, lines[-1].text.split()[-1].split(","))
    assert (longitude, latitude, height) == pytest.approx(
        (8.4, 47.3 + 4100 / 111_177, 100), abs=1e-5
    )


def test_nice_blames_terrain_from_monaco_alone(field_data, tmp_path, cli):
    folder = field_data / "terrain"
    nice = over({"elevation": str(folder / "N43E007.hgt.zip")}, {"track": str(folder / "nice.csv")})
    for latitude, longitude, blamed in ((43.7384, 7.4246, True), (43.6584, 7.2159, False)):
        ground = {"latitude": latitude, "longitude": longitude}
        path = saved(tmp_path, nice | {"ground": ground, "frequency": 968e6})
        flight = json.loads(cli("budget", path, "--json").stdout)["flight"]
        assert (flight["cause"] == "terrain") == blamed == (flight["outage_s"] > 1e4)
    lines = cli("budget", path).stdout.splitlines()
    assert f"At {flight['worst_time_s']:g} s, the worst moment:" in lines


def test_without_a_place_or_a_flight(tmp_path, cli):
    done = cli("budget", saved(tmp_path, flying()), "--report", tmp_path / "r", "--json")
    assert [path.name for path in (tmp_path / "r").iterdir()] == ["report.html"]
    assert "no KML" in json.loads(done.stdout)["warnings"][-1]
    path = saved(tmp_path, {"frequency": 1e9, "environment": "custom", "paths": [{"gain": -90}]})
    assert json.loads(cli("budget", path, "--json").stdout)["flight"] is None
    done = cli("budget", path, "--report", tmp_path / "none")
    assert done.returncode == 2 and not (tmp_path / "none").exists()


def test_decibels_are_on_linear_axes():
    figure = style.panels(3)[0]
    draw(figure, Budget(flying()).against_range(np.geomspace(1e3, 1e6)), "range")
    assert [axis.get_yscale() for axis in figure.axes if "dB" in axis.get_ylabel()] == [
        "linear"
    ] * 2


def test_the_coverage_map_has_the_budget_of_a_hover(root, tmp_path, cli):
    hills = root / "examples/scenarios/hills.yml"
    size = ("--height", 60, "--radius", "5km", "--step", 100)
    for name in ("m.tif", "m.kmz", "m.png"):
        assert cli("coverage", hills, *size, "-o", tmp_path / name).returncode == 0
    with rasterio.open(tmp_path / "m.tif") as file:
        margin, bounds = file.read(1), file.bounds
        rows, columns = (v[::311] for v in np.nonzero(np.isfinite(margin)))
        longitude, latitude = file.xy(rows, columns)
    assert np.isfinite(margin).sum() == pytest.approx(np.pi * 50**2, rel=0.01)
    expected = []
    for east, north in project((36.615, -84.195), latitude, longitude)[0]:
        flight = hover(np.hypot(east, north), 60, np.degrees(np.arctan2(east, north)))
        expected.append(Budget(hills, flight=flight | {"follow_terrain": True}).at()["margin_db"])
    assert margin[rows, columns] == pytest.approx(expected, abs=0.01) and np.ptp(expected) > 40

    with zipfile.ZipFile(tmp_path / "m.kmz") as archive:
        frame = ElementTree.fromstring(archive.read("doc.kml")).find(f".//{KML}LatLonBox")
        picture = imread(io.BytesIO(archive.read("margin.png")))
    sides = [float(frame.find(KML + side).text) for side in ("west", "south", "east", "north")]
    assert sides == pytest.approx(list(bounds))
    assert np.array_equal(picture[..., 3] > 0, np.isfinite(margin))
    assert (picture[..., 0] > picture[..., 2])[margin < 0].all()


def test_coverage_needs_no_flight_and_refuses_what_it_cannot_make(tmp_path, cli):
    path = saved(tmp_path, {"frequency": 1e9, "environment": "low_altitude"})
    for options, cause in (
        (("--radius", 900, "-o", tmp_path / "m.tif"), "needs a latitude"),
        (("--radius", 900, "-o", tmp_path / "m.csv"), "must end in"),
        (("--radius", 9000, "--step", 1, "-o", tmp_path / "m.png"), "limit of 1000"),
        (("--radius", 0, "-o", tmp_path / "m.png"), "radius must be"),
    ):
        done = cli("coverage", path, "--height", 50, *options)
        assert done.returncode == 2 and cause in done.stderr and list(tmp_path.iterdir()) == [path]
    done = cli(
        "coverage", path, "--height", 50, "--radius", 900, "--step", 90, "-o", tmp_path / "m.png"
    )
    assert "holds over 100.0 %" in done.stdout
