# SPDX-License-Identifier: GPL-3.0-or-later
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from gnuradio import agchannel
from gnuradio.agchannel.sounding import open_capture, open_recording

POWDER = ("--rate", "2.5MHz", "--frequency", "3417MHz", "--sps", 4, "--rolloff", 0.25)
RADIO = ("--rate", "1e6", "--frequency", "2.4e9")


def locked(path):
    taps, records = open_capture(path).read()
    return taps[records["lock"] > 0], records[records["lock"] > 0]


@pytest.mark.parametrize("name", ["w.cf32", "w.sigmf-meta", "w.sigmf"])
@pytest.mark.parametrize("options", [(), ("--degree", 7, "--sps", 1), ("--zadoff-chu", "139,7")])
def test_a_file_loops_back(tmp_path, cli, name, options):
    file = tmp_path / name
    assert (
        cli("sound", "tx", "-o", file, "--periods", 16, "--preset", "L", *options).returncode == 0
    )
    periods = open_recording(file, default_rate=1).read().reshape(16, -1)
    assert (periods == periods[0]).all() and np.abs(periods).max() < 1
    for capture, waveform in (("a", options), ("b", ("--reference", file))):
        done = cli(
            "sound",
            "rx",
            "--input",
            file,
            "--rate",
            1e7,
            "--average",
            4,
            "-o",
            tmp_path / capture,
            *waveform,
        )
        assert done.returncode == 0
        _, records = locked(tmp_path / capture)
        assert len(records) >= 3
        np.testing.assert_allclose(records["channel"]["power"], 0.25, rtol=0.04)


@pytest.mark.parametrize("name", ["honors_to_hospital_0.cf32", "honors_to_hospital_1.cf32"])
def test_powder(field_data, tmp_path, cli, name):
    for taps in ("9,5", "9,4"):
        done = cli(
            "sound",
            "rx",
            "--input",
            field_data / "sounding" / name,
            *POWDER,
            "--taps",
            taps,
            "-o",
            tmp_path / taps,
        )
        assert done.returncode == 0
    taps, records = locked(tmp_path / "9,5")
    power = np.abs(taps[:, 0]) ** 2
    assert len(taps) >= 2 and (power.argmax(1) == 2044 // 8).all()
    assert 10 * np.log10(np.max(power.max(1) / np.median(power, 1))) == pytest.approx(43, abs=3)
    assert not len(locked(tmp_path / "9,4")[0]) and " 0 with a signal" in done.stdout


def test_a_real_overflow_is_reported(field_data, tmp_path, cli):
    done = cli("sound", "rx", "--input", field_data / "sounding/overflow.dat", "-o", tmp_path / "c")
    assert "79808 samples lost" in done.stdout and " 0 with a signal" in done.stdout


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("tx", "--device", "driver=agtest", "--rate", 1e6), "--frequency"),
        (("tx", "--device", "", *RADIO), "--device"),
        (("tx", "--device", "b200", *RADIO), "names no radio"),
        (("tx", "--device", "driver=", *RADIO), "names no radio"),
        (("tx", "--device", "driver=agtest", *RADIO, "--amplitude", 1), "clip"),
        (("tx", "-o", "w.cf32", "--taps", "10,5"), "no m-sequence"),
        (("check", "--device", "b200", *RADIO), "names no radio"),
        (("tx", "-o", "w.sigmf-meta"), "--rate"),
        (("tx", "-o", "w.cu8"), "misread"),
        (("tx", "-o", "w.cf32", "--periods", 10**12), "do not fit"),
        (("rx", "--input", "in.cf32", "-o", "c"), "--rate"),
        (("rx", "--input", "in.cf32", "-o", "c", *RADIO, "--window", 5000), "at most a period"),
        (("rx", "--input", "in.cf32", "-o", "no/c", *RADIO), "folder"),
        (
            ("rx", "--input", "in.cf32", "-o", "c", *RADIO, "--reference", "in.cf32"),
            "in.cf32.*zero",
        ),
    ],
)
def test_bad_input_leaves_nothing(tmp_path, cli, monkeypatch, no_drivers, args, cause):
    monkeypatch.chdir(tmp_path)
    np.zeros(99, np.complex64).tofile("in.cf32")
    done = cli("sound", *args)
    assert done.returncode == 2 and re.search(cause, done.stderr)
    assert [path.name for path in tmp_path.iterdir()] == ["in.cf32"]


def test_soapy_from_transmitter_to_capture(tmp_path, command, radio_environment):
    def run(*args):
        return subprocess.run(
            [*command, "sound", *args],
            cwd=tmp_path,
            env=radio_environment,
            capture_output=True,
            text=True,
        )

    done = run(
        "tx", "--device", "driver=agtest,record=sent", *RADIO, "--periods", "1", "--gain", "10"
    )
    assert done.returncode == 0 and "licence" in done.stderr
    np.testing.assert_allclose(
        np.fromfile(tmp_path / "sent", "c8"), agchannel.waveform.m_sequence().samples() / 2
    )

    device, started = (
        "driver=agtest,signal=sent,ppm=-23,noise=0.05,overflow=150000,lose=12345",
        time.time(),
    )
    done = run(
        "rx",
        "--device",
        device,
        *RADIO,
        "--duration",
        "0.5",
        "--channels",
        "2",
        "--window",
        "64",
        "-o",
        "c",
    )
    assert done.returncode == 0, done.stderr
    assert "37035 samples lost in 3 overflows" in done.stdout
    taps, records = locked(tmp_path / "c")
    assert len(records) >= 238
    np.testing.assert_allclose(np.abs(taps[:, :, 8]), [[0.5, 0.25]] * len(taps), atol=0.015)
    assert np.median(records["frequency"]) == pytest.approx(-23e-6 * 2.4e9, abs=1)
    assert np.polyfit(records["time"], records["delay"], 1)[0] == pytest.approx(23e-6, rel=0.1)
    assert started < records["clock"].min() and records["clock"].max() < time.time()

    done = run("rx", "--device", device, "--rate", "1000400", "--frequency", "1e9", "-o", "d")
    assert (
        done.returncode == 2
        and "nearest is 1000000" in done.stderr
        and not list(tmp_path.glob("d.*"))
    )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_receiver_leaves_a_capture(tmp_path, command, radio_environment, how):
    agchannel.waveform.m_sequence().samples().tofile(tmp_path / "sent")
    args = ["sound", "rx", "--device", "driver=agtest,signal=sent,noise=0.1", *RADIO, "-o", "c"]
    with subprocess.Popen([*command, *args], cwd=tmp_path, env=radio_environment) as process:
        try:
            records = tmp_path / "c.agc-records"
            while process.poll() is None and not (
                records.exists() and records.stat().st_size > 10_400
            ):
                time.sleep(0.05)
            process.send_signal(how)
            assert process.wait(10) == (130 if how == signal.SIGINT else -9)
        finally:
            process.kill()
    assert len(locked(tmp_path / "c")[0]) >= 100
