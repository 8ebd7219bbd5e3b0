# SPDX-License-Identifier: GPL-3.0-or-later
"""The link budget of a scenario, against time, range or frequency. See docs/budget.md."""

from .budget import Budget, Reach
from .fading import outage_probability
from .measured import Measured, read_measured

__all__ = ["Budget", "Measured", "Reach", "outage_probability", "read_measured"]
