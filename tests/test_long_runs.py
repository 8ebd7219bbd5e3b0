# SPDX-License-Identifier: GPL-3.0-or-later
"""Starting, stopping and interrupting. benchmarks/long_run.py has the times and the memory."""

import gc
import os
import signal
import subprocess
import time

import pytest
from emulation import flying, until
from gnuradio import agchannel, blocks, gr


def test_a_hundred_starts_and_stops_leave_no_buffer_thread_or_file():
    def cycle(n):
        graph, channel = gr.top_block(), agchannel.channel(flying(live=n % 2 == 0), 1e6)
        sink = blocks.null_sink(8)
        graph.connect(blocks.null_source(8), channel, sink)
        for _ in range(2):
            graph.start()
            while not sink.nitems_read(0):
                time.sleep(0.001)
            graph.stop()
            graph.wait()

    def held():
        until(lambda: len(os.listdir("/proc/self/task")) <= threads)  # one may make frames yet
        with open("/proc/self/maps") as maps:
            buffers = sum(
                "SYSV" in line or "gnuradio-" in line and "deleted" in line for line in maps
            )
        return buffers, len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task"))

    gc.collect()  # what other tests left
    threads = len(os.listdir("/proc/self/task"))
    cycle(0)
    before = held()
    for n in range(50):
        cycle(n)
    assert all(now <= then for now, then in zip(held(), before, strict=True))


def test_a_block_that_only_its_flowgraph_holds_keeps_working():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([1] * 1000), agchannel.channel(flying(), 1e6), sink)
    gc.collect()
    gc.collect()
    graph.run()
    assert len(sink.data()) == 1000 and abs(sink.data()[-1]) > 0.5


@pytest.mark.parametrize(
    "arguments",
    [
        "emulate {sea} long.cf32 out.sigmf-meta --rate 1e6",
        "paths {sea} -o out.csv --step 1e-6",
    ],
)
def test_ctrl_c_leaves_nothing_half_written(command, root, tmp_path, arguments):
    with open(tmp_path / "long.cf32", "wb") as file:
        file.truncate(8 * 10**10)
    words = arguments.format(sea=root / "examples/scenarios/sea.yml").split()
    with subprocess.Popen(
        [*command, *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob(".out*")):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == 130 and "Traceback" not in errors
    assert [path.name for path in tmp_path.iterdir()] == ["long.cf32"]
