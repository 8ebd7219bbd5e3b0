# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results file: a line of JSON that names the scenario, then one for each trial."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..scenario import Scenario

VERSION = 1
Row = dict[str, object]


class SweepFile:
    """A line is on its way to the disk when `add` returns, so a kill loses no finished trial."""

    def __init__(self, path: str | os.PathLike[str], scenario: Scenario) -> None:
        self._path = Path(path)
        fields = scenario.fields
        written = {key: fields.raw(key, None) for key in fields.keys()}  # noqa: SIM118
        digest = hashlib.sha256(json.dumps(written, sort_keys=True, default=str).encode())
        header = {"agchannel_sweep": VERSION, "scenario": digest.hexdigest()[:16]}
        self._known: dict[str, Row] = {}
        try:
            stored = self._path.read_bytes() if self._path.exists() else b""
            opening = json.dumps(header).encode() + b"\n"
            if opening.startswith(stored):
                self._path.write_bytes(opening)
            else:
                self._read(stored, header)
        except OSError as error:
            raise InputError(f"{path}: cannot be used: {error.strerror}") from None

    def get(self, keys: Row) -> Row | None:
        return self._known.get(_text(keys))

    def add(self, keys: Row, result: Row) -> Row:
        """Store a result, and return it as it will be read. Raises TypeError if it cannot be."""
        line = _text({"keys": keys, "result": result})
        with open(self._path, "a", encoding="utf-8") as file:
            file.write(line + "\n")
        return json.loads(line, object_hook=_revived)["result"]

    def _read(self, stored: bytes, header: Row) -> None:
        *lines, torn = stored.split(b"\n")
        first = _parsed(lines[0]) if lines else {}
        if "agchannel_sweep" not in first:
            raise InputError(f"{self._path}: is not a sweep's results file; choose another name")
        if first["agchannel_sweep"] != VERSION:
            raise InputError(f"{self._path}: is from a later release; upgrade gr-agchannel")
        if first != header:
            raise InputError(
                f"{self._path}: holds a sweep of another scenario; choose another name"
            )
        for number, line in enumerate(lines[1:], 2):
            entry = _parsed(line)
            if isinstance(result := entry.get("result"), dict) and "keys" in entry:
                self._known[_text(entry["keys"])] = result
            elif line.strip():
                raise InputError(f"{self._path}, line {number}: is damaged; delete that line")
        if torn:
            os.truncate(self._path, len(stored) - len(torn))


def _parsed(line: bytes) -> Row:
    try:
        value = json.loads(line, object_hook=_revived)
    except (ValueError, TypeError, KeyError):
        return {}
    return value if isinstance(value, dict) else {}


def _text(value: object) -> str:
    return json.dumps(value, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return {"$array": value.tolist(), "dtype": value.dtype.str}
    if isinstance(value, (complex, np.complexfloating)):
        return {"$complex": [float(value.real), float(value.imag)]}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def _revived(value: dict) -> object:
    if "$array" in value:
        return np.array(value["$array"], value["dtype"])
    return complex(*value["$complex"]) if "$complex" in value else value
