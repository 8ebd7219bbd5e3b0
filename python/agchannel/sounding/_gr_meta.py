# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from GNU Radio's File Meta Sink, with inline or detached headers.

GNU Radio's own parser ends the process on a bad header, and refuses those written before 3.9.
"""

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, note
from ._layout import Layout, TimeMark

_HEADER_BYTES = 149
_MAX_EXTRA_BYTES = 1 << 20
_TYPES = ("byte", "short", "int", "long", "long long", "float", "double")
_COMPONENTS = {"byte": "i1", "short": "<i2", "int": "<i4", "float": "<f4", "double": "<f8"}


def header_file(path: Path) -> Path | None:
    """Return the file that holds this one's headers, if it is a metadata file."""
    for candidate in (path, path.with_name(path.name + ".hdr")):
        if candidate.is_file():
            with open(candidate, "rb") as file:
                head = file.read(_HEADER_BYTES)
            if head[:1] in (b"\x07", b"\x09") and b"\x04strt" in head:
                return candidate
    return None


def read_layout(path: Path, headers: Path) -> Layout:
    inline = headers == path
    if inline and path.suffix == ".hdr":
        return read_layout(path.with_suffix(""), headers)
    layout, size, samples, at = Layout(path), path.stat().st_size, 0, 0
    with open(headers, "rb") as file:
        while raw := file.read(_HEADER_BYTES):
            place = f"{headers}, byte {file.tell() - len(raw)}"
            try:
                header = _dictionary(raw)
                extra = header["strt"] - _HEADER_BYTES
                if not 0 <= extra <= _MAX_EXTRA_BYTES:
                    raise ValueError
                header = _dictionary(file.read(extra)) | header if extra else header
                kind, length, rate = _TYPES[header["type"]], header["bytes"], header["rx_rate"]
                mark = TimeMark(samples, *header["rx_time"])
                is_complex, item_bytes = header["cplx"], header["size"]
            except (RuntimeError, ValueError, LookupError, TypeError):
                if not samples:
                    raise InputError(f"{place}: the header is truncated or damaged") from None
                note(f"{place}: the header is truncated or damaged; using the samples before it")
                break
            if not is_complex or kind not in _COMPONENTS:
                raise InputError(
                    f"{place}: {'complex' if is_complex else 'real'} {kind} samples are not "
                    "supported; they must be complex float, double, int, short or byte"
                )
            layout.component = np.dtype(_COMPONENTS[kind])
            layout.channels = max(item_bytes // (2 * layout.component.itemsize), 1)
            at = file.tell() if inline else at
            # A recorder that was killed never went back to fill in its last header's length.
            after = file.tell()
            unfinished = length == 0 and b"\x04strt" not in file.read(_HEADER_BYTES)
            if length > size - at:
                note(f"{path}: cut off {length - (size - at)} bytes early; using what is there")
            if unfinished or length > size - at:
                length = (size - at) // layout.sample_bytes * layout.sample_bytes
                file.seek(0, 2)
            else:
                file.seek(after + length if inline else after)
            if length:
                if samples and rate != layout.samp_rate:
                    raise InputError(f"{place}: the sample rate changes to {rate:g}")
                layout.samp_rate = rate
                if isinstance(header.get("rx_freq"), (int, float)):
                    layout.frequency = layout.frequency or float(header["rx_freq"]) or None
                layout.runs.append((at, length))
                layout.marks.append(mark)
            at, samples = at + length, samples + length // layout.sample_bytes
    return layout


def _dictionary(raw: bytes) -> dict[str, Any]:
    import pmt

    values, rest = {}, pmt.deserialize_str(raw)
    while pmt.is_pair(rest):
        key, value, rest = pmt.caar(rest), pmt.cdar(rest), pmt.cdr(rest)
        if any(plain(value) for plain in (pmt.is_number, pmt.is_uint64, pmt.is_bool, pmt.is_tuple)):
            values[pmt.symbol_to_string(key)] = pmt.to_python(value)
    return values
