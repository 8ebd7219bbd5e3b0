# SPDX-License-Identifier: GPL-3.0-or-later
"""The validation page, as Markdown for the manual and as one HTML file."""

import base64
import io
from html import escape

from . import Row, Table

TITLE = "Validation"
INTRODUCTION = (
    "Published figures beside ours, from one run of `agchannel validate`. A figure marked "
    "calibrated went into the model, so agreement shows that the chain carries it through, "
    "not that the model predicts it. No radio took part."
)
COLUMNS = ("Case", "Figure", "Published", "Ours", "Aim", "Result", "Calibrated")
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
th, td { padding: .15rem .6rem; border-bottom: 1px solid #ddd; text-align: left }
:is(th, td):nth-child(n+3):nth-child(-n+5) { text-align: right; font-variant-numeric: tabular-nums }
.miss { background: #fde8dc; font-weight: 600 }
img { max-width: 100% }
tr, img { break-inside: avoid }
"""


def score(tables: list[Table]) -> str:
    verdicts = [row.verdict for table in tables for row in table.rows if row.verdict]
    return f"{verdicts.count('met')} of {len(verdicts)} figures that have an aim meet it."


def markdown(tables: list[Table]) -> str:
    parts = [f"# {TITLE}", f"{INTRODUCTION} {score(tables)}"]
    for table in tables:
        lines = [COLUMNS, ["---"] * len(COLUMNS), *map(_cells, table.rows)]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines).replace(
            "| miss |", "| **miss** |"
        )
        parts += [f"## {table.title}", table.method, grid, table.remarks]
    return "\n\n".join(part for part in parts if part) + "\n"


def html(tables: list[Table]) -> str:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>gr-agchannel: {TITLE}</title><style>{STYLE}</style><h1>{TITLE}</h1>",
        _paragraph(f"{INTRODUCTION} {score(tables)}"),
    ]
    for table in tables:
        parts += [f"<h2>{escape(table.title)}</h2>", _paragraph(table.method), "<table><thead><tr>"]
        parts += [*(f"<th>{name}</th>" for name in COLUMNS), "</tr></thead>"]
        for row in table.rows:
            cells = "".join(f"<td>{escape(cell)}</td>" for cell in _cells(row))
            parts.append(f'<tr class="{row.verdict}">{cells}</tr>')
        parts += ["</table>", _paragraph(table.remarks)]
        if table.figure:
            table.figure.savefig(picture := io.BytesIO(), format="png")
            data = base64.b64encode(picture.getvalue()).decode()
            parts.append(f'<img alt="{escape(table.title)}" src="data:image/png;base64,{data}">')
    return "\n".join(parts) + "\n</html>\n"


def _paragraph(text: str) -> str:
    pieces = escape(text).split("`")
    return (
        "<p>" + "".join(f"<code>{p}</code>" if i % 2 else p for i, p in enumerate(pieces)) + "</p>"
    )


def _cells(row: Row) -> list[str]:
    def shown(value: float) -> str:
        return f"{round(value, row.digits) + 0.0:.{row.digits}f}".replace("-", "−")

    return [
        row.case,
        f"{row.figure} ({row.unit})" if row.unit else row.figure,
        shown(row.published),
        shown(row.measured),
        "" if row.tolerance is None else f"±{row.tolerance:.2g}",
        row.verdict,
        "yes" if row.calibrated else "",
    ]
