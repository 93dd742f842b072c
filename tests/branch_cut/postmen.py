"""Seeded Chinese postman instances, and their optima by HiGHS."""

import random

import numpy as np
from scipy.optimize import LinearConstraint, milp

from clusterpath_opt import Edge, Instance, Vertex


def postman(seed, kind, size=60):
    """A ring with chords, all required, that is "symmetric", "one-way", "windy" or "mixed"."""
    rng = random.Random(seed)
    pairs = [(v, (v + 1) % size) for v in range(size)]
    pairs += [(v, (v + rng.randint(2, 9)) % size) for v in range(size) if rng.random() < 0.7]
    edges = [
        Edge(
            u,
            v,
            rng.randint(1, 99),
            rng.randint(1, 99) if kind == "windy" else None,
            kind == "one-way" or (kind == "mixed" and rng.random() < 0.3),
            [i],
        )
        for i, (u, v) in enumerate(pairs)
    ]
    return Instance([Vertex(v) for v in range(size)], edges, name=f"{kind}-{seed}", closed=True)


def by_integer_program(instance):
    """A circulation that covers each edge. It is connected, since the graph is."""
    arcs = [(i, e.u, e.v, e.cost) for i, e in enumerate(instance.edges)]
    arcs += [(i, e.v, e.u, e.reverse_cost or e.cost) for i, e in enumerate(instance.edges) if not e.oneway]
    edge, tail, head, cost = np.array(arcs, dtype=int).T
    vertex = np.arange(len(instance.vertices))[:, None]
    covers = LinearConstraint(edge == np.arange(len(instance.edges))[:, None], lb=1)
    balance = LinearConstraint(1 * (head == vertex) - (tail == vertex), 0, 0)
    return round(milp(cost, constraints=[covers, balance], integrality=1, options={"mip_rel_gap": 0}).fun)
