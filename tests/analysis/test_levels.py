# SPDX-License-Identifier: GPL-3.0-or-later
"""Fitting from a radio's own levels: made-up logs with a known answer, and real flights."""

import json
import struct

import numpy as np
import pymap3d
import pytest
import yaml
from emulation import db, gain_of
from gnuradio.agchannel import InputError, Link, Scenario
from gnuradio.agchannel.analysis import (
    correlation_length,
    fit_levels,
    level_trend,
    logged_link,
    split_scatter,
)
from gnuradio.agchannel.flight import read_levels
from pymavlink.dialects.v20 import common
from scipy.signal import lfilter

SITE = {
    "frequency": 868e6,
    "ground": {"latitude": 50, "longitude": 8, "elevation": 0, "height": 10},
    "radio": {"power": 20},
}
AERPAW = {
    "frequency": 3.5e9,
    "ground": {"latitude": 35.727451, "longitude": -78.695974, "height": 10},
}
FRIIS = 20 * np.log10(4 * np.pi * 868e6 / 299792458)  # dB at 1 m


def shadowing(random, count, step, length):
    """Gudmundson's process, of deviation 1."""
    keep = np.exp(-step / length)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=count + 2000))[2000:]


def out_and_back(height=60.0, seconds=2400, step=0.2):
    t = np.arange(0, seconds, step)
    east = 1540 - 1500 * np.cos(2 * np.pi * t / 600)
    place = np.c_[east, 30 * np.sin(2 * np.pi * t / 600), height + 0 * t]
    return t, place, np.linalg.norm(place - [0, 0, 10], axis=1)


def write(path, t, place, rows=slice(None), **columns):
    latitude, longitude, _ = pymap3d.enu2geodetic(place[:, 0], place[:, 1], 0, 50, 8, 0)
    table = np.column_stack([t, latitude, longitude, place[:, 2], *columns.values()])[rows]
    header = ",".join(["time_s,lat,lon,alt_m", *columns])
    np.savetxt(path, table, "%.7f", ",", header=header, comments="")
    return path


def test_statistics_of_a_known_process():
    random = np.random.default_rng(1)
    flown = np.arange(0, 1e5, 2.0)
    metres = 100 + flown % 5000
    slow, fast = 5 * shadowing(random, len(flown), 2, 40), random.normal(0, 3, len(flown))
    trend = level_trend(metres, -80 - 27 * np.log10(metres / 1e3) + slow + fast)
    assert trend.slope_interval[0] < -27 < trend.slope_interval[1]
    assert (trend.at_1km, trend.scatter) == pytest.approx((-80, np.hypot(5, 3)), abs=0.4)
    assert split_scatter(flown, trend.residuals) == pytest.approx((5, 3, 40), rel=0.1)
    assert np.isnan(correlation_length(flown, fast))


@pytest.fixture(scope="module")
def emulated(tmp_path_factory):
    """Levels out of the emulator, by a model that is not the fitted one: exponent 2.8."""
    folder = tmp_path_factory.mktemp("emulated")
    t, place, _ = out_and_back()
    band = {
        "frequency": 868e6,
        "log_distance": {
            "intercept": FRIIS + 40,
            "reference_range": 100,
            "exponent": 2.8,
            "deviation": 5,
        },
        "k_factor": {"intercept": 5},
    }
    site = {"model": "air_ground", "bands": {"a": band}, "shadowing": {"length": 20}}
    (folder / "site.yml").write_text(json.dumps(site, default=float))
    flight = {"track": str(write(folder / "track.csv", t, place)), "aircraft": "multirotor"}
    scenario = SITE | {
        "environment": str(folder / "site.yml"),
        "flight": flight,
        "level": "absolute",
    }
    gain = gain_of(scenario, 200.0, t[-1] + 0.1, timing="locked", frame_rate=50)
    return t, place, 20 + db(np.abs(gain.ravel()[::40]) ** 2)


@pytest.mark.parametrize(
    "receiver", ["rows lost", "blank", "clipped", "saturating", "power control"]
)
def test_the_exponent_is_recovered_through_a_floor(emulated, receiver, tmp_path):
    t, place, level = emulated
    columns, rows = {}, slice(None)
    if receiver == "power control":
        columns["tx_power_mw"] = np.where(place[:, 0] > 1000, 100, 10)
        level = level + db(columns["tx_power_mw"] / 100)
    level = np.round(level)
    weak = level < -82  # over half of them
    if receiver == "saturating":
        level = np.minimum(level, -60)
    if receiver in ("blank", "clipped"):
        level[weak] = np.nan if receiver == "blank" else -83
    else:
        rows = ~weak
    link = logged_link(write(tmp_path / "l.csv", t, place, rows, rssi_dbm=level, **columns), SITE)
    found = fit_levels([link]).summary
    print(receiver, found, level_trend(link.range, link.levels.level).slope)
    assert found["exponent"] == pytest.approx(2.8, abs=0.2)
    assert found["floor_db"] == pytest.approx(-82.5, abs=0.1)
    assert ("ceiling_db" in found) == (receiver == "saturating")
    assert level_trend(link.range, link.levels.level).slope > -25.5  # least squares is misled


def test_two_heights_give_elevation_and_the_file_flies(cli, tmp_path):
    random, logs = np.random.default_rng(2), []
    for height in (30, 300):
        t, place, metres = out_and_back(height, 1200, 0.1)
        flown = np.r_[0, np.cumsum(np.linalg.norm(np.diff(place, axis=0), axis=1))]
        slow = np.interp(flown, np.arange(13000), 3 * shadowing(random, 13000, 1, 30))
        fading = np.abs(np.sqrt(10 / 11) + random.normal(0, np.sqrt(1 / 22), (len(t), 2)) @ [1, 1j])
        low = np.maximum(10 - np.degrees(np.arcsin((height - 10) / metres)), 0)  # 1 dB a degree
        level = 20 + 6 - FRIIS - 20 * np.log10(metres) - 4 - low + slow + 2 * db(fading)
        logs.append(write(tmp_path / f"{height}.csv", t, place, rssi_dbm=level))
    scenario = SITE | {"antennas": {"ground": {"gain": 6}}, "environment": "site.yml"}
    (tmp_path / "s.yml").write_text(yaml.safe_dump(scenario))
    result = cli("fit", *logs, "--scenario", tmp_path / "s.yml", "-o", tmp_path / "site.yml")
    assert result.returncode == 0, result.stderr
    site = yaml.safe_load((tmp_path / "site.yml").read_text())
    assert site["loss"]["exponent"] == pytest.approx(2, abs=0.2)
    assert site["shadowing"]["deviation"] == pytest.approx(3, abs=0.4)
    assert site["shadowing"]["length"] == pytest.approx(30, rel=0.3)
    assert site["fading"]["k_factor"] == pytest.approx(10, abs=1)

    # The budget takes a log as its flight, and finds in it what was fitted.
    compared = json.loads(cli("budget", tmp_path / "s.yml", "--json", "--measured", logs[0]).stdout)
    assert compared["measured"]["mean_difference_db"] == pytest.approx(-0.4, abs=0.6)
    assert compared["measured"]["rms_difference_db"] == pytest.approx(np.hypot(3, 2), abs=0.4)

    orbit = {"orbit": {"radius": 1000, "height": 100, "speed": 20}}
    link = Link(
        SITE | {"environment": str(tmp_path / "site.yml"), "flight": orbit, "level": "absolute"}
    )
    t = np.arange(0, 3000, 0.1)
    paths = link.frames(t)[:, 0]
    level = db(np.abs(paths["gain"]) ** 2 + np.abs(paths["diffuse"]) ** 2)
    assert level.mean() == pytest.approx(-FRIIS - 60 - 4 - 4.9, abs=1)
    shadow = site["shadowing"]
    assert split_scatter(20 * t, level)[::2] == pytest.approx(
        (shadow["deviation"], shadow["length"]), rel=0.15
    )


def test_what_a_log_cannot_support_is_said(tmp_path):
    random, t = np.random.default_rng(3), np.arange(0, 900, 10.0)
    place = np.c_[500 * np.sin(t / 50), 500 * np.cos(t / 50), 80 + 0 * t]
    path = write(tmp_path / "l.csv", t, place, level_db=random.normal(-40, 4, len(t)))
    fit = fit_levels([logged_link(path, SITE)])
    assert [fit.environment["loss"][key] for key in ("exponent", "excess")] == [2, 0]
    assert not {"elevation", "fading"} & set(fit.environment)
    for words in ("too alike", "too sparse", "not in dBm"):
        assert words in " ".join(fit.notes)
    with pytest.raises(InputError, match="l.csv: nothing can be fitted"):
        fit_levels([logged_link(write(path, t, place, level_db=0 * t - 40), SITE)])
    with pytest.raises(InputError, match="no received levels"):
        logged_link(write(path, t, place), SITE)


def test_aerpaw_at_30_and_110_m_predicts_70_m(field_data, cli, tmp_path):
    logs = {height: field_data / "levels" / f"aerpaw_lte_{height}m.csv" for height in (30, 70, 110)}
    (tmp_path / "s.yml").write_text(yaml.safe_dump(AERPAW))
    site = tmp_path / "site.yml"
    assert (
        cli("fit", logs[30], logs[110], "--scenario", tmp_path / "s.yml", "-o", site).returncode
        == 0
    )
    link = logged_link(logs[70], AERPAW)
    measured, random, flown = (
        level_trend(link.range, link.levels.level),
        np.random.default_rng(4),
        [],
    )
    for seed in range(12):
        scenario = Scenario(link.scenario, environment=str(site), seed=seed)
        paths = Link(scenario).frames(link.levels.time)[:, 0]
        fading = random.normal(0, np.sqrt(0.5), (len(paths), 2)) @ [1, 1j]
        trend = level_trend(link.range, 2 * db(np.abs(paths["gain"] + paths["diffuse"] * fading)))
        flown.append((trend.slope, trend.scatter))
    print(measured.slope, measured.scatter, np.mean(flown, axis=0), np.std(flown, axis=0))
    assert np.mean(flown, axis=0)[0] == pytest.approx(measured.slope, abs=5)
    assert np.mean(flown, axis=0)[1] == pytest.approx(measured.scatter, abs=1.5)


def test_edgetx_levels(tmp_path):
    rows = [
        f"2024-06-01,12:00:0{t}.000,{one},{two},{quality},{antenna},{mw},-70,20.000{t} 30.0,0"
        for t, (one, two, quality, antenna, mw) in enumerate(
            [
                (-50, -60, 100, 0, 10),
                (-50, -62, 100, 1, 100),
                (-50, -64, 90, 1, 0),
                (-50, -64, 0, 1, 100),
            ]
        )
    ]
    header = "Date,Time,1RSS(dB),2RSS(dB),RQly(%),ANT,TPWR(mW),TRSS(dB),GPS,Alt(m)"
    (tmp_path / "l.csv").write_text("\n".join([header, *rows]))
    levels = read_levels(tmp_path / "l.csv")
    np.testing.assert_array_equal(
        [levels.level, levels.power], [[-50, -62, -64, np.nan], [10, 20, 20, 20]]
    )
    assert (levels.absolute, levels.direction) == (True, "uplink")
    back = read_levels(tmp_path / "l.csv", "TRSS")
    assert (back.level[0], back.power, back.direction) == (-70, None, "downlink")


@pytest.mark.parametrize("modem", [(51, 68), (1, 240)])
def test_radio_status_is_dbm_only_on_a_known_scale(tmp_path, modem):
    data = b""
    for n in range(10):
        for sender, message in (
            (
                (1, 1),
                common.MAVLink_global_position_int_message(
                    5000 + 1000 * n, 2 * 10**8 + 900 * n, 3 * 10**8, 9000, 0, 0, 0, 0, 0
                ),
            ),
            (modem, common.MAVLink_radio_status_message(190 - 19 * (n > 4), 95, 0, 0, 0, 0, 0)),
        ):
            data += struct.pack(">Q", (1717243200 + n) * 10**6) + message.pack(
                common.MAVLink(None, *sender)
            )
    (path := tmp_path / "l.tlog").write_bytes(data)
    if modem != (51, 68):
        with pytest.raises(InputError, match="scale that the log does not give.*--level-unit"):
            read_levels(path)
        assert read_levels(path, "remrssi", "neg-dBm").level[0] == -95
        return
    levels = read_levels(path)
    np.testing.assert_allclose(
        np.c_[levels.time, levels.level][[0, -1]], [[0, -27], [9, -37]], atol=1e-3
    )
    assert (levels.direction, read_levels(path, "remrssi").level[0]) == ("downlink", -77)


def test_autopilots_own_logs_have_levels_too(tmp_path):
    rows = [f"POS, {n}000000, 20.000{n}, 30, 9\nRAD, {n}000000, {190 - n}, 95" for n in range(1, 5)]
    formats = [
        "FMT, 1, 9, POS, QLLf, TimeUS,Lat,Lng,Alt",
        "FMT, 2, 9, RAD, QBB, TimeUS,RSSI,RemRSSI",
    ]
    (tmp_path / "l.log").write_text("\n".join([*formats, *rows, ""]))
    levels = read_levels(tmp_path / "l.log")
    assert (levels.level[0], levels.direction) == (pytest.approx(189 / 1.9 - 127), "uplink")
    assert "SiK" in levels.notes[0]

    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    data = b"ULog\1\x12\x35\1" + bytes(8)
    topics = {"vehicle_global_position": "lat lon alt", "input_rc": "rssi rssi_dbm rc_lost"}
    for topic, names in topics.items():
        fields = "".join(f"double {name};" for name in names.split())
        data += message("F", f"{topic}:uint64_t timestamp;{fields}".encode())
    for n, topic in enumerate(topics):
        data += message("A", struct.pack("<BH", 0, n) + topic.encode())
    for t in range(1, 5):
        data += message("D", struct.pack("<HQddd", 0, t * 10**6, 20 + t * 1e-4, 30, 9))
        data += message("D", struct.pack("<HQddd", 1, t * 10**6, 90 - t, -60 - t, t == 3))
    (tmp_path / "l.ulg").write_bytes(data)
    np.testing.assert_array_equal(read_levels(tmp_path / "l.ulg").level, [-61, -62, np.nan, -64])
    with pytest.raises(InputError, match="input_rc.rssi is on a scale"):
        read_levels(tmp_path / "l.ulg", "rssi")


def test_the_budget_compares_a_log_of_another_flight_by_range(cli, tmp_path):
    t, place, metres = out_and_back(seconds=300, step=1)
    sent = np.where(t > 100, 27.0, 10.0)
    level = sent - FRIIS - 20 * np.log10(metres) - 3
    log = write(tmp_path / "l.csv", t, place, rssi_dbm=level, tx_power_dbm=sent)
    flight = {"line": {"distance": 100, "height": 60, "speed": 10}}
    (tmp_path / "s.yml").write_text(
        yaml.safe_dump(SITE | {"environment": "free_space", "flight": flight})
    )
    found = json.loads(cli("budget", tmp_path / "s.yml", "--json", "--measured", log).stdout)
    assert list(found["measured"].values()) == pytest.approx([300, -3, 3], abs=0.02)
