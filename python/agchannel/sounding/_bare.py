# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of bare samples, and telling them from files that plainly hold something else."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ._layout import Layout

HEAD_BYTES = 4096
# Any other ending is cf32.
COMPONENTS = {
    ".cu8": "u1",
    ".cs8": "i1",
    ".ci8": "i1",
    ".cs16": "<i2",
    ".ci16": "<i2",
    ".sc16": "<i2",
    ".ci32": "<i4",
    ".cf64": "<f8",
}
_UNPACK = "unpack it, or name it NAME.sigmf.gz, .xz or .zip if it is a SigMF archive"
_CONVERT = "save the samples as raw complex float32, SigMF or WAV"
_OTHERS = (
    (rb"\x1f\x8b\x08[\0-\x1f]", "a gzip archive", _UNPACK),
    (rb"\xfd7zXZ\0", "an xz archive", _UNPACK),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", "a bzip2 archive", _UNPACK),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", "unpack it, or name it NAME.sigmf if it is SigMF"),
    (rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|7z\xbc\xaf\x27\x1c|Rar!\x1a", "an archive", "unpack it"),
    (rb"MATLAB \d", "a MATLAB file", _CONVERT),
    (rb"(.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n", "an HDF5 file", _CONVERT),
    (rb"\x93NUMPY", "a NumPy file", "write the array with astype('complex64').tofile(NAME)"),
    (rb"fLaC|OggS|ID3[\x02-\x04]\0|RIF[FX]|riff", "a sound or video file", _CONVERT),
    (rb"\x89PNG|%PDF-|\xff\xd8\xff.{3}(JFIF|Exif)|GIF8[79]a", "a picture or document", _CONVERT),
    (rb"\xd4\xc3\xb2\xa1|\n\r\r\n", "a capture of network packets", _CONVERT),
    (rb"ULog\x01\x12\x35|\xa3\x95\x80\x80\x59FMT", "a flight log", "give it as a scenario's track"),
    (rb"\x7fELF[\x01\x02]{2}|SQLite format|PAR1", "a program or database", _CONVERT),
)


def read_layout(path: Path, head: bytes) -> Layout:
    for pattern, kind, mend in _OTHERS:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"{path}: is {kind}, not samples; {mend}")
    if _is_text(head):
        raise InputError(f"{path}: is text, not samples; {_CONVERT}")
    if path.suffix.lower() == ".wav" and head:
        raise InputError(f"{path}: has no WAV header; if it is raw, name it for its type, as .cf32")
    component = np.dtype(COMPONENTS.get(path.suffix.lower(), "<f4"))
    return Layout(path, component, runs=[(0, path.stat().st_size)])


def _is_text(head: bytes) -> bool:
    wide = head[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = head.decode("utf-16" if wide else "utf-8-sig", "replace")
    plain = len(re.findall(r"[ -~\t\r\n]", text))
    controls = re.search(r"[\0-\x08\x0e-\x19\x7f]", text)
    # A constant's four bytes can all be letters, but text has more kinds, or lines.
    varied = len(set(text)) > 8 or "\n" in text
    return not controls and varied and plain > (0.8 if "\ufffd" in text else 0.5) * len(text)
