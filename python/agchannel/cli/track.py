# SPDX-License-Identifier: GPL-3.0-or-later
"""Say what a flight log holds, as the emulator would fly it.

Reads CSV, GPX, KML, PX4 ULog, ArduPilot .bin and .tlog, IGC, NMEA and QGroundControl .plan.
Each option is also a key of a scenario's flight.track.
"""

import argparse
import datetime
import json

from ..errors import note
from ._arguments import number

_OPTIONS = (
    ("--format", "NAME", "csv, gpx, kml, ulog, dataflash, tlog, igc, nmea or plan"),
    ("--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 01/02/2024"),
    ("--utc-offset", "HOURS", "the zone of times that name none, such as 2 or -5.5"),
    ("--decimal", "MARK", "point or comma, for numbers such as 1,234"),
    ("--altitude-reference", "FROM", "sea or takeoff"),
    ("--altitude-offset", "M", "added to every altitude"),
    ("--height", "M", "fly at this height above the surface, for a log without altitudes"),
    ("--speed", "M/S", "fly a plan at this speed instead of its own"),
)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, not '{text}'")
    return key, value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the flight log")
    parser.add_argument("--json", action="store_true", help="print JSON")
    for flag, metavar, about in (
        ("--column", "KEY=NAME", "a CSV column by name or number, such as altitude=z or time=1"),
        ("--unit", "KEY=UNIT", "a CSV unit, such as altitude=ft, time=ms or attitude=rad"),
    ):
        parser.add_argument(flag, metavar=metavar, help=about, type=_pair, action="append")
    for flag, metavar, about in _OPTIONS:
        parser.add_argument(flag, metavar=metavar, help=about)
    parser.add_argument(
        "--smoothing",
        metavar="S",
        type=number("time", positive=True),
        help="the smoothing time; by default it is found from the fixes",
    )


def run(args: argparse.Namespace) -> None:
    from ..flight import read_track
    from ..flight.trajectory import Trajectory

    keys = (flag[2:].replace("-", "_") for flag, _, _ in _OPTIONS)
    options = {key: getattr(args, key) for key in keys}
    track = read_track(
        args.file, columns=dict(args.column or []), units=dict(args.unit or []), **options
    )
    flown = Trajectory(track, None, args.smoothing and min(args.smoothing, 600))
    start = None
    if track.utc_start is not None:
        moment = datetime.datetime.fromtimestamp(round(track.utc_start, 3), datetime.timezone.utc)
        start = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    altitude = flown.altitude(flown.grid)
    summary = {
        "fixes": len(track),
        "duration_s": round(track.duration, 3),
        "max_range_m": round(flown.max_range, 2),
        "max_speed_m_s": round(flown.max_speed, 2),
        "has_attitude": track.has_attitude,
        "start_utc": start,
        "latitude_deg": round(flown.origin[0], 7),
        "longitude_deg": round(flown.origin[1], 7),
        "min_altitude_m": round(float(altitude.min()), 2),
        "max_altitude_m": round(float(altitude.max()), 2),
        "altitude_reference": "takeoff" if track.relative else "sea",
    }
    warnings = track.notes + flown.notes
    if args.json:
        print(json.dumps(summary | {"warnings": warnings}, indent=2))
        return
    for warning in warnings:
        note(warning)
    for key, value in summary.items():
        shown = ("no", "yes")[value] if isinstance(value, bool) else value
        print(f"{key:<20}{'unknown' if value is None else shown}")
