# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re

import numpy as np
import pytest
from gnuradio.agchannel.blocks.sounder import sound
from gnuradio.agchannel.report.sounding import write_report


def headline(page):
    return re.search("RMS delay spread</dt><dd><b>(.*?)</b>", page.read_text())[1]


def test_the_demo_flies_behind_a_ridge_and_its_reports_lead_to_each_other(tmp_path, cli):
    done = cli("demo", "-o", tmp_path)
    assert done.stdout.strip() == str(tmp_path / "report.html") and "note:" not in done.stderr
    pages = [tmp_path / "report.html", tmp_path / "flight" / "report.html"]
    for page, other in (pages, pages[::-1]):
        (link,) = re.findall('href="(.*?)"', page.read_text())
        assert (page.parent / link).resolve() == other.resolve()
    assert "terrain" in re.search('id="verdict".*?</p>', pages[1].read_text())[0]

    # The nearer silo stands 191 m behind the station: nearly twice that, at the speed of light.
    paths = json.loads((tmp_path / "summary.json").read_text())["paths"]
    assert any(abs(path["delay_s"] - 1.2e-6) < 0.1e-6 for path in paths)
    assert 50 < float(headline(pages[0]).removesuffix(" ns")) < 120
    rows = np.genfromtxt(tmp_path / "profiles.csv", delimiter=",", names=True)
    beyond = rows["path_loss_db"] - 20 * np.log10(4 * np.pi * rows["range_m"] / 0.1229)
    start, middle, end = (np.median(part) for part in np.array_split(beyond, 7)[::3])
    assert middle > 20 and max(start, end) < 8


@pytest.mark.parametrize(
    ("echo", "snr", "shown"),
    [(None, 20, "under 9 ns"), (-15, 20, None), (-15, -15, "not resolved")],
)
def test_the_headline_is_the_spread_above_the_sounders_own(echo, snr, shown, tmp_path):
    paths = [{"delay": 1.02e-6}] + [{"delay": 1.42e-6, "gain": echo, "doppler": 90}] * bool(echo)
    scenario = {"frequency": 1e9, "environment": "custom", "paths": paths, "noise": {"snr": snr}}
    capture = sound(scenario, tmp_path / "c", 10e6, 0.02, taps=48, lead=10)
    found = headline(write_report(capture, tmp_path))
    if shown:
        assert found == shown
    else:
        share = 1 / (1 + 10**1.5)
        assert float(found[:-3]) == pytest.approx(400 * np.sqrt(share * (1 - share)), rel=0.06)
