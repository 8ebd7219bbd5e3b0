# SPDX-License-Identifier: GPL-3.0-or-later
import json
import tarfile

import numpy as np
import pmt
import pytest
import sigmf
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel import InputError
from gnuradio.agchannel.sounding import open_recording, write_recording

TONE = (0.7 * np.exp(0.1j * np.arange(1000))).astype(np.complex64)


def write_sigmf(base, data, datatype="cf32_le", captures=(), **keys):
    data.tofile(f"{base}.sigmf-data")
    head = {"core:datatype": datatype, "core:sample_rate": 1e6, "vendor:odd": [1]} | keys
    meta = {"global": head, "captures": list(captures), "extra": 1}
    base.with_suffix(".sigmf-meta").write_text(json.dumps(meta), encoding="utf-8-sig")
    return base


@pytest.mark.parametrize(
    ("datatype", "dtype", "scale", "zero"),
    [
        ("cf32_le", "<f4", 1, 0),
        ("cf32_be", ">f4", 1, 0),
        ("ci32_le", "<i4", 2**31, 0),
        ("ci16_le", "<i2", 2**15, 0),
        ("ci8", "i1", 128, 0),
        ("cu8", "u1", 128, 128),
    ],
)
def test_every_type_gives_the_same_level(tmp_path, datatype, dtype, scale, zero):
    values = TONE.view(np.float32).astype(float) * scale + zero
    base = write_sigmf(
        tmp_path / "a", (values if scale == 1 else values.round()).astype(dtype), datatype
    )
    for name in (base, f"{base}.sigmf-meta", f"{base}.sigmf-data"):
        samples = np.concatenate(list(open_recording(name).chunks(333)))
        np.testing.assert_allclose(samples, TONE, atol=0.006 if scale == 128 else 3e-5)


def test_archive_and_header_bytes(tmp_path):
    data = np.concatenate([[9], TONE[:10], [9, 9], TONE[10:]]).astype(np.complex64)
    captures = [{"core:header_bytes": 8}, {"core:sample_start": 10, "core:header_bytes": 16}]
    write_sigmf(tmp_path / "a", data, captures=captures)
    with tarfile.open(tmp_path / "b.sigmf", "w") as archive:
        for name in ("a.sigmf-meta", "a.sigmf-data"):
            archive.add(tmp_path / name, name)
    np.testing.assert_array_equal(open_recording(tmp_path / "b.sigmf").read(), TONE)


def test_bad_recordings_name_their_cause(tmp_path):
    TONE.tofile(tmp_path / "raw.cf32")
    (tmp_path / "empty.cf32").touch()
    (tmp_path / "cut.cf32").write_bytes(bytes(13))
    (tmp_path / "bad.sigmf-meta").write_text("{\n,")
    write_sigmf(tmp_path / "real", TONE, "rf32_le")
    for name, cause in {
        "raw.cf32": "--rate",
        "empty.cf32": "empty",
        "cut.cf32": "truncated",
        "bad": "line 2",
        "real": "rf32_le",
        "absent.cf32": "No such file",
    }.items():
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            open_recording(tmp_path / name)


def test_gaps_come_from_counts_and_not_from_rounded_times(tmp_path):
    captures = [
        {"core:sample_start": 0, "core:datetime": "2024-05-01T12:00:00.250Z"},
        {"core:sample_start": 300, "core:datetime": "2024-05-01T12:00:00.250Z"},
        {"core:sample_start": 500, "core:global_index": 577},
    ]
    recording = open_recording(write_sigmf(tmp_path / "a", TONE, captures=captures))
    assert recording.gaps == [(500, 77)]
    assert recording.utc_start == 1714564800.25


def test_a_real_overflow_survives_conversion_to_sigmf(field_data, tmp_path):
    recording = open_recording(field_data / "sounding/overflow.dat")
    with write_recording(tmp_path / "b", recording.samp_rate, 1e9, like=recording) as scratch:
        recording.read().tofile(scratch)
    sigmf.sigmffile.fromfile(str(tmp_path / "b")).validate()
    for each in (recording, open_recording(tmp_path / "b")):
        assert (each.samp_rate, each.n_samples, each.gaps) == (20e6, 102400, [(76081, 79808)])


@pytest.mark.parametrize("detached", [False, True])
def test_reads_what_the_file_meta_sink_writes(tmp_path, detached):
    name, top = str(tmp_path / "a.dat"), gr.top_block()
    sink = blocks.file_meta_sink(
        8, name, 2e6, 1, blocks.GR_FILE_FLOAT, True, 300, pmt.make_dict(), detached
    )
    top.connect(blocks.vector_source_c(TONE), sink)
    top.run()
    sink.close()
    recording = open_recording(name)
    assert (recording.samp_rate, recording.gaps) == (2e6, [])
    np.testing.assert_array_equal(recording.read(), TONE)


def test_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyError), write_recording(tmp_path / "a.sigmf-meta", 1e6) as scratch:
        TONE.tofile(scratch)
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_source_plays_each_channel_with_its_times(tmp_path):
    captures = [{"core:sample_start": 0}, {"core:sample_start": 500, "core:global_index": 600}]
    both = np.stack([TONE, -TONE], 1)
    base = write_sigmf(tmp_path / "a", both, captures=captures, **{"core:num_channels": 2})
    top, source = gr.top_block(), agchannel.recording_source(base)
    sinks = [blocks.vector_sink_c(), blocks.vector_sink_c()]
    for port, sink in enumerate(sinks):
        top.connect((source, port), sink)
    top.run()
    np.testing.assert_array_equal(np.transpose([sink.data() for sink in sinks]), both)
    tags = [(tag.offset, pmt.to_python(tag.value)) for tag in sinks[1].tags()]
    assert tags == [(0, (0, 0.0)), (500, (0, pytest.approx(600e-6)))]
