"""Quick reasons why no walk exists. With one-way edges an instance can pass and still be infeasible."""

from collections.abc import Hashable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .instance import Instance
from .labels import listed, quoted


def infeasibility_reason(instance: Instance) -> str | None:
    """Why the instance has no valid walk, if a look at reachability shows it."""
    pairs = zip(instance.clusters, instance.services, strict=True)
    if empty := [name for name, ways in pairs if not ways.edges and not ways.vertices]:
        return f"{_clusters(empty)}: no internal edge, and nothing else serves it"
    first, last = instance.end_indices
    ids, matrix = instance.edges.vertex_ids, _adjacency(instance)
    if first is not None and last is not None and not _reached(matrix, first)[last]:
        return f"the end {quoted(ids[last])} cannot be reached from the start {quoted(ids[first])}"
    if not (missed := _unreachable(instance, matrix)):
        return None
    ends = [f" {word} {quoted(ids[end])}" for word, end in (("from", first), ("to", last)) if end is not None]
    walk = "a round trip" if instance.closed else "a walk"
    return f"{_clusters(missed)} cannot be reached by {walk}{''.join(ends) or ' that serves the others'}"


def unreachable_clusters(instance: Instance) -> list[Hashable]:
    """Clusters that nothing serves within the part of the graph that the walk can use.

    With free ends, that is the connected part (strongly connected, for a round trip) that serves the most.
    """
    return _unreachable(instance, _adjacency(instance))


def conflict_reason(instance: Instance) -> str:
    """The explanation for an instance that passed the quick look and was then proven infeasible."""
    _, part = connected_components(_adjacency(instance), connection="strong")
    outside = _outside_best_part(instance, part) or list(instance.clusters)
    return f"one-way edges leave no single walk that serves {_clusters(outside)} together with the others"


def _unreachable(instance: Instance, matrix: csr_matrix) -> list[Hashable]:
    first, last = instance.end_indices
    if first is None and last is None:
        _, part = connected_components(matrix, connection="strong" if instance.closed else "weak")
        return _outside_best_part(instance, part)
    usable = np.ones(len(instance.vertices), dtype=bool)
    if first is not None:
        usable &= _reached(matrix, first)
    if last is not None:
        usable &= _reached(matrix.T.tocsr(), last)
    return _outside_best_part(instance, np.where(usable, 0, -1))


def _outside_best_part(instance: Instance, part: np.ndarray) -> list[Hashable]:
    """Clusters not served inside the part that serves the most. Vertices of part -1 are in none."""
    edges = instance.edges
    edge_part = np.where(part[edges.u] == part[edges.v], part[edges.u], -1)
    parts = [
        {*edge_part[list(ways.edges)].tolist(), *part[list(ways.vertices)].tolist()} - {-1}
        for ways in instance.services
    ]
    best = int(np.bincount([label for labels in parts for label in labels] or [0]).argmax())
    return [name for name, labels in zip(instance.clusters, parts, strict=True) if best not in labels]


def _adjacency(instance: Instance) -> csr_matrix:
    edges, size = instance.edges, len(instance.vertices)
    tails = np.concatenate([edges.u, edges.v[~edges.oneway]])
    heads = np.concatenate([edges.v, edges.u[~edges.oneway]])
    return csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(size, size))


def _reached(matrix: csr_matrix, source: int) -> np.ndarray:
    reached = np.zeros(matrix.shape[0], dtype=bool)
    reached[breadth_first_order(matrix, source, return_predecessors=False)] = True
    return reached


def _clusters(names: list[Hashable]) -> str:
    return f"cluster{'s' * (len(names) > 1)} {listed(names)}"
