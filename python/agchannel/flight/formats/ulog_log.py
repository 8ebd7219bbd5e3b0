# SPDX-License-Identifier: GPL-3.0-or-later
"""PX4 ULog, through pyulog."""

import io

import numpy as np

from ...errors import InputError, need
from ..options import Options
from ..track import Track, add_note, from_rows
from .autopilot import CUT_OFF, clock_offset, covers, has_wings, library

_TOPICS = ["vehicle_global_position", "vehicle_gps_position", "sensor_gps", "vehicle_attitude"]
_HEADER_BYTES = 16

Topic = dict[str, np.ndarray]


def read(source: str, data: bytes, options: Options) -> Track:
    pyulog = need("pyulog", "reading a PX4 log")
    with library(source, "a ULog file"):
        log = pyulog.ULog(io.BytesIO(data), _TOPICS)
        topics: dict[str, Topic] = {}
        for topic in sorted(log.data_list, key=lambda topic: -topic.multi_id):
            topics[topic.name] = {key: np.array(v, np.float64) for key, v in topic.data.items()}
        gps = topics.get("vehicle_gps_position") or topics.get("sensor_gps") or {}
        fused = topics.get("vehicle_global_position", {})
        raw_rows, fused_rows = _receiver(gps), _estimator(fused)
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
        if "time_utc_usec" in gps:
            track.utc_start = clock_offset(gps["time_utc_usec"] * 1e-6, _seconds(gps))
        if "vehicle_attitude" in topics:
            track.attitude = _attitude(topics["vehicle_attitude"])
        track.fixed_wing = has_wings(log.initial_parameters.get("MAV_TYPE"))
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
    if not gps:
        return np.empty((0, 4))
    if "latitude_deg" in gps:
        place = gps["latitude_deg"], gps["longitude_deg"], gps["altitude_msl_m"]
    else:
        place = gps["lat"] * 1e-7, gps["lon"] * 1e-7, gps["alt"] * 1e-3
    return np.column_stack([_seconds(gps), *place])[gps["fix_type"] >= 3]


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
