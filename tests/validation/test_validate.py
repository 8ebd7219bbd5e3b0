# SPDX-License-Identifier: GPL-3.0-or-later
import re

from gnuradio.agchannel.validation import Row, Table, page


def test_the_aircraft_sections_measure_suns_figures(cli, tmp_path):
    done = cli("validate", "--quick", "--only", "aircraft", "--only", "airframe", "-o", tmp_path)
    assert done.returncode == 0, done.stderr
    rows = re.findall(r"^\| (.*) \|$", (tmp_path / "validation.md").read_text(), re.M)
    cells = [row.replace("−", "-").split(" | ") for row in rows]
    for figure, count in (
        ("mean K (dB)", 2),
        ("mean above the floor (ns)", 1),
        ("mean between bands", 1),
    ):
        assert [row[5] for row in cells if row[1] == figure] == ["met"] * count
    assert [float(row[3]) < -0.5 for row in cells if row[1] == "least"] == [True]
    assert "data:image/png" in (tmp_path / "validation.html").read_text()


def test_a_miss_and_a_calibration_are_marked():
    rows = [Row("a", "K", "dB", 10, 11.6, 1.5, calibrated=True), Row("<b>", "n", "", 2, 2.1, 0.15)]
    tables = [Table("Title", "Method", rows)]
    assert "| a | K (dB) | 10.0 | 11.6 | ±1.5 | **miss** | yes |" in page.markdown(tables)
    assert "1 of 2 figures" in page.html(tables) and "&lt;b&gt;" in page.html(tables)
