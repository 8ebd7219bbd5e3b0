# SPDX-License-Identifier: GPL-3.0-or-later
"""The built-in environments, described from their own files."""

import math
from collections.abc import Iterator
from typing import Any

from .._io.fields import Fields
from ..scenario.environment import FOLDER, builtin_names
from .validity import Validity, spanned

COLUMNS = ("name", "description", "frequency", "height", "range", "not_published", "source")


def catalogue() -> list[dict[str, str]]:
    """Return a row of `COLUMNS` for each environment. An empty span means no limit."""
    return [_describe(name, Fields.load(FOLDER / f"{name}.yml")) for name in builtin_names()]


def markdown() -> str:
    """Return the manual's table."""
    titles = [name.replace("_", " ").capitalize() for name in COLUMNS]
    rows = [[f"`{row['name']}`", *list(row.values())[1:]] for row in catalogue()]
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, ["---"] * len(titles), *rows))


def _describe(name: str, fields: Fields) -> dict[str, str]:
    whole, bands = Validity.read(fields), fields.group("bands", {})
    parts = [Validity.read(bands.group(band), whole) for band in bands.keys()] or [whole]  # noqa: SIM118
    row = {"name": name, "description": fields.text("description", "")}
    for key, unit in (("frequency", "MHz"), ("height", "m"), ("range", "km")):
        spans = dict.fromkeys(getattr(part, key) for part in parts)
        row[key] = "; ".join(spanned(low, high, unit) for low, high in spans if math.isfinite(high))
    marked: dict[str, dict[str, None]] = {}
    for key in fields.keys():  # noqa: SIM118
        for group, status in _statuses(key, fields.raw(key, None)):
            if status != "published" and group != "valid":
                marked.setdefault(status, {})[group.replace("_", " ")] = None
    row["not_published"] = "; ".join(f"{s}: {', '.join(marked[s])}" for s in sorted(marked))
    return row | {"source": " ".join(fields.text("source", "").split())}


def _statuses(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        for item in value:
            yield from _statuses(name, item)
    elif isinstance(value, dict):
        if "status" in value:
            yield name, value["status"]
        for key, inner in value.items():
            yield from _statuses(key, inner)
