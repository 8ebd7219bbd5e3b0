# SPDX-License-Identifier: GPL-3.0-or-later
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml
from emulation import C, db, flying
from gnuradio.agchannel import Link, Scenario
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.models.rays import mean_power
from gnuradio.agchannel.scenario.environment import FOLDER, STATUSES, builtin_names

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "scenarios").glob("*.yml"))


@pytest.mark.parametrize(
    ("name", "frequency", "intercept", "exponent", "sigma", "direction", "first", "last"),
    [
        ("near_urban", 5060e6, 110.4, 2.0, 3.2, 2.3, 1.7, 19.0),
        ("mountainous", 968e6, 102.7, 1.6, 3.5, 4.8, 1.8, 19.4),
        ("hilly", 5060e6, 123.9, 1.0, 2.2, 0.9, 5.4, 21.0),
        ("sea", 968e6, 100.7, 1.9, 4.2, 1.0, 2.2, 24.1),
    ],
)
def test_log_distance_follows_suns_tables(
    name, frequency, intercept, exponent, sigma, direction, first, last
):
    line = {"line": {"distance": first * 1e3, "height": 100, "speed": 100}}
    environment = {
        "name": name,
        "path_loss": "log_distance",
        "fading": False,
        "intermittent": False,
    }
    t = np.linspace(0, (last - first) * 10, 500)
    runs = [
        Link(flying(environment, frequency, flight=line, level="absolute", seed=s)).frames(t)[:, 0]
        for s in range(40)
    ]
    x, loss = (
        10 * np.log10(np.concatenate(runs)["delay"] * C / first / 1e3),
        -db(mean_power(np.concatenate(runs))),
    )
    fit = np.polyfit(x, loss, 1)
    assert fit[0] == pytest.approx(exponent, abs=0.08) and fit[1] == pytest.approx(
        intercept + direction, abs=0.6
    )
    assert np.std(loss - np.polyval(fit, x)) == pytest.approx(sigma, rel=0.05)
    steps = np.diff(
        db(
            mean_power(
                Link(flying(environment, frequency, flight=line)).frames(np.arange(9000) / 1e3)[
                    :, 0
                ]
            )
        )
    )
    assert np.abs(steps).max() < 0.03


@pytest.mark.parametrize(
    ("name", "height", "first", "last", "mean", "median"),
    [
        ("suburban", 620, 1.64, 41.49, 13.9, 11.0),
        ("near_urban", 557, 1.69, 20.31, 12.8, 10.6),
        ("hilly", 1925, 5.19, 13, 19.3, 11.7),
        ("mountainous", 1394, 3.34, 47.59, 10.1, 9.8),
        ("desert", 925, 2.58, 13, 29.5, 11.8),
    ],
)
def test_delay_spread_follows_tables_6_1_and_6_2(name, height, first, last, mean, median):
    start, end = np.sqrt(np.square([first * 1e3, last * 1e3]) - height**2)
    line = {"line": {"distance": start, "height": height, "speed": 100}}
    t = np.linspace(0, (end - start) / 100, 2000)
    frames = np.concatenate([Link(flying(name, flight=line, seed=s)).frames(t) for s in range(20)])
    power, delay = mean_power(frames), (frames["delay"] - frames["delay"][:, :1]) * 1e9
    rays = frames["gain"][:, :2] * np.exp(-2j * np.pi * 5.06 * delay[:, :2])
    beat = 2 * (rays[:, 0] * rays[:, 1].conj()).real * np.sinc(delay[:, 1] / 20)  # within a chip
    power[:, :2] *= 1 + (beat / power[:, :2].sum(axis=1))[:, None]
    power *= power >= power.max(axis=1, keepdims=True) / 10**2.5
    delay -= np.average(delay, 1, power)[:, None]
    spread = np.sqrt(np.average(delay**2, 1, power) + 9.7**2)
    assert np.sqrt(spread.mean() ** 2 - 9.7**2) == pytest.approx(
        np.sqrt(mean**2 - 9.7**2), rel=0.25
    )
    assert np.median(spread) == pytest.approx(median, abs=0.7)


def test_the_rays_in_a_file_solve_the_scripts_fit(root):
    script = runpy.run_path(str(root / "scripts" / "derive_land_rays.py"))
    file = Fields.load(FOLDER / "near_urban.yml")
    measured, rays = file.group("delay_spread"), file.groups("intermittent")
    kept = [[ray.number("on_probability"), ray.number("mean_delay", "time") * 1e9] for ray in rays]
    reached = script["statistics"]("near_urban", measured, np.ravel(kept))
    assert reached == pytest.approx([12.8, 10.6, 8.5], abs=0.1)
    assert script["duration"](measured) == pytest.approx(
        rays[1].number("mean_duration", "length"), abs=0.5
    )


@pytest.mark.parametrize("name", builtin_names())
def test_every_group_of_numbers_says_where_it_is_from(name):
    def check(group, covered):
        covered = covered or (group.get("status") in STATUSES and bool(group.get("source")))
        for key, value in group.items():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, dict):
                    check(item, covered)
                elif str(item).lstrip("-")[0].isdigit() and key not in (
                    "version",
                    "frequency",
                    "source",
                    "description",
                ):
                    assert covered, key

    file = yaml.safe_load((FOLDER / f"{name}.yml").read_text())
    assert file["version"] == 1 and file["description"] and file["source"]
    check(file, False)


def test_the_command_and_the_manual_list_every_environment(cli, root):
    rows = {row["name"]: row for row in json.loads(cli("environments", "--json").stdout)}
    assert (
        list(rows) == builtin_names() and rows["sea"]["range"] == "2.2 to 24.1 km; 2.6 to 24.1 km"
    )
    assert "borrowed: two ray, log distance" in rows["desert"]["not_published"]
    assert "Oxnard" in cli("environments").stdout
    assert (
        cli("environments", "--markdown").stdout in (root / "docs" / "environments.md").read_text()
    )


def test_every_environment_has_an_example():
    assert set(builtin_names()) - {"replay"} <= {
        Scenario(path).environment.name for path in EXAMPLES
    }


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_runs_through_the_emulator(cli, tmp_path, path):
    np.ones(40_000, np.complex64).tofile(tmp_path / "in.cf32")
    done = cli("emulate", path, tmp_path / "in.cf32", tmp_path / "out.cf32", "--rate", 2e5)
    assert done.returncode == 0, done.stderr
    y = np.fromfile(tmp_path / "out.cf32", np.complex64)
    assert len(y) % 40_000 == 0 and np.isfinite(y).all() and np.abs(y[-1000:]).min() > 0
