"""Walks, and the one checker that every walk passes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .costs import exact
from .instance import Instance
from .labels import file_label, listed, quoted


@dataclass(frozen=True)
class Walk:
    """Vertex ids in order, and between each two the index of the edge taken."""

    vertices: list[Hashable]
    edges: list[int]

    def to_dict(self) -> dict[str, Any]:
        """The walk as a result file holds it."""
        return {"vertices": [file_label(vertex) for vertex in self.vertices], "edges": list(self.edges)}


class Route(NamedTuple):
    """A walk as methods handle it. Arc 2e takes edge e from u to v, and arc 2e + 1 takes it back."""

    start: int
    arcs: Sequence[int]


class Served(NamedTuple):
    """Where a cluster is first served: by `walk.edges[step]` or by `walk.vertices[step]`."""

    cluster: Hashable
    by: str
    step: int


class WalkCheck(NamedTuple):
    """What the checker found. `cost` and `route` are None when the steps do not form a walk."""

    problems: list[str]
    cost: Fraction | None = None
    route: Route | None = None
    served: tuple[Served, ...] = ()


def walk_of(instance: Instance, route: Route) -> Walk:
    """The route in the user's ids. It is not checked."""
    edges, arcs = instance.edges, np.asarray(route.arcs, dtype=np.int64)
    heads = np.where(arcs % 2 == 0, edges.v[arcs // 2], edges.u[arcs // 2])
    return Walk([edges.vertex_ids[index] for index in [route.start, *heads.tolist()]], (arcs // 2).tolist())


def arc_cost(instance: Instance, arc: int) -> Fraction:
    """The exact cost of one arc."""
    return exact((instance.edges.reverse_cost if arc % 2 else instance.edges.cost)[arc // 2])


def check_walk(instance: Instance, vertices: Sequence[Hashable], edges: Sequence[int] | None) -> WalkCheck:
    """Check each step, the ends and the clusters, and sum the cost from the instance's own edges.

    Without `edges`, each step takes the cheapest edge that leads to the next vertex.
    """
    if not vertices:
        return WalkCheck(["the walk has no vertex"])
    positions, problems = _positions(instance, vertices)
    if problems:
        return WalkCheck(problems)
    if edges is None:
        edges, problems = _cheapest_edges(instance, positions)
    elif len(edges) != len(vertices) - 1:
        problems = [f"{len(vertices)} vertices need {len(vertices) - 1} edges, but the walk has {len(edges)}"]
    if problems:
        return WalkCheck(problems)
    arcs = []
    for step, edge in enumerate(edges):
        arc = _arc_taken(instance, edge, positions[step], positions[step + 1])
        if isinstance(arc, str):
            problems.append(f"step {step}: {arc}")
        else:
            arcs.append(arc)
    if problems:
        return WalkCheck(problems)
    served, missed = _first_services(instance, positions, edges)
    problems = _wrong_ends(instance, positions[0], positions[-1])
    if missed:
        problems.append(f"the walk does not serve cluster{'s' * (len(missed) > 1)} {listed(missed)}")
    cost = sum((arc_cost(instance, arc) for arc in arcs), Fraction(0))
    return WalkCheck(problems, cost, Route(positions[0], arcs), served)


def _positions(instance: Instance, vertices: Sequence[Hashable]) -> tuple[list[int], list[str]]:
    positions, problems = [], []
    as_in_files: dict[Hashable, int] = {}
    for step, vertex in enumerate(vertices):
        position = instance.index_of(vertex)
        if position is None and isinstance(vertex, str):
            as_in_files = as_in_files or {file_label(v.id): i for i, v in enumerate(instance.vertices)}
            position = as_in_files.get(vertex)
        if position is None:
            problems.append(f"vertices[{step}]: unknown vertex {quoted(vertex)}")
        else:
            positions.append(position)
    return positions, problems


def _cheapest_edges(instance: Instance, positions: list[int]) -> tuple[list[int], list[str]]:
    table, ids = instance.edges, instance.edges.vertex_ids
    cheapest: dict[tuple[int, int], tuple[float, int]] = {}
    for edge in np.flatnonzero(np.isin(table.u, positions) & np.isin(table.v, positions)).tolist():
        u, v = int(table.u[edge]), int(table.v[edge])
        ways = [((u, v), table.cost[edge]), ((v, u), table.reverse_cost[edge])]
        for pair, cost in ways[: 1 if table.oneway[edge] else 2]:
            cheapest[pair] = min(cheapest.get(pair, (cost, edge)), (cost, edge))
    problems = [
        f"step {step}: no edge leads from {quoted(ids[tail])} to {quoted(ids[head])}"
        for step, (tail, head) in enumerate(pairwise(positions))
        if (tail, head) not in cheapest
    ]
    return [] if problems else [cheapest[pair][1] for pair in pairwise(positions)], problems


def _arc_taken(instance: Instance, edge: int, tail: int, head: int) -> int | str:
    """The arc of `edge` that leads from tail to head, or why there is none."""
    table, ids = instance.edges, instance.edges.vertex_ids
    if isinstance(edge, bool) or not isinstance(edge, int | Integral) or not 0 <= edge < len(table):
        return f"there is no edge {quoted(edge)}"
    u, v = int(table.u[edge]), int(table.v[edge])
    if (u, v) == (tail, head):
        # A loop shows no direction in a walk, so it is taken the cheaper way round.
        return 2 * int(edge) + int(u == v and table.reverse_cost[edge] < table.cost[edge])
    if (v, u) != (tail, head):
        ends = f"{quoted(ids[u])} and {quoted(ids[v])}, not {quoted(ids[tail])} and {quoted(ids[head])}"
        return f"edge {edge} joins {ends}"
    if table.oneway[edge]:
        return f"edge {edge} is one-way from {quoted(ids[u])} to {quoted(ids[v])}"
    return 2 * int(edge) + 1


def _wrong_ends(instance: Instance, first: int, last: int) -> list[str]:
    ids, problems = instance.edges.vertex_ids, []
    for verb, actual, wanted in zip(("start", "end"), (first, last), instance.end_indices, strict=True):
        if wanted is not None and actual != wanted:
            problems.append(f"the walk must {verb} at {quoted(ids[wanted])}, not {quoted(ids[actual])}")
    if instance.closed and first != last and not problems:
        problems.append(f"the walk must be closed, but runs from {quoted(ids[first])} to {quoted(ids[last])}")
    return problems


def _first_services(
    instance: Instance, positions: list[int], edges: Sequence[int]
) -> tuple[tuple[Served, ...], list[Hashable]]:
    vertex_step = {vertex: step for step, vertex in reversed(list(enumerate(positions)))}
    edge_step = {edge: step for step, edge in reversed(list(enumerate(edges)))}
    served, missed = [], []
    for cluster, ways in zip(instance.clusters, instance.services, strict=True):
        # Vertex i comes before edge i, which comes before vertex i + 1.
        moments = [2 * vertex_step[vertex] for vertex in ways.vertices if vertex in vertex_step]
        moments += [2 * edge_step[edge] + 1 for edge in ways.edges if edge in edge_step]
        if moments:
            step, by_edge = divmod(min(moments), 2)
            served.append(Served(cluster, "edge" if by_edge else "vertex", step))
        else:
            missed.append(cluster)
    return tuple(served), missed
