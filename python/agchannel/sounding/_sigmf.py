# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata. Read as plain JSON: the sigmf library refuses keys that real recorders write."""

import json
import math
import os
import re
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from .._io.text import decode, read_text
from ..errors import InputError
from . import _archives
from ._archives import DATA, MAX_META_BYTES, META
from ._layout import Layout, TimeMark

VERSION = "1.2.0"


def pair(path: str | os.PathLike[str]) -> tuple[Path, Path]:
    """Return the metadata's and the data's path, from either of them or from the bare name."""
    base = re.sub(r"\.sigmf(-meta|-data)?$", "", os.fspath(path), flags=re.IGNORECASE)
    return Path(base + META), Path(base + DATA)


def parse(text: str, source: object) -> dict[str, Any]:
    """Return metadata whose three sections are there and have the right shape."""
    try:
        meta = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON is nested too deeply, or a number too long") from None
    if not isinstance(meta, dict) or not isinstance(meta.get("global"), dict):
        raise InputError(f"{source}: not SigMF metadata: it has no 'global' object")
    for section in ("captures", "annotations"):
        items = meta[section] = meta.get(section) or []
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise InputError(f"{source}: {section}: expected a list of objects")
    return meta


def load(path: Path) -> dict[str, Any]:
    return parse(read_text(path, MAX_META_BYTES), path)


def number(group: dict[str, Any], key: str, source: object, default: Any = None) -> Any:
    """Return a finite number from a section, or the default if the key is absent."""
    if group.get(key) is None:
        return default
    try:
        if not isinstance(group[key], bool) and math.isfinite(float(group[key])):
            return float(group[key])
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{source}: {key}: expected a finite number, not {str(group[key])[:40]}")


def count(group: dict[str, Any], key: str, source: object, default: Any = 0) -> Any:
    """Return a whole number that is not negative, or the default."""
    value = number(group, key, source)
    if value is not None and (value < 0 or value % 1):
        raise InputError(f"{source}: {key}: expected a whole number from 0, not {value:g}")
    return default if value is None else int(value)


def format_time(seconds: int, fraction: float = 0.0) -> str:
    """Return a POSIX time as `core:datetime`, to the nanosecond."""
    carry, nanoseconds = divmod(round(fraction * 1e9), 10**9)
    whole = datetime.fromtimestamp(seconds + carry, timezone.utc)
    return f"{whole:%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"


def parse_time(text: object, source: object) -> tuple[int, float, float]:
    """Return whole POSIX seconds, their fraction, and the step of the last digit written."""
    match = re.fullmatch(r"(.{10}.\d\d:\d\d:\d\d)(?:[.,](\d+))?\s*(Z|[-+][\d:]+)?", str(text))
    try:
        if not match:
            raise ValueError
        whole, digits, zone = match.groups("")
        when = datetime.fromisoformat(whole + (zone.strip("Z") or "+00:00"))
    except ValueError:
        raise InputError(
            f"{source}: core:datetime: expected a time such as 2024-05-01T12:00:00Z, "
            f"not {str(text)[:40]}"
        ) from None
    return int(when.timestamp()), float(f"0.{digits}0"), 10.0 ** -len(digits)


def read_layout(path: Path, rate: float | None) -> Layout:
    """Find the samples of a pair of files or of an archive; `rate` stands in for a missing one."""
    contents = None
    if _archives.is_archive_name(path) and path.is_file():
        contents = _archives.read(path)
        source, data, first, size = path, contents.data or path, contents.first, contents.size
        meta = parse(decode(contents.meta), path)
    else:
        source, data = pair(path)
        meta = load(source)
        if isinstance(meta["global"].get("core:dataset"), str):
            data = source.with_name(Path(meta["global"]["core:dataset"]).name or data.name)
        if not data.is_file():
            raise InputError(f"{source}: its samples are missing: there is no {data}")
        first, size = 0, data.stat().st_size
    head = meta["global"]
    if "agchannel:capture_version" in head:
        raise InputError(f"{source}: holds impulse responses, not samples; use agchannel analyze")
    layout = Layout(data, _component(head.get("core:datatype"), source), sigmf=meta)
    layout.archive, layout.unpacked = path if contents else None, contents
    layout.channels = count(head, "core:num_channels", source) or 1
    layout.samp_rate = number(head, "core:sample_rate", source)
    size -= count(head, "core:trailing_bytes", source)
    offset, done, at = count(head, "core:offset", source), 0, 0
    captures = sorted(
        ((max(count(c, "core:sample_start", source) - offset, 0), c) for c in meta["captures"]),
        key=lambda item: item[0],
    )
    for start, capture in captures:
        if layout.frequency is None:
            layout.frequency = number(capture, "core:frequency", source) or None
        if skip := count(capture, "core:header_bytes", source):
            layout.runs.append((first + at, (start - done) * layout.sample_bytes))
            at, done = at + layout.runs[-1][1] + skip, start
    if at > size:
        raise InputError(
            f"{layout.archive or data}: truncated: {source.name} describes more than it holds"
        )
    layout.runs.append((first + at, size - at))
    if (rate := rate or layout.samp_rate) and rate > 0:
        layout.marks = _marks(captures, rate, source)
    return layout


def _component(datatype: object, source: Path) -> np.dtype:
    match = re.fullmatch(r"c([fiu])(8|16|32|64)(?:_([lb])e)?", str(datatype).strip().lower())
    if not match or match[1] + match[2] in ("f8", "f16", "i64", "u64"):
        raise InputError(
            f"{source}: core:datatype: {str(datatype)[:40]} is not supported; "
            "the samples must be complex, such as cf32_le, ci32_le, ci16_le, ci8 or cu8"
        )
    return np.dtype(f"{'>' if match[3] == 'b' else '<'}{match[1]}{int(match[2]) // 8}")


def _marks(captures: list[tuple[int, dict[str, Any]]], rate: float, source: Path) -> list[TimeMark]:
    """A count of samples is exact, so it wins over a time, which is only as good as its digits."""
    marks: list[TimeMark] = []
    skipped = None
    for start, capture in captures:
        index = count(capture, "core:global_index", source, None)
        if marks and index is not None and skipped is not None:
            last = marks[-1]
            carry, fraction = divmod(last.fraction + (index - skipped - last.sample) / rate, 1)
            marks.append(TimeMark(start, last.seconds + int(carry), fraction))
        elif capture.get("core:datetime"):
            seconds, fraction, step = parse_time(capture["core:datetime"], source)
            mark = TimeMark(start, seconds, fraction)
            if marks and abs(mark.lost_since(marks[-1], rate)) < 0.999 * step * rate:
                continue
            marks.append(mark)
        elif not marks:
            marks.append(TimeMark(start, 0, 0.0))
        else:
            continue
        skipped = index - start if index is not None else 0 if len(marks) == 1 else None
    return marks
