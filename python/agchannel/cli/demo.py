# SPDX-License-Identifier: GPL-3.0-or-later
"""Fly QPSK over the sea with no radio, and draw power, Doppler and paths."""

import argparse
from pathlib import Path

RATE = 200e3
SCENARIO = {
    "frequency": "968 MHz",
    "environment": "sea",
    "seed": 1,
    "ground": {"height": 20},
    "flight": {"line": {"distance": "3 km", "height": 800, "speed": 90, "duration": 60}},
}
PAGE = """<!doctype html><meta charset="utf-8"><title>gr-agchannel demo</title>
<h1>QPSK over the sea at 968 MHz</h1>
<p><img src="received.png" alt="Received power and Doppler"><img src="paths.png" alt="The paths">
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="agchannel-demo", metavar="DIR")


def run(args: argparse.Namespace) -> None:
    import numpy as np

    from ..blocks._emulate import emulate
    from ..models import Link, Scenario
    from ..report.paths import paths_figure
    from ..report.style import panels, save
    from ..sounding.recordings import open_recording

    folder, scenario = Path(args.output), Scenario(SCENARIO)
    folder.mkdir(parents=True, exist_ok=True)
    symbols = 1j ** np.random.default_rng(1).integers(4, size=int(60 * RATE) // 8)
    np.repeat(symbols.astype(np.complex64), 8).tofile(folder / "sent.cf32")
    emulate(scenario, open_recording(folder / "sent.cf32", RATE), folder / "received.cf32")
    gains = (np.fromfile(folder / "received.cf32", np.complex64)[7::8] / symbols).reshape(600, -1)
    turn = np.angle(np.mean(gains[:, 1:] * gains[:, :-1].conj(), axis=1))
    figure, (power, doppler) = panels(2, sharex=True)
    t = (np.arange(600) + 0.5) / 10
    power.plot(t, 10 * np.log10(np.mean(np.abs(gains) ** 2, axis=1)))
    power.set_ylabel("Received power (dB)")
    doppler.plot(t, turn * RATE / 8 / (2 * np.pi))
    doppler.set(xlabel="Time (s)", ylabel="Measured Doppler (Hz)")
    save(figure, folder / "received.png")
    save(paths_figure(Link(scenario), 60, 0.01), folder / "paths.png")
    (folder / "report.html").write_text(PAGE)
    print(folder / "report.html")
