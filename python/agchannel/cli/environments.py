# SPDX-License-Identifier: GPL-3.0-or-later
"""List the built-in environments, with their sources and the ranges they were measured over.

An environment is a channel model for one kind of surroundings. "Not published" names the groups of
numbers in its file that the source does not give: assumed here, borrowed from another site or work,
or derived from other published figures. The manual's docs/sources.md lists the sources in full.
"""

import argparse
import json
import textwrap


def add_arguments(parser: argparse.ArgumentParser) -> None:
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--markdown", action="store_true", help="print the manual's table")


def run(args: argparse.Namespace) -> None:
    from ..models.catalogue import catalogue, markdown

    if args.markdown:
        print(markdown(), end="")
    elif args.json:
        print(json.dumps(catalogue(), indent=2))
    else:
        for row in catalogue():
            print(f"{row.pop('name')}: {row.pop('description')}")
            for key, text in row.items():
                label = f"    {key.replace('_', ' '):<15}"
                if text:
                    print(
                        textwrap.fill(text, 100, initial_indent=label, subsequent_indent=" " * 19)
                    )
