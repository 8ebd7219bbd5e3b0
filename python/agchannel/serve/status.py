# SPDX-License-Identifier: GPL-3.0-or-later
"""The line that says how a served flight goes."""

import sys
import time
from collections.abc import Sequence

import numpy as np

from .._io.decibels import decibels
from .dongle import clipped_share

_LOOKED_AT = 1024  # samples of each piece


class Meter:
    """One receiver's level, from samples whose power of 1 is `unit` dBm."""

    def __init__(self, name: str, unit: float, noise: float, bandwidth_share: float) -> None:
        self._name, self._unit, self._noise, self._share = name, unit, noise, bandwidth_share
        self._energy = self._clipped = 0.0
        self._count = 0

    def add(self, y: np.ndarray, clipped: float | None = None, full_scale: float = 1.0) -> None:
        some = y[:: len(y) // _LOOKED_AT | 1].copy()
        if clipped is None:
            clipped = clipped_share(some.view(np.float32).reshape(-1, 2), full_scale)
        self._energy += float(np.vdot(some, some).real) / len(some) * len(y)
        self._clipped += clipped * len(y)
        self._count += len(y)

    def read(self) -> str:
        """Return the figures since the last reading; nothing if there was no sample."""
        energy, clipped, count = self._energy, self._clipped, self._count
        self._energy, self._clipped, self._count = 0.0, 0.0, 0
        if not count:
            return ""
        signal = energy / count - self._noise
        if signal <= 0.03 * self._noise:
            return f"{self._name}: {'noise only' if self._noise else 'silence'}"
        snr = (
            f", SNR {decibels(signal / (self._noise * self._share)):.0f} dB" if self._noise else ""
        )
        share = f"{100 * clipped / count:.2g} % clipped" if clipped else "no clipping"
        return f"{self._name}: {self._unit + decibels(signal):.0f} dBm{snr}, {share}"


class Status:
    """On a terminal one line is rewritten; in a log a line is added now and then."""

    def __init__(self, meters: Sequence[Meter]) -> None:
        self._meters, self._on_terminal = meters, sys.stderr.isatty()
        self._shown_at, self._flown, self._waiting = time.monotonic(), 0.0, ""

    def is_due(self) -> bool:
        return time.monotonic() - self._shown_at > (0.5 if self._on_terminal else 2.0)

    def show(self, flown: float, awaited: Sequence[str]) -> None:
        now = time.monotonic()
        speed = (flown - self._flown) / (now - self._shown_at)
        self._shown_at, self._flown = now, flown
        readings = [text for meter in self._meters if (text := meter.read())]
        waiting = "" if speed else "".join(f"{flown:.1f} s, waiting for {t}\n" for t in awaited)
        if speed:
            line = " | ".join([f"{flown:.1f} s, {speed:.2f} × real time", *readings])
            # With wrapping off a long line is cut.
            self._write(f"\r\033[?7l\033[K{line}\033[?7h" if self._on_terminal else f"{line}\n")
        elif waiting != self._waiting:
            self._write("\r\033[K" * self._on_terminal + waiting)
        self._waiting = waiting

    def end(self) -> None:
        self._write("\n" * self._on_terminal)

    def _write(self, text: str) -> None:
        sys.stderr.write(text)
        sys.stderr.flush()
