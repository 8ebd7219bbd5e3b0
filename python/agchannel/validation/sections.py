# SPDX-License-Identifier: GPL-3.0-or-later
"""Running the sections."""

from collections.abc import Iterable

from .._io.output import progress
from ..errors import log
from . import Run, Table, aircraft, airframe, budget, drones, flights, itu, street, theory

_TABLES = {
    "flights": flights.tables,
    "aircraft": aircraft.tables,
    "airframe": airframe.tables,
    "street": street.tables,
    "drones": drones.tables,
    "budget": budget.tables,
    "itu": itu.tables,
    "theory": theory.tables,
}


def validate(sections: Iterable[str], run: Run) -> list[Table]:
    """Return the sections' tables. Notes about extrapolation and shadowing are held back."""
    wanted, tables, level = set(sections), [], log.level
    log.setLevel("ERROR")
    try:
        with progress(len(wanted), "validating", " sections") as bar:
            for name in filter(wanted.__contains__, _TABLES):
                tables += _TABLES[name](run)
                bar.update()
    finally:
        log.setLevel(level)
    return tables
