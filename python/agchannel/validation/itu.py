# SPDX-License-Identifier: GPL-3.0-or-later
"""Diffraction, troposcatter and weather against the ITU-R's own examples and tables."""

import csv
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..models import Link
from ..propagation import atmosphere
from ..propagation.climate import Climate
from ..propagation.diffraction import delta_bullington
from . import Kind, Row, Run, Table

WEATHER = 1e-3  # the aim, as a share of the loss


def _worst(
    case: str, figure: str, unit: str, theirs: ArrayLike, ours: ArrayLike, aim: ArrayLike
) -> Row:
    """Return the row of the example that is farthest off, for its aim."""
    wanted, found, aims = np.broadcast_arrays(np.ravel(theirs), np.ravel(ours), aim)
    at = np.argmax(np.abs(found - wanted) / aims)
    digits = int(np.clip(1 - np.floor(np.log10(aims[at])), 1, 7))
    case = f"{case}, {len(wanted)} examples"
    return Row(case, figure, unit, wanted[at], found[at], aims[at], digits)


def _diffraction(folder: Path, table: str, column: str, case: str) -> Row:
    examples = list(csv.DictReader((folder / f"{table}.csv").read_text().splitlines()))
    ours = []
    for x in examples:
        text = (folder / f"{x['profile']}.csv").read_text("latin-1")
        lines = text.split("{Begin of Profile}")[1].split("{End")[0].splitlines()
        profile = np.array([line.split(",")[:4] for line in lines if line[:1].isdigit()], float).T
        km, ground, _, cover = profile[:, profile[0] <= float(x.get("first_km", "inf"))]
        ours.append(
            delta_bullington(
                1e9 * float(x["f_ghz"]),
                1e3 * km,
                ground,
                (float(x["htg"]), float(x["hrg"])),
                radius=1e3 * float(x["ae_km"]),
                cover=cover,
                vertical=x["pol"] == "v",
                sea_share=float(x.get("omega", 0)),
            )
        )
    theirs = [float(x[column]) for x in examples]
    return _worst(case, "loss over terrain", "dB", theirs, ours, 0.01)


def _past_the_horizon(folder: Path, mhz: int) -> Row:
    rows = list(csv.reader((folder / f"{mhz}MHz_50.csv").read_text().splitlines()))
    table, (highs, lows) = np.array(rows[4:], float), (np.array(rows[n][2:], float) for n in (1, 2))
    theirs, ours = [], []
    for losses, low, high in zip(table.T[2:], lows, highs, strict=True):
        far = table[:, 0] > 4.12 * (np.sqrt(low) + np.sqrt(high)) + 50
        scenario = {
            "frequency": mhz * 1e6,
            "environment": "two_ray",
            "polarization": "horizontal",
            "level": "absolute",
            "ground": {"height": low},
            "flight": {"line": {"distance": 0, "height": high, "speed": "1000 m/s"}},
        }
        ours += list(-20 * np.log10(np.abs(Link(scenario).frames(table[:, 0])["gain"][far, 0])))
        theirs += list(losses[far])
    return _worst(f"P.528 at {mhz} MHz", "loss past the horizon", "dB", theirs, ours, 10)


def _weather(folder: Path) -> Iterator[Row]:
    def examples(name: str) -> np.ndarray:
        lines = (folder / f"ITURP{name}.csv").read_text("latin-1").splitlines()
        return np.genfromtxt([lines[0], *lines[2:]], delimiter=",", names=True)

    x = examples("676-12_gamma")
    gas = atmosphere.gas_attenuation(x["f"] * 1e9, x["P"], x["T"] - 273.15, x["rho"])
    yield _worst("P.676", "gases", "dB/km", x["gamma"], gas, WEATHER * x["gamma"])
    x = examples("838-3_rain_specific_attenuation")
    rain = atmosphere.rain_attenuation(x["f"] * 1e9, x["R"], *np.radians([x["el"], x["tau"]]))
    yield _worst("P.838", "rain", "dB/km", x["gamma_r"], rain, WEATHER * x["gamma_r"])
    x = examples("618-13_A_total")
    totals = [
        Climate(r["lat"], r["lon"], r["hs"] * 1e3, r["p"])
        .earth_space(r["f"] * 1e9, np.radians(r["el"]), np.radians(r["tau"]), r["D"], r["eta"])
        .total
        for r in x
    ]
    yield _worst("P.618", "all weather", "dB", x["A_total"], totals, WEATHER * x["A_total"])


def tables(run: Run) -> list[Table]:
    title = "ITU-R examples and tables"
    if run.data is None:
        return [Table(Kind.REFERENCE, title, "", [], "Not run: it needs the tables, in `--data`.")]
    folder = run.data / "itu"
    rows = [
        _diffraction(folder / "p1812", "expected", "Ld50", "P.1812"),
        _diffraction(folder / "p1812", "expected_aircraft", "Ld", "P.1812 for aircraft"),
        *(_past_the_horizon(folder / "p528", mhz) for mhz in (300, 1200, 5100)),
        *(_weather(folder) if find_spec("itur") else ()),
    ]
    method = (
        "Each line is the example of its set that differs most. We follow these recommendations, "
        "so agreement shows that they are implemented rightly. P.1812's cases for aircraft come "
        "from its reference program. P.528's median loss is compared from 50 km past the horizon "
        "to 1000 km; it has gases, and these runs do not. The files are ITU-R Study Group 3's, as "
        "kept in the Py1812, p528 and ITU-Rpy projects."
    )
    return [Table(Kind.REFERENCE, title, method, rows)]
