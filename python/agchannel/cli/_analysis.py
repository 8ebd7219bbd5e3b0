# SPDX-License-Identifier: GPL-3.0-or-later
"""What `analyze` and `fit` share: their options, and opening what they are given."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._arguments import number
from ._sounding import whole

if TYPE_CHECKING:
    from ..sounding import Capture


def _clock_offset(text: str) -> float | str:
    return "start" if text.strip().lower() == "start" else number("time")(text)


def _persistence(text: str) -> tuple[int, int]:
    parts = text.replace("/", ",").split(",")
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"expected two numbers such as 2,11, not {text}")
    return whole(1, 255)(parts[0]), whole(1, 255)(parts[1])


def add_options(
    parser: argparse.ArgumentParser,
    metavar: str = "CAPTURE",
    about: str = "a capture, or a .mat, .npy or .npz file",
) -> None:
    seconds, decibels = number("time", positive=True), number("ratio")
    parser.add_argument("capture", metavar=metavar, help=about)
    add = parser.add_argument
    add("--channel", type=whole(0, 15), metavar="N", help="the receive channel (default 0)")
    add(
        "--clock-offset", type=_clock_offset, metavar="S|start", help="added to the capture's times"
    )
    add(
        "--system-gain",
        type=decibels,
        metavar="DB",
        help="the level with no path loss, if not calibrated",
    )
    add(
        "--stationarity-distance",
        type=number("length", positive=True),
        metavar="M",
        help="the distance flown for each estimate of the Ricean K factor (default 15)",
    )
    add(
        "--stationarity-time",
        type=seconds,
        metavar="S",
        help="the same with no flight (default 0.2)",
    )

    add = parser.add_argument_group("cleaning").add_argument
    add(
        "--false-alarm",
        type=number(),
        metavar="P",
        help="the chance that noise passes for a path in one tap (default 5e-4)",
    )
    add(
        "--multipath-threshold",
        type=decibels,
        metavar="DB",
        help="drop taps further below the peak (default 25)",
    )
    add("--delay-gate", type=seconds, metavar="S", help="drop taps farther from the peak")
    add(
        "--persistence",
        type=_persistence,
        metavar="N,M",
        help="keep a tap only if it shows in N of the M responses around it (default 2,11)",
    )

    add = parser.add_argument_group("responses from another sounder").add_argument
    add("--tap-spacing", type=seconds, metavar="S", help="such as 0.1ns")
    add("--variable", metavar="NAME", help="the array, if the file has several")
    add("--delay-axis", type=int, default=-1, metavar="N", help="from 0 (default: the last)")
    add(
        "--interval",
        type=seconds,
        metavar="S",
        help="between responses, along the first other axis",
    )
    add("--frequency", type=number("frequency", positive=True), metavar="HZ")
    add("--noise", type=decibels, metavar="DB", help="a tap's noise power (default: estimated)")


def options(args: argparse.Namespace) -> dict[str, Any]:
    from ..analysis import Options

    return {f.name: value for f in fields(Options) if (value := getattr(args, f.name)) is not None}


def capture(args: argparse.Namespace) -> Capture:
    from ..sounding import foreign, open_capture

    if Path(args.capture).suffix.lower() not in foreign.SUFFIXES:
        return open_capture(args.capture)
    names = ("variable", "delay_axis", "interval", "frequency", "noise")
    return foreign.open_responses(
        args.capture, args.tap_spacing, **{n: getattr(args, n) for n in names}
    )
