# SPDX-License-Identifier: GPL-3.0-or-later
"""Our figures beside others', for `agchannel validate`. Private.

Each name in `SECTIONS` is a module here with `tables(run: Run) -> list[Table]`. Every row has an
aim, and a miss stays on the page.
"""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SECTIONS = ("flights", "aircraft", "airframe", "street", "drones", "budget", "itu", "theory")


class Kind(Enum):
    """What a table is evidence of."""

    PREDICTION = "a measurement that did not go into the model"
    REFERENCE = "someone else's calculation, or theory"
    CALIBRATION = "a number that went into the model, and should come out again"


@dataclass(frozen=True)
class Run:
    """`quick` takes short runs, for the tests. `data` holds others' files, if they are at hand."""

    quick: bool = False
    data: Path | None = None


@dataclass(frozen=True)
class Row:
    """One comparison. `aim` is the greatest difference, or with `factor` the greatest ratio."""

    case: str
    figure: str
    unit: str
    theirs: float
    ours: float
    aim: float
    digits: int = 1
    factor: bool = False
    model: str = ""  #: rows that differ in this and in `ours` alone share a line

    @property
    def met(self) -> bool:
        if self.factor:
            return bool(self.theirs / self.aim <= self.ours <= self.theirs * self.aim)
        return bool(abs(self.ours - self.theirs) <= self.aim)


@dataclass(frozen=True)
class Table:
    """`method` names the source and how ours was measured; `remarks` give each miss's cause.

    A table with no rows was not run, and its `remarks` say why.
    """

    kind: Kind
    title: str
    method: str
    rows: list[Row]
    remarks: str = ""
    figure: "Figure | None" = None  #: for the HTML page
