# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory, lock and phase over long runs, and how soon Ctrl-C ends each command."""

import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from gnuradio import agchannel, blocks, gr

SEA = str(Path(__file__).resolve().parent.parent / "examples/scenarios/sea.yml")
COMMAND = [sys.executable, "-m", "gnuradio.agchannel"]
RATE, CARRIER, SAMPLES, C = 100e6, 5060e6, 1e10, 299_792_458.0
PEAK = (
    "import sys; from gnuradio.agchannel.cli import main; assert main(sys.argv[1:]) == 0;"
    "print(*(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
)


def resident() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def zeros(path: Path, samples: float) -> str:
    with open(path, "wb") as file:
        file.truncate(int(8 * samples))
    return str(path)


def emulate_memory(folder: Path) -> None:
    for samples in (1e8, 1e9):
        words = ["emulate", SEA, zeros(folder / "in.cf32", samples), "/dev/null", "--rate", "50e6"]
        peak = subprocess.check_output([sys.executable, "-c", PEAK, *words], text=True).split()[-1]
        print(
            f"| `agchannel emulate`, {samples:.0e} samples | peak memory {int(peak) / 1e3:.0f} MB |"
        )


def plain_loop() -> None:
    """Build, run and drop, with nothing to help the garbage collector."""
    sizes = []
    for seed in range(5000):
        graph, channel = gr.top_block(), agchannel.channel(SEA, 1e6, seed=seed)
        graph.connect(blocks.null_source(8), blocks.head(8, 10_000), channel, blocks.null_sink(8))
        graph.run()
        if seed in (499, 4999):
            mapped = Path("/proc/self/maps").read_text().splitlines()
            segments = {line.split()[4] for line in mapped if "SYSV" in line}
            sizes.append(f"{resident():.0f} MB and {len(segments)} shared-memory segments")
    print(
        f"| 5000 channels built, run and dropped | after 500, {sizes[0]}; at the end, {sizes[1]} |"
    )


def sounded(folder: Path) -> None:
    """The phase of the direct ray, as the sounder gives it back, against the geometry."""
    line = {"distance": 5000, "height": 800, "speed": 90}
    scenario = {"frequency": CARRIER, "environment": "free_space", "earth": "flat"}
    flown = {"ground": {"height": 20}, "flight": {"line": line}, "noise": {"snr": 10}}
    sizes, done = [], threading.Event()

    def watch() -> None:
        while not done.wait(1):
            sizes.append(resident())

    threading.Thread(target=watch, daemon=True).start()
    capture = agchannel.sound(
        scenario | flown, folder / "long", RATE, SAMPLES / RATE, average=16, taps=16, lead=8
    )
    done.set()
    taps, records = capture.read()
    delay = np.hypot(5000 + 90 * records["time"], 780) / C
    error = np.angle(
        taps[:, 0, 8] * np.exp(2j * np.pi * (records["phase"] + CARRIER * delay)), deg=True
    )
    tenth = len(sizes) // 10
    print(
        f"| Emulator into sounder, {SAMPLES:.0e} samples | "
        f"{records['lock'].sum():.0f} of {len(records)} responses locked, "
        f"in {np.ptp(records['segment']) + 1:.0f} segment; "
        f"phase error {error[-1000:].mean():.2f}° ± {error[-1000:].std():.2f}° at the end, "
        f"after {CARRIER * np.ptp(delay):.0f} cycles; "
        f"{sizes[tenth]:.0f} MB after a tenth, {sizes[-2]:.0f} MB at the end |"
    )


def interrupted(folder: Path) -> None:
    long = zeros(folder / "in.cf32", 1e10)
    sound = ["--rate", "1e7", "--frequency", "1e9"]
    slowest = 0.0
    commands = [
        ["emulate", SEA, long, "/dev/null", "--rate", "1e6"],
        ["paths", SEA, "-o", "paths.csv", "--step", "1e-6"],
        ["sound", "tx", "-o", "/dev/null", "--periods", "100000000", *sound],
        ["sound", "rx", "--input", long, "-o", "rx", *sound],
        ["analyze", "long", "-o", "report"],
        ["demo"],
        ["validate"],
    ]
    for words in commands:
        process = subprocess.Popen(
            [*COMMAND, *words],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        time.sleep(2.5)
        assert process.poll() is None, words
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        assert process.wait() in (0, 130), words
        slowest = max(slowest, time.perf_counter() - start)
    names = ", ".join(dict.fromkeys(f"`{words[0]}`" for words in commands))
    print(f"| Ctrl-C in {names} | {slowest:.2f} s at most |")


def main() -> None:
    print("| Run | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        emulate_memory(Path(folder))
        plain_loop()
        sounded(Path(folder))
        interrupted(Path(folder))


if __name__ == "__main__":
    main()
