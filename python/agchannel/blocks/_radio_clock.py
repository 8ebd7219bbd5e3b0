# SPDX-License-Identifier: GPL-3.0-or-later
"""Locking a radio to its reference, and setting its time on a pulse."""

import time
from collections.abc import Callable

from ..errors import InputError, note
from ._radio_drivers import Driver

_LOCK_SECONDS = {"ref_locked": 5.0, "gps_locked": 30.0}
_MENDS = {
    "ref_locked": "check the 10 MHz cable and its level",
    "gps_locked": "give its antenna a view of the sky, and try again in some minutes",
}
_PULSE_SECONDS = 1.5


def lock_reference(radio: Driver, source: str) -> None:
    """Choose the reference, and wait until every board is locked to it."""
    if source not in (known := radio.clock_sources()):
        mend = f"choose from {', '.join(known)}" if known else "its driver has none; leave it out"
        raise InputError(f"cannot do --clock {source}; {mend}")
    radio.set_clock_source(source)
    if source != "internal":
        for sensor in ("gps_locked", "ref_locked")[source != "gpsdo" :]:
            _wait_for(radio, sensor, source)


def _wait_for(radio: Driver, sensor: str, source: str) -> None:
    def unlocked() -> list[int]:
        return [board for board in range(radio.boards) if radio.locked(sensor, board) is False]

    if radio.locked(sensor, 0) is None:
        note(f"the radio has no sensor {sensor}, so its lock to '{source}' cannot be confirmed")
    elif not _within(1, lambda: not unlocked()):
        note(f"waiting up to {_LOCK_SECONDS[sensor]:g} s for {sensor}")
        if not _within(_LOCK_SECONDS[sensor] - 1, lambda: not unlocked()):
            where = f" on board {min(unlocked(), default=0)}" * (radio.boards > 1)
            raise InputError(f"--clock {source}: no lock ({sensor}{where}); {_MENDS[sensor]}")


def set_time(radio: Driver, source: str | None) -> None:
    """Give all boards the same UTC on a pulse. Call it last: a new rate can reset the time."""
    pulsed = source not in (None, "internal") and radio.set_time_source(str(source))
    if pulsed and source == "mimo":  # the cable carries the first board's time
        return
    if pulsed and _next_pulse(radio):
        for _ in range(3):  # a late command misses its pulse
            if _set_on_pulse(radio, source == "gpsdo"):
                return
        raise InputError(
            f"--clock {source}: the time does not hold, or differs between the boards; "
            "check that each gets the same pulse (PPS)"
        )
    if pulsed and (radio.boards > 1 or source == "gpsdo"):
        raise InputError(f"--clock {source}: no pulse arrives each second; check the PPS input")
    if pulsed:
        note("no pulse arrives at the PPS input, so the time is the computer's")
    elif radio.boards > 1:
        radio.set_time(0, at_pulse=False)
        note("without --clock external or gpsdo, the boards share neither time nor frequency")


def _set_on_pulse(radio: Driver, from_gps: bool) -> bool:
    """Call just after a pulse. Returns, just after a later one, whether all boards took it."""
    gps = radio.gps_time() if from_gps else None
    now = time.time() if gps is None else float(gps)
    now = round(now) if abs(now - round(now)) < 0.1 else now  # the pulse marks UTC's seconds
    radio.set_time(now + 1, at_pulse=True)
    if not _next_pulse(radio):
        return False
    wanted = now + 1 if gps is None else radio.gps_time() or 0
    return all(abs(radio.last_pulse(board) - wanted) < 1e-3 for board in range(radio.boards))


def _next_pulse(radio: Driver) -> bool:
    last = radio.last_pulse(0)
    return _within(_PULSE_SECONDS, lambda: radio.last_pulse(0) != last)


def _within(seconds: float, condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True
