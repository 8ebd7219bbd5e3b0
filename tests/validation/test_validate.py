# SPDX-License-Identifier: GPL-3.0-or-later
import functools
import math
import re

import pytest
from gnuradio.agchannel.validation import SECTIONS, Kind, Row, Run, Table, page
from gnuradio.agchannel.validation.sections import validate

# What is known to miss, by the start of its table's title. The page gives each one's cause.
KNOWN_MISSES = {
    "Real flights": ("slope", "scatter", "its length", "error", "bias"),
    "Aircraft: delay spread over water": ("mean above the floor",),
    "Aircraft: correlation between": ("mean", "least"),
    "Aircraft: stationarity distance": ("by power",),
    "Aircraft: the wing's shadow": ("duration", "deepest fade"),
    "A street: what": ("combining gain at 1 %",),
    "A street: loss": ("exact integral",),
    "A street: read back": ("mean Γ", "deviation of Γ", "ξ of Γ", "ξ of A"),
    "A corridor": ("exponent",),
    "Five rays": ("exponent",),
    "Link budget": ("received power", "rain loss"),
}


@functools.cache
def quickly(section, data):
    return validate([section], Run(quick=True, data=data))


@pytest.mark.parametrize("section", SECTIONS)
def test_nothing_new_misses_and_each_miss_has_its_cause(section, request):
    data = request.getfixturevalue("field_data") if section in ("flights", "itu") else None
    tables = quickly(section, data)
    assert tables and all(table.rows for table in tables)
    for table in tables:
        missed = [row for row in table.rows if not row.met]
        known = [
            figure
            for title, figures in KNOWN_MISSES.items()
            for figure in figures
            if table.title.startswith(title)
        ]
        assert [row for row in missed if row.figure not in known] == []
        assert table.remarks or not missed, table.title


def test_the_real_flights_are_read_as_their_notes_describe(field_data):
    (table, _) = quickly("flights", field_data)
    free = {(row.case, row.figure): row for row in table.rows if row.model == "free_space"}
    assert len({case for case, _ in free}) == 8
    assert {case for case, figure in free if figure == "bias"} == {
        "wing",
        *(f"balloon {n}" for n in (1, 2, 3)),
    }
    assert free["balloon 1", "bias"].ours == pytest.approx(9, abs=1)
    assert free["multirotor, 70 m", "slope"].theirs == pytest.approx(-26, abs=1)
    assert free["multirotor, 70 m", "slope"].ours == pytest.approx(-20, abs=0.01)


def test_the_chambers_budgets_below_40_ghz_are_met():
    rows = [row for table in quickly("budget", None) for row in table.rows]
    below = [row for row in rows if row.case in ("10 GHz", "20 GHz", "30 GHz")]
    assert [row.met for row in below] == [True] * 6


def test_every_diffraction_example_is_compared(field_data):
    (table,) = quickly("itu", field_data)
    cases = {row.case for row in table.rows}
    assert {"P.1812, 29 examples", "P.1812 for aircraft, 48 examples"} <= cases


def test_the_page_keeps_the_three_kinds_apart():
    rivals = [
        Row("f", "slope", "dB", -26, ours, 5, model=name) for name, ours in (("a", -22), ("b", -20))
    ]
    tables = [
        Table(Kind.CALIBRATION, "Carried", "M", [Row("hidden", "K", "dB", 10, 10.1, 1.5)]),
        Table(Kind.REFERENCE, "Theory", "M", [Row("<i>", "n", "", 2, 2.1, 0.15)]),
        Table(Kind.PREDICTION, "Flights", "M", rivals),
        Table(Kind.PREDICTION, "Sea", "M", [Row("s", "d", "m", 15, math.nan, 2, 0, factor=True)]),
    ]
    text, html = page.markdown(tables), page.html(tables)
    assert [score for _, score in page.scores(tables)] == [
        "1 of 1",
        "0 of 1",
        "0 of 1",
        "1 of 1",
        "1 of 1",
    ]
    assert re.findall("^## (\\w+)", text, re.M) == ["Predictions", "Agreement", "Calibration"]
    assert "| f | slope (dB) | −26.0 | ±5 | −22.0 | **−20.0** |" in text
    assert "| s | d (m) | 15 | ×/÷ 2 | **none** |" in text
    assert "hidden" not in text and "hidden" in html and "&lt;i&gt;" in html


def test_the_command_says_what_it_left_out(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("AGCHANNEL_FIELD_DATA", raising=False)
    done = cli("validate", "--quick", "--only", "flights", "--only", "airframe", "-o", tmp_path)
    assert done.returncode == 0 and "Real flights. Not run" in done.stdout
    assert "data:image/png" in (tmp_path / "validation.html").read_text()
    for data in (tmp_path, tmp_path / "absent"):
        done = cli("validate", "--only", "flights", "--data", data, "-o", tmp_path / "new")
        assert done.returncode == 2 and str(data) in done.stderr
    assert not (tmp_path / "new").exists()


def test_the_readme_quotes_the_page(root):
    scores = re.findall(
        r"^\| (?:Real flights|Predictions|Independent).* \| (\d+ of \d+) \|$",
        (root / "docs" / "validation.md").read_text(),
        re.M,
    )
    readme = " ".join((root / "README.md").read_text().split())
    assert len(scores) == 5 and [score for score in scores if score not in readme] == []
