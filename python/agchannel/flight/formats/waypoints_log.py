# SPDX-License-Identifier: GPL-3.0-or-later
"""MAVLink's plain-text mission (QGC WPL), which Mission Planner saves as .waypoints."""

import re

from ..._io.table import plain_number
from ..._io.text import decode
from ...errors import InputError
from ..missions import (
    MAX_STEPS,
    TAKEOFF,
    TRANSITION,
    VTOL_LAND,
    VTOL_TAKEOFF,
    WAYPOINT,
    Item,
    Mission,
    fly_mission,
)
from ..options import Options
from ..track import Track


def read(source: str, data: bytes, options: Options) -> Track:
    items = []
    for number, line in enumerate(decode(data).split("\n"), 1):
        cells = re.split(r"[\s;]+" if re.search(r"\d[\s;]", line.strip()) else ",", line.strip())
        cells = [cell.strip('",') for cell in cells if cell.strip('",')]
        if not cells or not cells[0][0].isdecimal():  # the first line, or a comment
            continue
        try:
            index, _, frame, command, *values = (
                0.0 if cell.lower() == "nan" else plain_number(cell) for cell in cells[:11]
            )
            if len(values) < 7:
                raise ValueError(line)
        except ValueError:
            raise InputError(
                f"{source}, line {number}: expected the 12 numbers of a mission item, "
                f"not '{line[:60]}'"
            ) from None
        items.append(Item(f"line {number}", int(command), int(frame), values, int(index)))
        if len(items) > MAX_STEPS:
            raise InputError(f"{source}: more than the limit of {MAX_STEPS} items to fly")

    placed = [i for i in items if i.command < 90 and (i.values[4] or i.values[5])]
    if not placed:
        raise InputError(f"{source}: the plan has no positions to fly to")
    latitude, longitude, altitude = placed[0].values[4:]
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise InputError(f"{source}, {placed[0].place}: that is no place in degrees")
    # Item 0 is home, above sea level. Without one the flight starts under its first waypoint.
    has_home = (items[0].number, items[0].command, items[0].frame) == (0, WAYPOINT, 0)
    above_sea = placed[0].frame == 0
    vtol = any(item.command in (VTOL_TAKEOFF, VTOL_LAND, TRANSITION) for item in items)
    pitched = any(item.command == TAKEOFF and item.values[0] > 0 for item in items)
    mission = Mission(
        (latitude, longitude),
        altitude if above_sea else None,
        items[has_home:],
        (vtol or pitched or None) if options.fixed_wing is None else options.fixed_wing,
        vtol,
    )
    return fly_mission(source, mission, options)
