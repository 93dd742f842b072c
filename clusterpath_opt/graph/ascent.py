"""A lower bound by dual ascent, in memory linear in the graph: for instances that are too large for an LP.

Take the vertices within some radius of serving a cluster. A walk starts among them, or pays that radius on
its way to the service. What it pays is taken off the arcs, so that no cost is counted for two clusters.
The bound is the sum of all radii, less the most that any one start could save.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from .network import Network

_GROWTH = 1.15
_ARCS_PER_CALL = 2_000_000


class _Graph(NamedTuple):
    """The arcs into each vertex, and what is left of each arc's cost."""

    first: np.ndarray
    arcs: np.ndarray
    tail: np.ndarray
    residual: np.ndarray
    start: int


class _Moats(NamedTuple):
    """`core` names an active cluster that is served for nothing from the vertex, or is -1."""

    is_active: np.ndarray
    core: np.ndarray
    saving: np.ndarray
    distance: np.ndarray


def ascent_bound(network: Network, should_stop: Callable[[], bool]) -> int:
    """A bound in the network's integer costs. It holds whenever the work stops."""
    size, arcs = network.vertex_count, np.flatnonzero(network.allowed)
    arcs = arcs[np.argsort(network.head[arcs], kind="stable")]
    first = np.searchsorted(network.head[arcs], np.arange(size + 1))
    start = -1 if network.start is None else network.start
    graph = _Graph(first, arcs, network.tail, network.cost.copy(), start)
    ways = [_ways_of(network, cluster) for cluster in range(len(network.services))]
    moats = _Moats(np.ones(len(ways), dtype=bool), np.full(size, -1), np.zeros(size, np.int64), np.full(size, -1))
    radius, longest = _first_radius(network), float(network.cost.sum(dtype=float))
    total = best = work = 0
    while moats.is_active.any() and radius <= 2 * longest + 1:
        for cluster in np.flatnonzero(moats.is_active).tolist():
            gain, scanned = _grow(graph, moats, cluster, *ways[cluster], min(int(radius), 2**53))
            total, work = total + gain, work + scanned
            if work > _ARCS_PER_CALL:
                work = 0
                if should_stop():
                    return max(best, total - _most_saved(graph, moats))
        best, radius = max(best, total - _most_saved(graph, moats)), radius * _GROWTH
    return best


def _ways_of(network: Network, cluster: int) -> tuple[np.ndarray, np.ndarray]:
    edges, vertices = (np.array(part, dtype=np.int64) for part in network.services[cluster])
    arcs = np.concatenate([2 * edges, 2 * edges + 1])
    return arcs[network.allowed[arcs]], vertices


def _first_radius(network: Network) -> float:
    """A fraction of a typical vertex's cheapest arc."""
    cheapest = np.full(network.vertex_count, np.inf)
    np.minimum.at(cheapest, network.head, np.where(network.cost > 0, network.cost, np.inf))
    finite = cheapest[np.isfinite(cheapest)]
    return max(1.0, float(np.median(finite)) / 4) if len(finite) else 1.0


def _most_saved(graph: _Graph, moats: _Moats) -> int:
    return int(moats.saving.max() if graph.start < 0 else moats.saving[graph.start])


@kernel
def _grow(
    graph: _Graph, moats: _Moats, cluster: int, serving_arcs: np.ndarray, vertices: np.ndarray, radius: int
) -> tuple[int, int]:
    """Widen one cluster's moat by at most `radius`. Returns by how much, and the arcs scanned."""
    settled, radius, scanned = _within(graph, moats.distance, serving_arcs, vertices, radius)
    distance, has_core = moats.distance, False
    # A serving arc leads straight to the goal, so it pays its tail's whole distance.
    after = [
        graph.residual[arc] - (distance[graph.tail[arc]] if distance[graph.tail[arc]] >= 0 else radius)
        for arc in serving_arcs
    ]
    for vertex in settled:
        moats.saving[vertex] += radius - distance[vertex]
        for arc in graph.arcs[graph.first[vertex] : graph.first[vertex + 1]]:
            behind = distance[graph.tail[arc]]
            graph.residual[arc] -= max(0, (behind if behind >= 0 else radius) - distance[vertex])
        # Once another moat lies within this one, growing that one is enough.
        other = moats.core[vertex]
        if vertex == graph.start or (other >= 0 and other != cluster and moats.is_active[other]):
            moats.is_active[cluster] = False
        elif not has_core:
            moats.core[vertex], has_core = cluster, True
    for position in range(len(serving_arcs)):
        graph.residual[serving_arcs[position]] = after[position]
    for vertex in settled:
        distance[vertex] = -1
    return radius, scanned


@kernel
def _within(
    graph: _Graph, distance: np.ndarray, serving_arcs: np.ndarray, vertices: np.ndarray, radius: int
) -> tuple[list[int], int, int]:
    """Dijkstra's search back from the service. The radius shrinks so as not to pass a fixed start."""
    queue = [(np.int64(0), np.int64(vertex)) for vertex in vertices]
    for arc in serving_arcs:
        queue.append((graph.residual[arc], np.int64(graph.tail[arc])))
    heapq.heapify(queue)
    settled, scanned = [np.int64(0)][:0], len(queue)
    while queue and queue[0][0] <= radius:
        reach, vertex = heapq.heappop(queue)
        if distance[vertex] >= 0:
            continue
        distance[vertex] = reach
        settled.append(vertex)
        if vertex == graph.start:
            radius = reach
        scanned += graph.first[vertex + 1] - graph.first[vertex]
        for arc in graph.arcs[graph.first[vertex] : graph.first[vertex + 1]]:
            if distance[graph.tail[arc]] < 0 and reach + graph.residual[arc] <= radius:
                heapq.heappush(queue, (reach + graph.residual[arc], np.int64(graph.tail[arc])))
    return settled, radius, scanned
