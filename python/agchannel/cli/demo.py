# SPDX-License-Identifier: GPL-3.0-or-later
"""Fly over the sea, sound the channel and analyse it, with no radio."""

import argparse
from pathlib import Path

RATE = 10e6
SCENARIO = """\
description: Sun's L-band sounder, flown away over the sea
frequency: 968 MHz
environment: sea
seed: 1
ground: {height: 20}
flight:
  line: {distance: 2.5 km, bearing: 270, height: 800, speed: 150, duration: 30}
level: absolute
noise: {snr: 25}
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="agchannel-demo", metavar="DIR")


def run(args: argparse.Namespace) -> None:
    from ..blocks.sounder import sound
    from ..report.sounding import write_report

    folder = Path(args.output)
    folder.mkdir(parents=True, exist_ok=True)
    scenario = folder / "demo-scenario.yml"
    scenario.write_text(SCENARIO)
    capture = sound(
        scenario, folder / "demo-capture", RATE, average=2, taps=48, lead=10, overwrite=True
    )
    print(write_report(capture, folder, scenario, truth=True, system_gain=0.0))
