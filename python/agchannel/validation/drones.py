# SPDX-License-Identifier: GPL-3.0-or-later
"""Khawaja's ultra-wideband and millimetre-wave channels, and the 3GPP models."""

from typing import Any

import numpy as np

from ..models import Link
from ..models.rays import mean_power
from ..propagation import aerial
from ..propagation.uwb import Clusters, draw_response
from . import Row, Table

# Environment, options, and its table's cluster rate, ray rate, and two decays, all in 1/ns.
_CLUSTERS: tuple[tuple[str, dict[str, Any], tuple[float, ...]], ...] = (
    ("uwb_hover", {}, (0.027, 0.11, 0.24, 5.5)),
    ("uwb_foliage", {"cross_polarized": True}, (0.017, 0.3, 0.198, 1.4)),
    ("uwb_circling", {"receiver": "ground"}, (0.02, 0.1, 0.14, 1.87)),
    ("hurricane", {}, (0.11, 16.32, 1 / 2.3, 1 / 0.8)),
)
# Table 7.2: gain, widths across and up, polarization, and the measured and his five-ray slope.
_HORNS = (
    (17, 24, 26, "vertical", -1.26, -1.46),
    (17, 26, 24, "horizontal", -1.32, -1.45),
    (23, 11, 9.6, "vertical", -1.64, -1.70),
    (23, 9.6, 11, "horizontal", -1.71, -1.62),
)
_AERIAL = {
    "rma": (102.19, 107.98, 0.9087),
    "uma": (100.02, 127.94, 0.6816),
    "umi": (101.45, 134.34, 0.0720),
}


def _link(environment: Any, frequency: float, low: float, flight: dict, **more: Any) -> Link:
    scenario = {"frequency": frequency, "environment": environment, "ground": {"height": low}}
    return Link(scenario | {"flight": flight, "level": "absolute"} | more)


def recovered(model: Clusters, count: int) -> list[float]:
    """Return both rates from the counts of arrivals, and both decays by regression, in 1/ns."""
    rng = np.random.default_rng(1)
    responses = [draw_response(rng, model) for _ in range(count)]
    starts = np.concatenate([r.delay[np.searchsorted(r.cluster, r.cluster)] for r in responses])
    delay, gain = (
        np.concatenate([getattr(r, name) for r in responses]) for name in ("delay", "gain")
    )
    clusters = sum(r.cluster[-1] + 1 for r in responses)
    terms = np.column_stack([starts * 1e9, (delay - starts) * 1e9, np.ones(len(delay))])
    decays = np.linalg.lstsq(terms, -2 * np.log(np.abs(gain)), rcond=None)[0]
    ray_rate = (len(delay) - clusters) / (clusters * model.ray_window(48))
    return [(clusters - count) / (count * model.window) / 1e9, ray_rate / 1e9, *decays[:2]]


def _clusters(quick: bool) -> Table:
    rows = []
    for name, options, published in _CLUSTERS:
        link = _link({"name": name} | options, 4e9, 1.5, {"hover": {"distance": 15, "height": 20}})
        count = (4000 if quick else 20_000) // (10 if name == "hurricane" else 1)
        figures = ("cluster rate", "ray rate", "cluster decay", "ray decay")
        measured = recovered(link.stages.model.clusters, count)  # type: ignore[attr-defined]
        rows += [
            Row(name, figure, "1/ns", theirs, ours, 0.1 * theirs, True, 3)
            for figure, theirs, ours in zip(figures, published, measured, strict=True)
        ]
    method = (
        "Khawaja's Tables 4.2 to 4.4 and 2.3 beside estimates from drawn responses, "
        "whose rays are labelled by cluster."
    )
    return Table("Ultra-wideband clusters", method, rows)


def _hover_loss(distance: float, height: float, low: float) -> float:
    flight = {"hover": {"distance": distance, "height": height}}
    link = _link({"name": "uwb_hover", "fading": False}, 3.95e9, low, flight)
    return float(-10 * np.log10(mean_power(link.frames(0)).sum()))


def _crossing() -> Table:
    rows = []
    for height in (10, 20, 30):
        theirs = 20 * np.log10((15**2 + height**2) / 15 / ((30**2 + height**2) / 30))
        for low, aim in ((0.1, 0.1), (1.5, None)):
            ours = _hover_loss(15, height, low) - _hover_loss(30, height, low)
            rows.append(
                Row(
                    f"{height} m up, receiver at {low} m",
                    "loss at 15 m less at 30 m",
                    "dB",
                    theirs,
                    ours,
                    aim,
                    True,
                )
            )
    return Table(
        "Ultra-wideband hover: the curves cross",
        "Khawaja's (4.18) beside the power of the paths. The sign turns between 20 and 30 m, as he "
        "measured (4.4.6): the nearer drone is then in the dipoles' null.",
        rows,
    )


def _slope(name: str, height: float, metres: np.ndarray, horn: tuple) -> float:
    gain, across, up, polarization = horn[:4]
    antenna = {
        "pattern": "horn",
        "gain": gain,
        "beamwidth": across,
        "vertical_beamwidth": up,
        "tracking": True,
    }
    flight = {"line": {"distance": metres[0], "height": height, "speed": 1}}
    antennas = dict.fromkeys(("ground", "aircraft"), antenna)
    paths = _link(name, 28e9, height, flight, antennas=antennas, polarization=polarization).frames(
        metres - metres[0]
    )
    field = np.sum(paths["gain"] * np.exp(-2j * np.pi * 28e9 * paths["delay"]), axis=1)
    return float(np.polyfit(10 * np.log10(metres), 20 * np.log10(np.abs(field)), 1)[0])


def _corridor() -> Table:
    rows = []
    for horn in _HORNS:
        ours, case = (
            _slope("corridor", 1.44, np.arange(1.9, 39.8, 0.3), horn),
            f"{horn[0]} dBi, {horn[3]}",
        )
        rows += [
            Row(case, f"slope, {whose}", "", theirs, ours, None, False, 2)
            for whose, theirs in (("measured", horn[4]), ("his five rays", horn[5]))
        ]
    ours = _slope("open_area", 1.09, np.arange(4.6, 100, 5), _HORNS[0])
    rows += [
        Row("open area", f"slope, {whose}", "", theirs, ours, None, False, 2)
        for whose, theirs in (("measured", -1.87), ("his two rays", -2.11))
    ]
    return Table(
        "Corridor at 28 GHz",
        "Khawaja's Table 7.2 and 7.5.1 beside the slope of received power against log distance, "
        "at his own distances. Free space gives −2.",
        rows,
        "Our horns are parabolic beams of his widths; he used the data sheets' patterns.",
    )


def _standards() -> Table:
    rows = []
    for kind, published in _AERIAL.items():
        measured = (
            *aerial.aerial_path_loss(kind, 2e9, 1000, 30),
            aerial.aerial_los_probability(kind, 1000, 30),
        )
        figures = (
            ("loss in sight", "dB", 2),
            ("loss when blocked", "dB", 2),
            ("chance of sight", "", 4),
        )
        rows += [
            Row(f"{kind}_av", figure, unit, theirs, float(ours), 10.0**-digits, False, digits)
            for (figure, unit, digits), theirs, ours in zip(
                figures, published, measured, strict=True
            )
        ]
    for letter in "abcd":
        environment = {"name": f"ntn_tdl_{letter}", "delay_spread": "300 ns"}
        paths = _link(environment, 2e9, 1.5, {"hover": {"distance": 1e4, "height": 2e4}}).frames(0)[
            0
        ]
        spread = np.sqrt(np.cov(paths["delay"] * 1e9, aweights=mean_power(paths), bias=True))
        rows.append(
            Row(f"ntn_tdl_{letter}", "delay spread asked for", "ns", 300, float(spread), 0.3)
        )
    method = "TR 36.777 at 30 m, 2 GHz and 1000 m, and TR 38.811; the check values are second-hand."
    return Table("3GPP models", method, rows)


def tables(quick: bool) -> list[Table]:
    return [_clusters(quick), _crossing(), _corridor(), _standards()]
