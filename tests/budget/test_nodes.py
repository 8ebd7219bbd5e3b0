# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
import yaml
from emulation import C, db
from gnuradio import agchannel

COURSE = {"distance": 1000, "bearing": 90, "height": 20, "speed": 100, "duration": 80}
SKY = {
    "frequency": 2e9,
    "environment": "free_space",
    "earth": "flat",
    "noise": "thermal",
    "radio": {"required_snr": 3},
    "nodes": {
        "west": {"ground": {"height": 20}},
        "<east>": {"ground": {"east": 10_000, "height": 20}},
        "drone": {"flight": {"line": COURSE}},
        "jammer": {
            "ground": {"east": 5000, "north": 3000, "height": 20},
            "radio": {"power": 23},
            "frequency": 2e9 + 5e5,
            "interferer": True,
        },
    },
}


def test_the_best_station_and_the_ratio_follow_friis():
    t = np.arange(0.5, 80, 5)
    x, columns = 1000 + 100 * t, agchannel.Budget(SKY).against_time(t)
    west, east, jammer = (
        power * (C / 2e9 / (4 * np.pi * metres)) ** 2
        for power, metres in ((1e3, x), (1e3, 10_000 - x), (10**2.3 / 2, np.hypot(x - 5000, 3000)))
    )
    rest = np.minimum(west, east) + jammer + 10**-10.898
    assert columns["sinr_db"] == pytest.approx(db(np.maximum(west, east) / rest), abs=0.01)
    assert list(columns["station"]) == list(east > west)
    assert columns["margin_db"] == pytest.approx(columns["sinr_db"] - 3)


def test_the_emulator_has_the_budgets_ratio():
    nodes = SKY["nodes"] | {"jammer": SKY["nodes"]["jammer"] | {"frequency": 2e9}}
    emulator = agchannel.Emulator(SKY, 1e6, nodes=nodes)
    powers = [np.var(emulator.burst(np.zeros((4, 50_000)), 20)[2])]
    for x in np.eye(4)[[0, 1, 3]]:
        y = emulator.burst(np.outer(x, np.ones(5000)), 20)[2, 100:5000]
        powers.append(np.mean(np.abs(y) ** 2) - powers[0])
    ratio = db(powers[1] / (sum(powers) - powers[1]))
    assert agchannel.Budget(SKY, nodes=nodes).at(20)["sinr_db"] == pytest.approx(ratio, abs=0.1)


def test_the_command_and_the_report_blame_interference_at_the_handover(cli, tmp_path):
    file = tmp_path / "sky.yml"
    file.write_text(yaml.safe_dump(SKY, sort_keys=False))
    result = json.loads(cli("budget", file, "--json", "--report", tmp_path / "report").stdout)
    flight, page = result["flight"], (tmp_path / "report/report.html").read_text()
    assert result["best_station"] == "west" and flight["cause"] == "interference"
    assert [s["station"] for s in flight["stations"]] == ["west", "<east>"]
    assert flight["stations"][1]["start_s"] == pytest.approx(40, abs=1)
    assert "&lt;east&gt;" in page and "<east>" not in page and "because of interference" in page
    assert "Best station         drone" in cli("budget", file, "--node", "west").stdout
    assert "did you mean 'drone'" in cli("budget", file, "--node", "dron").stderr
