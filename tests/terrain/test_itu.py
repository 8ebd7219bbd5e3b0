# SPDX-License-Identifier: GPL-3.0-or-later
"""Diffraction and troposcatter against the ITU-R's own examples and tables."""

import csv

import numpy as np
import pytest
from gnuradio import agchannel
from gnuradio.agchannel.propagation.diffraction import delta_bullington


def profile_of(path):
    text = path.read_text("latin-1").split("{Begin of Profile}")[1].split("{End")[0]
    rows = [line.split(",")[:4] for line in text.splitlines() if line[:1].isdigit()]
    return np.array(rows, float).T


@pytest.mark.parametrize(
    ("table", "column", "count"), [("expected", "Ld50", 29), ("expected_aircraft", "Ld", 48)]
)
def test_delta_bullington(field_data, table, column, count):
    folder = field_data / "itu" / "p1812"
    cases = list(csv.DictReader((folder / f"{table}.csv").read_text().splitlines()))
    assert len(cases) == count
    for case in cases:
        profile = profile_of(folder / f"{case['profile']}.csv")
        km, ground, _, cover = profile[:, profile[0] <= float(case.get("first_km", "inf"))]
        loss = delta_bullington(
            1e9 * float(case["f_ghz"]),
            1e3 * km,
            ground,
            (float(case["htg"]), float(case["hrg"])),
            radius=1e3 * float(case["ae_km"]),
            cover=cover,
            vertical=case["pol"] == "v",
            sea_share=float(case.get("omega", 0)),
        )
        assert loss == pytest.approx(float(case[column]), abs=0.01), case


@pytest.mark.parametrize("mhz", [300, 1200, 5100])
def test_past_the_horizon_the_loss_is_p528s(field_data, mhz):
    text = (field_data / "itu" / "p528" / f"{mhz}MHz_50.csv").read_text()
    rows = list(csv.reader(text.splitlines()))
    table, (highs, lows) = np.array(rows[4:], float), (np.array(rows[n][2:], float) for n in (1, 2))
    for losses, low, high in zip(table.T[2:], lows, highs, strict=True):
        far = table[:, 0] > 4.12 * (np.sqrt(low) + np.sqrt(high)) + 50
        link = agchannel.Link(
            {
                "frequency": mhz * 1e6,
                "environment": "two_ray",
                "polarization": "horizontal",
                "level": "absolute",
                "ground": {"height": low},
                "flight": {"line": {"distance": 0, "height": high, "speed": "1000 m/s"}},
            }
        )
        ours = -20 * np.log10(np.abs(link.frames(table[:, 0])["gain"][far, 0]))
        assert ours == pytest.approx(losses[far], abs=10), (low, high)
