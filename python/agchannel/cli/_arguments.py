# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types shared by the commands."""

import argparse
from collections.abc import Callable

from .._io.units import quantity

RECORDING_HELP = (
    "a recording: SigMF (also a .sigmf archive, plain or compressed), WAV, a GNU Radio metadata "
    "file, or raw .cf32, .cu8, .cs8 or .cs16"
)


def number(kind: str = "number", positive: bool = False) -> Callable[[str], float]:
    """Return an argparse type for a number that may carry a unit, such as `5MHz`."""

    def parse(text: str) -> float:
        try:
            value = quantity(text, kind)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        if positive and value <= 0:
            raise argparse.ArgumentTypeError(f"must be above 0, not {text}")
        return value

    return parse
