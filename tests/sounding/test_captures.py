# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
import scipy.io
import sigmf
from gnuradio.agchannel import InputError
from gnuradio.agchannel.sounding import CaptureWriter, Setup, calibrate, info_dtype, open_capture
from sounding.signals import RATE, correlate, decibels, noise, received

SETUP = Setup(1e6, 1e9, channels=2, taps=16, lead=2, period=62, pulse=(1.0, 0.5, 0.0, 0.5))


def write(path, **options):
    taps = noise(10 * 32).reshape(10, 2, 16)
    info = np.zeros(10, info_dtype(2))
    info["time"], info["lock"] = np.arange(1, 11), np.arange(10) % 4 != 1
    info["clock"] = 1.7e9 + info["time"]
    with CaptureWriter(path, SETUP, **options) as writer:
        writer.append(taps[:3], info[:3])
        writer.append(taps[3:], info[3:])
    return taps * info["lock"][:, None, None], info


def test_numpy_alone_reads_a_capture(tmp_path):
    taps, info = write(tmp_path / "c")
    meta = json.loads((tmp_path / "c.sigmf-meta").read_text())
    sigmf.validate.validate(meta)
    records = np.fromfile(tmp_path / "c.agc-records", meta["global"]["agchannel:record_fields"])
    stored = np.fromfile(tmp_path / "c.sigmf-data", "<c8").reshape(-1, 2, 16)
    np.testing.assert_array_equal(stored, taps[records["lock"] == 1])
    np.testing.assert_array_equal(records["time"], info["time"])
    assert meta["captures"][0]["core:datetime"].startswith("2023-11-14T22:13:21")
    assert open_capture(tmp_path / "c.agc-records").setup == SETUP


@pytest.mark.parametrize("threshold", [None, 5])
def test_any_cut_opens_with_what_came_before_it(tmp_path, threshold):
    taps, _ = write(tmp_path / "c", threshold=threshold)
    if threshold:
        taps *= np.abs(taps) >= np.abs(taps).max(2, keepdims=True) * 10**-0.25
        assert (tmp_path / "c.sigmf-data").stat().st_size == 8 * np.count_nonzero(taps)
    for file in [path for path in tmp_path.iterdir() if path.suffix != ".sigmf-meta"]:
        whole, lengths = file.read_bytes(), set()
        for size in [*range(0, len(whole), 7), len(whole)]:
            file.write_bytes(whole[:size])
            read, _ = open_capture(tmp_path / "c").read()
            np.testing.assert_array_equal(read, taps[: len(read)])
            lengths.add(len(read))
        assert {0, 10} < lengths


def test_refusals(tmp_path):
    write(tmp_path / "c")
    with pytest.raises(InputError, match="exists already.*--overwrite"):
        write(tmp_path / "c.sigmf-meta")
    write(tmp_path / "c", overwrite=True)
    assert len(open_capture(tmp_path / "c")) == 10
    meta = tmp_path / "c.sigmf-meta"
    good = meta.read_text()
    for old, new, cause in [
        ('version": 2', 'version": 3', "newer"),
        ('taps": 16', 'taps": 0', "taps"),
    ]:
        meta.write_text(good.replace(old, new))
        with pytest.raises(InputError, match=cause):
            open_capture(meta)


def test_export(tmp_path, cli):
    taps, info = write(tmp_path / "c")
    for name, load in (("c.npz", np.load), ("c.mat", scipy.io.loadmat)):
        assert cli("export", tmp_path / "c", "-o", tmp_path / name).returncode == 0
        arrays = load(tmp_path / name)
        np.testing.assert_array_equal(arrays["responses"], taps)
        np.testing.assert_array_equal(arrays["time_s"].ravel(), info["time"])


def test_a_full_disk_ends_the_run_and_keeps_what_was_written(tmp_path, cli, monkeypatch):
    received(600, snr=20).tofile(tmp_path / "in.cf32")
    write_arrays = CaptureWriter._write

    def fill_up(self, arrays):
        if self.responses:
            self._open[0].close()
            self._open[0] = open("/dev/full", "wb", buffering=0)  # noqa: SIM115
        write_arrays(self, arrays)

    monkeypatch.setattr(CaptureWriter, "_write", fill_up)
    done = cli("sound", "rx", "--input", tmp_path / "in.cf32", "--rate", RATE, "-o", tmp_path / "c")
    saved = len(open_capture(tmp_path / "c").read()[0])
    assert done.returncode == 2 and saved > 0
    assert f"No space left on device; the {saved} responses before this are safe" in done.stderr


def test_a_cable_takes_out_the_radios_and_sets_the_level(tmp_path):
    def radios(f):  # a tilt, and an echo in a connector
        return 7 * (1 + 0.4 * f) * (1 + 0.15 * np.exp(-2j * np.pi * f * 3.3))

    taps, info, block = correlate(received(60, ((5.2, -40),), 13, snr=55, shape=radios))
    with CaptureWriter(tmp_path / "cable", Setup.from_pmt(block.setup())) as writer:
        writer.append(taps, info)
    x = received(30, ((77.7, -90), (97.7, -100)), -20, shape=radios)
    taps, info, block = correlate(x, prepare=lambda block: calibrate(block, tmp_path / "cable", 40))
    profile = decibels(np.mean(np.abs(taps[:, 0]) ** 2, 0))[block.lead() :: 2]
    assert profile[[0, 20]] == pytest.approx([-90, -100], abs=0.05)
    assert np.delete(profile, [0, 20]).max() < -90 - 40  # the echo was at -16 dB
    assert Setup.from_pmt(block.setup()).calibrated
    with pytest.raises(InputError, match="samp_rate"):
        correlate(x, rate=5e6, prepare=lambda block: calibrate(block, tmp_path / "cable", 40))
