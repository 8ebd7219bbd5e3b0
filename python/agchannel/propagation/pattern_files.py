# SPDX-License-Identifier: GPL-3.0-or-later
"""Antenna patterns from MSI Planet and CSV files."""

import os
import re
from functools import partial

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from .._io.table import Header, Table, read_table
from .._io.text import read_text
from .._io.units import quantity
from ..errors import InputError
from .antennas import Pattern

__all__ = ["read_pattern"]

MAX_BYTES = 64 << 20
MAX_CUT_POINTS = 36_001

_CUT = re.compile(r"^[ \t\"]*(horizontal|vertical)[ \t;,:\"]+(\d{1,9})[ \t;,\"]*$", re.I | re.M)
_GAIN = re.compile(r"^[ \t\"]*gain[ \t;,:=\"]+(.*?)[ \t;,\"]*$", re.I | re.M)
_AZIMUTH, _ELEVATION = ("azimuth", "az", "azim"), ("elevation", "el", "elev")
_GAINS, _ANGLE_UNITS, _GAIN_UNITS = ("gain",), ("deg", "degrees", "rad"), ("dbi", "dbd", "db")

Cut = tuple[np.ndarray, np.ndarray]  # angles in degrees, and dB below the peak


def read_pattern(path: str | os.PathLike[str], gain: float | None = None) -> Pattern:
    """Read an MSI Planet or CSV file. `gain` in dBi replaces the file's peak gain.

    docs/antennas.md describes both formats.
    """
    text = read_text(path, MAX_BYTES)
    pattern = _msi(text, str(path), gain) if _CUT.search(text) else _csv(text, str(path))
    return pattern if gain is None else Pattern(gain, pattern.shape, pattern.tilt)


def _msi(text: str, source: str, gain: float | None) -> Pattern:
    heads = list(_CUT.finditer(text))
    if sorted(head[1].lower() for head in heads) != ["horizontal", "vertical"]:
        raise InputError(f"{source}: expected one HORIZONTAL and one VERTICAL cut; is it cut off?")
    cuts = {}
    for head, end in zip(heads, (heads[1].start(), len(text)), strict=True):
        first_line = text.count("\n", 0, head.start()) + 1
        cuts[head[1].lower()] = _msi_cut(text[head.end() : end], int(head[2]), source, first_line)
    if gain is None:
        stated = _GAIN.search(text)
        if not stated:
            raise InputError(f"{source}: has no GAIN line; give the antenna a `gain`")
        value = re.sub(r'[\s;"()]+|,(?=\s*[a-zA-Z])', " ", stated[1]).strip()
        try:  # the format's gains are over a dipole unless they say otherwise
            gain = quantity(value if "db" in value.lower() else f"{value} dBd", "ratio")
        except ValueError as error:
            line = text.count("\n", 0, stated.start()) + 1
            raise InputError(f"{source}, line {line}: GAIN: {error}") from None
    angles, losses = cuts["vertical"]
    return _from_cuts(gain, cuts["horizontal"], (-angles, losses))  # its angles run downward


def _msi_cut(text: str, count: int, source: str, first_line: int) -> Cut:
    if not 1 <= count <= MAX_CUT_POINTS:
        raise InputError(f"{source}, line {first_line}: the limit is 1 to {MAX_CUT_POINTS} points")
    points: list[tuple[float, float]] = []
    for number, line in enumerate(text.split("\n"), first_line):
        cells = [cell for cell in re.split(r'[\s;"]+', line) if cell.strip(",")]
        if (
            not cells
            or cells[0].startswith("#")
            or (len(points) >= count and cells[0][0].isalpha())
        ):
            continue
        cells = cells[0].strip(",").split(",") if len(cells) == 1 else cells
        try:
            angle, loss = (quantity(cell.strip(",").replace(",", ".")) for cell in cells)
        except ValueError:
            raise InputError(
                f"{source}, line {number}: expected an angle and a loss, not '{line[:40]}'"
            ) from None
        points.append((angle, loss))
        if len(points) > count + 1:  # one more may repeat 0 as 360
            break
    if len(points) not in (count, count + 1):
        raise InputError(
            f"{source}, line {first_line}: the cut should have {count} points, "
            + (
                f"and has {len(points)}; is the file cut off?"
                if len(points) < count
                else "not more"
            )
        )
    angles, losses = np.array(points).T
    return angles, -losses if losses.max() <= 0 else losses  # some files list gains, not losses


def _csv(text: str, source: str) -> Pattern:
    def is_header(header: Header) -> bool:
        return header.has(_GAINS, _GAIN_UNITS) and header.has(_AZIMUTH + _ELEVATION, _ANGLE_UNITS)

    wanted = "gain and azimuth or elevation (nor the cuts of an MSI Planet file)"
    table = read_table(source, is_header, wanted, text=text)
    column = table.header.find(_GAINS, _GAIN_UNITS)
    assert column is not None
    if len(table) < 2:
        raise table.error(None, None, "a pattern needs at least two rows")
    gains = table.numbers(column, required=True) + (2.15 if column.unit == "dbd" else 0)
    azimuth, elevation = _angles(table, _AZIMUTH, 360), _angles(table, _ELEVATION, 90)
    peak, across, up = float(gains.max()), np.isnan(elevation), np.isnan(azimuth)
    if not (across | up).any():
        return _from_grid(table, azimuth % 360, elevation, gains)
    if (wrong := across == up).any():
        raise table.error(int(wrong.argmax()), None, "in a file of cuts, give one angle a row")
    none = np.zeros(1), np.zeros(1)
    angles, losses = elevation[up], peak - gains[up]
    return _from_cuts(
        peak,
        (azimuth[across], peak - gains[across]) if across.any() else none,
        (angles, losses) if up.any() else none,
        has_back=False,
    )


def _angles(table: Table, names: tuple[str, ...], limit: float) -> np.ndarray:
    column = table.header.find(names, _ANGLE_UNITS)
    if column is None:
        return np.full(len(table), np.nan)
    angles = table.numbers(column) * (180 / np.pi if column.unit == "rad" else 1)
    if (wrong := np.abs(angles) > limit + 0.01).any():
        raise table.error(int(wrong.argmax()), column, f"must be within ±{limit}°")
    return angles


def _from_grid(
    table: Table, azimuth: np.ndarray, elevation: np.ndarray, gains: np.ndarray
) -> Pattern:
    (across, i), (up, j) = (np.unique(a, return_inverse=True) for a in (azimuth, elevation))
    if len(np.unique(i * len(up) + j)) != len(across) * len(up):
        raise table.error(None, None, "needs a gain for every azimuth at every elevation")
    grid = np.empty((len(across), len(up)))
    grid[i, j] = gains - gains.max()
    around = np.r_[across[-1] - 360, across, across[0] + 360]
    lookup = RegularGridInterpolator(
        (around, np.r_[-91, up, 91]),
        np.pad(np.pad(grid, ((1, 1), (0, 0)), "wrap"), ((0, 0), (1, 1)), "edge"),
    )
    return Pattern(
        float(gains.max()),
        partial(_on_grid, lookup),
        0.0 - float(elevation[gains.argmax()]),
    )


def _from_cuts(peak: float, horizontal: Cut, vertical: Cut, has_back: bool = True) -> Pattern:
    """Join two cuts into a pattern that follows the horizontal one at the angle of tilt.

    The vertical cut's front and back halves are weighted by azimuth. The horizontal cut counts
    for less toward the poles, where all azimuths meet.
    """
    shape = _JoinedCuts(horizontal, vertical, has_back)
    return Pattern(peak, shape, shape.tilt)


def _on_grid(
    lookup: RegularGridInterpolator, azimuth: np.ndarray, elevation: np.ndarray
) -> np.ndarray:
    return lookup((np.degrees(azimuth) % 360, np.degrees(elevation)))


class _JoinedCuts:
    def __init__(self, horizontal: Cut, vertical: Cut, has_back: bool) -> None:
        order = np.argsort(vertical[0])
        self._across, self._vertical = horizontal, (vertical[0][order], vertical[1][order])
        self._has_back = has_back
        below = np.linspace(0, 89, 891)
        candidates = np.stack([below, -below], axis=1).ravel()  # the nearest to level wins a tie
        self.tilt = float(candidates[self._up(-candidates, 0).argmin()])

    def _up(self, elevation: np.ndarray | float, behind: np.ndarray | float) -> np.ndarray:
        if not self._has_back:
            return np.asarray(np.interp(elevation, *self._vertical))
        front, back = (
            np.interp(e, *self._vertical, period=360) for e in (elevation, 180 - elevation)
        )
        return np.asarray((1 - behind) * front + behind * back)

    def __call__(self, azimuth: np.ndarray, elevation: np.ndarray) -> np.ndarray:
        behind, across, up = np.sin(azimuth / 2) ** 2, self._across, self._up
        beside = np.interp(np.degrees(azimuth), *across, period=360) - across[1].min()
        taper = np.minimum((np.cos(elevation) / np.cos(np.radians(self.tilt))) ** 2, 1)
        loss = up(np.degrees(elevation), behind) + (beside - up(-self.tilt, behind)) * taper
        return -np.clip(loss, 0, max(across[1].max(), self._vertical[1].max()))
