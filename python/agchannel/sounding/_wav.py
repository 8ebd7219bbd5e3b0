# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files of I and Q, as SDR programs record them.

Only the header is read here. SciPy's reader loads 24-bit samples whole, and Debian 12's refuses
RF64, which is what a recording past 4 GB is.
"""

import struct
from pathlib import Path

import numpy as np

from ..errors import InputError, note
from ._layout import PACKED_24, Layout

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPONENTS = {
    (_PCM, 8): "u1",
    (_PCM, 16): "<i2",
    (_PCM, 24): PACKED_24,
    (_PCM, 32): "<i4",
    (_FLOAT, 32): "<f4",
    (_FLOAT, 64): "<f8",
}
_MOST_CHUNKS = 1000


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_layout(path: Path) -> Layout:
    layout, size, stated = Layout(path), path.stat().st_size, None
    with open(path, "rb") as file:
        at = 12
        try:
            for _ in range(_MOST_CHUNKS):
                file.seek(at)
                name, length = struct.unpack("<4sI", file.read(8))
                body, at = file.read(min(length, 64)), at + 8
                if name == b"data":
                    break
                if name == b"fmt ":
                    _describe(layout, body, path)
                elif name == b"ds64":
                    stated = struct.unpack_from("<Q", body, 8)[0]
                elif name == b"auxi" and len(body) >= 36 and body[2:4] <= b"\x0c\0":
                    layout.frequency = struct.unpack_from("<I", body, 32)[0] or None
                at += length + length % 2
        except struct.error:
            name = b""
    if name != b"data" or not layout.samp_rate:
        raise InputError(f"{path}: the WAV header is truncated or damaged")
    if length == 0xFFFFFFFF:
        length = stated or 0
    if length > size - at:
        note(f"{path}: cut off {length - (size - at)} bytes early; using what is there")
    # A recorder that was killed wrote no length, and some let it wrap round at 4 GB.
    if not 0 < length <= size - at or size - at - length >= 1 << 32:
        length = size - at
    layout.runs = [(at, length - length % layout.sample_bytes)]
    return layout


def _describe(layout: Layout, body: bytes, path: Path) -> None:
    kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", body)
    if kind == _EXTENSIBLE:
        kind = struct.unpack_from("<H", body, 24)[0]
    if (kind, bits) not in _COMPONENTS:
        raise InputError(
            f"{path}: WAV encoding {kind} of {bits} bits is not supported; it must be PCM or float"
        )
    if not channels or channels % 2:
        raise InputError(
            f"{path}: has {channels} channel{'s' * (channels != 1)}, and I and Q need two; "
            "record the baseband, and not the audio"
        )
    layout.component = np.dtype(_COMPONENTS[kind, bits])
    layout.channels, layout.samp_rate = channels // 2, float(rate)
