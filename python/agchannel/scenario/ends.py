# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link between two nodes has besides a station and a flight."""

from dataclasses import dataclass

from ..flight import Flight


@dataclass(frozen=True)
class End:
    """A node at one end of a link. Flights are in the link's frame."""

    flight: Flight | None  #: None for a station
    target: Flight | None = None  #: what its antennas point at, if that is not the other end
    azimuth: float | None = None  #: radians, for a station's antennas that give none


#: The end that stands where a single link has its station, and the one that has its flight.
Ends = tuple[End, End]
