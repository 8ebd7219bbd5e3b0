# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the station stands and how the aircraft moves: made-up flights and flight logs."""

from .base import Flight, Station
from .formats import read_track
from .levels import Levels, read_levels
from .scenario import read_flight as read_flight
from .track import Track

__all__ = ["Flight", "Levels", "Station", "Track", "read_levels", "read_track"]
