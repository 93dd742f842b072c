"""Seeded small instances that mix every feature of the model."""

import random
from itertools import pairwise

from clusterpath_opt import Edge, Instance, Vertex

COST_KINDS = {
    "small": lambda rng: rng.randint(0, 9),
    "mostly zero": lambda rng: rng.choice([0, 0, 0, 1, 2]),
    "wide": lambda rng: rng.choice([1, 2, 30, 1000, 10**6]),
    "decimal": lambda rng: rng.randint(0, 999) / 100,
    "past 2^31": lambda rng: 2**30 * rng.randint(1, 3) + rng.randint(0, 5),
    "long decimal": lambda rng: rng.random() * 10,
}


def trap():
    """The path A..H, whose cheapest edges lie behind dear ones. The optimum is 14, along C-D-E-F."""
    names, costs = "ABCDEFGH", [1, 1000, 2, 10, 2, 1000, 1]
    vertices = [Vertex(name, "west" if name < "E" else "east") for name in names]
    return Instance(vertices, [Edge(names[i], names[i + 1], c) for i, c in enumerate(costs)], name="trap")


def tiny_instance(seed, most_vertices=7, most_clusters=4):
    """Loops, parallel edges, one-way edges, overlap, vertex service and all ends; some are infeasible."""
    rng = random.Random(seed)
    size, clusters = rng.randint(1, most_vertices), range(rng.randint(1, most_clusters))
    cost = rng.choice(list(COST_KINDS.values()))
    oneway_share, windy_share = rng.choice([(0, 0), (0, 0), (0.3, 0), (0, 0.6), (0.3, 0.4), (0.9, 0)])
    district_share, edge_share, vertex_share = rng.choice(
        [(0.9, 0, 0), (0, 0.5, 0), (0, 0, 0.6), (0.5, 0.3, 0.2), (0.5, 0.3, 0.2)]
    )

    def some_clusters(share):
        return rng.sample(clusters, min(len(clusters), rng.choice([1, 1, 2]))) if rng.random() < share else []

    ids = [rng.choice([i, f"v{i}"]) for i in range(size)]
    districts = [i * len(clusters) // size if rng.random() < district_share else None for i in range(size)]
    vertices = [Vertex(ids[i], districts[i], some_clusters(vertex_share)) for i in range(size)]
    pairs = [(rng.randrange(max(0, i - 2), i), i) for i in range(1, size) if rng.random() < 0.95]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, size))]
    edges = []
    for pair in pairs:
        u, v = rng.sample(pair, 2)
        oneway = rng.random() < oneway_share
        back = cost(rng) if not oneway and rng.random() < windy_share else None
        edges.append(Edge(ids[u], ids[v], cost(rng), back, oneway, some_clusters(edge_share)))
    start, end = rng.choice(ids), rng.choice(ids)
    ends = [{}, {}, {"closed": True}, {"start": start}, {"end": end}, {"start": start, "end": end}]
    ends += [{"start": start, "closed": True}, {"end": end, "closed": True}]
    return Instance(vertices, edges, name=f"tiny-{seed}", **rng.choice(ends))


def street_instance(seed, side=5, most_clusters=9):
    """A grid with bends and dead ends, of every kind: too large for brute force, easy for a DP."""
    rng = random.Random(seed)
    oneway_share, windy_share = rng.choice([(0, 0), (0, 0), (0.2, 0), (0, 0.7)])
    clusters, kind = (
        range(rng.randint(most_clusters // 2, most_clusters)),
        rng.choice(["edge", "vertex", "post"]),
    )
    cost = rng.choice(
        [lambda rng: rng.randint(8, 12), lambda rng: rng.randint(1, 60), COST_KINDS["long decimal"]]
    )
    size = side * side
    pairs = [
        (v, v + step)
        for v in range(size)
        for step in (1, side)
        if v + step < size and (step > 1 or (v + 1) % side)
    ]
    pairs += [(rng.randrange(size), size + spur) for spur in range(3)]
    size += 3
    serves = {place: [] for place in (range(size) if kind == "vertex" else pairs)}
    for cluster in clusters:
        for place in rng.sample(list(serves), 1 if kind == "post" else rng.randint(1, 3)):
            serves[place].append(cluster)
    edges = []
    for u, v in pairs:
        bends = list(range(size, size + rng.choice([0, 0, 0, 1, 4])))
        size += len(bends)
        oneway, chain = rng.random() < oneway_share, rng.choice([[u, *bends, v], [v, *bends, u]])
        for tail, head in pairwise(chain):
            back = cost(rng) if rng.random() < windy_share else None
            names = serves.get((u, v), []) if kind == "edge" or tail == chain[0] else []
            edges.append(Edge(tail, head, cost(rng), back, oneway, names))
    vertices = [Vertex(v, serves=serves.get(v, [])) for v in range(size)]
    start, end = rng.randrange(size), rng.randrange(size)
    ends = [{}, {"closed": True}, {"start": start}, {"end": end}, {"start": start, "end": end}]
    return Instance(
        vertices, edges, name=f"streets-{seed}", **rng.choice([*ends, {"start": start, "closed": True}])
    )
