# SPDX-License-Identifier: GPL-3.0-or-later
"""Powers in decibels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

POWER_UNITS = ("dbm", "dbw", "mw", "w")


def decibels(power: ArrayLike, floor: float = 1e-300) -> Any:
    """Return 10 log10 of a power, or of `floor` where that is more."""
    return 10 * np.log10(np.maximum(power, floor))


def in_dbm(values: np.ndarray, unit: str) -> np.ndarray:
    """Convert from one of POWER_UNITS. Watts that are not above 0 give NaN."""
    if unit in ("mw", "w"):
        values = 10 * np.log10(np.where(values > 0, values, np.nan))
    return values + 30 * (unit in ("dbw", "w"))
