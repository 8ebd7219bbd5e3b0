# SPDX-License-Identifier: GPL-3.0-or-later
"""Each maker's kind of log: small made-up ones in cases/, other layouts written here, real ones."""

import datetime
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pymap3d
import pytest
from gnuradio.agchannel import InputError
from gnuradio.agchannel._io.fields import Fields
from gnuradio.agchannel.flight import read_flight, read_track

CASES = Path(__file__).parent / "cases"
NOON = "2024-06-01T12:00:00.000Z"
GEOID = 9.54  # m, EGM96 at 20° N, 30° E

# name: seconds, metres of range, lowest and highest altitude, start, words of a note
ANSWERS = {
    "banner.log": (9, 90, 100, 100, NOON, ""),
    "blackbox_gps.csv": (9, 90, 100, 100, None, "Betaflight"),
    "circling_5s.igc": (120, 159, 1000, 1000, NOON, ""),
    "dji.srt": (4, 40, 150, 150, NOON, "local time"),
    "edgetx.csv": (9, 90, 0, 45, NOON, "above the surface"),
    "ellipsoid.igc": (9, 180, 545 - GEOID, 545 - GEOID, NOON, "altitude_offset"),
    "fr24_granular.csv": (9, 900, 914.4, 914.4, "2024-06-01T12:00:00.500Z", ""),
    "gga_quality_8.nmea": (9, 90, 100, 100, NOON, "simulator"),
    "gps_alt_zero_part.igc": (23, 460, 1540, 1540, NOON, "pressure altitude"),
    "gps_epoch.csv": (9, 90, 100, 100, NOON, "from 1980"),
    "held_5s.csv": (25, 500, 100, 100, None, "repeats its position"),
    "late_fixes.csv": (13, 2600, 3000, 3000, None, "late fixes"),
    "old_att.log": (9, 90, 100, 100, NOON, ""),
    "phantomhelp.csv": (9, 90, 152.4, 179.8, "2024-06-21T14:00:00.000Z", "time zone"),
    "position_in_one_cell.csv": (90, 9000, 914.4, 1188.7, NOON, ""),
    "px4_gnss.ulg": (9, 180, 100, 100, NOON, ""),
    "px4_tailsitter.ulg": (9, 180, 100, 100, None, "wing's frame"),
    "readsb_trace.json": (50, 5000, 944.9 - GEOID, 944.9 - GEOID, NOON, "ellipsoid"),
    "ros_navsatfix.csv": (9, 90, 100 - GEOID, 100 - GEOID, NOON, "ellipsoid"),
    "route.kml": (104, 1000, 100, 100, None, "10 m/s is assumed"),
    "route.waypoints": (64, 500, 100, 150, None, "10 m/s is assumed"),
    "rtklib.pos": (9, 90, 1500 - GEOID, 1500 - GEOID, NOON, "ellipsoid"),
    "second_gps.log": (7, 70, 100, 100, NOON, ""),
    "track.geojson": (30, 300, 100, 100, NOON, ""),
    "tracker.tlog": (9, 180, 200, 200, NOON, "1 is flown.*vehicle: 2"),
    "two_aircraft.csv": (110, 5500, 1000, 1000, NOON, "aaa001 is flown.*vehicle: bbb002"),
    "unix_gps_raw.tlog": (9, 180, 200, 200, NOON, ""),
    "zero_global.tlog": (9, 180, 200, 200, NOON, ""),
}


def fly(path, **options):
    return read_flight(Fields({"flight": {"track": {"file": str(path)} | options}}, "s.yml"))[1]


@pytest.fixture
def read(tmp_path):
    def run(text, name="t.txt", **options):
        data = text if isinstance(text, (str, bytes)) else json.dumps(text)
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_track(tmp_path / name, **options)

    return run


@pytest.mark.parametrize("name", ANSWERS)
def test_each_case_gives_its_answer(name, cli):
    seconds, reach, lowest, highest, start, words = ANSWERS[name]
    found = json.loads(cli("track", CASES / name, "--json").stdout)
    assert (found["duration_s"], found["max_range_m"]) == pytest.approx((seconds, reach), rel=0.01)
    assert (found["min_altitude_m"], found["max_altitude_m"]) == pytest.approx(
        (lowest, highest), abs=0.1
    )
    assert found["start_utc"] == start
    notes = " ".join(found["warnings"])
    assert re.search(words, notes) if words else not notes
    flight = fly(CASES / name)
    assert np.array_equal(pickle.loads(pickle.dumps(flight)).position([3]), flight.position([3]))


@pytest.mark.parametrize(
    ("name", "speed"), [("circling_5s.igc", 25), ("held_5s.csv", 20), ("late_fixes.csv", 200)]
)
def test_speed_is_steady(name, speed):
    flight = fly(CASES / name)
    t = np.linspace(0, flight.duration, 500)
    assert np.linalg.norm(flight.velocity(t), axis=1) == pytest.approx(speed, rel=0.05)


@pytest.mark.parametrize(
    ("name", "roll", "pitch"),
    [
        ("edgetx.csv", 0.2, 0.1),
        ("unix_gps_raw.tlog", 0.3, 0.1),
        ("px4_tailsitter.ulg", 0, np.radians(5)),
        ("old_att.log", *np.radians([1, -5])),
    ],
)
def test_attitude(name, roll, pitch):
    assert fly(CASES / name).attitude([4])[0, :2] == pytest.approx([roll, pitch], abs=1e-3)


def test_another_aircraft_can_be_chosen():
    assert set(read_track(CASES / "two_aircraft.csv", vehicle="BBB002").altitude) == {1500}
    assert set(read_track(CASES / "tracker.tlog", vehicle=2).altitude) == {100}
    with pytest.raises(InputError, match="no vehicle '3'; it has 1, 2"):
        read_track(CASES / "tracker.tlog", vehicle=3)


def test_aircraft_are_told_apart_by_any_column_but_modes_are_no_aircraft(read):
    text = (CASES / "two_aircraft.csv").read_text().replace("icao24,callsign", "who,what")
    assert set(read(text).altitude) == {1000}
    rows = [f"{t},{20 + t * 1e-4},30,100,{'AB'[t // 5 % 2]}" for t in range(30)]
    track = read("\n".join(["time_s,lat,lon,alt_m,name", *rows]))
    assert (len(track), track.notes) == (30, [])


def gpx(*tracks):
    def point(t, longitude):
        inside = f"<ele>9</ele><time>2024-06-01T12:00:{t:02}Z</time>"
        return f'<trkpt lat="{20 + t * 1e-4}" lon="{longitude}">{inside}</trkpt>'

    lines = (
        f"<trk><name>{name}</name><trkseg>{''.join(point(t, east) for t in times)}</trkseg></trk>"
        for name, times, east in tracks
    )
    return f"<gpx>{''.join(lines)}</gpx>"


def test_gpx_tracks_are_one_flight_only_if_they_join_up(read):
    assert len(read(gpx(("a", range(10), 30), ("b", range(10, 25), 30)))) == 25
    for times in (range(15), range(10, 25)):
        text = gpx(("a", range(10), 30), ("b", times, 30.1))
        assert set(read(text).longitude) == {30.1} and "b is flown" in read(text).notes[0]
        assert set(read(text, vehicle="a").longitude) == {30}


def test_plans_take_off_and_land_as_their_aircraft_do():
    def flown(name):
        flight = fly(CASES / name)
        t = np.arange(0, flight.duration, 0.1)
        return flight.duration, flight.position(t)[:, 2], flight.velocity(t)

    duration, _, velocity = flown("vtol_vertical.plan")
    assert (duration, np.abs(velocity[:, 2]).max()) == pytest.approx((108, 5), rel=0.02)
    _, height, velocity = flown("wing_rtl.plan")
    sinking = velocity[:, 2] < -0.5
    assert (np.hypot(*velocity[sinking, :2].T) > -5 * velocity[sinking, 2]).all()
    assert height[-1] == pytest.approx(height[0], abs=0.1)
    assert read_track(CASES / "land_higher.plan").altitude[-1] == pytest.approx(160)


PLACES = [(t, 20 + t * 1e-4, 30.0) for t in range(4)]
UTC = datetime.datetime.fromisoformat("2024-06-01T12:00:00+00:00").timestamp()


def lines(header, row):
    cells = ({"t": t, "lat": lat, "lon": lon, "utc": int(UTC) + t} for t, lat, lon in PLACES)
    return "\n".join([header, *(row.format(**values) for values in cells)]) + "\n"


def cues(body):
    return lines("", "{t}\n00:00:0{t},000 --> 00:00:0{t},999\n" + body + "\n")


def ecef():
    places = [(t, *pymap3d.geodetic2ecef(lat, lon, 50 + GEOID)) for t, lat, lon in PLACES]
    rows = ["2024/06/01 21:00:0{}.0 {} {} {} 1 9".format(*place) for place in places]
    return "\n".join(["%  JST x-ecef(m) y-ecef(m) z-ecef(m) Q ns", *rows])


RECORDS = [{"time": UTC + t, "lat": lat, "lon": lon, "alt_m": 50} for t, lat, lon in PLACES]
FEET = 50 / 0.3048
LAYOUTS = {
    "Mavic Mini": (cues("F/2.8, SS 9, GPS ({lon}, {lat}, 19), D 2.8m, H 50.00m, H.S 1m/s"), None),
    "Matrice 300": (cues("2024.06.01 12:00:0{t}\nGPS({lat},{lon},0.0M) BAROMETER:50.0M"), UTC),
    "Mavic 2": (
        cues(
            "<font>2024-06-01 12:00:0{t},000,123\n"
            "[latitude : {lat}] [longtitude : {lon}] [altitude: 50.0] </font>"
        ),
        UTC,
    ),
    "Phantom 3": (cues("HOME(1.0,2.0) 2024.6.1 12:00:0{t}\nGPS({lon},{lat},18) Hb:50 Hs:3"), UTC),
    "TXTlogToCSV": (
        lines(
            "CUSTOM.updateTime,OSD.latitude,OSD.longitude,OSD.height [m],HOME.latitude",
            "2024/06/01 12:00:0{t}.000,{lat},{lon},50,1",
        ),
        UTC,
    ),
    "PhantomHelp, early in a month": (
        lines(
            "CUSTOM.date [local],CUSTOM.updateTime [local],OSD.latitude,OSD.longitude,OSD.height",
            "6/1/2024,12:00:0{t}.00 PM,{lat},{lon},50",
        ),
        UTC,
    ),
    "OpenTX": (
        lines(
            "Date,Time,RSSI(dB),Alt(m),GPS,GAlt(ft),Hdg(@)",
            f"2024-06-01,12:00:0{{t}}.000,80,3,{{lat}} {{lon}},{FEET},0",
        ),
        UTC,
    ),
    "OpenSky": (
        lines(
            "time,icao24,lat,lon,heading,baroaltitude,geoaltitude,lastposupdate",
            f"17,abc123,{{lat}},{{lon}},0,20,{50 + GEOID},{{utc}}",
        ),
        UTC,
    ),
    "OpenSky's REST track": (
        {"icao24": "a", "path": [[UTC + t, lat, lon, 50, 0, False] for t, lat, lon in PLACES]},
        UTC,
    ),
    "Blackbox Explorer": (
        "loopIteration,time,heading[0],GPS_numSat,GPS_coord[0],GPS_coord[1],GPS_altitude\n"
        + "".join(f"1,{t * 10**6},0,9,{lat * 1e7:.0f},300000000,50\n" for t, lat, _ in PLACES),
        None,
    ),
    "PlotJuggler": (
        lines(
            "__time,/fix/altitude,/fix/latitude,/fix/longitude,/fix/status/status",
            f"{{utc}},{50 + GEOID},{{lat}},{{lon}},0",
        ),
        UTC,
    ),
    "GPS week": (lines("gps_week,tow,lat,lon,alt_m", "2316,56162{t},{lat},{lon},50"), UTC + 2),
    "POSIX time from GPS": (lines("gps_time,lat,lon,alt_m", "{utc}000,{lat},{lon},50"), UTC),
    "RTKLIB in weeks": (
        lines(
            "% (lat/lon/height=WGS84/geodetic)\n%  GPST , latitude(deg),longitude(deg),height(m),Q",
            "2316,56162{t}.000,{lat},{lon},50.0,1",
        ),
        UTC + 2,
    ),
    "RTKLIB in ECEF": (ecef(), UTC),
    "ArduPilot without spaces": (
        lines(
            "FMT,130,45,GPS,QBIHLLf,TimeUS,Status,GMS,GWk,Lat,Lng,Alt",
            "GPS,1{t}000000,3,56162{t}000,2316,{lat},{lon},50",
        ),
        UTC + 2,
    ),
    "ArduPilot 2.9": (
        lines(
            "FMT, 130, 35, GPS, BIBcLLe, Status,Time,NSats,HDop,Lat,Lng,Alt",
            "GPS, 2, 56162{t}000, 9, 1, {lat}, {lon}, 50",
        ),
        None,
    ),
    "records": (RECORDS, UTC),
    "nested records": ({"log": [{"timestamp": r["time"], "gps": r} for r in RECORDS]}, UTC),
    "JSON Lines": ("\n".join(map(json.dumps, RECORDS)), UTC),
    "lists of columns": ({key: [r[key] for r in RECORDS] for key in RECORDS[0]}, UTC),
    "GeoJSON points": (
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "geometry": {"type": "Point", "coordinates": [lon, lat, 50]},
                    "properties": {"time": f"2024-06-01T12:00:0{t}Z"},
                }
                for t, lat, lon in PLACES
            ],
        },
        UTC,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_other_layouts(read, name):
    content, utc = LAYOUTS[name]
    track = read(content)
    found = np.c_[track.time, track.latitude, track.longitude]
    np.testing.assert_allclose(found, PLACES, atol=1e-7)
    np.testing.assert_allclose(track.altitude, 50, atol=0.02)
    assert (track.utc_start, track.attitude) == (utc and pytest.approx(utc, abs=0.01), None)


@pytest.mark.parametrize(
    "text",
    [
        '<gpx><rte><rtept lat="20" lon="30"/><rtept lat="20.009033" lon="30"/></rte></gpx>',
        '{"type": "LineString", "coordinates": [[30, 20], [30, 20.009033]]}',
        "<kml><LineString><coordinates>30,20,0 30,20.009033,0</coordinates></LineString></kml>",
    ],
)
def test_a_drawn_line_is_flown_at_a_speed_and_height(read, text):
    with pytest.raises(InputError, match="no altitudes.*`height: "):
        read(text)
    track = read(text, speed=5, height=80)
    assert track.duration == pytest.approx(200 + 2, abs=0.3)
    assert track.relative and set(track.altitude) == {80}


def test_an_offset_given_for_the_ellipsoid_is_not_doubled():
    assert read_track(CASES / "ellipsoid.igc", altitude_offset=-45).altitude[0] == 500
    assert read_track(CASES / "ellipsoid.igc", altitude_reference="sea").altitude[0] == 545


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"type": "Feature", "geometry": {"type": "Polygon"}}, "GeoJSON with only polygon"),
        ({"name": 1, "size": 2}, "JSON with the keys name, size"),
        (b"H Product:Blackbox flight data recorder\n\0", "blackbox_decode"),
        (b"#ROSBAG V2.0\n\0", "ROS bag"),
        (b"\1\2\3\4", "binary, beginning 01 02 03 04"),
        ("<?xml version='1.0'?><osm></osm>", "XML, beginning <osm>"),
        (cues("Hello"), "subtitles with no positions"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_understood_is_described(read, content, words):
    with pytest.raises(InputError, match=f"t.txt.*{words}"):
        read(content)


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir()))
def test_damage_gives_a_flight_or_a_message(name, tmp_path):
    whole, random = (CASES / name).read_bytes(), np.random.default_rng(5)
    for _ in range(8):
        data = np.frombuffer(whole[: random.integers(1, 3 * len(whole))], np.uint8).copy()
        data[random.integers(0, len(data), 2)] = random.choice(list(b'019-.,e" \n[{'), 2)
        data.tofile(tmp_path / name)
        try:
            flight = fly(tmp_path / name)
        except InputError as error:
            assert name in str(error)
        else:
            assert np.isfinite(flight.position(np.linspace(0, flight.duration, 50))).all()


@pytest.mark.parametrize(
    ("name", "seconds", "reach", "start"),
    [
        ("more-tracks/ap_mechanical_fail.log", 117, 628, "2014-01-06T06:19:50.8"),
        ("more-tracks/dji_mavic_pro.SRT", 467, 330, "2017-08-05"),
        ("more-tracks/igc_20211015.igc", 4885, 6662, "2021-04-17"),
        ("more-tracks/readsb_trace.json", 14495, 3165e3, "2025-02-04"),
        ("more-tracks/rtklib_demo5.pos", 4520, 4400, "2020-12-24T21:28:24"),
        ("more-tracks/gsdc2021_truth.csv", 198, 571, "2020-05-14T22:10:45"),
        ("levels/edgetx_wing.csv", 822, 638, "2025-04-12"),
        ("routes/litchi_mission.csv", 52, 96.5, ""),
        ("routes/mp_soaring.waypoints", 4425, 17100, ""),
    ],
)
def test_real_files(name, seconds, reach, start, field_data, cli):
    found = json.loads(cli("track", field_data / name, "--json").stdout)
    assert (found["duration_s"], found["max_range_m"]) == pytest.approx((seconds, reach), rel=0.01)
    assert (found["start_utc"] or "").startswith(start)


def test_a_leg_can_be_chosen(field_data):
    track = read_track(field_data / "more-tracks" / "readsb_trace.json", part=4)
    assert (track.latitude[0], track.latitude[-1]) == pytest.approx((44.88, 39.86), abs=0.02)


@pytest.mark.parametrize(("step", "words"), [(0.5, "another unit"), (1e-3, r"at \d.* late, wild")])
def test_too_high_a_speed_is_blamed_on_its_cause(tmp_path, step, words):
    rows = [f"{t},{20 + step * t + 0.1 * (t > 15)},30,9" for t in range(30)]
    (tmp_path / "t.csv").write_text("\n".join(["time_s,lat,lon,alt_m", *rows]))
    with pytest.raises(InputError, match=words):
        fly(tmp_path / "t.csv", jumps="keep")
