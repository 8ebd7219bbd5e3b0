# SPDX-License-Identifier: GPL-3.0-or-later
"""Several radios beside real time: `Emulator` against the count of links, and `agchannel serve`."""

import json
import logging
import multiprocessing
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from emulator import clock, one_core
from gnuradio import agchannel

Radio = runpy.run_path(str(Path(__file__).parent.parent / "examples/zmq_stand_in.py"))["Radio"]
PORT, SERVED, SECONDS = 21_700, 23.04e6, 5


def cell(drones: int) -> dict[str, Any]:
    """Uplink and downlink on two carriers, so the drones hear only the mast."""
    nodes: dict[str, Any] = {"mast": {"ground": {"height": 20}, "frequency": {"receive": 3.4e9}}}
    for n in range(drones):
        course = {"distance": 500 + 50 * n, "bearing": 40 * n, "height": 80, "speed": 15}
        flight = {"line": course | {"duration": 100}}
        nodes[f"drone{n}"] = {"flight": flight, "frequency": {"transmit": 3.4e9}}
    return {"frequency": 3.5e9, "environment": "low_altitude", "noise": "thermal", "nodes": nodes}


def times_real_time(scenario: dict[str, Any], senders: slice = slice(None)) -> float:
    emulator, best = agchannel.Emulator(scenario, 11.52e6), 0.0
    x = np.zeros((emulator.n_inputs, 57_600), np.complex64)
    x[senders] = 1
    for _ in range(3):
        start, flown = clock(), emulator.time
        for _ in range(200):
            emulator.process(x)
        best = max(best, (emulator.time - flown) / (clock() - start))
    return best


def stack(n: int, ahead: int, times: Any) -> None:
    """Send and read a millisecond at a time, with the transmitter so many ahead."""
    radio = Radio(f"tcp://127.0.0.1:{PORT + 2 * n}", f"tcp://127.0.0.1:{PORT + 2 * n + 1}")
    x = np.full(round(SERVED / 1000), 0.1, np.complex64)
    if ahead:
        radio.send(np.tile(x, ahead))
    for slot in range(1000 * (SECONDS + 2)):
        if slot == 1000:
            start = time.perf_counter()
        if slot == 1000 * (SECONDS + 1):
            times.put(time.perf_counter() - start)
        radio.send(x)
        radio.read(len(x))
    radio.close()


def served(ahead: int) -> float:
    scenario = cell(1)
    for n, node in enumerate(scenario["nodes"].values()):
        node["zmq"] = {"transmit": PORT + 2 * n, "receive": PORT + 2 * n + 1}
    with tempfile.NamedTemporaryFile("w", suffix=".yml") as file:
        json.dump(scenario, file)
        file.flush()
        command = [sys.executable, "-m", "gnuradio.agchannel", "serve", file.name]
        with subprocess.Popen(
            [*command, "--rate", str(SERVED)], stderr=subprocess.DEVNULL
        ) as server:
            times: Any = multiprocessing.Queue()
            stacks = [multiprocessing.Process(target=stack, args=(n, ahead, times)) for n in (0, 1)]
            try:
                for one in stacks:
                    one.start()
                return SECONDS / max(times.get(timeout=120) for _ in stacks)
            finally:
                server.terminate()
                for one in stacks:
                    one.kill()


def main() -> None:
    logging.getLogger("agchannel").disabled = True
    print("| `Emulator` at 11.52 MS/s | Times real time | Links in real time |\n|---|---|---|")
    with one_core():
        for drones in (1, 2, 4, 8):
            speed = times_real_time(cell(drones))
            print(f"| A mast and {drones}, one core | {speed:.2f} | {speed * drones:.1f} |")
        print(f"| A mast and 8, all silent | {times_real_time(cell(8), slice(0)):.2f} | |")
    speed = times_real_time(cell(4))
    print(f"| A mast and 4, all cores | {speed:.2f} | {speed * 4:.1f} |")
    print("\n| `serve`, a mast and a drone at 23.04 MS/s | One core | All cores |\n|---|---|---|")
    for name, ahead in (("4 ms ahead of what it reads", 4), ("only what it is about to read", 0)):
        with one_core():
            together = served(ahead)
        print(f"| Each sends {name} | {together:.2f} | {served(ahead):.2f} |")


if __name__ == "__main__":
    main()
