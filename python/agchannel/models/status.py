# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures that a running channel reports."""

import numpy as np

from .effects.airframe import Airframe
from .geometry import Geometry
from .link import Link
from .rays import mean_power


def link_state(link: Link, t: np.ndarray) -> dict[str, np.ndarray]:
    """Return the first antenna pair's state at the times `t`; docs/live.md describes the keys."""
    geometry = Geometry.at(link.scenario, t)
    power = mean_power(link.stages.rays(geometry).frames)
    state = {
        "time_s": t,
        "loss_db": -10 * np.log10(power.sum(axis=1) + 1e-300),
        "paths": np.count_nonzero(power, axis=1),
    }
    if not link.flies:
        return state | {"doppler_hz": link.doppler(t)[np.arange(len(t)), power.argmax(axis=1)]}
    airframe = link.stages.effect(Airframe)
    return state | {
        "range_m": geometry.range,
        "elevation_deg": np.degrees(geometry.elevation),
        "azimuth_deg": np.degrees(geometry.azimuth) % 360,
        "doppler_hz": -geometry.range_rate / geometry.wavelength,
        "shadowing_db": airframe.loss(geometry) if airframe else np.zeros(len(t)),
    }
