# SPDX-License-Identifier: GPL-3.0-or-later
"""Which format a file has, and what it looks like if it has none of ours."""

import re

from ..._io.text import decode
from ...errors import InputError
from ..options import FORMATS
from .rtklib_log import HEADER

SUFFIXES = {f".{name}": name for name in FORMATS} | {
    ".ulg": "ulog",
    ".bin": "dataflash",
    ".kmz": "kml",
    ".geojson": "json",
    ".pos": "rtklib",
}
_TEXT_SIGNS = (
    ("gpx", r"(?i)\A\s*<(?s:.*?)\bgpx[\s>]"),
    ("kml", r"(?i)\A\s*<(?s:.*?)\bkml[\s>]"),
    ("dataflash", r"(?m)^\s*FMT\s*,\s*\d+\s*,"),
    ("waypoints", r"(?im)^\W*QGC WPL"),
    ("srt", r"(?m)^\s*\d+:\d\d:\d\d[,.]\d+\s*-->"),
    ("rtklib", "(?im)" + HEADER.pattern),
    ("json", r"\A\s*(\{|\[\s*[\[{\]])"),
    ("nmea", r"\$[A-Z]{2}(GGA|RMC|GSV|GSA),"),
    ("igc", r"(?m)^(HFDTE|B\d{13}[NS]\d{8}[EW])"),
)
_TO_CSV = "save it as CSV"
# What else people bring: how it begins, what it is, and what to do.
_OTHERS = (
    (rb"H Product:Blackbox", "a raw Betaflight or INAV blackbox log", "run blackbox_decode on it"),
    (rb"#ROSBAG|\x89MCAP", "a ROS bag", "export its NavSatFix topic as CSV"),
    (rb"SQLite format", "an SQLite database, such as a ROS 2 bag", "export the fixes as CSV"),
    (rb".{8}\.FIT", "a Garmin FIT file", "export it as GPX"),
    (rb".{16}BUILD|DJI_LOG", "a DJI aircraft's DAT file", "convert it to CSV with DatCon"),
    (rb".{5}\0\0\0..[\x03-\x0f].\0{8}", "a DJI flight record", "decode it to CSV first"),
    (rb"\xb5\x62", "a u-blox UBX recording", "convert it to NMEA or an RTKLIB solution"),
    (rb".{60}RINEX VERSION", "RINEX, which has no positions", "solve it with RTKLIB"),
    (rb".{4}ftyp", "a video", "give the .SRT file beside it, or extract its subtitles"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|%PDF", "a picture or a PDF", "give the log itself"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", _TO_CSV),
    (rb"PAR1|ARROW1|\x89HDF|MATLAB \d", "a Parquet, Arrow, HDF5 or MATLAB file", _TO_CSV),
    (rb"7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd", "an archive", "unpack it"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    (rb"(?i:\s*<(!doctype html|html))", "a web page", "download the log itself"),
    (rb".{0,300}<TrainingCenterDatabase", "a Garmin TCX file", "export it as GPX"),
    (rb"[\xfd\xfe].{8,280}[\xfd\xfe].\0", "MAVLink without time stamps", "give the .tlog"),
)


def recognise(data: bytes, suffix: str, source: str) -> str:
    """Return the name of a file's format, or raise an error that says what it looks like."""
    if data.startswith(b"ULog"):
        return "ulog"
    if data.startswith(b"\xa3\x95"):
        return "dataflash"
    if data[:1] == b"\0" and data[1:2] in b"\3\4\5\6\7" and data[8:9] in (b"\xfd", b"\xfe"):
        return "tlog"
    if data.startswith(b"PK\3\4"):
        return "kml"
    for start, what, mend in _OTHERS if not data.startswith(b"\xfe\xff") else ():
        if re.match(start, data[:1000], re.DOTALL):
            raise InputError(
                f"{source}: not a flight log that can be read: it looks like {what}; {mend}"
            )
    head = decode(data[:8192])
    for name, sign in _TEXT_SIGNS:
        if re.search(sign, head):
            return name
    if suffix not in SUFFIXES and re.search(r"[\x00-\x08]|\A\s*<", head):
        root = re.match(r"\s*(?:<[?!][^>]*>\s*)*<([\w:.-]{1,40})", head)
        looks = f"XML, beginning <{root[1]}>" if root else f"binary, beginning {data[:8].hex(' ')}"
        raise InputError(
            f"{source}: not a flight log in a known format ({', '.join(FORMATS)}): it is {looks}"
        )
    return SUFFIXES.get(suffix, "csv")
