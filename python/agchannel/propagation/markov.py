# SPDX-License-Identifier: GPL-3.0-or-later
"""Markov chains, for a channel that switches between states (Šimůnek 2013, 2.4.4).

Row i of `transitions` holds the chances of each state one step after state i.
"""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["chain", "stationary"]


def stationary(transitions: ArrayLike) -> np.ndarray:
    """Return the share of steps that each state has in the long run."""
    matrix = np.asarray(transitions, float)
    balance = np.vstack([matrix.T - np.eye(len(matrix)), np.ones(len(matrix))])
    return np.maximum(np.linalg.lstsq(balance, np.eye(len(balance))[-1], rcond=None)[0], 0)


def chain(transitions: ArrayLike, uniform: np.ndarray) -> np.ndarray:
    """Return one state for each uniform number; the first is drawn from the long-run shares."""
    limits = np.cumsum(transitions, axis=1)[:, :-1]
    # Each step maps every state to the next one. The maps are composed by doubling.
    maps = (uniform[:, None, None] > limits).sum(axis=2)
    maps[0] = np.sum(uniform[0] > np.cumsum(stationary(transitions))[:-1])
    reach = 1
    while reach < len(maps):
        maps[reach:] = np.take_along_axis(maps[reach:], maps[:-reach], axis=1)
        reach *= 2
    return maps[:, 0]
