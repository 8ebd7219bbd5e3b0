# SPDX-License-Identifier: GPL-3.0-or-later
"""A model's large-scale statistics, for a budget that must not depend on one seed's draw.

A model whose power is random has a method `states(geometry) -> list[State]` beside `rays`.
"""

from typing import NamedTuple

import numpy as np

from .geometry import Geometry
from .rays import Model, Rays


class State(NamedTuple):
    """One condition of the channel, such as clear or blocked, at N instants."""

    probability: np.ndarray | float
    rays: Rays  #: at the median of the shadowing
    deviation: np.ndarray | float = 0.0  #: of the log-normal shadowing, in dB


def states_of(model: Model, geometry: Geometry) -> list[State]:
    own = getattr(model, "states", None)
    return own(geometry) if own else [State(1.0, model.rays(geometry))]
