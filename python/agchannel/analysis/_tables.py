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
    """Writes those of the named columns that the tables have. NaN is an empty cell."""

    def __init__(self, file: TextIO, formats: dict[str, str]) -> None:
        self._file, self._formats = file, formats
        file.write(",".join(formats) + "\n")

    def add(self, table: Table) -> None:
        values = np.column_stack([table[name] for name in self._formats])
        text = (
            (",".join(self._formats.values()) + "\n") * len(values) % tuple(values.ravel().tolist())
        )
        self._file.write(text.replace("nan", "") if np.isnan(values).any() else text)
