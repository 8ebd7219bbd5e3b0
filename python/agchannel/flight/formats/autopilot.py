# SPDX-License-Identifier: GPL-3.0-or-later
"""What the readers of autopilots' binary logs share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import numpy as np

from ...errors import InputError

CUT_OFF = "the log's tail is cut off; what comes before it is flown"


@contextmanager
def library(source: str, kind: str) -> Iterator[None]:
    """Run a format's library, which prints its complaints and raises what it likes."""
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:100] or type(error).__name__
        raise InputError(f"{source}: truncated, damaged or not {kind} ({cause})") from None


def has_wings(mav_type: int | None) -> bool | None:
    """Return whether a MAV_TYPE is an aeroplane or a VTOL, or None if it is unknown."""
    return (mav_type in (1, 16, 28) or 19 <= mav_type <= 25) if mav_type else None


def clock_offset(utc: np.ndarray, clock: np.ndarray) -> float | None:
    """Return the UTC of a clock's zero from pairs of readings; UTC is near 0 until it is known."""
    known = utc > 9.4e8
    return float(np.median(utc[known] - clock[known])) if known.any() else None


def covers(fused: np.ndarray, raw: np.ndarray) -> bool:
    """Whether the estimator's fixes, the better ones, are about as many and last about as long."""
    if len(raw) < 2 or len(fused) < 2:
        return len(fused) > len(raw)
    return len(fused) >= 0.8 * len(raw) and bool(np.ptp(fused) >= 0.8 * np.ptp(raw))
