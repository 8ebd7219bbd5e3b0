# SPDX-License-Identifier: GPL-3.0-or-later
"""Dates and times of day in their usual spellings. What could mean two things is refused."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

DAY = 86400.0
WEEK = 7 * DAY
GPS_EPOCH = 315964800.0  # POSIX seconds at the start of 6 January 1980
DATE_ORDERS = ("dmy", "mdy", "ymd")

_CLOCK = re.compile(
    r"(?<![\d:])(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d))?(?:[.,:](?P<f>\d+))?(?![\d:])"
    r"\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?P<name>[a-z]{1,4}t\b|utc|z\b)?\s*(?P<offset>[-+]\d\d?(?::?\d\d)?(?![-\d]))?"
)
_COMPACT = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[t _-](\d\d)[.-]?(\d\d)[.-]?(\d\d)(?!\d)")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_EPOCH = datetime.date(1970, 1, 1)
_ZONE_FIRST = re.compile(r"(?<=:\d\d)z(\.\d+)")  # Flightradar24 writes 12:00:00Z.500
# GPS time ran 13 s ahead of UTC from 1999, and one more from each of these POSIX times.
_LEAPS = (1136073600, 1230768000, 1341100800, 1435708800, 1483228800)


class TimeError(ValueError):
    """The text at `index` is no time. `option` names the argument that would settle it, if any."""

    def __init__(self, index: int, cause: str, option: str | None = None) -> None:
        super().__init__(cause)
        self.index, self.option = index, option


@dataclass(frozen=True)
class Times:
    """POSIX seconds if `dated`, else seconds from a midnight. `zoned`: the zone was known."""

    seconds: np.ndarray
    dated: bool
    zoned: bool


def has_clock(text: str) -> bool:
    return bool(_CLOCK.search(text.lower()) or _COMPACT.match(text.lower()))


def read_times(
    texts: Sequence[str],
    date_order: str | None = None,
    utc_offset: float | None = None,
    clock_unit: float | None = None,
) -> Times:
    """Return the times of texts that share one spelling.

    `utc_offset` (seconds) holds where a text names no zone. `clock_unit` is the seconds in the
    last field of a bare `12:05`: 1 or 60.
    """
    seconds, dates, zoned = np.empty(len(texts)), [], True
    wrap = DAY
    for index, text in enumerate(texts):
        plain = text[:100].strip().lower()
        if "z." in plain:
            plain = _ZONE_FIRST.sub(r"\1z", plain)
        if compact := _COMPACT.match(plain):
            plain = compact.expand(r"\1-\2-\3 \4:\5:\6") + plain[compact.end() :]
        clock = _CLOCK.search(plain)
        if not clock:
            raise TimeError(
                index, f"expected a time such as 2024-05-31 14:30:00, not {text[:40]!r}"
            )
        date = f"{plain[: clock.start()].removesuffix('t')} {plain[clock.end() :]}".strip(" ,")
        dates.append(date)
        hour, minute, second = int(clock["h"]), int(clock["m"]), int(clock["s"] or 0)
        if not (clock["s"] or date or clock["half"]):
            if not (clock["f"] or clock_unit):
                raise TimeError(index, f"{text!r} may be h:mm or m:ss", "clock_unit")
            if clock["f"] or clock_unit == 1:
                hour, minute, second, wrap = 0, hour, minute, 3600.0
        if hour > (12 if clock["half"] else 24) or (minute > 59 and wrap == DAY) or second > 60:
            raise TimeError(index, f"{text[:40]!r} is no time of day")
        if clock["half"]:
            hour = hour % 12 + 12 * (clock["half"] == "p")
        offset = utc_offset
        if clock["offset"]:
            offset = read_offset(clock["offset"])
        elif clock["name"] in ("z", "utc", "gmt"):
            offset = 0.0
        elif clock["name"] and offset is None:
            raise TimeError(index, f"the zone {clock['name'].upper()} is ambiguous", "utc_offset")
        zoned &= offset is not None
        fraction = float(f"0.{clock['f']}") if clock["f"] else 0.0
        seconds[index] = hour * 3600 + minute * 60 + second + fraction - (offset or 0)
    if not any(dates):
        return Times(np.unwrap(seconds, period=wrap), False, zoned)
    days = _days(dates, date_order)
    return Times(seconds + DAY * np.array([days[date] for date in dates]), True, zoned)


def utc_from_gps(seconds: np.ndarray) -> np.ndarray:
    """Return POSIX seconds from GPS time, which counts from 1980 and has no leap seconds."""
    starts = np.add(_LEAPS, 14 + np.arange(len(_LEAPS)))
    return seconds + GPS_EPOCH - 13 - np.searchsorted(starts, seconds + GPS_EPOCH, side="right")


def read_offset(text: str) -> float:
    """Return the seconds in a zone's offset, such as +02:00, -0530, 2 or 5.5."""
    if match := re.fullmatch(r"([-+]?)(\d\d?):?(\d\d)", text.strip()):
        hours = (int(match[2]) + int(match[3]) / 60) * (-1 if match[1] == "-" else 1)
    else:
        hours = float(text)
    if not abs(hours) < 100:
        raise ValueError(text)
    return hours * 3600


def _days(dates: list[str], date_order: str | None) -> dict[str, int]:
    """Return the days since 1970 of each date, in the one order of fields that fits them all."""
    readings: dict[str, dict[str, int]] = {order: {} for order in DATE_ORDERS}
    for date in dict.fromkeys(dates):
        for order in list(readings):
            try:
                readings[order][date] = (_date(date, order, date_order) - _EPOCH).days
            except (ValueError, OverflowError):
                del readings[order]
        if not readings:
            how = f" in the order {date_order}" if date_order else ""
            raise TimeError(dates.index(date), f"{date!r} is no date{how}")
    first, *others = readings.values()
    for date in first:
        if any(other[date] != first[date] for other in others):
            raise TimeError(
                dates.index(date),
                f"the order of day and month in {date!r} is ambiguous ({' or '.join(readings)})",
                "date_order",
            )
    return first


def _date(text: str, order: str, given: str | None) -> datetime.date:
    """Return a date read in one order. Raises ValueError if that is no usual way to read it."""
    fields = re.findall(r"\d+", text)
    months = [_MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", text) if w[:3] in _MONTHS]
    if len(fields) == 1 and len(fields[0]) == 8:
        fields = [fields[0][:4], fields[0][4:6], fields[0][6:]]
    if months and len(fields) == 2:
        order = "ymd" if len(fields[0]) == 4 or (given == "ymd" and len(fields[1]) < 4) else "dmy"
        fields.insert(1, str(months[0]))
    elif len(fields) != 3:
        raise ValueError(text)
    elif len(fields[0]) == 4:
        order = "ymd"
    elif given or "." in text:
        order = given or "dmy"
    elif order == "ymd" and "-" not in text:
        raise ValueError(text)
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return datetime.date(century + int(year), int(month), int(day))
