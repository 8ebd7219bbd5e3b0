# SPDX-License-Identifier: GPL-3.0-or-later
"""Šimůnek's urban link: the generator against Table 5.1, and excess loss against an integral."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import erfc, hankel2

from ..blocks import _guard
from ..blocks.channel import channel
from ..models import Link
from ..propagation.reflection import SPEED_OF_LIGHT
from ..propagation.urban import Street, street_excess
from . import Row, Table

FREQUENCY, SPEED, RATE = 2e9, 8.0, 100.0
WINDOW = 26  # samples: his 0.26 s
# Table 5.1: mean, deviation and correlation length of A, then of Γ.
PRESETS = {
    "square_3km": (-31.06, 4.70, 0.848, -51.76, 3.36, 0.453),
    "square_4km": (-31.27, 4.83, 0.876, -52.85, 2.65, 0.396),
    "square_6km": (-34.15, 4.16, 1.700, -54.69, 2.18, 0.679),
    "street_3km": (-34.89, 4.74, 0.678, -56.80, 3.78, 0.540),
    "street_4km": (-36.58, 4.86, 0.912, -60.51, 2.77, 0.460),
    "street_5km": (-38.50, 4.50, 1.018, -62.20, 3.22, 1.004),
    "street_6km": (-38.35, 3.93, 0.863, -60.97, 3.26, 0.848),
}


def scenario(preset: str) -> dict[str, Any]:
    return {
        "frequency": FREQUENCY,
        "environment": {"name": "urban_low_elevation", "preset": preset, "correlated": True},
        "ground": {"height": 1.5},
        "flight": {"orbit": {"radius": 1e3 * int(preset[-3]), "height": 150, "speed": SPEED}},
    }


def statistics(levels: np.ndarray) -> tuple[float, float, float]:
    """Return mean, deviation, and ξ: the lag at which the correlation is 1/e, over √2."""
    centred = levels - levels.mean()
    correlation = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(levels))) ** 2)
    lag = int(np.argmax(correlation < correlation[0] / np.e))
    crossing = np.interp(correlation[0] / np.e, correlation[[lag, lag - 1]], [lag, lag - 1])
    return levels.mean(), levels.std(), float(crossing) * SPEED / RATE / np.sqrt(2)


def inside(preset: str, count: int) -> list[np.ndarray]:
    paths = Link(scenario(preset)).frames(np.arange(count) / RATE)[:, 0]
    return [20 * np.log10(np.abs(paths[part]).astype(float)) for part in ("gain", "diffuse")]


def read_back(preset: str, count: int) -> list[np.ndarray]:
    """Return A and Γ of a carrier sent through `channel`, by his moments (5.9 to 5.15)."""
    top, link, sink = gr.top_block(), channel(scenario(preset), RATE), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(np.ones(count + 100, np.complex64)), link, sink)
    _guard.run(top, link)
    power = sliding_window_view(np.abs(sink.data()[100:]) ** 2, WINDOW)
    mean = power.mean(axis=1)
    square = mean**2 - power.var(axis=1)
    every, sound = np.arange(len(mean)), square > 0  # he too interpolates where the method fails
    direct = np.sqrt(square[sound])
    return [
        np.interp(every, every[sound], 10 * np.log10(p)) for p in (direct, mean[sound] - direct)
    ]


def kirchhoff_excess(distance: float, street: Street, paraxial: bool) -> float:
    """Return the loss of two rays from 150 m to 1.5 m, by integrating over the last wall's top."""
    wavelength = SPEED_OF_LIGHT / FREQUENCY
    k, step = 2 * np.pi / wavelength, 2e-3
    up = np.arange(step / 2, 80, step)  # above the roofs
    reach, drop = distance - street.wall_distance, 150 - street.roof_height - up
    # The wave that passes the building's far wall, a knife edge, on its way to each point.
    back = street.building_width
    nu = -(up + drop * back / reach) * np.sqrt(2 / wavelength * (1 / back + 1 / (reach - back)))
    field = (
        erfc(np.sqrt(1j * np.pi / 2) * nu) / 2 * np.exp(-1j * k * (np.hypot(reach, drop) - reach))
    )
    field *= np.exp(-((up / 50) ** 8))  # so that the end of the integral is no edge
    power, down = 0.0, up + street.roof_height - 1.5
    for away, share in (
        (street.wall_distance, 1),
        (2 * street.width - street.wall_distance, street.wall_reflection**2),
    ):
        if paraxial:
            kernel = np.exp(-1j * k * down**2 / (2 * away)) / np.sqrt(wavelength * away)
        else:
            way = np.hypot(away, down)
            kernel = k / 2 * hankel2(1, k * way) * (1 + away / way) / 2
        power += share * abs(np.sum(field * kernel) * step) ** 2
    return float(-10 * np.log10(power))


def _rows(preset: str, levels: list[np.ndarray], aims: bool) -> list[Row]:
    measured = [value for series in levels for value in statistics(series)]
    figures = [
        (f"{what} {name}", unit)
        for name in "AΓ"
        for what, unit in (("mean", "dB"), ("deviation of", "dB"), ("ξ of", "m"))
    ]
    return [
        Row(
            preset,
            figure,
            unit,
            theirs,
            ours,
            (1.0 if unit == "dB" else 0.15 * theirs) if aims else None,
            True,
            2,
        )
        for (figure, unit), theirs, ours in zip(figures, PRESETS[preset], measured, strict=True)
    ]


def tables(quick: bool) -> list[Table]:
    count = 60_000 if quick else 200_000
    flown = f"{count * SPEED / RATE / 1e3:g} km at 8 m/s around the station, sampled at 100 Hz"
    losses = []
    for paraxial in (True, False):
        for wall in (2.0, 15.0):
            street = Street(22, 17, 15, wall)
            for km in (3, 4.5, 6.5):
                case = f"{wall:g} m from the wall, {km:g} km"
                ours = float(street_excess(FREQUENCY, km * 1e3, 150, 1.5, street))
                theirs = kirchhoff_excess(km * 1e3, street, paraxial)
                figure = "paraxial integral" if paraxial else "wide-angle integral"
                losses.append(Row(case, figure, "dB", theirs, ours, 1.5))
    return [
        Table(
            "Urban generator: the processes inside it",
            f"Šimůnek's Table 5.1 beside the paths' direct (A) and diffuse (Γ) levels; {flown}.",
            [row for preset in PRESETS for row in _rows(preset, inside(preset, count), True)],
        ),
        Table(
            "Urban generator: read back by his method of moments",
            f"A carrier through `channel`, {flown}, in his window of 0.26 s.",
            [
                row
                for preset in list(PRESETS)[:: 4 if quick else 1]
                for row in _rows(preset, read_back(preset, count), False)
            ],
            "The window is 2.08 m, longer than A's correlation length, so the method counts the "
            "direct ray's own variation as diffuse power. His table was read by that method, but a "
            "generator that is given the table does not return it. No aim is set.",
        ),
        Table(
            "Urban excess loss",
            "Šimůnek's (4.9) to (4.12) beside a numerical Fresnel–Kirchhoff integral, as the "
            "published value: 2 GHz, roofs of 22 m, a 17 m street, a 15 m block, two rays. The "
            "paraxial integral is the one he used; the wide-angle one has the exact distances.",
            losses,
            "Close under the wall the ray bends by over 80°, where his formula, being paraxial, "
            "gives up to 2 dB more loss than the wide-angle integral.",
        ),
    ]
