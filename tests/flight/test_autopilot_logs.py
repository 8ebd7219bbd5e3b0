# SPDX-License-Identifier: GPL-3.0-or-later
"""Versions of the binary formats that the field data lack, written here from their layouts."""

import struct

import numpy as np
import pytest
from gnuradio.agchannel.flight import read_track
from gnuradio.agchannel.flight.trajectory import Trajectory
from pymavlink.dialects.v20 import common

UTC = 1717165800
TIMES = np.arange(0, 20, 0.2)


def ulog(path, topic, fields, rows):
    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    names = {"Q": "uint64_t", "d": "double", "B": "uint8_t"}
    layout = "".join(f"{names[code]} {name};" for name, code in fields.items())
    data = b"ULog\1\x12\x35\1" + bytes(8) + message("F", f"{topic}:{layout}".encode())
    data += message("A", bytes(3) + topic.encode())
    for row in rows:
        data += message("D", struct.pack("<H" + "".join(fields.values()), 0, *row))
    path.write_bytes(data)
    return read_track(path)


def test_px4_with_the_later_gps_fields(tmp_path):
    fields = {
        "timestamp": "Q",
        "time_utc_usec": "Q",
        "latitude_deg": "d",
        "longitude_deg": "d",
        "altitude_msl_m": "d",
        "fix_type": "B",
    }
    rows = [
        (round(t * 1e6) + 5, round((UTC + t) * 1e6), 47.5, 8.5, 430.0, 3 * (t >= 1)) for t in TIMES
    ]
    track = ulog(tmp_path / "t.ulg", "sensor_gps", fields, rows)
    assert (len(track), track.latitude[0], track.altitude[0]) == (95, 47.5, 430)
    assert track.utc_start == pytest.approx(UTC + 1, abs=1e-3)


def test_a_small_px4_reset_is_known_from_its_counter(tmp_path):
    fields = {"timestamp": "Q", "lat": "d", "lon": "d", "alt": "d", "alt_reset_counter": "B"}
    rows = [(round(t * 1e6) + 5, 47.5, 8.5, 430 + t + 0.8 * (t > 8), int(t > 8)) for t in TIMES]
    flown = Trajectory(
        ulog(tmp_path / "t.ulg", "vehicle_global_position", fields, rows), None, None
    )
    assert flown.max_speed == pytest.approx(1, abs=0.06)


def test_ardupilot_with_the_later_fields_and_two_receivers(tmp_path):
    data = b""
    for kind, name, codes, layout, columns in (
        (128, b"FMT", b"BBnNZ", "BB4s16s64s", b"Type,Length,Name,Format,Columns"),
        (1, b"GPS", b"QBBIHLLe", "QBBIHiii", b"TimeUS,I,Status,GMS,GWk,Lat,Lng,Alt"),
    ):
        length = struct.calcsize("<" + layout) + 3
        data += b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", kind, length, name, codes, columns)
    week, within = divmod(UTC + 18 - 315964800, 604800)
    for t in TIMES:
        for n in (0, 1):
            values = (
                round(t * 1e6),
                n,
                3,
                round((within + t) * 1e3),
                week,
                475000000 + n,
                85000000,
                43000,
            )
            data += b"\xa3\x95\1" + struct.pack("<QBBIHiii", *values)
    (tmp_path / "t.BIN").write_bytes(data)
    track = read_track(tmp_path / "t.BIN")
    assert (len(track), track.notes, track.altitude[0]) == (100, [], 430)
    assert (track.latitude.max(), track.utc_start) == pytest.approx((47.5, UTC), abs=1e-8)


def test_mavlink_2_with_two_aircraft_and_a_restart(tmp_path):
    data = b""
    for n, t in enumerate([*(TIMES[:30] + 500), *TIMES]):
        for system in (1, 2) if n % 2 else (1,):
            message = common.MAVLink_global_position_int_message(
                round(t * 1e3), system * 10**8, 10**8, 9000, 0, 0, 0, 0, 0
            )
            data += struct.pack(">Q", UTC * 10**6 + n * 200_000)
            data += message.pack(common.MAVLink(None, system, 1))
    (tmp_path / "t.tlog").write_bytes(data)
    track = read_track(tmp_path / "t.tlog")
    assert (len(track), set(track.latitude), len(track.notes)) == (100, {10}, 2)
    assert track.utc_start == pytest.approx(UTC + 6, abs=1e-3)
