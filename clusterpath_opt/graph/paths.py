"""Shortest paths from chosen vertices, on SciPy."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .network import Network


class ShortestPaths:
    """Distances are floats that hold the network's integer costs exactly, and `inf` where no path exists."""

    def __init__(self, network: Network) -> None:
        size = network.vertex_count
        arcs = np.flatnonzero(network.allowed & (network.tail != network.head))
        pairs = network.tail[arcs].astype(np.int64) * size + network.head[arcs]
        order = np.lexsort((network.cost[arcs], pairs))
        cheapest = order[np.diff(pairs[order], prepend=-1) != 0]
        self._pairs, self._arcs, self._size = pairs[cheapest], arcs[cheapest], size
        first = np.searchsorted(network.tail[self._arcs], np.arange(size + 1))
        # Built from its parts, the matrix keeps the arcs of cost zero.
        weights = network.cost[self._arcs].astype(np.float64)
        self.matrix = csr_matrix((weights, network.head[self._arcs], first), shape=(size, size))

    @cached_property
    def _reversed(self) -> csr_matrix:
        return self.matrix.T.tocsr()

    def distances(self, sources: Sequence[int] | np.ndarray, *, reverse: bool = False) -> np.ndarray:
        """A row for each source: the distance from it to every vertex, or to it if `reverse`."""
        return dijkstra(
            self._reversed if reverse else self.matrix, indices=np.asarray(sources, dtype=np.int32)
        )

    def nearest(self, sources: Sequence[int] | np.ndarray, *, reverse: bool = False) -> np.ndarray:
        """For every vertex, the distance from the nearest source, or to it if `reverse`."""
        matrix = self._reversed if reverse else self.matrix
        return dijkstra(matrix, indices=np.asarray(sources, dtype=np.int32), min_only=True)

    def arcs_between(self, source: int, target: int, limit: float = np.inf) -> list[int] | None:
        """The arcs of a shortest path, or None if there is none. A known distance as `limit` saves time."""
        if source == target:
            return []
        _, previous = dijkstra(self.matrix, indices=source, return_predecessors=True, limit=limit)
        if previous[target] < 0:
            return None
        vertices = [target]
        while vertices[-1] != source:
            vertices.append(int(previous[vertices[-1]]))
        return self.arcs_along(reversed(vertices))

    def arcs_along(self, vertices: Iterable[int]) -> list[int]:
        """The cheapest arc between each two consecutive vertices, which must be neighbours."""
        path = np.fromiter(vertices, dtype=np.int64)
        return self._arcs[np.searchsorted(self._pairs, path[:-1] * self._size + path[1:])].tolist()
