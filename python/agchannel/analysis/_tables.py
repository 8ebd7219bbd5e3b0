# SPDX-License-Identifier: GPL-3.0-or-later
"""Columns of numbers, kept in bounded memory however many rows pass."""

from typing import TextIO

import numpy as np

Table = dict[str, np.ndarray]


def size(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def rows(table: Table, chosen: np.ndarray | slice) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def joined(tables: list[Table]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in (tables or [{}])[0]}


class Thinned:
    """Every row, or every second, fourth and so on: as many as fit under a limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.stride, self.seen = limit, 1, 0
        self._parts: list[Table] = []

    def add(self, table: Table) -> None:
        kept = np.arange(-self.seen % self.stride, size(table), self.stride)
        if len(kept):
            self._parts.append(rows(table, kept))
        self.seen += size(table)
        while self.seen > self.limit * self.stride:
            whole = self.table()
            self._parts = [rows(whole, np.arange(0, size(whole), 2))]
            self.stride *= 2

    def table(self) -> Table:
        self._parts = [joined(self._parts)] if self._parts else []
        return self._parts[0] if self._parts else {}


class CsvWriter:
    """Writes the named columns of tables. NaN is an empty cell.

    A format is the decimal places, and a power of ten to write after them: (2, -9) gives 12.34e-9.
    """

    def __init__(self, file: TextIO, formats: dict[str, tuple[int, int]]) -> None:
        self._file, self._formats = file, formats
        file.write(",".join(formats) + "\n")

    def add(self, table: Table) -> None:
        # Python formats 5 million numbers a second; digit by digit over a column is much faster.
        if size(table):
            cells = [_characters(table[name], *form) for name, form in self._formats.items()]
            cells[-1][-1] = ord("\n")
            self._file.write(np.vstack(cells).T.tobytes().translate(None, b"\0").decode("ascii"))


def _characters(column: np.ndarray, places: int, power: int) -> np.ndarray:
    """Return a column's text and a comma as (character, row), with zeros for unused places."""
    scaled = np.rint(column.astype(float) * 10.0 ** (places - power))
    known = np.abs(scaled) < 9e18
    rest = np.abs(np.where(known, scaled, 0)).astype(np.uint64)
    digits = max(len(str(rest.max())), places + 1)
    rest = rest.astype(np.uint32) if digits < 10 else rest
    ending = (f"e{power}," if power else ",").encode()
    text = np.empty((1 + digits + bool(places) + len(ending), len(column)), np.uint8)
    text[0], text[-len(ending) :] = (
        (scaled < 0) * ord("-"),
        np.frombuffer(ending, np.uint8)[:, None],
    )
    row, ten = len(text) - len(ending) - 1, rest.dtype.type(10)
    for digit in range(digits):
        if digit == places > 0:
            text[row], row = ord("."), row - 1
        higher = rest // ten
        text[row] = rest - higher * ten + ord("0")
        if digit > places:
            text[row] *= rest > 0
        rest, row = higher, row - 1
    text[:-1, ~known] = 0
    return text
