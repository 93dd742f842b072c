"""Ports: the places where a walk can stand just after serving a cluster."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..graph.network import Network

NO_ARC = -1


class Moves(NamedTuple):
    """Ways to serve one cluster: take `arc` from `tail` to `head`, or with `NO_ARC` just stand there."""

    cluster: np.ndarray
    arc: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray


class Ports(NamedTuple):
    """The moves of a cluster that end at one vertex share a port, since what follows them is the same.

    An arc that serves several clusters has a port of its own in each, named by `shared_arc`: between
    those ports the walk passes for free. Ports are sorted by cluster and moves by port; `first_port` and
    `first_move` say where each group begins, and end with the total.
    """

    cluster: np.ndarray
    vertex: np.ndarray
    shared_arc: np.ndarray
    first_port: np.ndarray
    first_move: np.ndarray
    moves: Moves


def find_ports(network: Network) -> Ports:
    """The ports that an optimal walk may need. A cluster that nothing serves has none."""
    edge_cluster, edge = _memberships([ways.edges for ways in network.services])
    vertex_cluster, vertex = _memberships([ways.vertices for ways in network.services])
    shared = np.bincount(edge, minlength=network.edge_count) > 1
    if len(network.services) > 1:
        needed = shared[edge] | _touches_a_door(network, edge_cluster, edge, vertex)
        edge_cluster, edge = edge_cluster[needed], edge[needed]
    arc, arc_cluster = np.concatenate([2 * edge, 2 * edge + 1]), np.concatenate([edge_cluster, edge_cluster])
    arc, arc_cluster = arc[network.allowed[arc]], arc_cluster[network.allowed[arc]]
    standing = np.full(len(vertex), NO_ARC)
    moves = Moves(
        np.concatenate([arc_cluster, vertex_cluster]),
        np.concatenate([arc, standing]),
        np.concatenate([network.tail[arc], vertex]),
        np.concatenate([network.head[arc], vertex]),
        np.concatenate([network.cost[arc], np.zeros_like(vertex)]),
    )
    shared_arc = np.concatenate([np.where(shared[arc // 2], arc, NO_ARC), standing])
    place = np.where(shared_arc == NO_ARC, moves.head, network.vertex_count + shared_arc)
    key = moves.cluster * (network.vertex_count + len(network.tail)) + place
    order = np.argsort(key, kind="stable")
    first_move = np.flatnonzero(np.diff(key[order], prepend=-1, append=-1))
    leaders = order[first_move[:-1]]
    cluster = moves.cluster[leaders]
    first_port = np.searchsorted(cluster, np.arange(len(network.services) + 1))
    sorted_moves = Moves(*(column[order] for column in moves))
    return Ports(cluster, moves.head[leaders], shared_arc[leaders], first_port, first_move, sorted_moves)


def _memberships(members: list[tuple[int, ...]]) -> tuple[np.ndarray, np.ndarray]:
    """Two columns, with a row for each cluster and member."""
    clusters = np.repeat(np.arange(len(members)), [len(group) for group in members])
    return clusters, np.fromiter(chain.from_iterable(members), dtype=np.int64)


def _touches_a_door(
    network: Network, cluster: np.ndarray, edge: np.ndarray, serving_vertices: np.ndarray
) -> np.ndarray:
    """Whether each edge ends at a door of its cluster: a vertex that serves, or has an edge of another kind.

    A walk that also serves a second cluster takes such an edge or a shared one, so the edges deep inside a
    district never need to be the ones that count.
    """
    ends = np.concatenate([network.tail[2 * edge], network.head[2 * edge]])
    pairs = np.concatenate([cluster, cluster]) * network.vertex_count + ends
    _, pair, inner_degree = np.unique(pairs, return_inverse=True, return_counts=True)
    degree = np.bincount(network.tail, minlength=network.vertex_count)
    degree[serving_vertices] += 1
    return (inner_degree[pair] < degree[ends]).reshape(2, -1).any(axis=0)
