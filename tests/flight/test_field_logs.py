# SPDX-License-Identifier: GPL-3.0-or-later
"""Real logs, against what their sources say and the speeds that their own receivers measured."""

import csv
import json
import re

import gpxpy
import numpy as np
import pytest
import pyulog
from gnuradio.agchannel import InputError
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.flight import read_flight, read_track
from pymavlink import DFReader

# name: seconds, metres of range, attitude, wings, date
LOGS = {
    "px4_motor_failure.ulg": (39.5, 28, True, False, "2019-05-13"),
    "ardupilot_log171.bin": (209, 83, True, False, "2015-11-21"),
    "ardupilot_vtol_SITL.tlog": (208, 249, True, True, "2018-08-08"),
    "dji_mini2_airdata.gpx": (1254, 296, False, False, "2021-09-06"),
    "dji_mini2_airdata.csv.gz": (1254, 296, True, False, "2021-09-06"),
    "garmin_log_220417_125002_LFQA.csv": (2759, 140e3, True, True, "2022-04-17"),
    "glider_1G_77fv6m71.igc": (4.3 * 3600, 57e3, False, True, "2017-07-15"),
    "flightaware_DLH1534.kml": (2165, 301e3, False, True, "2021-08-17"),
    "xcsoar_rl-traffic.nmea": (478, 6.7e3, False, False, "2024-12-28"),
    "aerpawlib_orbit.plan": (58, 79, False, False, None),
}


def fly(path):
    return read_flight(Fields({"flight": {"track": str(path)}}, "s.yml"))[1]


@pytest.mark.parametrize("name", LOGS)
def test_every_log_flies(name, field_data, cli):
    path = field_data / "tracks" / name
    duration, reach, has_attitude, wings, date = LOGS[name]
    summary = json.loads(cli("track", path, "--json").stdout)
    assert summary["duration_s"] == pytest.approx(duration, rel=0.02)
    assert summary["max_range_m"] == pytest.approx(reach, rel=0.02)
    assert summary["has_attitude"] == has_attitude
    assert (summary["start_utc"] and summary["start_utc"][:10]) == date

    flight = fly(path)
    t = np.linspace(0, flight.duration, 50_000)
    assert flight.fixed_wing == wings
    speed = np.linalg.norm(flight.velocity(t), axis=1)
    assert speed.max() == pytest.approx(summary["max_speed_m_s"], rel=0.01)
    assert np.linalg.norm(flight.acceleration(t), axis=1).max() < 20
    assert flight.position(t)[:, 2].min() > 0
    assert np.isfinite(flight.attitude(t)).all()


def px4_speeds(path):
    gps = pyulog.ULog(str(path)).get_dataset("vehicle_gps_position").data
    return (gps["timestamp"] - gps["timestamp"][0]) / 1e6, np.hypot(
        gps["vel_n_m_s"], gps["vel_e_m_s"]
    )


def dataflash_speeds(path):
    log = DFReader.DFReader_binary(str(path))
    fixes = [m for m in iter(lambda: log.recv_match(type="GPS"), None) if m.Status >= 3]
    return np.transpose([((m.TimeMS - fixes[0].TimeMS) / 1e3, m.Spd) for m in fixes])


def garmin_speeds(path):
    rows = list(csv.reader(path.read_text("latin-1").splitlines()))[3:-1]
    knots = np.array([float(row[11]) for row in rows if row[4].strip()])
    clock = [row[1].split(":") for row in rows if row[4].strip()]
    seconds = np.array(clock, float) @ [3600, 60, 1]
    return seconds - seconds[0], knots * 1852 / 3600


def nmea_speeds(path):
    found = re.findall(
        r"RMC,(\d\d)(\d\d)([\d.]+),A,(?:[^,]*,){4}([\d.]+)", path.read_text("latin-1")
    )
    rows = np.array(found, float)
    seconds = rows[:, :3] @ [3600, 60, 1]
    return seconds - seconds[0], rows[:, 3] * 1852 / 3600


@pytest.mark.parametrize(
    ("name", "speeds"),
    [
        ("px4_motor_failure.ulg", px4_speeds),
        ("ardupilot_log171.bin", dataflash_speeds),
        ("garmin_log_220417_125002_LFQA.csv", garmin_speeds),
        ("xcsoar_rl-traffic.nmea", nmea_speeds),
    ],
)
def test_speed_agrees_with_the_receivers_own(name, speeds, field_data):
    t, measured = speeds(field_data / "tracks" / name)
    flown = np.hypot(*fly(field_data / "tracks" / name).velocity(t)[:, :2].T)
    error = np.sqrt(np.mean((flown - measured) ** 2))
    print(f"{name}: {error:.3f} m/s rms")
    assert error < 0.5


def test_one_flight_in_two_formats_agrees(field_data):
    a, b = (fly(field_data / "tracks" / f"dji_mini2_airdata.{end}") for end in ("gpx", "csv.gz"))
    t = np.arange(0, 1254, 0.1)
    assert a.utc_start == pytest.approx(b.utc_start, abs=0.11)
    assert np.percentile(np.linalg.norm(a.velocity(t) - b.velocity(t + 0.1), axis=1), 99) < 0.3
    assert np.abs(a.position(t) - b.position(t + 0.1))[:, :2].max() < 1


def test_gpx_is_read_as_gpxpy_reads_it(field_data):
    path = field_data / "tracks" / "dji_mini2_airdata.gpx"
    points = gpxpy.parse(path.read_text()).tracks[0].segments[0].points
    track = read_track(path)
    np.testing.assert_allclose(
        np.c_[track.time + track.utc_start, track.latitude, track.longitude, track.altitude],
        [(p.time.timestamp(), p.latitude, p.longitude, p.elevation) for p in points],
        rtol=1e-14,
    )


def test_logged_bank_agrees_with_the_turns(field_data):
    flight = fly(field_data / "tracks" / "garmin_log_220417_125002_LFQA.csv")
    t = np.arange(650.0, 2600)
    (ve, vn, _), (ae, an, _) = flight.velocity(t).T, flight.acceleration(t).T
    roll = flight.attitude(t)[:, 0]
    assert np.corrcoef(roll, (ae * vn - an * ve) / np.hypot(ve, vn))[0, 1] > 0.9
    assert np.degrees(np.abs(roll).max()) == pytest.approx(23, abs=1)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dji_mini2_airdata.kml", "no times"),
        ("pyulog_sample_appended_multiple.ulg", "no positions"),
    ],
)
def test_unusable_logs_say_why(name, words, field_data, cli):
    result = cli("track", field_data / "tracks-unusable" / name)
    assert (result.returncode, result.stdout) == (2, "")
    assert name in result.stderr and words in result.stderr


@pytest.mark.parametrize("name", [name for name in LOGS if not name.endswith((".gz", ".plan"))])
def test_a_cut_off_tail_gives_what_there_is(name, field_data, tmp_path, capfd):
    data = (field_data / "tracks" / name).read_bytes()
    cut = len(data) * 9 // 10
    if name.endswith((".nmea", ".igc")):
        cut = data.index(b"$GPGGA" if name.endswith(".nmea") else b"\nB", cut) + 20
    (tmp_path / "cut").write_bytes(data[:cut])
    track = read_track(tmp_path / "cut")
    assert 0.6 * LOGS[name][0] < track.duration < LOGS[name][0]
    assert any("cut off" in note for note in track.notes)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "name", [name for name in LOGS if "dji" not in name and "garmin" not in name]
)
def test_damage_gives_a_flight_or_a_message(name, field_data, tmp_path, capfd):
    whole = (field_data / "tracks" / name).read_bytes()[:700_000]
    random = np.random.default_rng(3)
    for length, flips in ((5, 0), (100, 0), (3000, 9), (len(whole), 300), (len(whole), 3000)):
        data = np.frombuffer(whole[:length], np.uint8).copy()
        data[random.integers(0, len(data), flips)] = random.integers(0, 256, flips)
        data.tofile(tmp_path / name)
        try:
            flight = fly(tmp_path / name)
        except InputError as error:
            assert name in str(error)
        else:
            t = np.linspace(0, flight.duration, 1000)
            assert np.isfinite([flight.position(t), flight.attitude(t)]).all()
    assert capfd.readouterr() == ("", "")
