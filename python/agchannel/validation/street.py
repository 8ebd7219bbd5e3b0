# SPDX-License-Identifier: GPL-3.0-or-later
"""Šimůnek's urban link: diversity, the generator of Table 5.1, and the excess loss."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import erfc, hankel2

from ..analysis import diversity_gain
from ..models import Link
from ..propagation.reflection import SPEED_OF_LIGHT
from ..propagation.urban import Street, street_excess
from . import Kind, Row, Run, Table
from ._carrier import carrier, gain_db

FREQUENCY, SPEED, RATE = 2e9, 8.0, 100.0
WINDOW = 26  # samples: his 0.26 s
COMBINING = {2: 12.0, 4: 18.0}  # antennas, and the dB that they gain at 1 %: 6.2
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


def scenario(preset: str, **options: str) -> dict[str, object]:
    return {
        "frequency": FREQUENCY,
        "environment": {"name": "urban_low_elevation", "preset": preset, "correlated": True}
        | options,
        "ground": {"height": 1.5},
        "flight": {"orbit": {"radius": 1e3 * int(preset[-3]), "height": 150, "speed": SPEED}},
        "timing": "locked",
        "frame_rate": RATE,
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
    """Return A and Γ of a carrier sent through the emulator, by his moments (5.9 to 5.15)."""
    power = sliding_window_view(np.abs(carrier(scenario(preset), RATE, count / RATE)) ** 2, WINDOW)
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


def _rows(preset: str, levels: list[np.ndarray]) -> list[Row]:
    measured = [value for series in levels for value in statistics(series)]
    figures = [
        (f"{what} {name}", unit)
        for name in "AΓ"
        for what, unit in (("mean", "dB"), ("deviation of", "dB"), ("ξ of", "m"))
    ]
    return [
        Row(preset, figure, unit, theirs, ours, 1.0 if unit == "dB" else 0.15 * theirs, 2)
        for (figure, unit), theirs, ours in zip(figures, PRESETS[preset], measured, strict=True)
    ]


def _combined(seconds: float, **options: str) -> tuple[list[float], float]:
    """Return the gains of two and of four antennas, and the dB that one is under at 1 %."""
    side = 1.5 * SPEED_OF_LIGHT / FREQUENCY
    square = [{"position": [east, north, 0]} for east in (0, side) for north in (0, side)]
    four = scenario("square_3km", **options) | {"antennas": {"ground": square}}
    gains = carrier(four | {"direction": "downlink"}, RATE, seconds).T
    power = np.abs(gains) ** 2
    deep = np.quantile(gain_db(gains[:, 0]), 0.01) - 10 * np.log10(power[:, 0].mean())
    return [diversity_gain(power[:, :count]) for count in COMBINING], float(-deep)


def _diversity(seconds: float) -> Table:
    (gains, deep), (suzuki, _) = _combined(seconds), _combined(seconds, distribution="suzuki")
    rows = [
        Row(f"{count} antennas", "combining gain at 1 %", "dB", theirs, ours, 2)
        for (count, theirs), ours in zip(COMBINING.items(), gains, strict=True)
    ]
    return Table(
        Kind.PREDICTION,
        "A street: what several antennas gain",
        "How far maximal-ratio combining lifts the level that the signal is under for 1 % of the "
        "time, in a town square at 2 GHz (Šimůnek 2013, section 6.2). Ours is "
        "`urban_low_elevation`, preset `square_3km`.",
        rows,
        "We use that study's model and its numbers (Table 5.1), whose log-normal direct ray is "
        f"too shallow in its fades: one antenna is {deep:.0f} dB under its mean power for 1 % of "
        "the time, where the measurement followed Rayleigh's 20 dB. Shallower fades leave less to "
        "gain, and make one antenna look better than it was. For outages take `distribution: "
        f"suzuki`, which is Rayleigh with slow shadowing and gains {suzuki[0]:.1f} and "
        f"{suzuki[1]:.1f} dB.",
    )


def _excess_loss() -> Table:
    rows = []
    for paraxial, figure in ((True, "small-angle integral"), (False, "exact integral")):
        for wall in (2.0, 15.0):
            street = Street(22, 17, 15, wall)
            for km in (3, 4.5, 6.5):
                ours = float(street_excess(FREQUENCY, km * 1e3, 150, 1.5, street))
                theirs = kirchhoff_excess(km * 1e3, street, paraxial)
                case = f"{wall:g} m from the wall, {km:g} km"
                rows.append(Row(case, figure, "dB", theirs, ours, 1.5))
    return Table(
        Kind.REFERENCE,
        "A street: loss beyond free space",
        "The formulas that we use (Šimůnek 2013, equations 4.9 to 4.12), beside a numerical "
        "Fresnel–Kirchhoff diffraction integral: 2 GHz, roofs of 22 m, a 17 m street, a 15 m "
        "block, two rays.",
        rows,
        "Close under the wall the ray bends by over 80°. The formulas are for small angles, and "
        "there give up to 2 dB too much loss.",
    )


def tables(run: Run) -> list[Table]:
    count, presets = (60_000, list(PRESETS)[::4]) if run.quick else (200_000, list(PRESETS))
    return [
        _diversity(count / RATE),
        _excess_loss(),
        Table(
            Kind.CALIBRATION,
            "A street: the generator",
            "Mean, deviation and length of the direct and the diffuse level (Šimůnek 2013, Table "
            "5.1).",
            [row for preset in presets for row in _rows(preset, inside(preset, count))],
        ),
        Table(
            Kind.CALIBRATION,
            "A street: read back from a carrier",
            "The same, separated as in that study, by the signal's moments.",
            [row for preset in presets for row in _rows(preset, read_back(preset, count))],
            "For the street, that method does not return the numbers that went into the model. "
            "Its window of 2.08 m is longer than the direct level stays correlated, so it smooths "
            "that level and counts its changes as diffuse power, up to 14 dB too much.",
        ),
    ]
