"""The part of the graph that one walk can cover.

A walk that leaves a strongly connected part never returns, so it runs along one chain of such parts.
Finding a chain that serves every cluster is NP-hard; a round trip stays in one part, which is easy.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from ..graph.network import Network
from ..graph.paths import ShortestPaths
from ..run import Run
from .stopping import stop_if_asked
from .ways import Ways

_ATTEMPTS = 20


class Corridor(NamedTuple):
    """The ways along one chain, and for each vertex on it the place of its part in the chain."""

    ways: Ways
    place: np.ndarray

    def in_passable_order(self, ways: Ways) -> Ways:
        """The ways part by part, with an arc between two parts in between, and else in the given order."""
        return ways.rows(np.argsort(self.place[ways.entry] + self.place[ways.exit], kind="stable"))


def reachable_ways(network: Network, paths: ShortestPaths) -> Ways:
    """The ways that lie on some walk with the right ends."""
    ways = Ways.of(network)
    if network.closed:
        part = connected_components(paths.matrix, connection="strong")[1]
        ways = ways.rows(part[ways.entry] == part[ways.exit])
    if network.start is not None:
        ways = ways.rows(np.isfinite(paths.nearest([network.start])[ways.entry]))
    if network.end is not None:
        ways = ways.rows(np.isfinite(paths.nearest([network.end], reverse=True)[ways.exit]))
    return ways


def find_corridor(network: Network, paths: ShortestPaths, run: Run) -> Corridor | None:
    """A chain that serves every cluster, or None if none was found.

    It takes the chain that serves the most weight, and doubles the weight of the clusters that it missed.
    """
    ways, part = reachable_ways(network, paths), connected_components(paths.matrix, connection="strong")[1]
    successors = _successors(network, part)
    # An arc between two parts counts like a part, under the pair of their numbers.
    pairs = np.column_stack([part[ways.entry], part[ways.exit]]).astype(np.int64)
    spots, spot_of_way = np.unique(pairs[:, 0] << 32 | pairs[:, 1], return_inverse=True)
    spot, cluster = np.divmod(np.unique(spot_of_way << 32 | ways.cluster), 2**32)
    spot_parts = [divmod(code, 2**32) for code in spots.tolist()]
    weight = 1 / np.maximum(np.bincount(cluster, minlength=len(network.services)), 1)
    for _ in range(_ATTEMPTS):
        stop_if_asked(run)
        gains = np.bincount(spot, weight[cluster], len(spots)).tolist()
        chain = _best_chain(successors, dict(zip(spot_parts, gains, strict=True)))
        place = np.full(part.max() + 1, -1)
        place[chain] = np.arange(len(chain))
        first, last = place[pairs].T
        on_chain = ways.rows((first >= 0) & (last >= first) & (last <= first + 1))
        usable = _one_arc_between_parts(on_chain, place[part], weight)
        missed = np.bincount(usable.cluster, minlength=len(weight)) == 0
        if not missed.any():
            return Corridor(usable, place[part])
        weight[missed] *= 2
    return None


def _successors(network: Network, part: np.ndarray) -> dict[int, list[int]]:
    """For each part, in topological order, the parts that the walk may go on to."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(part.max() + 1))
    if not network.closed:
        tails, heads = part[network.tail], part[network.head]
        between = network.allowed & (tails != heads)
        graph.add_edges_from(zip(tails[between].tolist(), heads[between].tolist(), strict=True))
    return {node: list(graph[node]) for node in nx.topological_sort(graph)}


def _best_chain(successors: dict[int, list[int]], gain: dict[tuple[int, int], float]) -> list[int]:
    total: dict[int, float] = {}
    following: dict[int, int | None] = {}
    for part in reversed(successors):
        options = [(gain.get((part, other), 0) + total[other], other) for other in successors[part]]
        onward, following[part] = max(options) if options else (0, None)
        total[part] = gain.get((part, part), 0) + onward
    chain = [max(total, key=total.__getitem__)]
    while (other := following[chain[-1]]) is not None:
        chain.append(other)
    return chain


def _one_arc_between_parts(ways: Ways, place: np.ndarray, weight: np.ndarray) -> Ways:
    """A walk crosses from a part to the next only once, so keep the arc there that serves the most weight."""
    crosses = place[ways.entry] != place[ways.exit]
    crossing = ways.rows(crosses)
    gain = np.bincount(crossing.arc, weight[crossing.cluster])[crossing.arc]
    best = crossing._replace(cluster=place[crossing.entry]).best_rows(-gain)
    return ways.rows(~crosses | np.isin(ways.arc, crossing.arc[best]))
