# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say how to read a flight log."""

import argparse

Arguments = argparse.ArgumentParser | argparse._ArgumentGroup

_OPTIONS = (
    (
        "--format",
        "NAME",
        "csv, json, gpx, kml, ulog, dataflash, tlog, srt, igc, nmea, rtklib, plan or waypoints",
    ),
    ("--vehicle", "ID", "the aircraft to fly, in a log of several"),
    ("--part", "N", "the leg or run to fly, from 1, in a log of several"),
    ("--jumps", "WHAT", "remove (the default), or keep: take out no jump, wild fix or late fix"),
    ("--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 01/02/2024"),
    ("--utc-offset", "HOURS", "the zone of times that name none, such as 2 or -5.5"),
    ("--epoch", "FROM", "posix (1970) or gps (1980), for times that are counted"),
    ("--decimal", "MARK", "point or comma, for numbers such as 1,234"),
    ("--altitude-reference", "FROM", "sea, takeoff or ellipsoid"),
    ("--altitude-offset", "M", "added to every altitude"),
    ("--height", "M", "fly at this height above the surface, for a log without altitudes"),
    ("--speed", "M/S", "fly a route or a plan at this speed"),
)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, not '{text}'")
    return key, value


def add_level_options(parser: Arguments) -> None:
    add = parser.add_argument
    add("--level", metavar="COLUMN", help="the column or field of received level, such as TRSS")
    add("--level-unit", metavar="UNIT", help="dBm, dB (relative), mW, sik, mlrs, crsf or neg-dBm")


def add_options(parser: Arguments) -> None:
    for flag, metavar, about in (
        ("--column", "KEY=NAME", "a CSV column by name or number, such as altitude=z or time=1"),
        ("--unit", "KEY=UNIT", "a CSV unit, such as altitude=ft, time=ms or attitude=rad"),
    ):
        parser.add_argument(flag, metavar=metavar, help=about, type=_pair, action="append")
    for flag, metavar, about in _OPTIONS:
        parser.add_argument(flag, metavar=metavar, help=about)


def options(args: argparse.Namespace) -> dict[str, object]:
    """Return the options that were given, as keys of a scenario's flight.track."""
    keys = (flag[2:].replace("-", "_") for flag, _, _ in _OPTIONS)
    given = {key: getattr(args, key) for key in keys}
    given |= {"columns": dict(args.column or []) or None, "units": dict(args.unit or []) or None}
    return {key: value for key, value in given.items() if value is not None}
