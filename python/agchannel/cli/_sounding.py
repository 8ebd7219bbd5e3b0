# SPDX-License-Identifier: GPL-3.0-or-later
"""What the `sound` commands share: the options for the waveform and the radio."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ._arguments import number

if TYPE_CHECKING:
    from ..agchannel_python import waveform


def whole(low: int, high: int) -> Callable[[str], int]:
    """Return an argparse type for a whole number in a range."""

    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and len(text) < 20 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {low} to {high}, not {text}"
            )
        return int(text)

    return parse


def _numbers(text: str) -> list[int]:
    return [whole(0, 1 << 20)(part) for part in text.split(",")]


def add_shared(parser: argparse.ArgumentParser) -> None:
    hertz = number("frequency", positive=True)
    add = parser.add_argument
    add("--rate", type=hertz, metavar="HZ", help="samples a second")
    add("--frequency", type=hertz, metavar="HZ", help="the carrier")
    add("--duration", type=number("time", positive=True), metavar="S", help="stop after this long")

    group = parser.add_argument_group("waveform (the same at both ends)")
    add, kind = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add(
        "--preset",
        type=str.upper,
        choices=("2M", "4M", "L", "20M", "C"),
        help="in place of --rate: 2, 4, 10 (L), 20 or 100 (C) million samples a second",
    )
    add("--degree", type=whole(5, 16), metavar="N", help="2^N - 1 chips (default 10)")
    kind("--taps", type=_numbers, metavar="A,B", help="s[n] = s[n-A] xor s[n-B] (default 10,3)")
    kind("--zadoff-chu", type=_numbers, metavar="LENGTH[,ROOT]", help="instead of an m-sequence")
    kind("--reference", metavar="FILE", help="your own waveform's samples, cf32 or SigMF")
    add("--sps", type=whole(1, 16), default=2, metavar="N", help="samples a chip (default 2)")
    add(
        "--rolloff",
        type=number(),
        default=0.3,
        metavar="R",
        help="the chips' roll-off (default 0.3)",
    )

    add = parser.add_argument_group("radio").add_argument
    add("--gain", type=number("ratio"), metavar="DB", help="default: the radio's own")
    add("--antenna", metavar="PORT", help="default: the radio's own")
    add("--bandwidth", type=hertz, metavar="HZ", help="of its filter (default: the sample rate)")
    add(
        "--lo-offset",
        type=number("frequency"),
        default=0.0,
        metavar="HZ",
        help="tune its oscillator this far above the carrier",
    )
    add("--clock", metavar="SOURCE", help="lock to external or gpsdo, and set the time on a pulse")


DEVICE_HELP = "a radio: driver=NAME,... for SoapySDR; type=, serial= or addr= for UHD"


@contextmanager
def checked() -> Iterator[None]:
    """Turn a C++ block's refusal of a setting into bad input."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


def signal(args: argparse.Namespace) -> waveform:
    from ..agchannel_python import waveform
    from ..sounding import read_reference

    with checked():
        if args.reference:
            return read_reference(args.reference)
        if args.zadoff_chu:
            if len(args.zadoff_chu) > 2:
                raise InputError("--zadoff-chu: expected LENGTH or LENGTH,ROOT")
            return waveform.zadoff_chu(*args.zadoff_chu, sps=args.sps, rolloff=args.rolloff)
        taps = [tap for tap in args.taps or () if tap]  # a polynomial's 0 is implied
        return waveform.m_sequence(
            args.degree or max(taps, default=10), taps, args.sps, args.rolloff
        )


def rate(args: argparse.Namespace, needed_by: str = "") -> Any:
    """Return the sample rate that was asked for, or None if nothing needs one."""
    from ..sounding import PRESETS

    value = args.rate or (PRESETS[args.preset] * args.sps / 2 if args.preset else None)
    if value is None and needed_by:
        raise InputError(f"{needed_by} needs a sample rate; give --rate or --preset")
    return value


def radio(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments that `radio_source` and `radio_sink` share. It opens nothing."""
    from ..blocks.radios import named_radio

    named_radio(args.device, args.frequency)
    names = ("device", "frequency", "gain", "antenna", "bandwidth", "lo_offset", "clock")
    return {name: getattr(args, name) for name in names} | {"samp_rate": rate(args, "a radio")}
