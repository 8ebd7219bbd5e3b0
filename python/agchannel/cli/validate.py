# SPDX-License-Identifier: GPL-3.0-or-later
"""Set published figures beside what the emulator, sounder and analysis give.

Writes validation.html and validation.md. It takes about ten minutes.
"""

import argparse
from pathlib import Path

from ..validation import SECTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="validation", metavar="DIR")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="may be repeated")
    parser.add_argument("--quick", action="store_true", help="fewer and shorter runs")


def run(args: argparse.Namespace) -> None:
    from .._io.output import whole_file
    from ..validation import page, validate

    folder = Path(args.output)
    folder.mkdir(parents=True, exist_ok=True)
    tables = validate(args.only or SECTIONS, args.quick)
    for name, write in (("validation.html", page.html), ("validation.md", page.markdown)):
        with whole_file(folder / name) as scratch:
            scratch.write_text(write(tables), encoding="utf-8")
    print(f"{folder / 'validation.html'}: {page.score(tables)}")
