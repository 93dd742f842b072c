"""The instance as a generalized TSP: a cheapest closed tour through exactly one node of each set."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..graph.network import Network
from ..graph.paths import ShortestPaths
from ..run import Run
from ..walk import Route
from .corridor import reachable_ways
from .joining import join
from .nearby import batches
from .ways import NO_ARC, Ways


@dataclass(frozen=True, eq=False)
class GtspForm:
    """Node i is row i of `ways`, and `sets[k]` holds the nodes of cluster k.

    `cost[i, j]` is the shortest path from i's exit to j's entry plus the cost of j itself, as an integer
    in the network's unit. It is `forbidden`, more than any real tour, where there is no path.
    `dummy` is the last node and alone in the last set. It stands for both ends of the walk, and is None
    for a round trip from anywhere. The best tour costs the same as the best walk.
    """

    network: Network
    paths: ShortestPaths
    ways: Ways
    sets: list[np.ndarray]
    cost: np.ndarray
    forbidden: int
    dummy: int | None

    @classmethod
    def of(cls, network: Network, run: Run | None = None) -> "GtspForm":
        """One Dijkstra search for each exit, and 8 n^2 bytes for n nodes. Raises `Stopped` if `run` stops.

        A cluster that no walk can serve gets an empty set.
        """
        paths = ShortestPaths(network)
        ways = reachable_ways(network, paths)
        dummy = None if network.closed and network.services else ways.size
        borders = np.searchsorted(ways.cluster, np.arange(len(network.services) + 1))
        sets = [np.arange(first, last) for first, last in pairwise(borders)]
        size = ways.size + (dummy is not None)
        cost = np.zeros((size, size), dtype=np.int64)
        _fill_between_ways(cost, paths, ways, run or Run())
        if dummy is not None:
            sets.append(np.array([dummy]))
            _fill_dummy(cost, network, paths, ways)
        dearest_from = cost.max(axis=1, initial=0)
        forbidden = 1 + sum(int(dearest_from[nodes].max(initial=0)) for nodes in sets)
        cost[cost == _NO_PATH] = forbidden
        return cls(network, paths, ways, sets, cost, forbidden, dummy)

    def tour_cost(self, tour: list[int]) -> int:
        """The cost of a tour, with the step from its last node back to the first."""
        return sum(self.cost[tour, np.roll(tour, -1)].tolist())

    def route(self, tour: list[int]) -> Route | None:
        """The walk of a tour, which may begin at any of its nodes. None if it takes a forbidden step."""
        if self.tour_cost(tour) >= self.forbidden:
            return None
        nodes = np.array(tour, dtype=np.int64)
        if self.dummy is None:
            # Begin where the arc changes, so that the copies of one arc stay together.
            arcs = self.ways.arc[nodes]
            nodes = np.roll(nodes, -np.argmax(arcs != np.roll(arcs, 1)))
        else:
            nodes = np.roll(nodes, -list(tour).index(self.dummy))[1:]
        return join(self.network, self.paths, self.ways.rows(nodes), Run())


_NO_PATH = -1


def _integers(distance: np.ndarray, added: np.ndarray | int = 0) -> np.ndarray:
    reached = np.isfinite(distance)
    return np.where(reached, np.where(reached, distance, 0).astype(np.int64) + added, _NO_PATH)


def _fill_between_ways(cost: np.ndarray, paths: ShortestPaths, ways: Ways, run: Run) -> None:
    for exits in batches(paths, np.unique(ways.exit), run):
        for vertex, distance in zip(exits, paths.distances(exits), strict=True):
            cost[np.flatnonzero(ways.exit == vertex), : ways.size] = _integers(
                distance[ways.entry], ways.cost
            )
    # An arc that serves several clusters has a node in each, and one pass pays for all. The step is free
    # only towards a later node, or a tour of nothing but these copies would never pay.
    arcs, copies = np.unique(ways.arc[ways.arc != NO_ARC], return_counts=True)
    for arc in arcs[copies > 1]:
        nodes = np.flatnonzero(ways.arc == arc)
        earlier, later = np.triu_indices(len(nodes), 1)
        cost[nodes[earlier], nodes[later]] = 0


def _fill_dummy(cost: np.ndarray, network: Network, paths: ShortestPaths, ways: Ways) -> None:
    """A node's own cost is paid on entering it, so leaving the dummy is not free even with a free start."""
    free = np.zeros(network.vertex_count)
    from_start = free if network.start is None else paths.nearest([network.start])
    to_end = free if network.end is None else paths.nearest([network.end], reverse=True)
    cost[-1, :-1] = _integers(from_start[ways.entry], ways.cost)
    cost[:-1, -1] = _integers(to_end[ways.exit])
    cost[-1, -1] = 0 if network.end is None else _integers(from_start[network.end])
