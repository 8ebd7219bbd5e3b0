# SPDX-License-Identifier: GPL-3.0-or-later
"""The validation page, as Markdown for the manual and as one HTML file."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from matplotlib.figure import Figure

from ..report import markup
from . import Kind, Row, Table

TITLE = "Validation"
INTRODUCTION = (
    "What the models are evidence for, from one run of `agchannel validate --data DIR`. Every "
    "figure has an *aim*, the difference that we accept, and a figure in **bold** misses it. The "
    "measurements are other people's: nothing here has run on a radio of ours."
)
PARTS = {
    Kind.PREDICTION: (
        "Predictions of measurements",
        "These measurements did not go into the models, so only they show how far to trust one.",
    ),
    Kind.REFERENCE: (
        "Agreement with independent references",
        "Theory and other people's calculations. They show that the arithmetic is right, and not "
        "that a model fits your site.",
    ),
    Kind.CALIBRATION: (
        "Calibration checks",
        "These numbers went into the models. That they come out again shows only that nothing is "
        "lost on the way. The command's HTML page has each of them.",
    ),
}
COUNTED = {
    Kind.PREDICTION: "Predictions of other measurements",
    Kind.REFERENCE: "Independent references",
    Kind.CALIBRATION: "Calibration checks",
}
SOURCES = (
    "The works cited are in the manual's [list of sources](sources.md), and numbers of tables, "
    "sections and equations point into them. Sun 2015 measured a jet's link at 968 MHz (L-band) "
    "and 5060 MHz (C-band); Šimůnek 2013 an airship's, from a street; Khawaja ultra-wideband and "
    "28 GHz links; and Tawk and Romero 2014 millimetre waves in a chamber. K is the Ricean K "
    "factor, steady over scattered power."
)

Grid = list[list[str]]


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


@dataclass(frozen=True)
class Folded:
    """What only the HTML page holds."""

    title: str
    grid: Grid


Block: TypeAlias = str | Heading | Grid | Folded | Figure


def scores(tables: Sequence[Table]) -> list[tuple[str, str]]:
    """Return how many figures of each kind meet their aim. Rival models are counted apart."""
    groups: dict[str, list[Row]] = {}
    for kind, name in COUNTED.items():
        for table in (table for table in tables if table.kind is kind):
            rivals = any(row.model for row in table.rows)
            for row in table.rows:
                label = f"{table.title}, predicted by `{row.model}`" if rivals else name
                groups.setdefault(label, []).append(row)
    return [(name, _score(rows)) for name, rows in groups.items()]


def markdown(tables: Sequence[Table]) -> str:
    parts = [f"# {TITLE}"]
    for block in _blocks(tables):
        if isinstance(block, Heading):
            parts.append(f"{'#' * block.level} {block.text}")
        elif isinstance(block, list):
            lines = [block[0], ["---"] * len(block[0]), *block[1:]]
            parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
        elif isinstance(block, str):
            parts.append(block)
    return "\n\n".join(parts) + "\n"


def html(tables: Sequence[Table]) -> str:
    parts = []
    for block in _blocks(tables):
        if isinstance(block, Heading):
            parts.append(f"<h{block.level}>{escape(block.text)}</h{block.level}>")
        elif isinstance(block, list):
            parts.append(_marked(markup.table(block)))
        elif isinstance(block, Folded):
            grid = _marked(markup.table(block.grid))
            parts.append(f"<details><summary>{escape(block.title)}</summary>{grid}</details>")
        elif isinstance(block, str):
            parts.append(f"<p>{_marked(escape(block))}</p>")
        else:
            parts.append(markup.figure(block, "Ours, along the flight."))
    return markup.page(TITLE, parts)


def _blocks(tables: Sequence[Table]) -> Iterator[Block]:
    yield INTRODUCTION
    yield [["Kind of check", "Meet their aim"], *map(list, scores(tables))]
    yield SOURCES
    for kind, (title, introduction) in PARTS.items():
        if own := [table for table in tables if table.kind is kind]:
            yield Heading(2, title)
            yield introduction
            yield from _folded(own) if kind is Kind.CALIBRATION else _in_full(own)


def _in_full(tables: Sequence[Table]) -> Iterator[Block]:
    for table in tables:
        yield Heading(3, table.title)
        yield from _paragraphs(table.method)
        if table.rows:
            yield _grid(table)
        yield from _paragraphs(table.remarks)
        if table.figure:
            yield table.figure


def _folded(tables: Sequence[Table]) -> Iterator[Block]:
    lines = [[table.title, table.method, _score(table.rows)] for table in tables]
    yield [["Model", "Figures", "Met"], *lines]
    yield from (table.remarks for table in tables if table.remarks)
    yield from (Folded(table.title, _grid(table)) for table in tables)


def _paragraphs(text: str) -> list[str]:
    return [paragraph for paragraph in text.split("\n\n") if paragraph]


def _score(rows: Sequence[Row]) -> str:
    return f"{sum(row.met for row in rows)} of {len(rows)}"


def _grid(table: Table) -> Grid:
    lines: dict[tuple[str, str], list[str]] = {}
    for row in table.rows:
        figure = f"{row.figure} ({row.unit})" if row.unit else row.figure
        aim = f"×/÷ {row.aim:g}" if row.factor else f"±{float(f'{row.aim:.2g}'):g}"
        first = [row.case, figure, _shown(row.theirs, row.digits), aim]
        ours = _shown(row.ours, row.digits)
        lines.setdefault((row.case, figure), first).append(ours if row.met else f"**{ours}**")
    theirs = "Measured" if table.kind is Kind.PREDICTION else "Reference"
    models = dict.fromkeys(f"`{row.model}`" if row.model else "Ours" for row in table.rows)
    return [["Case", "Figure", theirs, "Aim", *models], *lines.values()]


def _shown(value: float, digits: int) -> str:
    if math.isnan(value):
        return "none"
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def _marked(text: str) -> str:
    """Turn the Markdown in escaped text into HTML. Links lead into the manual, so they go."""
    text = re.sub(r"\[([^\]]+)\]\([^)]+\)", r"\1", text)
    text = re.sub(r"`([^`]+)`", r"<code>\1</code>", text)
    text = re.sub(r"\*\*([^*]+)\*\*", r'<b style="color: #b33c00">\1</b>', text)
    return re.sub(r"\*([^*]+)\*", r"<i>\1</i>", text)
