# SPDX-License-Identifier: GPL-3.0-or-later
"""NMEA 0183, through pynmea2: fixes from GGA, and the date from RMC or ZDA."""

import calendar
import re

import numpy as np

from ..._io.dates import DAY
from ..._io.text import decode
from ...errors import need
from ..options import Options
from ..track import Track, add_note, counted, from_rows

# What stands before a sentence or after its checksum is some logger's own.
_SENTENCE = re.compile(r"\$(?!P)[A-Z]{2}(?:GGA|RMC|ZDA),[^$*\n]{0,200}(\*[0-9A-Fa-f]{2})?")
_UNMEASURED = {6: "by dead reckoning", 7: "entered by hand", 8: "from a simulator"}


def read(source: str, data: bytes, options: Options) -> Track:
    pynmea2 = need("pynmea2", "reading an NMEA log")
    found = list(_SENTENCE.finditer(decode(data)))
    has_checksums = sum(bool(match[1]) for match in found) > len(found) / 2
    rows: dict[str, list[tuple[float, ...]]] = {"GGA": [], "RMC": []}
    utc, damaged, qualities = None, 0, set()
    for match in found:
        try:
            sentence = pynmea2.parse(match[0], check=has_checksums)
            kind = sentence.sentence_type
            quality = int(sentence.gps_qual or 0) if kind == "GGA" else 0
            valid = kind == "ZDA" or quality > 0 or (kind == "RMC" and sentence.status == "A")
            qualities.add(quality)
            if kind != "ZDA" and not (valid and sentence.lat and sentence.lon):
                rows[kind].append((np.nan,) * 4)
                continue
            clock = sentence.timestamp
            time = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond * 1e-6
            if kind != "GGA" and utc is None and sentence.datestamp:
                utc = calendar.timegm(sentence.datestamp.timetuple()) + time
            if kind != "ZDA":
                altitude = sentence.altitude if kind == "GGA" else None
                altitude = np.nan if altitude is None else float(altitude)
                rows[kind].append((time, sentence.latitude, sentence.longitude, altitude))
        except (ValueError, TypeError, AttributeError):  # a field it cannot read stays text
            damaged += 1

    track = from_rows(source, rows["GGA"] or rows["RMC"])
    timed = np.isfinite(track.time)
    track.time[timed] = np.unwrap(track.time[timed], period=DAY)
    if utc is not None and timed.any():
        track.utc_start = DAY * round((utc - track.time[timed][0]) / DAY)
    for quality in sorted(qualities & set(_UNMEASURED)):
        add_note(track, f"it has fixes of GGA quality {quality}, {_UNMEASURED[quality]}")
    if damaged:
        add_note(track, f"left out {counted(damaged, 'sentence')} damaged or cut off")
    return track
