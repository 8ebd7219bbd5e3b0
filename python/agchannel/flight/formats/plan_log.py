# SPDX-License-Identifier: GPL-3.0-or-later
"""A QGroundControl mission."""

from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ..missions import LAND, VTOL_LAND, WAYPOINT, Item, Mission, fly_mission
from ..options import Options
from ..track import Track
from .autopilot import VTOLS, has_wings

MAX_BYTES = 16 << 20


def plan_track(source: str, plan: dict[str, Any], options: Options) -> Track:
    if plan.get("version", 1) != 1:
        raise InputError(f"{source}: plan version {plan['version']} is not known; 1 is")
    place = "mission"
    try:
        found = plan["mission"]
        latitude, longitude, altitude = found["plannedHomePosition"]
        if not (abs(latitude) <= 90 and abs(longitude) <= 360 and abs(altitude or 0) < 1e5):
            raise ValueError(latitude, longitude)
        items: list[Item] = []
        for number, item in enumerate(found["items"], 1):
            place = f"item {number}"
            items += _simple_items(source, place, item)
        place = "mission"
        wings = has_wings(found.get("vehicleType"))
        mission = Mission(
            (float(latitude), float(longitude)),
            None if altitude is None else float(altitude),
            items,
            options.fixed_wing if wings is None else wings,
            found.get("vehicleType") in VTOLS,
            *(float(found.get(key) or 0) for key in ("cruiseSpeed", "hoverSpeed")),
        )
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else "a value is malformed"
        raise InputError(f"{source}: {place}: {cause}") from None
    return fly_mission(source, mission, options)


def _simple_items(source: str, place: str, item: dict[str, Any]) -> Iterator[Item]:
    def simple(command: int, frame: int, params: list[float | None], number: int | None) -> Item:
        values = [0.0 if value is None else float(value) for value in params]
        return Item(place, int(command), frame, [*values, *[0.0] * 7][:7], number and int(number))

    if item.get("type") != "ComplexItem":
        params = item["params"] + item.get("coordinate", [])  # older plans keep the place apart
        yield simple(item["command"], item.get("frame", 3), params, item.get("doJumpId"))
    elif "TransectStyleComplexItem" in item:  # a survey or a corridor scan
        for part in item["TransectStyleComplexItem"]["Items"]:
            yield simple(
                part["command"], part.get("frame", 3), part["params"], part.get("doJumpId")
            )
    elif "landCoordinate" in item:
        approach = item.get("landingApproachCoordinate") or item["loiterCoordinate"]
        frame = 3 if item.get("altitudesAreRelative", True) else 0
        landing = VTOL_LAND if "vtol" in str(item.get("complexItemType")).lower() else LAND
        yield simple(WAYPOINT, frame, [0] * 4 + approach, None)
        yield simple(landing, frame, [0] * 4 + item["landCoordinate"], None)
    else:
        kind = str(item.get("complexItemType"))[:40]
        raise InputError(f"{source}: {place}: a {kind} has no waypoints in the file")
