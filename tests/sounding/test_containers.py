# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in archives and WAV files, and files that are no recordings."""

import bz2
import gzip
import lzma
import shutil
import struct
import tarfile
import tempfile
import wave
import zipfile

import numpy as np
import pytest
import sigmf
from gnuradio.agchannel import InputError
from gnuradio.agchannel.sounding import open_recording, write_recording
from scipy.io import savemat, wavfile

TONE = (0.7 * np.exp(0.1j * np.arange(1000))).astype(np.complex64)
PAIRS = TONE.view(np.float32).reshape(-1, 2)
ENDINGS = [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"]


def write(path, samples=TONE):
    with write_recording(path, 2e6, 9e8) as scratch:
        samples.tofile(scratch)
    return path


@pytest.mark.parametrize("ending", ENDINGS)
def test_archives_go_both_ways_with_the_sigmf_library(tmp_path, monkeypatch, ending):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    ours = write(tmp_path / f"ours{ending}")
    assert sorted(tmp_path.iterdir()) == [ours, scratch]
    loaded = sigmf.sigmffile.fromarchive(str(ours))
    np.testing.assert_array_equal(loaded.read_samples(), TONE)

    theirs = tmp_path / f"theirs{ending}"
    sigmf.sigmffile.fromfile(str(write(tmp_path / "pair"))).archive(str(theirs))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    recording = open_recording(theirs)
    assert (recording.samp_rate, recording.frequency, recording.data_path) == (2e6, 9e8, theirs)
    np.testing.assert_array_equal(recording.read(500), TONE[500:])
    del recording
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_damaged_archive_is_refused(tmp_path, ending):
    noise = np.random.default_rng(1).standard_normal(40_000, np.float32)
    path = write(tmp_path / f"a{ending}", noise)
    whole = path.read_bytes()
    flipped = whole[:9000] + bytes([whole[9000] ^ 1]) + whole[9001:]
    for damaged in (whole[: len(whole) // 2], b"", *[flipped] * (ending != ".sigmf")):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="not a whole SigMF archive"):
            open_recording(path)


def test_an_archive_too_large_to_unpack_is_refused(tmp_path, monkeypatch):
    path = write(tmp_path / "a.sigmf.gz")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: shutil._ntuple_diskusage(0, 0, 100))
    with pytest.raises(InputError, match="do not fit.*TMPDIR"):
        open_recording(path)


def test_emulate_reads_and_writes_archives(tmp_path, root, cli):
    source, scenario = write(tmp_path / "in.sigmf.xz"), root / "examples/scenarios/free_space.yml"
    assert cli("emulate", scenario, source, tmp_path / "out.sigmf").returncode == 0
    assert tarfile.is_tarfile(tmp_path / "out.sigmf")
    assert open_recording(tmp_path / "out").n_samples == 1000
    assert "input itself" in cli("emulate", scenario, *[tmp_path / "out.sigmf"] * 2).stderr


def test_emulate_tells_a_pair_of_files_from_the_archive_of_the_same_name(tmp_path, root, cli):
    source, scenario = write(tmp_path / "a.sigmf-data"), root / "examples/scenarios/free_space.yml"
    assert cli("emulate", scenario, source, tmp_path / "a.sigmf").returncode == 0
    for name in ("a", "a.sigmf-meta", "a.sigmf-data", "a.SIGMF-META"):
        assert "input itself" in cli("emulate", scenario, source, tmp_path / name).stderr
    np.testing.assert_array_equal(np.fromfile(source, np.complex64), TONE)


@pytest.mark.parametrize(
    ("dtype", "scale", "zero"),
    [("u1", 128, 128), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0), ("f8", 1, 0)],
)
def test_wav_as_scipy_writes_it(tmp_path, dtype, scale, zero):
    values = PAIRS.astype(float) * scale + zero
    wavfile.write(
        tmp_path / "a.wav", 2_048_000, (values.round() if scale > 1 else values).astype(dtype)
    )
    recording = open_recording(tmp_path / "a.wav")
    assert recording.samp_rate == 2_048_000
    np.testing.assert_allclose(
        recording.read(), TONE, atol=1 / scale if dtype in ("u1", "i2") else 1e-6
    )


def test_wav_of_24_bits_and_as_recorders_leave_it(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, 3, 96_000, 0, "NONE", ""))
        words = (PAIRS * 2**23).round().astype("<i4").view("u1").reshape(-1, 4)
        file.writeframes(words[:, :3].tobytes())
    whole = (tmp_path / "a.wav").read_bytes()
    form, data = whole[12:36], whole[44:]
    auxi = b"auxi" + struct.pack("<I2H28xI", 37, 2024, 5, 433_920_000) + b"\0\0"
    ds64 = b"ds64" + struct.pack("<I3QI", 28, 0, len(data), 1000, 0)
    for name, content in {
        "plain": whole,
        "killed": whole[:40] + bytes(4) + data + b"\1",
        "tuned": whole[:12] + form + auxi + whole[36:] + b"LIST\4\0\0\0INFO",
        "long": b"RF64\xff\xff\xff\xffWAVE"
        + ds64
        + form
        + b"data\xff\xff\xff\xff"
        + data
        + bytes(12),
    }.items():
        (tmp_path / name).write_bytes(content)
        recording = open_recording(tmp_path / name)
        np.testing.assert_allclose(recording.read(), TONE, atol=1e-6)
        assert recording.frequency == (433.92e6 if name == "tuned" else None)


@pytest.mark.parametrize(
    ("name", "dtype", "scale", "zero"),
    [("a.cu8", "u1", 128, 128), ("a.CS8", "i1", 128, 0), ("a.cs16", "<i2", 2**15, 0)],
)
def test_bare_integers(tmp_path, name, dtype, scale, zero):
    for level in (1, 0.02):
        (PAIRS * level * scale + zero).round().astype(dtype).tofile(tmp_path / name)
        samples = open_recording(tmp_path / name, 1e6).read()
        np.testing.assert_allclose(samples, TONE * level, atol=1 / scale)


def test_what_is_plainly_not_samples_is_refused(tmp_path, root, cli):
    raw, path = TONE.tobytes(), tmp_path / "in.cf32"

    def refused(cause):
        done = cli("sound", "rx", "--input", path, "--rate", 1e6, "-o", tmp_path / "c")
        assert done.returncode == 2 and cause in done.stderr and not list(tmp_path.glob("c.*"))

    for content, cause in (
        (gzip.compress(raw), "gzip"),
        (lzma.compress(raw), "xz"),
        (bz2.compress(raw), "bzip2"),
        (b"\x89HDF\r\n\x1a\n" + raw, "HDF5"),
        (b"i,q\n0.1,0.2\n0.3\n", "text"),
        ("I;Q\r\n0,1;0,2\r\n1".encode("utf-16"), "text"),
        ("Höhe in m\n".encode("latin-1") * 4, "text"),
        (b'{"global": {"a": 12345}}', "text"),
        ((root / "docs/images/demo.png").read_bytes(), "picture"),
    ):
        path.write_bytes(content)
        refused(cause)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a", raw)
    refused("zip")
    with tarfile.open(path, "w") as archive:
        archive.add(root / "README.md")
    refused("tar")
    for save, cause in (
        (lambda file: np.save(file, TONE), "NumPy"),
        (lambda file: savemat(file, {"x": TONE}), "MATLAB"),
        (lambda file: wavfile.write(file, 8000, PAIRS[:, 0].copy()), "I and Q need two"),
    ):
        with open(path, "wb") as file:
            save(file)
        refused(cause)


@pytest.mark.parametrize("value", [0, 0.7 + 0.7j, 1, 1e-3j])
def test_a_constant_is_still_samples(tmp_path, value):
    np.full(600, value, np.complex64).tofile(tmp_path / "a")
    assert open_recording(tmp_path / "a", 1).n_samples == 600
