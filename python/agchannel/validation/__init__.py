# SPDX-License-Identifier: GPL-3.0-or-later
"""Published figures beside what this package measures. Private: `agchannel validate` runs it.

Each name in `SECTIONS` is a module here with `tables(quick: bool) -> list[Table]`. With `quick`
it uses short runs, for the tests. A miss stays on the page.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .._io.output import progress

SECTIONS: tuple[str, ...] = (
    "aircraft",
    "airframe",
    "street",
    "drones",
    "budget",
)


@dataclass(frozen=True)
class Row:
    """One comparison. `tolerance` is the aim, in `unit`; None where none is set."""

    case: str
    figure: str
    unit: str
    published: float
    measured: float
    tolerance: float | None = None
    calibrated: bool = False  #: the published figure went into the model
    digits: int = 1

    @property
    def verdict(self) -> str:
        if self.tolerance is None:
            return ""
        return "met" if abs(self.measured - self.published) <= self.tolerance else "miss"


@dataclass(frozen=True)
class Table:
    """`method` names the source and how ours was measured; `remarks` explain the misses."""

    title: str
    method: str
    rows: list[Row]
    remarks: str = ""
    figure: Any = None  #: a Matplotlib figure, for the HTML page


def validate(sections: Iterable[str] = SECTIONS, quick: bool = False) -> list[Table]:
    tables = []
    with progress(None, "validating", " tables") as bar:
        for name in sections:
            for table in import_module(f".{name}", __name__).tables(quick):
                tables.append(table)
                bar.update()
    return tables
