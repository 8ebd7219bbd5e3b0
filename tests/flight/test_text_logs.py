# SPDX-License-Identifier: GPL-3.0-or-later
"""Text logs as people save them, and the messages for those that could mean two things."""

import datetime
import json
import re
import zipfile

import numpy as np
import pytest
from gnuradio.agchannel import InputError
from gnuradio.agchannel._io.dates import read_times
from gnuradio.agchannel._io.table import read_table
from gnuradio.agchannel.flight import read_track
from hypothesis import given, settings
from hypothesis import strategies as st

START = datetime.datetime(2024, 5, 31, 23, 59, 58, tzinfo=datetime.timezone.utc)
SPELLINGS = [
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.%f+00:00",
    "%Y/%m/%d %H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d-%b-%Y %H:%M:%S",
    "%a, %d %B %Y %H:%M:%S GMT",
    "%a %b %d %H:%M:%S UTC %Y",
    "%Y%m%dT%H%M%SZ",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")

    def run(text, name="t.csv", encoding="utf-8", **options):
        (folder / name).write_bytes(text.encode(encoding))
        return read_track(folder / name, **options)

    return run


@settings(max_examples=200)
@given(
    place=st.tuples(st.floats(1, 89), st.floats(-179, -1), st.floats(-100, 9000)),
    order=st.permutations(range(5)),
    style=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|.", ",,"]),
    spelling=st.sampled_from(SPELLINGS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Flug über Köln, 2; lat and lon", "sep=;", "# a, b, c, d, e"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    altitude=st.sampled_from([("alt_m", 1), ("altitude (ft)", 0.3048), ("ele [km]", 1e3)]),
)
def test_csv_reads_the_same_however_saved(
    read, place, order, style, spelling, encoding, end, title, case, altitude
):
    separator, mark = style
    truth = np.round(np.array(place) + np.arange(5)[:, None] * [1e-4, 1e-4, 1], 6)
    rows = [[case(name) for name in ("time", "latitude (°)", "lon", altitude[0], "remark")]]
    for n, values in enumerate(truth / [1, 1, altitude[1]]):
        when = (START + datetime.timedelta(seconds=n)).strftime(spelling)
        rows.append([when, *(f"{value:.9f}".replace(".", mark) for value in values), "a;\nb,"])
    quoted = [
        [f'"{r[n]}"' if separator in r[n] or "\n" in r[n] else r[n] for n in order] for r in rows
    ]
    track = read(end.join([title, *map(separator.join, quoted)]), encoding=encoding)
    np.testing.assert_allclose(
        np.c_[track.latitude, track.longitude, track.altitude], truth, atol=1e-5
    )
    assert (track.time.tolist(), track.utc_start) == ([0, 1, 2, 3, 4], START.timestamp())


@given(
    when=st.datetimes(datetime.datetime(1990, 1, 1), datetime.datetime(2060, 1, 1)),
    spelling=st.sampled_from(SPELLINGS),
)
def test_a_date_is_right_or_refused(when, spelling):
    when = when.replace(microsecond=0, tzinfo=datetime.timezone.utc)
    try:
        seconds = read_times([when.strftime(spelling)]).seconds
    except ValueError as error:
        assert error.option == "date_order" and when.day <= 12
        seconds = read_times(
            [when.strftime(spelling)], "mdy" if spelling[1] == "m" else "dmy"
        ).seconds
    assert seconds == when.timestamp()


@settings(max_examples=150)
@given(data=st.data(), suffix=st.sampled_from(["csv", "gpx", "kml"]))
def test_any_edit_gives_a_track_or_a_message(read, root, data, suffix):
    text = (root / "examples/tracks" / f"coast.{suffix}").read_text()
    at = data.draw(st.integers(0, len(text)))
    put = data.draw(st.text('0123456789.,;:-+eE"<>/& \n\0TZé', max_size=6))
    try:
        track = read(
            text[:at] + put + text[at + data.draw(st.sampled_from([0, 1, 5, 9999])) :],
            f"t.{suffix}",
        )
    except InputError as error:
        assert f"t.{suffix}" in str(error)
    else:
        assert (np.diff(track.time) > 0).all() and np.isfinite(track.altitude).all()


def test_the_examples_are_one_flight(root, tmp_path):
    folder = root / "examples/tracks"
    with zipfile.ZipFile(tmp_path / "c.kmz", "w") as archive:
        archive.write(folder / "coast.kml", "doc.kml")
    first, *others = map(read_track, [*sorted(folder.glob("coast.*")), tmp_path / "c.kmz"])
    for other in others:
        for name in ("time", "latitude", "longitude", "altitude", "utc_start", "notes"):
            assert np.array_equal(getattr(first, name), getattr(other, name))


def rows(header, *times, tail="50.5,8.5,100"):
    return "\n".join([header, *(f"{time},{tail}" for time in times)])


HEAD = "time,lat,lon,alt_m"
BY_NUMBER = {"time": 1, "latitude": 2, "longitude": 3, "altitude": 4}


@pytest.mark.parametrize(
    ("text", "option", "options"),
    [
        (
            rows(HEAD, "01/02/2024 10:00:00", "01/02/2024 10:01:00"),
            "date_order",
            {"date_order": "mdy"},
        ),
        (
            rows(HEAD, "2024-01-02 10:00:00 CST", "2024-01-02 10:01:00 CST"),
            "utc_offset",
            {"utc_offset": -6},
        ),
        (rows(HEAD, "10:00", "10:01"), "units", {"units": {"time": "min"}}),
        (rows("", 0, 60), "columns", {"columns": BY_NUMBER}),
        (rows("a,b,c,d", 0, 60), "columns", {"columns": BY_NUMBER}),
        (rows("time,lat,lon,z", 0, 60), "columns", {"columns": {"altitude": "Z"}}),
        (rows("time,lat,lon", 0, 60, tail="50.5,8.5"), "height", {"height": 100}),
        (rows("time,lat,lon,alt (yd)", 0, 60), "units", {"units": {"altitude": "m"}}),
        (
            rows(HEAD + ",alt_m", 0, 60, tail="50.5,8.5,100,7"),
            "columns",
            {"columns": {"altitude": 4}},
        ),
        (
            rows(HEAD, 0, 60, tail="505000000,85000000,100"),
            "units",
            {"units": {"position": "degE7"}},
        ),
        (
            "t_ms;lat;lon;alt_m\n0;50,5;8,5;100\n60.000;50,5;8,5;100",
            "decimal",
            {"decimal": "comma"},
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, text, option, options):
    with pytest.raises(InputError, match=f"t.csv.*`{option}: "):
        read(text)
    track = read(text, **options)
    assert (track.duration, track.latitude[0], track.altitude[0]) == (60, pytest.approx(50.5), 100)


def test_a_missing_unit_is_said(read):
    text = rows("time_s,lat,lon,altitude", 0, 1)
    assert re.search("read as metres.*altitude: ft", read(text).notes[0])
    track = read(text, units={"altitude": "ft"})
    assert (track.altitude[0], track.notes) == (30.48, [])
    assert read(text.replace("100", "100 ft")).altitude[0] == 30.48


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        (rows(HEAD, 1717165800000, 1717165802000), 1717165800),
        (rows(HEAD, "23:59:59", "00:00:01"), None),
        (rows(HEAD, "59:59.0", "00:01.0"), None),
        (rows(HEAD, 45443.5, 45443.5 + 2 / 86400), 1717156800),
        (rows("date," + HEAD, "31.05.2024,14:30:00", "31.05.2024,14:30:02"), 1717165800),
        (rows("utc," + HEAD, "2024-05-31 14:30:00,7", "2024-05-31 14:30:02,9"), 1717165800),
        (rows(HEAD, 2, 1, 0), None),
        ("t lat lon alt\nms deg deg m\n0  50.5 8.5 100\n2000  50.5 8.5 100\nTotal 1 2 3", None),
        (rows(HEAD, 0, 2, tail="50°30'00\"N,8.5 E,100"), None),
    ],
)
def test_kinds_of_clock(read, text, utc):
    track = read(text)
    assert (track.duration, track.latitude[0]) == (pytest.approx(2, abs=1e-4), 50.5)
    assert track.utc_start == (utc and pytest.approx(utc, abs=1e-4))


def test_fixes_that_share_a_second_are_spread_over_it(read):
    lines = [f"12:00:{n // 5:02},{50 + n * 1e-5},8,100" for n in range(3, 22)]
    np.testing.assert_allclose(read("\n".join([HEAD, *lines])).time, 0.2 * np.arange(19), atol=1e-6)


def test_thousands_follow_the_files_decimal_mark(tmp_path):
    for text in ('a,b\n0.5,"1,234"\n1,"1,234.5"', "a;b\n0,5;1.234\n1;1.234,5"):
        (tmp_path / "t").write_text(text)
        table = read_table(tmp_path / "t", lambda header: header.has("b"), "b", decimal=text[5])
        assert table.numbers(table.header.find("b")).tolist() == [1234, 1234.5]


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("", "t.csv", "empty"),
        (rows(HEAD, 0), "t.csv", "two times or more"),
        (rows(HEAD, 0, 1, tail="50,5,8,5,100"), "t.csv", "line 2: 6 cells under a header of 4"),
        (rows(HEAD, 0, 1, tail="50,east,100"), "t.csv", "line 2, column 'lon': expected a number"),
        (rows(HEAD, 0, "#DIV/0!", 2), "t.csv", "line 3, column 'time': expected a number"),
        (rows(HEAD, 0, '"1', 2, 3), "t.csv", "line 3: a quotation mark"),
        (rows("lat,lon,alt", 1, 2, tail="8,9"), "t.csv", "no times"),
        ("x" * 200_000, "t.csv", "limit of 100000 characters"),
        ("\n" * 2_000_002 + HEAD, "t.csv", "limit of 2000000 lines"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><gpx>&a;</gpx>', "t.gpx", "entities"),
        ("<kml>" + "<a>" * 200, "t.kml", "limit of 100"),
        ('<gpx><trkpt lat="1" lon="2"/><trkpt lat="1" lon="3"/></gpx>', "t.gpx", "no times"),
        ('<gpx>\n<trkpt lat="91" lon="2"/></gpx>', "t.gpx", "line 2.*91 is no latitude"),
        ("<gpx><a></b></gpx>", "t.gpx", "line 1: not valid XML"),
        ("<html></html>", "t.html", "not a flight log"),
        ('{"a":' * 100_000, "t.plan", "nested too deeply"),
        ('{"mission": {"items": []}}', "t.plan", "'plannedHomePosition' is missing"),
        ('{"mission": {}, "version": 2}', "t.plan", "version 2"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_logs_are_named(read, text, name, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read(text, name)


def test_igc_and_nmea_cross_midnight(read):
    igc = read(
        "AXXX\nHFDTEDATE:310524,01\nI023636LAD3737LOD\n"
        "B2359585030000S00830000WA001000012050\nB0000025030010S00830000WA001000012050\n",
        "t.igc",
    )
    assert (igc.duration, igc.utc_start, igc.altitude[0]) == (4, START.timestamp(), 120)
    assert (igc.latitude[0], igc.longitude[0]) == pytest.approx(
        (-50.5 - 0.0005 / 60, -8.5), abs=1e-10
    )
    nmea = read(
        "$GNGGA,235958,5030.0,S,00830.0,W,1,9,1,120,M,47,M,,\n"
        "$GNGGA,235959,,,,,0,0,,,M,,M,,\n"
        "$GNRMC,000002,A,5030.01,S,00830.0,W,1,1,010624,,\n"
        "$GNGGA,000002,5030.01,S,00830.0,W,1,9,1,120,M,47,M,,\n",
        "t.txt",
    )
    assert (nmea.duration, nmea.utc_start, nmea.latitude[0]) == (4, START.timestamp(), -50.5)


def test_a_plan_obeys_speeds_holds_jumps_and_surveys(read):
    def item(command, *params, north=None, number=0):
        place = [0, 0, 20] if north is None else [north / 110574.3, 10, 20]
        values = [*params, 0, 0, 0, 0][:4] + place
        return {"command": command, "frame": 3, "params": values, "doJumpId": number}

    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [item(16, north=200)]}}
    items = [
        item(22),
        item(178, 1, 10),
        item(16, 7, north=100, number=3),
        survey,
        item(177, 3, 1),
        item(20),
    ]
    mission = {
        "plannedHomePosition": [0, 10, 50],
        "hoverSpeed": 5,
        "vehicleType": 2,
        "items": items,
    }
    track = read(json.dumps({"fileType": "Plan", "version": 1, "mission": mission}), "t.plan")
    rounding = 4
    assert track.duration == pytest.approx(20 / 5 + 2 * 7 + (600 + 20) / 10 + rounding, abs=0.3)
    assert (track.altitude.min(), track.altitude.max()) == pytest.approx((50, 70))


def test_the_command_passes_options_on(cli, tmp_path):
    (tmp_path / "t.csv").write_text("time_s,lat,lon,z\n0,0,0,100\n10,0,0.001,100\n")
    result = cli(
        "track", tmp_path / "t.csv", "--json", "--column", "altitude=z", "--unit", "altitude=ft"
    )
    summary = json.loads(result.stdout)
    assert (summary["max_altitude_m"], summary["max_speed_m_s"]) == (30.48, 11.13)
