# SPDX-License-Identifier: GPL-3.0-or-later
"""Whom one of a scenario's nodes hears."""

from typing import NamedTuple

import numpy as np

from ..errors import suggest
from ..scenario import Scenario, pairs
from ..scenario.nodes import Node


class Sender(NamedTuple):
    number: int  #: of its node
    name: str
    scenario: Scenario  #: of its link to the receiver
    share: float  #: of its power that falls in the receiver's band
    wanted: bool  #: whether the receiver would use it, when it is the strongest


def senders_to(
    scenario: Scenario, name: str | None
) -> tuple[str, list[Sender], dict[str, np.ndarray]]:
    """Return a node's name, by default the first aircraft's, and its senders, wanted ones first.

    With them comes the east and north of each ground node, in the frame of the first link.
    """
    nodes, sites = scenario.nodes, scenario.sites
    names = [node.name for node in nodes]
    if name is not None and name.lower() not in names:
        raise scenario.fields.error("nodes", f"has no '{name[:60]}'; {suggest(name, names)}")
    first = next((n for n, site in enumerate(sites) if site.flies), 0)
    receiver = names.index(name.lower()) if name else first
    shares = {
        n: share
        for n, node in enumerate(nodes)
        if n != receiver and node.sends and not pairs.is_cut(scenario, n, receiver)
        if (share := _share(node, nodes[receiver])) > 0
    }
    # The least rank is wanted: nodes of the other kind, and among those no recording.
    ranks = {
        n: (
            sites[n].flies == sites[receiver].flies,
            bool(nodes[n].play) and nodes[n].interferer is None,
        )
        for n in shares
        if not nodes[n].interferer
    }
    if not ranks:
        raise nodes[receiver].fields.error(
            None, "hears no sender in its band that is not an interferer"
        )
    senders = [
        Sender(
            n,
            names[n],
            pairs.pair_scenario(scenario, n, receiver, nodes[n].transmit),
            share,
            ranks.get(n) == min(ranks.values()),
        )
        for n, share in shares.items()
    ]
    senders.sort(key=lambda sender: not sender.wanted)
    origin = sites[pairs.ordered(scenario, senders[0].number, receiver)[0]].offset
    places = {
        names[n]: (site.offset - origin)[:2] for n, site in enumerate(sites) if not site.flies
    }
    return names[receiver], senders, places


def _share(sender: Node, receiver: Node) -> float:
    sent, taken = sender.radio.bandwidth, receiver.radio.bandwidth
    overlap = (sent + taken) / 2 - abs(sender.transmit - receiver.receive)
    return min(overlap, sent, taken) / sent
