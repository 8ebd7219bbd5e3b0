# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a page that holds everything itself: no script, and nothing fetched."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

_STYLE = Path(__file__).parent / "sounding" / "page.css"
_HEAD = (
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
)


def figure(drawn: Figure, caption: str) -> str:
    data, text = io.BytesIO(), escape(caption)
    drawn.savefig(data, format="png", dpi=130, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first row has the titles. Leading spaces indent a cell."""

    def line(tag: str, row: Sequence[str]) -> str:
        cells = (escape(cell).replace("  ", "&emsp;") for cell in row)
        return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"

    lines = line("th", rows[0]) + "".join(line("td", row) for row in rows[1:])
    return f'<div class="table"><table>{lines}</table></div>'


def cards(figures: Iterable[tuple[str, str, str]]) -> str:
    """Each has a label, a value and a detail."""
    card = "<div><dt>{}</dt><dd><b>{}</b>{}</dd></div>"
    return f"<dl>{''.join(card.format(*map(escape, each)) for each in figures)}</dl>"


def section(title: str, parts: Iterable[str]) -> str:
    return f"<section><h2>{escape(title)}</h2>{''.join(parts)}</section>"


def page(title: str, body: Iterable[str]) -> str:
    head = f"{_HEAD}<title>{escape(title)}</title>\n<style>\n{_STYLE.read_text()}</style>"
    lines = "\n".join([f"<h1>{escape(title)}</h1>", *body])
    return (
        f'<!doctype html>\n<html lang="en"><head>{head}</head>\n<body>\n{lines}\n</body></html>\n'
    )
