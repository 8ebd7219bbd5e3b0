# SPDX-License-Identifier: GPL-3.0-or-later
"""From a scenario to paths. docs/architecture.md shows how to add a model or an environment."""

from ..scenario import Scenario
from .link import Link
from .rays import path_dtype

__all__ = ["Link", "Scenario", "path_dtype"]
