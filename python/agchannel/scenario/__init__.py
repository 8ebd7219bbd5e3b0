# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user wrote, read and checked once, as values that pickle."""

from .scenario import Scenario as Scenario
from .scenario import Source as Source
