# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's paths as a table: the truth that measurements are held against."""

import numpy as np

from .link import Link
from .rays import mean_power


def path_table(link: Link, t: np.ndarray, branch: int = 0) -> dict[str, np.ndarray]:
    """Return columns with one row for each path that is on at each time.

    `gain_db` is the mean power, and `phase_deg` the specular part's whole phase, carrier included.
    `path` is the slot; `id` tells the successive rays of one slot apart.
    """
    frames = link.frames(t, branch)
    power = mean_power(frames)
    on = power > 0
    row, slot = np.nonzero(on)
    paths = frames[on]
    turns = np.remainder(link.scenario.frequency * paths["delay"], 1)
    phase = np.angle(paths["gain"] * np.exp(1j * (paths["phase"] - 2 * np.pi * turns)), deg=True)
    with np.errstate(divide="ignore"):
        k_factor = 20 * np.log10(np.abs(paths["gain"]).astype(float) / np.abs(paths["diffuse"]))
    return {
        "time_s": t[row],
        "path": slot,
        "delay_s": paths["delay"],
        "gain_db": 10 * np.log10(power[on]),
        "doppler_hz": link.doppler(t, branch)[on],
        "phase_deg": phase,
        "k_factor_db": k_factor,
        "doppler_spread_hz": np.where(paths["diffuse"] != 0, paths["spread"], 0),
        "id": paths["id"],
    }
