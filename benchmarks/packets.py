# SPDX-License-Identifier: GPL-3.0-or-later
"""Short trials beside a flowgraph with `fading_model`, and hopping bursts beside real time."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pmt
from gnuradio import agchannel, blocks, channels, gr

SEA = Path(__file__).resolve().parent.parent / "examples/scenarios/sea.yml"
RATE, SECONDS, PER_SECOND, LENGTH = 2e6, 600, 100, 2000
HOPS = 2.402e9 + 1e6 * (np.arange(79) * 37 % 79)
FLIGHT = {
    "frequency": 2.44e9,
    "environment": "suburban",
    "flight": {"orbit": {"radius": 300, "distance": 800, "height": 100, "speed": 15}},
    "noise": {"snr": 20, "at": "farthest"},
    "bursts": {"gap": 1 / PER_SECOND - LENGTH / RATE},
}


def peer_trial(seed: int) -> None:
    graph, fading = gr.top_block(), channels.fading_model(8, 1e-4, True, 4, seed)
    graph.connect(blocks.null_source(8), blocks.head(8, 10_000), fading, blocks.null_sink(8))
    graph.run()


def our_trial(seed: int, **keys: object) -> None:
    agchannel.Emulator(SEA, 1e6, seed=seed, **keys).process(np.ones(10_000, np.complex64))


def milliseconds(trial: Callable[[int], None]) -> float:
    start = time.perf_counter()
    for seed in range(100):
        trial(seed)
    return (time.perf_counter() - start) * 10


def bursts_on_arrays() -> None:
    emulator, x = agchannel.Emulator(FLIGHT, RATE), np.ones(LENGTH, np.complex64)
    for n in range(SECONDS * PER_SECOND):
        emulator.burst(x, n / PER_SECOND, HOPS[n % len(HOPS)])


def bursts_in_a_flowgraph() -> None:
    tags = [
        gr.python_to_tag([n * LENGTH, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F])
        for n, hop in enumerate(HOPS.tolist())
        for key, value in (("packet_len", LENGTH), ("tx_freq", hop))
    ]
    source = blocks.vector_source_c([1] * (LENGTH * len(HOPS)), True, tags=tags)
    graph, channel = gr.top_block(), agchannel.channel(FLIGHT, RATE)
    head = blocks.head(8, LENGTH * SECONDS * PER_SECOND)
    graph.connect(source, head, channel, blocks.null_sink(8))
    graph.run()
    assert abs(channel.time - SECONDS) < 0.1


def main() -> None:
    logging.getLogger("agchannel").disabled = True
    trials = {
        "A flowgraph with `fading_model`": peer_trial,
        "`Emulator` on `sea`": our_trial,
        "The same with noise": lambda seed: our_trial(seed, noise={"snr": 10}),
    }
    best = np.min([[milliseconds(trial) for trial in trials.values()] for _ in range(5)], axis=0)
    print("| 10,000 samples, construction included | ms | Times the peer |\n|---|---|---|")
    for name, taken in zip(trials, best, strict=True):
        print(f"| {name} | {taken:.1f} | {taken / best[0]:.2f} |")
    print("\n| Ten minutes of hopping bursts | Seconds | Times real time |\n|---|---|---|")
    for name, run in (("`Emulator.burst`", bursts_on_arrays), ("`channel`", bursts_in_a_flowgraph)):
        start = time.perf_counter()
        run()
        taken = time.perf_counter() - start
        print(f"| {name} | {taken:.1f} | {SECONDS / taken:.0f} |")


if __name__ == "__main__":
    main()
