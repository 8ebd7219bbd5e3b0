# SPDX-License-Identifier: GPL-3.0-or-later
"""PX4 ULog, through pyulog."""

import io

import numpy as np

from ...errors import InputError, need
from ..options import Options
from ..track import Signal, Track, add_note, from_rows
from .autopilot import (
    CUT_OFF,
    TAILSITTERS,
    clock_offset,
    covers,
    has_wings,
    library,
    radio_signals,
    share_signal,
    to_wing_frame,
)

# The receiver in use, then each receiver, under the names of successive versions.
_RECEIVERS = ("vehicle_gnss", "vehicle_gps_position", "sensor_gnss", "sensor_gps")
_MODEMS = ("radio_status", "telemetry_status")
_TOPICS = ["vehicle_global_position", "vehicle_attitude", "input_rc", *_RECEIVERS, *_MODEMS]
# The names of a receiver's latitude, longitude and altitude, and their factors.
_PLACES = (
    (("latitude", "longitude", "altitude_msl"), (1, 1, 1)),
    (("latitude_deg", "longitude_deg", "altitude_msl_m"), (1, 1, 1)),
    (("lat", "lon", "alt"), (1e-7, 1e-7, 1e-3)),
)
_HEADER_BYTES = 16

Topic = dict[str, np.ndarray]


def read(source: str, data: bytes, options: Options) -> Track:
    pyulog = need("pyulog", "reading a PX4 log")
    with library(source, "a ULog file"):
        log = pyulog.ULog(io.BytesIO(data), _TOPICS)
        topics: dict[str, list[Topic]] = {name: [] for name in _TOPICS}
        for topic in sorted(log.data_list, key=lambda topic: topic.multi_id):
            fields = {key: np.array(values, np.float64) for key, values in topic.data.items()}
            inner = {key.removeprefix("receiver."): values for key, values in fields.items()}
            topics[topic.name].append(inner | fields)
        receivers = [(gps, _receiver(gps)) for name in _RECEIVERS for gps in topics[name]]
        most = max((len(rows) for _, rows in receivers), default=0)
        gps, raw_rows = next((r for r in receivers if len(r[1]) >= 0.8 * most), ({}, _receiver({})))
        fused = next(iter(topics["vehicle_global_position"]), {})
        fused_rows = _estimator(fused)
        cut_off = not log.has_data_appended and _is_cut_off(data)
        if not len(raw_rows) and not len(fused_rows):
            why = "it is cut off before" if cut_off else "neither GPS nor the estimator gave"
            raise InputError(f"{source}: the log has no positions: {why} a fix")

        if covers(fused_rows[:, 0], raw_rows[:, 0]):
            track = from_rows(source, fused_rows)
            counters = [values for key, values in fused.items() if key.endswith("reset_counter")]
            if counters:
                track.resets = _seconds(fused)[1:][np.diff(counters).any(axis=0)]
        else:
            track = from_rows(source, raw_rows)
        for clock in (gps, *(other for other, _ in receivers)):
            if track.utc_start is None and "time_utc_usec" in clock:
                track.utc_start = clock_offset(clock["time_utc_usec"] * 1e-6, _seconds(clock))
        if topics["vehicle_attitude"]:
            track.attitude = _attitude(topics["vehicle_attitude"][0])
        kind, vtol_kind = (log.initial_parameters.get(key) for key in ("MAV_TYPE", "VT_TYPE"))
        track.fixed_wing = has_wings(kind)
        to_wing_frame(track, kind, vtol_kind == 0 or (vtol_kind is None and kind in TAILSITTERS))
        track.signals = _signals(topics)
    if cut_off:
        add_note(track, CUT_OFF)
    if log.file_corruption:
        add_note(track, "damaged parts of the log are left out")
    return track


def _seconds(topic: Topic) -> np.ndarray:
    """Return when each message was true, which later versions log apart from when it was sent."""
    sampled = topic.get("timestamp_sample")
    return (sampled if sampled is not None and sampled.all() else topic["timestamp"]) * 1e-6


def _receiver(gps: Topic) -> np.ndarray:
    for names, factors in _PLACES:
        if all(name in gps for name in names):
            place = (gps[name] * factor for name, factor in zip(names, factors, strict=True))
            return np.column_stack([_seconds(gps), *place])[gps["fix_type"] >= 3]
    return np.empty((0, 4))


def _signals(topics: dict[str, list[Topic]]) -> list[Signal]:
    signals, fields = [], ("rssi", "remote_rssi")
    for name in _MODEMS:
        for modem in (topic for topic in topics[name] if fields[1] in topic):
            rows = np.column_stack([_seconds(modem), *(modem[field] for field in fields)])
            signals += radio_signals(name, fields, rows, aboard=True, sik=None)
    for control in topics["input_rc"]:
        if "rssi_dbm" in control:
            signal = Signal("input_rc.rssi_dbm", _seconds(control), control["rssi_dbm"], "dbm")
            signal.direction, signal.lost = "uplink", control.get("rc_lost", 0 * signal.time) > 0
            signals.insert(0, signal)
        if "rssi" in control:
            signals += share_signal("input_rc.rssi", np.c_[_seconds(control), control["rssi"]], 100)
    return signals


def _estimator(fused: Topic) -> np.ndarray:
    if not fused:
        return np.empty((0, 4))
    rows = np.column_stack([_seconds(fused), fused["lat"], fused["lon"], fused["alt"]])
    return rows[np.isfinite(rows).all(axis=1) & (fused.get("lat_lon_valid", 1) != 0)]


def _attitude(topic: Topic) -> np.ndarray:
    """Return rows of time, roll, pitch and yaw from quaternions (body to north, east, down)."""
    w, x, y, z = (topic[f"q[{n}]"] for n in range(4))
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.column_stack([_seconds(topic), roll, pitch, yaw])


def _is_cut_off(data: bytes) -> bool:
    """Whether the last message is short, which pyulog passes over in silence."""
    at = _HEADER_BYTES
    while at + 3 <= len(data):
        at += 3 + data[at] + (data[at + 1] << 8)
    return at != len(data)
