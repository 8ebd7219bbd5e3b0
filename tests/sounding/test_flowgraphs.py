# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import os

import numpy as np
import pytest
from gnuradio import agchannel, blocks, gr
from gnuradio.agchannel.sounding import open_capture
from sounding.signals import CARRIER, received


def chain(top, source, path, rate, **options):
    correlator = agchannel.pn_correlator(
        agchannel.waveform.m_sequence(), rate, CARRIER, taps=32, **options
    )
    sink = agchannel.capture_sink(path, 32, overwrite=True)
    top.connect(source, correlator, sink)
    top.connect((correlator, 1), (sink, 1))
    return sink


def test_two_bands_are_two_chains_in_one_flowgraph(tmp_path):
    top, bands = gr.top_block(), {"L": (10e6, 7), "C": (100e6, -19)}
    sinks = [
        chain(
            top,
            blocks.vector_source_c(received(40, ppm=ppm, snr=10, rate=rate)),
            tmp_path / name,
            rate,
            average=4,
        )
        for name, (rate, ppm) in bands.items()
    ]
    top.run()
    assert len(sinks) == 2
    for name, (rate, ppm) in bands.items():
        capture = open_capture(tmp_path / name)
        assert capture.setup.samp_rate == rate
        assert np.median(capture.records()["frequency"]) == pytest.approx(
            ppm * 1e-6 * CARRIER, abs=50
        )


def test_starts_and_stops_leak_no_files_threads_or_memory(tmp_path):
    def used():
        with open("/proc/self/statm") as file:
            resident = int(file.read().split()[1]) * os.sysconf("SC_PAGESIZE")
        return np.array(
            [len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task")), resident]
        )

    def once():
        top, head = gr.top_block(), blocks.head(8, 20_000)
        top.connect(agchannel.pn_source(agchannel.waveform.m_sequence()), head)
        sink = chain(top, head, tmp_path / "c", 100e6)
        top.run()
        head.reset()
        top.run()
        assert sink._writer.locked >= 17

    for count in (10, 40):
        before = used()
        for _ in range(count):
            once()
        gc.collect()
    assert np.all(used() - before <= (0, 0, 20e6))  # a leaked correlator is about 2 MB
