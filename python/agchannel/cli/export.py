# SPDX-License-Identifier: GPL-3.0-or-later
"""Write a capture as one .npz or .mat file."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("capture", metavar="CAPTURE")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="ends in .npz or .mat"
    )


def run(args: argparse.Namespace) -> None:
    from ..sounding import export_capture

    export_capture(args.capture, args.output)
