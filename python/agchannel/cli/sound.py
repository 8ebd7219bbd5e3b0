# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure impulse responses: send the sounding waveform, receive it, or check a radio."""

import argparse

from . import _sound_check, _sound_rx, _sound_tx


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ends = parser.add_subparsers(metavar="tx|rx|check", required=True)
    for name, module in (("tx", _sound_tx), ("rx", _sound_rx), ("check", _sound_check)):
        end = ends.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(end)
        end.set_defaults(run_end=module.run)


def run(args: argparse.Namespace) -> int | None:
    return args.run_end(args)
