# SPDX-License-Identifier: GPL-3.0-or-later
"""What the readers of autopilots' binary logs share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import numpy as np

from ...errors import InputError
from ..track import Signal, Track, add_note

CUT_OFF = "the log's tail is cut off; what comes before it is flown"
VTOLS = range(19, 26)  # MAV_TYPE numbers
TAILSITTERS = (19, 23)  # 20 is one too, but ground stations use it for any VTOL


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
    return (mav_type in (1, 16, 28) or mav_type in VTOLS) if mav_type else None


def clock_offset(utc: np.ndarray, clock: np.ndarray) -> float | None:
    """Return the UTC of a clock's zero from pairs of readings; UTC is near 0 until it is known."""
    known = utc > 9.4e8
    return float(np.median(utc[known] - clock[known])) if known.any() else None


def covers(fused: np.ndarray, raw: np.ndarray) -> bool:
    """Whether the estimator's fixes, the better ones, are about as many and last about as long."""
    if len(raw) < 2 or len(fused) < 2:
        return len(fused) > len(raw)
    return len(fused) >= 0.8 * len(raw) and bool(np.ptp(fused) >= 0.8 * np.ptp(raw))


def to_wing_frame(track: Track, mav_type: int | None, tailsitter: bool) -> None:
    """Turn a tailsitter's attitude, which PX4 gives as a multirotor's, to that of its wing.

    A VTOL that is not known to be one is, if it spends long with its nose straight down.
    """
    from scipy.spatial.transform import Rotation

    if track.attitude is None or mav_type not in VTOLS:
        return
    rows = track.attitude[(np.abs(track.attitude) < 1e11).all(axis=1)]
    if len(rows) and (tailsitter or np.mean(rows[:, 2] < -np.pi / 3) > 0.1):
        wing = Rotation.from_euler("ZYX", rows[:, :0:-1]) * Rotation.from_euler("Y", np.pi / 2)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Gimbal lock")  # upright, roll and heading are one
            rows[:, :0:-1] = wing.as_euler("ZYX")
        track.attitude = rows
        add_note(track, "a tailsitter's attitude is given in its wing's frame: it hovers at +90°")


def radio_signals(
    message: str, fields: tuple[str, str], rows: np.ndarray, aboard: bool, sik: bool | None
) -> list[Signal]:
    """Return the levels in rows of time, a modem's own RSSI and that of the far end.

    MAVLink leaves their unit to the modem. `sik` says whether it is a SiK radio, if that is known.
    """
    directions = ("uplink", "downlink") if aboard else ("downlink", "uplink")
    doubt = "is read on the scale of a SiK radio, as the log does not name the modem"
    return [
        Signal(
            f"{message}.{field}",
            rows[:, 0],
            np.where(values == 255, np.nan, values),
            None if sik is False else "sik",
            direction,
            doubt * (sik is None),
            lost=values == 0,
        )
        for field, direction, values in zip(fields, directions, rows[:, 1:3].T, strict=True)
        if len(rows)
    ]


def share_signal(name: str, rows: np.ndarray, full: float) -> list[Signal]:
    """Return a remote control's RSSI in per cent, from rows of time and a share of `full`."""
    known = rows[(rows[:, 1] >= 0) & (rows[:, 1] <= full)]
    values = known[:, 1] * 100 / full
    return [Signal(name, known[:, 0], values, None, "uplink")] if len(set(values)) > 1 else []
