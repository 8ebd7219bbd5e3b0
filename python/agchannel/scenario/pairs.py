# SPDX-License-Identifier: GPL-3.0-or-later
"""The link between two of a scenario's nodes, as a scenario of its own."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence

from ..flight import Flight
from ..flight.shifted import Shifted
from .ends import End
from .nodes import LINK_KEYS
from .scenario import Scenario

_SENDER_KEYS = ("power", "amplifier", "transmit_loss")
_BETWEEN_AIRCRAFT = ("two_ray", "free_space", "custom")


def ordered(scenario: Scenario, one: int, other: int) -> tuple[int, int]:
    """Return the node at a link's station end, and the one at its aircraft end."""
    near, far = sorted((one, other), key=lambda n: (scenario.sites[n].flies, n))
    return near, far


def first_pair(scenario: Scenario) -> tuple[int, int]:
    """Return the first node and the first of the other kind, whose link has the scenario's seed."""
    kinds = [site.flies for site in scenario.sites]
    return ordered(scenario, 0, kinds.index(not kinds[0]) if len(set(kinds)) > 1 else 1)


def is_cut(scenario: Scenario, one: int, other: int) -> bool:
    own = scenario.links.get(frozenset((one, other)))
    return bool(own and str(own.raw("environment", "")).strip().lower() == "none")


def radio_between(scenario: Scenario, sender: int, receiver: int) -> dict[str, object]:
    """Return the `radio` group of one direction."""
    sent, taken = (scenario.nodes[n].fields.raw("radio") for n in (sender, receiver))
    kept = {key: value for key, value in taken.items() if key not in _SENDER_KEYS}
    return kept | {key: value for key, value in sent.items() if key in _SENDER_KEYS}


def pair_scenario(
    scenario: Scenario,
    sender: int,
    receiver: int,
    frequency: float,
    flights: Sequence[Flight] | None = None,
) -> Scenario:
    """Return one direction of a link. Both have the same paths. `flights` replace the nodes'."""
    near, far = ordered(scenario, sender, receiver)
    nodes, sites, frame = scenario.nodes, scenario.sites, scenario.sites[near]
    courses = flights or [site.flight for site in sites]

    def seen(n: int) -> Flight:
        return Shifted(courses[n], frame.offset) if frame.offset.any() else courses[n]

    def end(n: int, peer: int) -> End:
        target = nodes[n].target
        if n == near and target == peer:
            return End(seen(n) if sites[n].flies else None)
        east, north, _ = (sites[target].flight.position(0) - sites[n].flight.position(0))[0]
        aimed_at = None if target == peer else seen(target)
        return End(seen(n) if sites[n].flies else None, aimed_at, math.atan2(east, north))

    keys: dict[str, object] = {
        **dict.fromkeys(("nodes", "links", "noise")),
        "frequency": frequency,
        "direction": "uplink" if sender == near else "downlink",
        "radio": radio_between(scenario, sender, receiver),
        "flight": nodes[far].fields.raw("flight", {}),
    }
    antennas = [nodes[n].fields.raw("antennas", None) for n in (near, far)]
    if any(antennas):
        keys["antennas"] = dict(zip(("ground", "aircraft"), antennas, strict=True))
    if "airframe_shadowing" in nodes[far].fields:
        keys["airframe_shadowing"] = nodes[far].fields.raw("airframe_shadowing")
    if (near, far) != first_pair(scenario):
        names = repr((scenario.seed, nodes[near].name, nodes[far].name)).encode()
        keys["seed"] = int.from_bytes(hashlib.blake2b(names, digest_size=8).digest(), "little")
    own = scenario.links.get(frozenset((near, far)))
    if sites[near].flies == sites[far].flies:
        keys |= {"environment": "two_ray", "paths": None, "airframe_shadowing": None}
        if not (own and "environment" in own):
            keys["surface"] = vars(scenario.surface)
    if own:
        keys |= {"paths": None} if "environment" in own else {}
        keys |= {key: own.raw(key) for key in LINK_KEYS if key in own}
    placed = (frame.station, seen(far), frame.terrain)
    pair = Scenario.placed(scenario.fields.replaced(keys), placed, (end(near, far), end(far, near)))
    if own and sites[near].flies:
        if pair.environment.fields.text("model") not in _BETWEEN_AIRCRAFT:
            raise own.error("environment", f"between aircraft, use {', '.join(_BETWEEN_AIRCRAFT)}")
        if "reflectors" in own:
            raise own.error("reflectors", "need a station at one end")
    return pair
