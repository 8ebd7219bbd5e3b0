# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user can say about a log: the keys of `flight.track`, and how messages name them."""

from dataclasses import dataclass

from .._io.dates import DATE_ORDERS, TimeError, read_offset
from .._io.fields import Fields
from .._io.table import simplify

MAX_BINARY_BYTES = 1 << 30
MAX_TEXT_BYTES = 256 << 20

FORMATS = (
    *("csv", "gpx", "kml", "ulog", "dataflash", "tlog", "igc", "nmea", "plan"),
    *("json", "srt", "rtklib", "waypoints"),
)
COLUMNS = (
    *("time", "date", "latitude", "longitude", "position", "altitude"),
    *("roll", "pitch", "heading", "vehicle", "power"),
)
DECIMALS = {"point": ".", "comma": ","}
REFERENCES = ("sea", "takeoff", "ellipsoid")


def _spellings(*units: tuple[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in units for name in names.split()}


_ANGLES = _spellings(("deg degree degrees", 1.0), ("rad radian radians", 57.29577951308232))
# The factor from each unit to seconds, metres or degrees.
UNITS = {
    "time": _spellings(
        ("s sec secs second seconds", 1.0),
        ("ms msec millis millisecond milliseconds", 1e-3),
        ("us usec microsecond microseconds", 1e-6),
        ("ns nanoseconds", 1e-9),
        ("min minutes", 60.0),
        ("h hours", 3600.0),
    ),
    "altitude": _spellings(
        ("m mt meter meters metre metres", 1.0),
        ("ft feet foot", 0.3048),
        ("km", 1e3),
        ("dm", 0.1),
        ("cm", 1e-2),
        ("mm", 1e-3),
    ),
    "position": _ANGLES | {"dege7": 1e-7},
    "attitude": _ANGLES | {"cdeg": 1e-2},
}


@dataclass(frozen=True)
class Options:
    """How to read a log; docs/flights.md explains each."""

    format: str | None
    columns: dict[str, str]
    units: dict[str, float]
    date_order: str | None
    utc_offset: float | None  # s
    decimal: str | None
    altitude_reference: str | None
    altitude_offset: float
    height: float | None
    speed: float | None
    vehicle: str | None
    part: int | None
    epoch: str | None
    jumps: str
    # The rest are not keys: they come from what asks for the log.
    fixed_wing: bool | None = None
    level: str | None = None  # the column of received levels to load, or "" for any known one


KEYS = tuple(key for key in Options.__annotations__ if key not in ("fixed_wing", "level"))


def read_options(group: Fields) -> Options:
    columns = group.group("columns", {}).only(*COLUMNS)
    units = group.group("units", {}).only(*UNITS)
    try:
        offset = read_offset(group.text("utc_offset")) if "utc_offset" in group else None
    except ValueError:
        raise group.error("utc_offset", "expected hours, such as 2 or -05:30") from None
    return Options(
        group.choice("format", FORMATS, None),
        {name: columns.text(name) for name in COLUMNS if name in columns},
        {kind: UNITS[kind][units.choice(kind, UNITS[kind])] for kind in UNITS if kind in units},
        group.choice("date_order", DATE_ORDERS, None),
        offset,
        DECIMALS.get(group.choice("decimal", DECIMALS, None)),
        group.choice("altitude_reference", REFERENCES, None),
        group.number("altitude_offset", "length", 0.0, low=-1e5, high=1e5),
        group.number("height", "length", None, low=0, high=1e5),
        group.number("speed", "speed", None, low=0.01, high=3000),
        group.text("vehicle", None),
        group.integer("part", None, low=1),
        group.choice("epoch", ("posix", "gps"), None),
        group.choice("jumps", ("remove", "keep"), "remove"),
    )


def unit_factor(kind: str, unit: str) -> float | None:
    """Return the factor of a header's unit, which may name a reference too, as in `ft msl`."""
    plain = simplify(unit)
    for word in ("amsl", "msl", "asl", "agl", "hae", "wgs84", "wgs", "true", "utc"):
        plain = plain.replace(word, "")
    return UNITS[kind].get(plain)


def setting(key: str, value: str, member: str = "") -> str:
    """Return the words that tell a user how to give an option, in a scenario and in a shell."""
    if member:
        in_file, flag = f"{key}: {{{member}: {value}}}", f"--{key[:-1]} {member}={value}"
    else:
        in_file, flag = f"{key}: {value}", f"--{key.replace('_', '-')} {value}"
    return f"`{in_file}` in flight.track (`{flag}` for agchannel track)"


def time_cause(error: TimeError) -> str:
    """Return what is wrong with a time, and the option that settles it."""
    mends = {
        "date_order": setting("date_order", "dmy"),
        "utc_offset": setting("utc_offset", "2"),
        "clock_unit": setting("units", "s", "time") + ", or min for h:mm",
    }
    return f"{error}; say which, as with {mends[error.option]}" if error.option else str(error)
