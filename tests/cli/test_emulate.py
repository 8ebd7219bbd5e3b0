# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json

import numpy as np
import pytest
import yaml
from emulation import C, custom, error_db, flying
from gnuradio.agchannel import Scenario

LOGS = [
    "aerpawlib_orbit.plan",
    "ardupilot_log171.bin",
    "ardupilot_vtol_SITL.tlog",
    "dji_mini2_airdata.csv.gz",
    "dji_mini2_airdata.gpx",
    "flightaware_DLH1534.kml",
    "garmin_log_220417_125002_LFQA.csv",
    "glider_1G_77fv6m71.igc",
    "px4_motor_failure.ulg",
    "xcsoar_rl-traffic.nmea",
]


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(scenario, samples=None):
        (tmp_path / "s.yml").write_text(
            scenario if isinstance(scenario, str) else yaml.dump(scenario)
        )
        np.asarray(np.ones(100) if samples is None else samples, np.complex64).tofile("in.cf32")

    return write


def test_sample_n_is_at_n_over_rate(cli, save):
    t = np.arange(50_000) / 1e6
    save(custom({"delay": "1.03 us", "doppler": 200, "gain": -6}), np.exp(2j * np.pi * 3e5 * t))
    done = cli("emulate", "s.yml", "in.cf32", "out.sigmf-meta", "--rate", "1MHz")
    assert done.stdout == "out.sigmf-meta: 50000 samples, 0.05 s\n"
    y = np.fromfile("out.sigmf-data", np.complex64)
    exact = 10**-0.3 * np.exp(2j * np.pi * (3e5 * (t - 1.03e-6) + 200 * t - 968e6 * 1.03e-6))
    assert len(y) == len(t) and error_db(y[12:-12], exact[12:-12]) < -60
    with open("out.sigmf-meta") as file:
        assert json.load(file)["global"]["core:sample_rate"] == 1e6
    assert cli("emulate", "s.yml", "out.sigmf-meta", "again.cf32").returncode == 0


@pytest.mark.parametrize("name", LOGS)
def test_doppler_follows_each_logs_range_rate(cli, save, field_data, name):
    track = {"track": str(field_data / "tracks" / name)}
    scenario = Scenario({"frequency": 1e8, "environment": "free_space", "flight": track})
    flight, rate = scenario.flight, 200 if "DLH" in name else 50
    rate *= 2 if "garmin" in name else 1
    t = np.arange(int(flight.duration * rate)) / rate
    save({"frequency": 1e8, "environment": "free_space", "flight": track}, np.ones(len(t)))
    done = cli("emulate", "s.yml", "in.cf32", "out.cf32", "--rate", rate)
    assert done.returncode == 0, done.stderr
    y = np.fromfile("out.cf32", np.complex64)
    measured = np.angle(y[1:] * y[:-1].conj())[20:-20] * rate / (2 * np.pi)
    slant = np.linalg.norm(flight.position(t) - (0, 0, scenario.station.height), axis=1)
    expected = (-np.diff(slant) * rate * 1e8 / C)[20:-20]
    # The straight-line range here lacks the earth's curvature, which is worth under 0.5 %.
    assert np.abs(measured - expected).max() < 0.005 * np.abs(expected).max()


def test_paths_lists_the_truth(cli, save):
    save(flying(seed=1))
    assert cli("paths", "s.yml", "-o", "p.csv", "--step", "0.01", "--plot", "p.png").returncode == 0
    with open("p.csv") as file, open("p.png", "rb") as plot:
        rows = list(csv.DictReader(file))
        assert plot.read(4) == b"\x89PNG"
    assert list(rows[0])[:5] == ["time_s", "path", "delay_s", "gain_db", "doppler_hz"]
    counts = [sum(row["path"] == str(path) for row in rows) for path in range(3)]
    assert counts[:2] == [6001, 6001] and 30 < counts[2] < 600
    assert float(rows[0]["delay_s"]) * C == pytest.approx(np.hypot(5000, 780), abs=0.5)
    assert float(rows[0]["doppler_hz"]) == pytest.approx(-90 * 5000 / 5060.5 * 5060e6 / C, abs=0.2)


HEAD = "frequency: 1 GHz\nenvironment: sea\n"
HOVER = "flight: {hover: {distance: 30, height: 20}}\n"


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (
            HEAD + HOVER + "polarisation: vertical",
            "line 4: polarisation: unknown key; did you mean 'polarization'",
        ),
        (HEAD + HOVER + "surface: {wind: .nan}", "surface.wind"),
        (HEAD + HOVER.replace("20", "-5"), "height"),
        (HEAD + HOVER + "version: 2", "upgrade"),
        (HEAD.replace("sea", "see") + HOVER, "did you mean 'sea'"),
        (HEAD, "flight: is missing"),
        (HEAD + HOVER + "paths: [{}]", "custom"),
        (HEAD + HOVER + "noise: {snr: high}", "noise.snr"),
        (HEAD + HOVER.replace("30", "4000 km"), "10 ms"),
        (custom({"delay": "11 ms"}), "10 ms"),
        (custom({"delay": 1e-9, "drift": -1e-3}), "out of range"),
        (custom(*[{"delay": 0}] * 65), "64"),
    ],
)
def test_bad_input_names_the_cause_and_leaves_nothing(cli, save, tmp_path, scenario, cause):
    save(scenario)
    done = cli("emulate", "s.yml", "in.cf32", "out.cf32", "--rate", "1e3")
    assert done.returncode == 2 and cause in done.stderr and "s.yml" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.cf32", "s.yml"]


def test_bad_recordings_and_outputs(cli, save, tmp_path):
    save(flying())
    assert "--rate" in cli("emulate", "s.yml", "in.cf32", "out.cf32").stderr
    assert "input itself" in cli("emulate", "s.yml", "in.cf32", "in.cf32", "--rate", 1e3).stderr
    save(flying(), np.ones(100_000))
    full = cli("emulate", "s.yml", "in.cf32", "/dev/full", "--rate", 1e5)
    assert full.returncode == 2 and "No space" in full.stderr
    (tmp_path / "in.cf32").write_bytes(bytes(13))
    assert "truncated" in cli("emulate", "s.yml", "in.cf32", "out.cf32", "--rate", 1e3).stderr
