# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
import scipy.io
from gnuradio import agchannel
from gnuradio.agchannel import analysis
from gnuradio.agchannel.analysis import _stream
from gnuradio.agchannel.sounding import CaptureWriter, Setup, info_dtype
from sounding.signals import RATE, noise, received

LINE = {"distance": 3000, "height": 800, "speed": 90, "duration": 10}
FLIGHT = {"ground": {"height": 20}, "flight": {"line": LINE, "start": "2024-05-31T14:30:00Z"}}
START = 1717165800


def report(cli, capture, folder, *options):
    done = cli("analyze", capture, "-o", folder, *options)
    assert done.returncode == 0, done.stderr
    with open(folder / "profiles.csv") as file:
        rows = list(csv.DictReader(file))
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert len(rows) == summary["profiles"]
    return summary, rows


def made_capture(path, n=3000, clock=START, channels=1, **options):
    """A Ricean path in free space along LINE, and a steady echo."""
    block = agchannel.pn_correlator(agchannel.waveform.m_sequence(), RATE, 1e9, 15, channels, 32, 8)
    setup, info = Setup.from_pmt(block.setup()), np.zeros(n, info_dtype(channels))
    info["time"] = (np.arange(n) + 0.5) * setup.interval
    info["clock"], info["lock"] = clock + info["time"], 1
    gain = (1 + noise(n * channels, -15).reshape(n, -1)) / np.hypot(3000 + 90 * info["time"], 780)[
        :, None
    ]
    info["channel"]["power"], info["channel"]["noise"] = np.abs(gain) ** 2, 1e-13
    pulse, lags = agchannel.sounding.Pulse(setup), np.arange(32) - 8
    taps = gain[..., None] * (pulse(lags) + 0.1 * pulse(lags - 15)) + noise(
        n * channels * 32, -130, 2
    ).reshape(n, channels, 32)
    with CaptureWriter(path, setup, **options) as writer:
        writer.append(taps, info)
    return path


@pytest.mark.parametrize("options", [(), ("--average", 16), ("--window", 128, "--threshold", 60)])
def test_three_paths_from_samples_to_summary(tmp_path, cli, options):
    paths = ((100.37, 0), (104.81, -15), (131.13, -35))
    received(96, paths, 20, snr=20).tofile(tmp_path / "in.cf32")
    cli(
        "sound",
        "rx",
        "--input",
        tmp_path / "in.cf32",
        "--rate",
        RATE,
        "--frequency",
        "5060MHz",
        "-o",
        tmp_path / "c",
        *options,
    )
    summary = analysis.analyze(tmp_path / "c").summary
    assert summary["frequency_offset_hz"] == pytest.approx(101_200, abs=2)
    found = [(path["delay_s"] * RATE / 2 + 100.37, path["power_db"]) for path in summary["paths"]]
    assert np.all(np.abs(np.subtract(found, paths)) < (0.1, 1)) and len(found) == 3
    assert {"path_loss", "antennas", "bands"} <= set(summary["left_out"])


def test_real_files_give_reports(field_data, tmp_path, cli):
    summary, _ = report(
        cli, field_data / "sounding/CIR.mat", tmp_path / "mat", "--tap-spacing", "0.1ns"
    )
    assert summary["profiles"] == 16 and 0.5e-9 < summary["rms_delay_spread_s"]["median"] < 30e-9
    for n in "01":
        name = field_data / f"sounding/honors_to_hospital_{n}.cf32"
        cli(
            "sound",
            "rx",
            "--input",
            name,
            "--rate",
            2.5e6,
            "--taps",
            "9,5",
            "--sps",
            4,
            "--rolloff",
            0.25,
            "-o",
            tmp_path / n,
        )
        summary, _ = report(cli, tmp_path / n, tmp_path / "powder")
        assert summary["profiles"] >= 2
        assert [path["delay_s"] for path in summary["paths"] if path["power_db"] > -20] == [0]


@pytest.mark.parametrize("samples", [100, 20_000])
def test_no_signal_is_an_answer(tmp_path, cli, samples):
    noise(samples).tofile(tmp_path / "in.cf32")
    cli("sound", "rx", "--input", tmp_path / "in.cf32", "--rate", RATE, "-o", tmp_path / "c")
    summary, _ = report(cli, tmp_path / "c", tmp_path / "out")
    assert (summary["profiles"], summary["paths"], summary["frequency_offset_hz"]) == (0, [], None)


def test_pairing_by_utc(tmp_path, cli):
    (tmp_path / "s.yml").write_text(json.dumps(FLIGHT))
    scenario = ("--scenario", tmp_path / "s.yml")
    done = cli(
        "analyze", made_capture(tmp_path / "zero", clock=0), "-o", tmp_path / "out", *scenario
    )
    assert done.returncode == 2 and not (tmp_path / "out").exists()
    assert re.search(
        r"0\.002 s to 9\.205 s.*2024-05-31 14:30:00 UTC to 2024-05-31 14:30:10", done.stderr
    )
    late = made_capture(tmp_path / "late", clock=START + 18)
    for capture, offset in ((tmp_path / "zero", "start"), (late, -18.0)):
        found = analysis.analyze(capture, FLIGHT, clock_offset=offset, system_gain=32.45)
        np.testing.assert_allclose(
            found.profiles["range_m"],
            np.hypot(3000 + 90 * found.profiles["time_s"], 780),
            rtol=1e-4,
        )
        assert found.summary["path_loss"]["free_space"]["bias_db"] == pytest.approx(0, abs=0.1)
    _, rows = report(cli, late, tmp_path / "out", *scenario, "--clock-offset", -13)
    assert float(rows[0]["range_m"]) == pytest.approx(3537, abs=1) and rows[-1]["range_m"] == ""


def test_chunks_change_nothing(tmp_path, monkeypatch):
    capture = made_capture(tmp_path / "c", channels=2)
    whole = analysis.analyze(capture, FLIGHT, other_band=capture).summary
    monkeypatch.setattr(_stream, "_CHUNK_TAPS", 64 * 77)
    pieces = analysis.analyze(capture, FLIGHT, other_band=capture).summary
    for key in ("k_factor", "antennas", "delay_window_s"):
        assert pieces[key].keys() == whole[key].keys()
    assert pieces["k_factor"]["ml_db"] == pytest.approx(whole["k_factor"]["ml_db"])
    assert pieces["delay_window_s"] == pytest.approx(whole["delay_window_s"])
    assert pieces["stationarity"]["profile_correlation_m"] == pytest.approx(
        whole["stationarity"]["profile_correlation_m"], rel=1e-3
    )
    assert whole["k_factor"]["ml_db"]["mean"] == pytest.approx(15, abs=0.5)
    assert whole["antennas"]["correlation"][0]["mean"] == pytest.approx(0, abs=0.08)
    assert 3 < whole["antennas"]["diversity_gain_db"]["maximal_ratio"]["at_0.1"] < 4
    assert whole["bands"]["correlation"]["median"] == pytest.approx(1, abs=1e-3)
    assert whole["intermittent"]["on_probability"] == pytest.approx(1)
    assert whole["intermittent"]["power_db"] == pytest.approx(-20, abs=0.5)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_in_a_browser_the_page_is_whole_and_users_text_stays_text(tmp_path, cli):
    words = "=1+1 <script>document.title='run'</script> $\\x$"
    capture = made_capture(tmp_path / "=1+1<script>", channels=2, description=words)
    (tmp_path / "s.yml").write_text(json.dumps(FLIGHT))
    summary, rows = report(cli, capture, tmp_path / "out", "--scenario", tmp_path / "s.yml")
    assert summary["capture"]["description"] == words
    assert all(np.isfinite(float(cell)) for cell in rows[0].values())
    browser = [
        shutil.which("chromium") or pytest.skip("no chromium"),
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
    ]
    offline = [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path}/profile",
    ]
    shown = subprocess.run(
        [*browser, *offline, "--dump-dom", (tmp_path / "out/report.html").as_uri()],
        capture_output=True,
        text=True,
        check=True,
    )
    page = Page(shown.stdout)
    assert words in page.text and "Radio channel: =1+1<script>" in page.text
    assert not {"script", "link", "a"} & {tag for tag, _ in page.tags}
    images = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    assert len(images) >= 10 and all(source.startswith("data:image/png") for source in images)
    assert re.search(
        "Profiles.*Track.*Path loss.*Delay and time.*Delay spread.*Fading.*Doppler",
        page.text,
        re.DOTALL,
    )


def test_other_sounders_arrays(tmp_path, cli):
    taps = np.zeros((5, 200), complex)
    taps[:, [10, 103]] = 1, 10**-0.75
    np.save(tmp_path / "a.npy", taps)
    scipy.io.savemat(tmp_path / "a.mat", {"h": taps.T, "g": taps})
    summary, _ = report(
        cli,
        tmp_path / "a.mat",
        tmp_path / "out",
        "--tap-spacing",
        2e-9,
        "--variable",
        "h",
        "--delay-axis",
        0,
    )
    assert summary["rms_delay_spread_s"]["max"] == pytest.approx(32.06e-9, abs=1e-11)
    assert summary["paths"][1] == pytest.approx({"delay_s": 186e-9, "power_db": -15})

    (tmp_path / "cut.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:300])
    np.save(tmp_path / "nan.npy", taps * np.nan)
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    for name, cause in {
        "a.mat": "--variable",
        "cut.mat": "truncated",
        "nan.npy": "NaN",
        "objects.npy": "no plain array",
        "none": "not a capture",
    }.items():
        done = cli("analyze", tmp_path / name, "-o", tmp_path / "bad", "--tap-spacing", 1e-9)
        assert done.returncode == 2 and name in done.stderr and cause in done.stderr
    assert "--tap-spacing" in cli("analyze", tmp_path / "a.npy", "-o", tmp_path / "bad").stderr
    assert not (tmp_path / "bad").exists()
