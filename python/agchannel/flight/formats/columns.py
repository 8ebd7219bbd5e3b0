# SPDX-License-Identifier: GPL-3.0-or-later
"""The columns of a log's table: those that the user named, else those that its maker's are."""

from dataclasses import dataclass

import numpy as np

from ..._io.table import Column, Header, Table
from ...errors import suggest
from ..options import UNITS, Options, setting, unit_factor
from .makers import Maker, Meaning, maker_of

_KINDS = (
    dict.fromkeys(("time", "date"), "time")
    | dict.fromkeys(("latitude", "longitude", "position"), "position")
    | dict.fromkeys(("altitude", "pressure"), "altitude")
    | dict.fromkeys(("roll", "pitch", "heading"), "attitude")
)
_POWERS = ("dbm", "dbw", "db", "dbfs", "mw", "w")
_ENDINGS = {key: tuple(UNITS[kind]) for key, kind in _KINDS.items()} | dict.fromkeys(
    ("level", "power"), _POWERS
)
_MAY_BE_PREFIXED = ("time", "latitude", "longitude", "altitude", "status", "level")


@dataclass(frozen=True)
class Found:
    column: Column
    meaning: Meaning


def has_positions(header: Header, options: Options) -> bool:
    """Whether a line could be a log's header."""
    maker = maker_of(header)

    def has(key: str) -> bool:
        if key in options.columns and header.pick(options.columns[key], _ENDINGS[key]):
            return True
        return bool(_candidates(header, maker, key))

    return (has("latitude") and has("longitude")) or (has("position") and has("time"))


def _candidates(header: Header, maker: Maker, key: str) -> list[Found]:
    """Return the columns that have the best of the key's names."""
    for names in (header, header.unprefixed()) if key in _MAY_BE_PREFIXED else (header,):
        for meaning in maker.meanings(key):
            if columns := names.find_all(meaning.names.split(), _ENDINGS.get(key, ())):
                return [Found(column, meaning) for column in columns]
    return []


class Columns:
    """Looks up a table's columns by key: `columns["time"]`, `"roll" in columns`."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options, self.maker = table, options, maker_of(table.header)
        self._found: dict[str, Found | None] = {}

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def __getitem__(self, key: str) -> Found:
        found = self.get(key)
        if found is None:
            fixed = f", or fly at one height with {setting('height', '100')}"
            titles = ", ".join(column.title[:24] for column in self.table.header.columns[:12])
            raise self.table.error(
                None,
                None,
                f"the log has no {key}s: no column has a known name for them ({titles}); name it "
                f"with {setting('columns', 'NAME', key)}" + fixed * (key == "altitude"),
            )
        return found

    def get(self, key: str) -> Found | None:
        if key not in self._found:
            given = self.options.columns.get(key)
            self._found[key] = self._known(key) if given is None else self.named(key, given)
        return self._found[key]

    def load(self, *keys: str) -> None:
        self.table.load(self[key].column for key in keys if key in self)

    def numbers(self, key: str) -> np.ndarray:
        return self.table.numbers(self[key].column)

    def factor(self, key: str) -> float | None:
        """Return the factor to seconds, metres or degrees, if user, header or maker gives it."""
        kind, found = _KINDS[key], self[key]
        return (
            self.options.units.get(kind)
            or unit_factor(kind, found.column.unit)
            or UNITS[kind].get(found.meaning.unit)
        )

    def note(self, key: str, text: str) -> None:
        self.table.notes.append(str(self.table.error(None, self[key].column, text)))

    def every(self, key: str) -> list[Found]:
        """Return a column for each of the key's meanings that has one."""
        header, endings = self.table.header, _ENDINGS.get(key, ())
        found = [
            Found(column, meaning)
            for meaning in self.maker.meanings(key)
            for column in header.find_all(meaning.names.split(), endings)[:1]
        ]
        return found or _candidates(header, self.maker, key)[:1]

    def named(self, key: str, given: str) -> Found:
        """Return the column that a user named, with its maker's meaning if it has one."""
        header, endings = self.table.header, _ENDINGS.get(key, ())
        column = header.pick(given, endings)
        if column is None:
            titles = [column.title for column in header.columns[:100]]
            raise self.table.error(None, None, f"no column '{given}'; {suggest(given, titles)}")
        alone = Header([column.title])
        meanings = (m for m in self.maker.meanings(key) if alone.has(m.names.split(), endings))
        return Found(column, next(meanings, Meaning("")))

    def _known(self, key: str) -> Found | None:
        found = _candidates(self.table.header, self.maker, key)
        if len(found) > 1 and self.maker.twins:  # the first that moves; a dead sensor does not
            return next((f for f in found if len(set(self.table.texts(f.column))) > 1), found[0])
        if len(found) > 1 and found[0].column.unit == found[1].column.unit and key in _KINDS:
            first, second = (f.column for f in found[:2])
            raise self.table.error(
                None,
                None,
                f"columns {first.index + 1} and {second.index + 1} are both '{first.title}'; "
                f"choose by number, as with {setting('columns', '2', key)}",
            )
        if key in ("time", "date"):  # of the same time in two zones or spellings, the plainest
            found.sort(key=lambda f: f.column.unit != "utc" and f.column.unit not in UNITS["time"])
        return found[0] if found else None
