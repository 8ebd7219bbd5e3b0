# SPDX-License-Identifier: GPL-3.0-or-later
"""Fit an environment file to a sounded flight, so that other tracks can fly through the site."""

import argparse

from . import _analysis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="ENV.yml", required=True)
    add(
        "--scenario",
        metavar="FILE",
        required=True,
        help="gives the station, the flight and the antennas",
    )
    _analysis.add_options(parser)


def run(args: argparse.Namespace) -> None:
    import os

    import yaml

    from .._io.output import whole_file
    from ..analysis import analyze, fit_environment
    from ..errors import InputError

    if os.path.realpath(args.output) == os.path.realpath(args.scenario):
        raise InputError(f"{args.output}: is the scenario itself; choose another name")
    with whole_file(args.output) as scratch:
        analysis = analyze(_analysis.capture(args), args.scenario, **_analysis.options(args))
        text = yaml.safe_dump(
            fit_environment(analysis),
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=100,
        )
        scratch.write_text("# Bare numbers are SI, with levels in dB.\n" + text, encoding="utf-8")
    print(args.output)
