# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn a capture (measured impulse responses) into report.html, profiles.csv and summary.json."""

import argparse

from . import _analysis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="DIR", required=True)
    add("--scenario", metavar="FILE", help="gives the station, the flight and the antennas")
    add("--other-band", metavar="CAPTURE", help="of the same flight, to correlate with")
    add("--truth", action="store_true", help="draw the scenario's own model over the measurement")
    _analysis.add_options(parser)


def run(args: argparse.Namespace) -> None:
    from ..errors import InputError
    from ..report.sounding import write_report

    if args.truth and not args.scenario:
        raise InputError("--truth needs a --scenario")
    print(
        write_report(
            _analysis.capture(args),
            args.output,
            args.scenario,
            truth=args.truth,
            other_band=args.other_band,
            **_analysis.options(args),
        )
    )
