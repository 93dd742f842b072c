"""From ways in an order to a walk."""

import numpy as np

from ..graph.network import Network
from ..graph.paths import ShortestPaths
from ..run import Run
from ..walk import Route
from .nearby import shortest_legs
from .ways import NO_ARC, Ways


def join(network: Network, paths: ShortestPaths, ways: Ways, run: Run) -> Route | None:
    """Take the ways in order between the walk's ends, joined by shortest paths. None if a path is missing.

    An arc that is listed several times in a row is taken once.
    """
    if ways.size == 0:
        return walk_without_clusters(network, paths)
    ways = ways.rows(np.diff(ways.arc, prepend=NO_ARC).astype(bool) | (ways.arc == NO_ARC))
    first = int(ways.entry[0]) if network.start is None else network.start
    last = first if network.closed else ways.exit[-1] if network.end is None else network.end
    legs = shortest_legs(paths, np.append(first, ways.exit), np.append(ways.entry, last), run)
    if legs is None:
        return None
    steps = zip(legs, [*ways.arc.tolist(), NO_ARC], strict=True)
    return Route(first, [arc for leg, service in steps for arc in (*leg, service) if arc != NO_ARC])


def walk_without_clusters(network: Network, paths: ShortestPaths) -> Route | None:
    """The cheapest walk that only has to have the right ends."""
    ends = [end for end in (network.start, network.end) if end is not None] or [0]
    arcs = paths.arcs_between(ends[0], ends[-1])
    return None if arcs is None else Route(ends[0], arcs)
