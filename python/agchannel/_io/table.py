# SPDX-License-Identifier: GPL-3.0-or-later
"""CSV as people and spreadsheets save it: any separator, titles, rows of units, decimal commas.

table = read_table(path, lambda header: header.has(["delay"], ["s", "ns"]), "a delay column")
delay = table.header.find(["delay"], ["s", "ns"])  # delay_ns, "Delay (ns)", DELAY [ns]...
values = table.numbers(delay)  # as written, in delay.unit; NaN where a cell is empty
"""

import csv
import itertools
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from .text import read_text

MAX_BYTES = 256 << 20
MAX_ROWS = 2_000_000
MAX_LINE = 100_000  # characters
MAX_TITLE_LINES = 200

_SEPARATORS = ";\t|, "
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_SUMS = {"total", "total:", "totals", "sum", "average", "mean"}
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#*[,;\t])")  # and no spreadsheet's error cell
_BRACKETED = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_PREFIX = re.compile(r"^[\w/.]*[./](?=[A-Za-z])")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals
_NOISE = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" '\u2019\u202f\u2009"))


def simplify(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", name.lower().replace("°", "deg")).translate({181: "u", 956: "u"})


@dataclass(frozen=True)
class Column:
    """`index` counts from 0, `title` is as written, and `name` and `unit` are simplified."""

    index: int
    title: str
    name: str
    unit: str


class Header:
    """The columns of a table, found by name whatever its case, spacing and punctuation."""

    def __init__(self, titles: Sequence[str], units: Sequence[str] = (), where: str = "") -> None:
        self._where = where
        self.columns = []
        for index, title in enumerate(title.strip()[:200] for title in titles):
            unit = " ".join(_BRACKETED.findall(title)) or "".join(units[index : index + 1])
            name = simplify(_BRACKETED.sub("", title))
            self.columns.append(Column(index, title, name, simplify(unit)))

    def has(self, names: Iterable[str], units: Iterable[str] = ()) -> bool:
        return bool(self.find_all(names, units))

    def find(
        self, names: Iterable[str], units: Iterable[str] = (), mend: str = "rename one"
    ) -> Column | None:
        """Return the column with the earliest of `names`, which may end in one of `units`."""
        found = self.find_all(names, units)
        if len(found) > 1 and found[0].unit == found[1].unit:
            raise InputError(
                f"{self._where}: columns {found[0].index + 1} and {found[1].index + 1} "
                f"are both '{found[0].title}'; {mend}"
            )
        return found[0] if found else None

    def pick(self, given: str, units: Iterable[str] = ()) -> Column | None:
        """Return the column that a user named by title, or by number from 1."""
        wanted = simplify(given)
        if wanted.isdecimal() and len(wanted) < 9:
            found = self.columns[int(wanted) - 1 : int(wanted)]
        else:
            found = [column for column in self.columns if simplify(column.title) == wanted]
            found = found or self.find_all([wanted], units)
        if not found:
            return None
        ending = simplify(re.split(r"[\W_]+", found[0].title)[-1])
        return replace(found[0], unit=found[0].unit or (ending if ending in units else ""))

    def find_all(self, names: Iterable[str], units: Iterable[str] = ()) -> list[Column]:
        """Return every column with the earliest of `names` that any has."""
        endings = {"", *map(simplify, units)}
        for name in map(simplify, names):
            found = [
                replace(column, unit=column.name[len(name) :] or column.unit)
                for column in self.columns
                if column.name.startswith(name) and column.name[len(name) :] in endings
            ]
            found = found or [  # what stands in brackets may be an index, as in coord[0]
                replace(column, unit="")
                for column in self.columns
                if column.unit.isdecimal() and column.name + column.unit == name
            ]
            if found:
                return found
        return []

    def unprefixed(self) -> "Header":
        """Return the header with `lat` for the likes of `gps.lat` and `/fix/lat`."""
        return Header([_PREFIX.sub("", column.title) for column in self.columns], (), self._where)


class Table:
    """The rows under a header. `lines` holds each row's line number; `notes` is for the user."""

    _row_word = "line"

    def __init__(
        self,
        source: str,
        text: list[str],
        first: int,
        separator: str,
        header: Header,
        decimal: str | None,
        decimal_option: str,
    ) -> None:
        self.source, self.header = source, header
        self.notes: list[str] = []
        self._text, self._separator = text, separator
        self._decimal, self._decimal_option = decimal, decimal_option
        self._cells: dict[int, list[str]] = {}
        self._marks: set[str | None] = set()
        self.lines = self._find_rows(first)

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int | None, column: Column | None, cause: str) -> InputError:
        """Return the error for a cell, a row (from 0), a column or the whole table."""
        line = "" if row is None else f", {self._row_word} {self.lines[row]}"
        name = "" if column is None else f", column '{column.title[:60]}'"
        return InputError(f"{self.source}{line}{name}: {cause}")

    def load(self, columns: Iterable[Column]) -> None:
        """Read several columns in one pass, which is quicker than one at a time."""
        new: dict[int, list[str]] = {c.index: [] for c in columns if c.index not in self._cells}
        if new:
            for row in _split((self._text[line - 1] for line in self.lines), self._separator):
                for index, cells in new.items():
                    cells.append(row[index].strip() if index < len(row) else "")
            self._cells |= new

    def texts(self, column: Column) -> list[str]:
        """Return a column's cells without padding."""
        self.load([column])
        return self._cells[column.index]

    def numbers(
        self,
        column: Column,
        *,
        required: bool = False,
        fallback: Callable[[str], float] | None = None,
    ) -> np.ndarray:
        """Return a column as floats, with NaN for an empty cell unless a value is `required`.

        `fallback` reads a cell that is no plain number, or raises ValueError.
        """
        cells = [cell.translate(_NOISE) for cell in self.texts(column)]
        own_marks = {decimal_mark(cell) for cell in cells[:2000]} - {None}
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            if is_missing(cell) and not required:
                values[row] = np.nan
                continue
            if _GROUPED.fullmatch(cell):
                cell = self._settle(cell, own_marks or self._marks - {None}, row, column)
            try:
                written = self.texts(column)[row]
                plain = _NUMBER.fullmatch(cell) or not fallback
                values[row] = fallback(written) if fallback and not plain else plain_number(cell)
            except ValueError:
                shown = f"'{written[:40]}'" if written else "an empty cell"
                raise self.error(row, column, f"expected a number, not {shown}") from None
        return values

    def _settle(self, cell: str, marks: set[str | None], row: int, column: Column) -> str:
        """Return 1,234 or 1.234 in a spelling that has one meaning."""
        mark = cell[-4]
        if self._decimal:
            marks = {self._decimal}
        elif not marks and (mark == "." or self._separator == ";"):
            marks = {mark}
        if marks == {mark}:
            return cell + "0"
        if len(marks) == 1 and (self._decimal or mark == ","):
            return cell.replace(mark, "")
        raise self.error(
            row,
            column,
            f"'{cell}' is ambiguous: {cell.replace(mark, '')} or {cell.replace(mark, '.')}? "
            f"{self._decimal_option}",
        )

    def _find_rows(self, first: int) -> list[int]:
        titles = [column.title for column in self.header.columns]
        lines: list[int] = []
        widths = [0, 0]
        self._join_quoted(first)
        numbers = [
            n
            for n in range(first + 1, len(self._text) + 1)
            if not _COMMENT.match(self._text[n - 1])
        ]
        rows = _split((self._text[n - 1] for n in numbers), self._separator)
        for line, row in zip(numbers, rows, strict=True):
            filled = "".join(row).strip()
            if not filled or (row[0].strip() == titles[0] and [c.strip() for c in row] == titles):
                continue
            lone = len(titles) > 1 and filled == row[0].strip() and filled[0].isalpha()
            if lone or row[0].strip().lower() in _SUMS:
                self.notes.append(f"{self.source}, line {line}: no row of data; left out")
                del self.notes[5:]
                continue
            # Free text in the last column may hold separators. Numbers there mean a shifted row.
            if "".join(row[len(titles) :]).strip() and is_number(row[len(titles) - 1]):
                raise InputError(
                    f"{self.source}, line {line}: {len(row)} cells under a header of "
                    f"{len(titles)}; if commas are also decimal marks, save it with semicolons"
                )
            if len(lines) < 200:
                self._marks.update(decimal_mark(cell.strip()) for cell in row)
            lines.append(line)
            widths = [widths[1], len(row)]
        if lines and lines[-1] == len(self._text) and widths[1] < min(widths[0], len(titles)):
            self.notes.append(f"{self.source}, line {lines.pop()}: the last row is cut off")
        if not lines:
            raise InputError(f"{self.source}: there are no rows under the header")
        return lines

    def _join_quoted(self, first: int) -> None:
        """Put a row whose quoted cell holds line breaks on its first line."""
        text = self._text
        for n in range(first, len(text) - 1):
            if text[n].count('"') % 2 and _is_open(text[n], self._separator):
                for later in range(n + 1, min(n + 20, len(text))):
                    text[n], text[later] = f"{text[n]} {text[later]}", ""
                    if len(text[n]) > MAX_LINE or not _is_open(text[n], self._separator):
                        break
                if len(text[n]) > MAX_LINE or _is_open(text[n], self._separator):
                    raise InputError(f"{self.source}, line {n + 1}: a quotation mark is not closed")


class Records(Table):
    """A table made from named values that are parsed already, such as JSON's."""

    _row_word = "record"

    def __init__(self, source: str, columns: Mapping[str, list[str]]) -> None:
        self.source, self.header, self.notes = source, Header(list(columns), (), source), []
        self._cells = dict(enumerate(columns.values()))
        self._separator, self._decimal, self._decimal_option, self._marks = "", ".", "", set()
        self.lines = list(range(1, max(map(len, columns.values()), default=0) + 1))


def read_table(
    path: str | os.PathLike[str],
    is_header: Callable[[Header], bool],
    wanted: str,
    *,
    text: str | None = None,
    headerless: bool = False,
    decimal: str | None = None,
    decimal_option: str = "Save the file without thousands separators",
) -> Table:
    """Read the table under the first line that `is_header` accepts.

    `wanted` ends the message "found no header with ...". `text` is the file's content, if it has
    been read. With `headerless`, a file with no such line is read from its first row of numbers.
    `decimal` is '.' or ',' if the user has said which, and `decimal_option` tells how to say it.
    """
    text = read_text(path, MAX_BYTES) if text is None else text
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: more than the limit of {MAX_ROWS} lines")
    lines = text.replace("\0", "").split("\n")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if max(map(len, lines)) > MAX_LINE:
        raise InputError(f"{path}: a line is longer than the limit of {MAX_LINE} characters")

    for n, separator, cells in _candidates(lines):
        if is_header(Header(cells)):
            units, first = _units(lines, n, separator, len(cells))
            header = Header(cells, units, f"{path}, line {n + 1}")
            return Table(str(path), lines, first, separator, header, decimal, decimal_option)
    for n, separator, cells in _candidates(lines):
        if sum(map(is_number, cells)) >= max(2, len(cells) / 2) and headerless:
            header = Header([str(index + 1) for index in range(len(cells))])
            return Table(str(path), lines, n, separator, header, decimal, decimal_option)
    start = next((line.strip() for line in lines if line.strip()), "")[:80]
    raise InputError(f"{path}: it begins {start!r}, and has no header with {wanted}")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip().replace("\u2212", "-")))


def decimal_mark(cell: str) -> str | None:
    """Return the decimal mark that a number proves, if it proves one."""
    last = max(cell.rfind("."), cell.rfind(","))
    if last < 0 or cell.count(cell[last]) > 1 or _GROUPED.fullmatch(cell) or not is_number(cell):
        return None
    return cell[last]


def plain_number(text: str) -> float:
    """Return a finite number with either decimal mark, and perhaps marks between thousands."""
    text = text.strip().translate(_NOISE)
    if "," in text or text.count(".") > 1:
        grouped = re.fullmatch(
            r"[-+]?\d{1,3}([.,])\d{3}(?:(?:\1\d{3})+|(?:\1\d{3})*(?!\1)[.,]\d+)", text
        )
        text = (text.replace(grouped[1], "") if grouped else text).replace(",", ".")
    if "_" in text or not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        line = line.strip() if separator == " " else line
        if '"' in line:
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(None if separator == " " else separator)


def _is_open(line: str, separator: str) -> bool:
    return len(list(csv.reader([line, "x"], delimiter=separator, skipinitialspace=True))) == 1


def _candidates(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each line near the top, split in each way that the lines after it bear out."""
    for n, line in enumerate(lines[:MAX_TITLE_LINES]):
        after = list(itertools.islice(filter(str.strip, lines[n + 1 : n + 50]), 3))
        for separator in _SEPARATORS:
            cells = next(_split([line], separator))
            widths = [
                row.count(separator) if separator != " " else len(row.split()) - 1 for row in after
            ]
            if separator == " " and any(mark in line for mark in _SEPARATORS[:-1]):
                continue
            if len(cells) > 1 and (not widths or sum(widths) >= len(cells) // 2):
                yield n, separator, cells


def _units(lines: list[str], n: int, separator: str, width: int) -> tuple[list[str], int]:
    """Return a row of units next to the header on line `n`, and the index of the first row."""
    for other in (n + 1, n - 1):
        cells = next(_split([lines[other]], separator)) if 0 <= other < len(lines) else []
        filled = [cell.strip() for cell in cells if cell.strip()]
        wordy = not any(
            re.match(r"[-+\u2212.,]?\d", cell) or cell.lower() == "nan" for cell in filled
        )
        if wordy and len(filled) > 1 and abs(len(cells) - width) <= 1:
            return cells, max(n, other) + 1
    return [], n + 1
