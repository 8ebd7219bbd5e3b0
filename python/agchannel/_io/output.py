# SPDX-License-Identifier: GPL-3.0-or-later
"""Output that is whole or absent, and progress."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError, need


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch name with the same suffix, which becomes `path` if the block succeeds."""
    given = Path(path)
    if given.is_dir():
        raise InputError(f"{given}: is a folder, and a file name is needed")
    if given.exists() and not given.is_file():  # a pipe or a device cannot be replaced
        yield given
        return
    target = given.resolve()
    scratch = target.with_name(f".{target.stem[:100]}.{os.getpid()}.part{target.suffix}")
    try:
        scratch.touch()
    except OSError as error:
        raise InputError(f"{given}: cannot be written: {error.strerror}") from None
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def output_folder(path: str | os.PathLike[str]) -> Path:
    """Return the path of a folder to write in, which need not exist yet."""
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and a folder is needed")
    return folder


def progress(total: float | None, label: str, unit: str = "") -> Any:
    """Return a tqdm bar on standard error. It shows after two seconds, sparsely in a log file."""
    return need("tqdm", "showing progress").tqdm(
        total=total,
        desc=label,
        unit=unit,
        unit_scale=True,
        delay=2,
        mininterval=0.2 if sys.stderr.isatty() else 10,
        leave=False,
    )
