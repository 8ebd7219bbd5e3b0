# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the station stands and how the aircraft moves: made-up flights and flight logs."""

from .base import Flight, Station
from .scenario import read_flight as read_flight

__all__ = ["Flight", "Station"]
