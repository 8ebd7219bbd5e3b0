# SPDX-License-Identifier: GPL-3.0-or-later
"""Khawaja's ultra-wideband and millimetre-wave channels, and the 3GPP models."""

import numpy as np

from ..models import Link
from ..models.rays import mean_power
from ..propagation import aerial
from ..propagation.uwb import Clusters, draw_response
from . import Kind, Row, Run, Table

# Environment, options, and its table's cluster rate, ray rate, and two decays, all in 1/ns.
_CLUSTERS: tuple[tuple[str, dict[str, object], tuple[float, ...]], ...] = (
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


def _link(environment: object, frequency: float, low: float, flight: dict, **more: object) -> Link:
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
            Row(name, figure, "1/ns", theirs, ours, 0.1 * theirs, 3)
            for figure, theirs, ours in zip(figures, published, measured, strict=True)
        ]
    method = "The rates and decays (Khawaja, Tables 4.2 to 4.4 and 2.3)."
    return Table(Kind.CALIBRATION, "Ultra-wideband clusters", method, rows)


def _hover_loss(distance: float, height: float) -> float:
    flight = {"hover": {"distance": distance, "height": height}}
    link = _link({"name": "uwb_hover", "fading": False}, 3.95e9, 0.1, flight)
    return float(-10 * np.log10(mean_power(link.frames(0)).sum()))


def _crossing() -> Table:
    rows = []
    for height in (10, 20, 30):
        theirs = 20 * np.log10((15**2 + height**2) / 15 / ((30**2 + height**2) / 30))
        ours = _hover_loss(15, height) - _hover_loss(30, height)
        rows.append(Row(f"{height} m up", "loss at 15 m less at 30 m", "dB", theirs, ours, 0.1))
    method = "The loss (Khawaja, equation 4.18), by which the nearer drone can be the weaker."
    return Table(Kind.CALIBRATION, "Ultra-wideband hover", method, rows)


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


def _corridor() -> list[Table]:
    metres = np.arange(1.9, 39.8, 0.3)
    cases = [
        (f"corridor, {horn[0]} dBi, {horn[3]}", _slope("corridor", 1.44, metres, horn), *horn[4:])
        for horn in _HORNS
    ]
    in_the_open = _slope("open_area", 1.09, np.arange(4.6, 100, 5), _HORNS[0])
    cases.append(("open area", in_the_open, -1.87, -2.11))
    moved = max(
        abs(_slope("corridor", 1.44 + up, metres, horn) - ours)
        for horn, (_, ours, *_) in zip(_HORNS, cases, strict=False)
        for up in (-0.02, 0.02)
    )
    measured, calculated = (
        [Row(case, "exponent", "", -theirs[which], -ours, 0.15, 2) for case, ours, *theirs in cases]
        for which in (0, 1)
    )
    return [
        Table(
            Kind.PREDICTION,
            "A corridor and an open area at 28 GHz",
            "The path-loss exponents between two horns, at the measured distances (Khawaja, Table "
            "7.2 and section 7.5.1). Free space has 2.",
            measured,
            "At a wavelength of 1 cm the exponent hangs on where the rays cancel: moving our "
            f"horns 2 cm up or down changes it by up to {moved:.1f}. Five rays also leave out the "
            "power that bounces twice, and the study's own five rays read high in three of the "
            "four corridors.",
        ),
        Table(
            Kind.REFERENCE,
            "Five rays in a corridor",
            "The same exponents as Khawaja calculates them, with five rays, or two in the open.",
            calculated,
            "As above, the exponent hangs on centimetres. Also, our horns are parabolic beams of "
            "the same widths and not the data sheets' patterns, and our walls reflect the other "
            "polarization than the floor, where the study does not tell them apart. In the open "
            "its own ray tracer has 1.75.",
        ),
    ]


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
            Row(f"{kind}_av", figure, unit, theirs, float(ours), 10.0**-digits, digits)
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
    method = "TR 36.777's losses and TR 38.811's delay spreads, both read second-hand."
    return Table(Kind.CALIBRATION, "3GPP models", method, rows)


def tables(run: Run) -> list[Table]:
    return [_clusters(run.quick), _crossing(), *_corridor(), _standards()]
