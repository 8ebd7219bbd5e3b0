# SPDX-License-Identifier: GPL-3.0-or-later
"""What ideal combining of several antennas gains (Šimůnek 2013, 2.5)."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggest

METHODS = ("selection", "equal_gain", "maximal_ratio")
OUTAGES = (0.1, 0.01)


def combined_power(power: ArrayLike, method: str = "maximal_ratio") -> np.ndarray:
    """Return the combined power for branch powers (..., branch) of equal noise (2.77 to 2.83)."""
    if method not in METHODS:
        raise InputError(f"unknown combining method '{method}'; {suggest(method, METHODS)}")
    branches = np.asarray(power, float)
    if method == "equal_gain":
        return np.sqrt(branches).sum(-1) ** 2 / branches.shape[-1]
    return branches.max(-1) if method == "selection" else branches.sum(-1)


def diversity_gain(power: ArrayLike, method: str = "maximal_ratio", outage: float = 0.01) -> float:
    """Return the dB by which combining lifts the level that the signal is under for `outage`.

    `power` has the shape (time, branch). The gain is over the branch that is best at that level.
    """
    alone = np.quantile(np.asarray(power, float), outage, axis=0).max()
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.quantile(combined_power(power, method), outage) / alone))


def diversity_gains(power: np.ndarray) -> dict[str, dict[str, float]]:
    """Return each method's gain at each of `OUTAGES` that ten samples lie under."""
    return {
        method: {
            f"at_{p:g}": diversity_gain(power, method, p) for p in OUTAGES if len(power) * p >= 10
        }
        for method in METHODS
    }
