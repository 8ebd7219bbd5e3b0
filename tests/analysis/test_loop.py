# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator into the sounder, and what is measured back into the emulator."""

import csv
import json

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel import analysis, waveform
from gnuradio.agchannel.models.rays import mean_power
from gnuradio.agchannel.sounding import open_capture
from sounding.signals import RATE, received


def flight(environment, frequency=5060e6, **line):
    line = {"distance": 2600, "height": 800} | line
    return {
        "frequency": frequency,
        "environment": environment,
        "seed": 1,
        "ground": {"height": 20},
        "flight": {"line": line},
    }


def test_delay_power_and_doppler_follow_the_paths_command(tmp_path, cli):
    scenario = flight("free_space", distance=600, height=300, speed=-150, duration=8) | {
        "noise": {"snr": 20}
    }
    (tmp_path / "s.yml").write_text(json.dumps(scenario))
    assert (
        cli("paths", tmp_path / "s.yml", "-o", tmp_path / "p.csv", "--step", 0.01).returncode == 0
    )
    assert (
        cli(
            "sound",
            "rx",
            "--scenario",
            tmp_path / "s.yml",
            "--rate",
            4e6,
            "--window",
            16,
            "--average",
            4,
            "-o",
            tmp_path / "c",
        ).returncode
        == 0
    )
    taps, records = open_capture(tmp_path / "c").read()
    with open(tmp_path / "p.csv") as file:
        rows = list(csv.DictReader(file))

    def truth(name):
        return np.interp(
            records["time"], *([float(row[key]) for row in rows] for key in ("time_s", name))
        )

    assert records["lock"].all() and np.ptp(truth("doppler_hz")) > 4000
    np.testing.assert_allclose(records["delay"], truth("delay_s"), atol=0.01 * 500e-9)
    np.testing.assert_allclose(
        10 * np.log10(records["channel"]["power"][:, 0]), truth("gain_db"), atol=0.1
    )
    np.testing.assert_allclose(records["frequency"], truth("doppler_hz"), atol=5)
    exact = agchannel.Link(scenario).frames(records["time"])["delay"][:, 0]
    error = taps[:, 0, 2] * np.exp(2j * np.pi * (records["phase"] + 5060e6 * exact))
    assert np.abs(np.angle(error)).max() < 0.01


def test_sea_is_fitted_back(tmp_path, cli):
    # A fast aircraft and a short sequence cover 7 km of range in few samples.
    scenario = flight("sea", speed=450, duration=16) | {"noise": {"snr": 35}, "frame_rate": 5000}
    (tmp_path / "s.yml").write_text(json.dumps(scenario))
    agchannel.sound(scenario, tmp_path / "c", RATE, signal=waveform.m_sequence(8), taps=48, lead=10)
    assert (
        cli(
            "fit", tmp_path / "c", "--scenario", tmp_path / "s.yml", "-o", tmp_path / "site.yml"
        ).returncode
        == 0
    )
    (ray,) = yaml.safe_load((tmp_path / "site.yml").read_text())["intermittent"]
    assert [ray["power"], ray["power_deviation"]] == pytest.approx([-22.6, 5.2], abs=2)

    km = np.linspace(2.7, 9.8)
    fitted = ray["on_probability"]["at_zero"] * np.exp(ray["on_probability"]["per_km"] * km)
    # Some 300 log-normal durations scatter by 16 % around the table, so compare with this flight's.
    flown = mean_power(agchannel.Link(scenario).frames(np.arange(0, 16, 2e-4)))[:, 2] > 0
    assert fitted.mean() == pytest.approx(flown.mean(), rel=0.15)
    frames = agchannel.Link(
        scenario | {"environment": str(tmp_path / "site.yml"), "seed": 2}
    ).frames(np.arange(0, 16, 1e-3))
    k = 20 * np.log10(np.abs(frames["gain"][:, 0] / frames["diffuse"][:, 0]))
    assert k.mean() == pytest.approx(29.9 + 0.08 * 3.6, abs=1.5)
    assert np.mean(mean_power(frames)[:, 2] > 0) == pytest.approx(fitted.mean(), rel=0.4)


def test_a_log_distance_environment_returns_its_exponent(tmp_path):
    band = {
        "frequency": 1e9,
        "log_distance": {"intercept": 100, "exponent": 2.7, "deviation": 3, "range": [1e3, 40e3]},
    }
    (tmp_path / "e.yml").write_text(
        json.dumps({"model": "air_ground", "bands": {"a": band}, "shadowing": {"length": 40}})
    )
    scenario = flight(str(tmp_path / "e.yml"), 1e9, distance=1000, speed=500, duration=60) | {
        "level": "absolute"
    }
    capture = agchannel.sound(
        scenario, tmp_path / "c", 200e3, signal=waveform.m_sequence(6), taps=16
    )
    fitted = analysis.fit_environment(analysis.analyze(capture, scenario, system_gain=0))
    (line,) = (band["log_distance"] for band in fitted["bands"].values())
    assert fitted["path_loss"] == "log_distance" and line["exponent"] == pytest.approx(2.7, abs=0.1)
    assert line["intercept"] == pytest.approx(100 + 27 * np.log10(1.268), abs=1.2)
    assert line["deviation"] == pytest.approx(3, abs=0.3)
    assert fitted["shadowing"]["length"] == pytest.approx(40, rel=0.2)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    paths = [
        {"delay": 3.03e-6, "gain": 0, "doppler": 700, "doppler_spread": 40, "k_factor": 10},
        {"delay": 3.37e-6, "gain": -6, "doppler": 500},
        {"delay": 7.71e-6, "gain": -14, "doppler_spread": 100, "drift": 1e-7},
    ]
    scenario = {"frequency": 968e6, "environment": "custom", "paths": paths, "noise": {"snr": 30}}
    return agchannel.sound(
        scenario, tmp_path_factory.mktemp("replay") / "first", RATE, 0.1, taps=128
    )


def restored(capture):
    taps, records = capture.read()
    return taps[:, 0] * np.exp(2j * np.pi * records["phase"])[:, None], records


def test_a_replayed_capture_sounds_the_same(first, tmp_path):
    scenario = {"frequency": 968e6, "environment": str(first.path), "level": "absolute"}
    second = agchannel.sound(scenario, tmp_path / "second", RATE, 0.1, taps=128)
    (a, before), (b, after) = restored(first), restored(second)
    np.testing.assert_allclose(after["delay"], before["delay"], atol=5e-9)
    assert 10 * np.log10(np.sum(np.abs(a - b) ** 2) / np.sum(np.abs(a) ** 2)) < -25


@pytest.mark.parametrize(
    ("options", "hertz"),
    [({}, 700), ({"doppler": False}, 0), ({"offset": 200, "end": "loop"}, 500)],
)
def test_replay_at_another_rate_with_and_without_doppler(first, options, hertz):
    scenario = {"frequency": 968e6, "environment": {"name": str(first.path)} | options}
    top, sink = gr.top_block(), blocks.vector_sink_c()
    channel = agchannel.channel(scenario, 150e3)
    top.connect(blocks.vector_source_c([1] * 15_000), channel, sink)
    top.run()
    spectrum = np.abs(np.fft.fft(sink.data(), 150_000))
    assert np.fft.fftfreq(150_000, 1 / 150e3)[spectrum.argmax()] == pytest.approx(
        hertz, abs=40 if hertz == 0 else 5
    )
    link, t = agchannel.Link(scenario), np.array([0.25, 0.01, 0.0987, 0.05])
    np.testing.assert_allclose(
        link.frames(t)["gain"], [link.frames(one)["gain"][0] for one in t], atol=1e-5
    )


def test_pdp_stats_agrees_with_the_analysis(tmp_path):
    top, correlator = (
        gr.top_block(),
        agchannel.pn_correlator(waveform.m_sequence(), RATE, 5060e6, taps=64),
    )
    stats, sink = agchannel.pdp_stats(64), agchannel.capture_sink(tmp_path / "c", 64)
    outputs, messages = [blocks.vector_sink_f() for _ in range(5)], blocks.message_debug()
    top.connect(
        blocks.vector_source_c(received(40, ((3.3, 0), (12.6, -15)), 20, snr=20)), correlator
    )
    for port in range(2):
        top.connect((correlator, port), (stats, port))
        top.connect((correlator, port), (sink, port))
    for port, output in enumerate(outputs):
        top.connect((stats, port), output)
    top.msg_connect(stats, "profile", messages, "store")
    top.run()
    profiles = analysis.analyze(tmp_path / "c", persistence=(1, 1)).profiles
    names = ("power_db", "rms_delay_spread_s", "mean_excess_delay_s", "max_excess_delay_s", "paths")
    for name, output in zip(names, outputs, strict=True):
        np.testing.assert_allclose(output.data(), profiles[name], rtol=1e-5)
    message = pmt.to_python(messages.get_message(0))
    assert message["lock"] and message["paths"] == 2 and message["profile_db"].argmax() == 8
    two_paths = 9.3 * 2 / RATE * 10**-0.75 / (1 + 10**-1.5)  # two samples a chip
    assert message["spread_above_floor_s"] == pytest.approx(two_paths, rel=0.1)
