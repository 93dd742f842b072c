"""The ways to serve the clusters, as one table: a row for each direction of an edge, and for each vertex."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..graph.network import Network

NO_ARC = -1


class Ways(NamedTuple):
    """Row i serves `cluster[i]` by going from `entry[i]` to `exit[i]` along `arc[i]`, at `cost[i]`.

    A vertex that serves is its own entry and exit, and has `NO_ARC`.
    """

    cluster: np.ndarray
    arc: np.ndarray
    entry: np.ndarray
    exit: np.ndarray
    cost: np.ndarray

    @classmethod
    def of(cls, network: Network) -> "Ways":
        """Every way, sorted by cluster."""
        edge_cluster, edges = _flattened([service.edges for service in network.services])
        vertex_cluster, vertices = _flattened([service.vertices for service in network.services])
        arcs = np.column_stack([2 * edges, 2 * edges + 1]).ravel()
        loop_backwards = (arcs % 2 == 1) & (network.tail[arcs] == network.head[arcs])
        kept = network.allowed[arcs] & ~loop_backwards
        arcs = arcs[kept]
        ways = cls(
            np.concatenate([np.repeat(edge_cluster, 2)[kept], vertex_cluster]),
            np.concatenate([arcs, np.full(len(vertices), NO_ARC)]),
            np.concatenate([network.tail[arcs], vertices]),
            np.concatenate([network.head[arcs], vertices]),
            np.concatenate([network.cost[arcs], np.zeros_like(vertices)]),
        )
        return ways.rows(np.argsort(ways.cluster, kind="stable"))

    @property
    def size(self) -> int:
        return len(self.arc)

    def rows(self, which: np.ndarray) -> "Ways":
        """The rows that a mask or an array of indices picks."""
        return Ways(*(column[which] for column in self))

    def best_rows(self, score: np.ndarray) -> np.ndarray:
        """For each cluster its row of least score; the first one of a tie."""
        order = np.lexsort((score, self.cluster))
        return order[np.diff(self.cluster[order], prepend=-1) != 0]

    def without_repeats(self) -> "Ways":
        """One row for each edge or vertex, though it may serve several clusters."""
        element = np.where(self.arc == NO_ARC, -1 - self.entry, self.arc // 2)
        return self.rows(np.sort(np.unique(element, return_index=True)[1]))


def _flattened(lists: list[tuple[int, ...]]) -> tuple[np.ndarray, np.ndarray]:
    """For all items of all lists: the number of its list, and the item."""
    lengths = np.array([len(items) for items in lists], dtype=np.int64)
    return np.repeat(np.arange(len(lists)), lengths), np.fromiter(chain.from_iterable(lists), dtype=np.int64)
