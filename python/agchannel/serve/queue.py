# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that wait, in the pieces in which they came."""

from collections import deque

import numpy as np


class SampleQueue:
    def __init__(self) -> None:
        self._pieces: deque[np.ndarray] = deque()
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, piece: np.ndarray) -> None:
        if len(piece):
            self._pieces.append(piece)
            self._count += len(piece)

    def put_back(self, piece: np.ndarray) -> None:
        self._pieces.appendleft(piece)
        self._count += len(piece)

    def take(self, n: int) -> np.ndarray:
        """Return the first `n` samples, from 1 up to all."""
        taken = []
        self._count -= n
        while n:
            piece = self._pieces.popleft()
            if len(piece) > n:
                self._pieces.appendleft(piece[n:])
            taken.append(piece[:n])
            n -= len(taken[-1])
        return taken[0] if len(taken) == 1 else np.concatenate(taken)

    def clear(self) -> None:
        self._pieces.clear()
        self._count = 0
