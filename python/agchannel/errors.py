# SPDX-License-Identifier: GPL-3.0-or-later
"""How the package speaks to its user: one error type, and notes."""

import difflib
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType

__all__ = ["InputError"]

log = logging.getLogger("agchannel")
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


def note(text: str) -> None:
    """Tell the user something that does not stop the work (logger `agchannel`, standard error)."""
    collected = _collected.get()
    log.warning("note: %s", text) if collected is None else collected.append(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather this thread's notes in a list, in place of showing them."""
    texts: list[str] = []
    before = _collected.set(texts)
    try:
        yield texts
    finally:
        _collected.reset(before)


class Once:
    """Gives the first note of each kind."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def note(self, kind: str, text: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            note(text)


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the nearest choice, or all of them."""
    known = sorted(choices)
    near = difflib.get_close_matches(str(word)[:80].lower(), known, n=1)
    return f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(known)}"


def need(module: str, purpose: str, package: str | None = None) -> ModuleType:
    """Import a library that a plain CMake installation may lack, or say how to install it."""
    try:
        with warnings.catch_warnings():
            # Debian's pyproj misses its data in a virtual environment; geodesics need none.
            warnings.filterwarnings("ignore", "Valid PROJ data directory")
            return import_module(module)
    except ImportError as error:
        import numpy

        raise InputError(
            f"{purpose} needs the Python package {package or module}; install it with: "
            f"pip install {package or module} numpy=={numpy.__version__}"
        ) from error
