"""Instances that are hard on the exact methods in ways that `tiny_instance` seldom is."""

import random
from functools import cache

from clusterpath_opt import Edge, Instance, Vertex
from tests.brute_force import brute_force_optimum
from tests.tiny import COST_KINDS


def _any_ends(rng, size):
    start, end = rng.randrange(size), rng.randrange(size)
    fixed = [{"start": start}, {"end": end}, {"start": start, "end": end}, {"start": start, "closed": True}]
    return rng.choice([{}, {}, {"closed": True}, {"closed": True}, *fixed])


def town(seed, clusters, cost=None):
    """A ring with chords, so always feasible, with districts of three, overlap, or service at vertices."""
    rng = random.Random(seed)
    size, cost = 3 * clusters, cost or rng.choice([*COST_KINDS.values(), lambda rng: rng.randint(20, 99)])
    kind = rng.choice(["districts", "districts", "overlap", "vertices"])
    oneway_share, windy_share = rng.choice([(0, 0), (0, 0), (0.3, 0.3), (0, 1)])
    vertices = [
        Vertex(v, serves=[rng.randrange(clusters), v // 3][v % 3 > 0 :])
        if kind == "vertices"
        else Vertex(v, v // 3)
        for v in range(size)
    ]
    pairs = [(v, (v + 1) % size) for v in range(size)]
    pairs += [(v, (v + rng.randint(2, 7)) % size) for v in range(size) if rng.random() < 0.6]
    edges = []
    for u, v in pairs:
        oneway = rng.random() < oneway_share
        back = cost(rng) if not oneway and rng.random() < windy_share else None
        serves = [rng.randrange(clusters)] if kind == "overlap" and rng.random() < 0.3 else []
        edges.append(Edge(u, v, cost(rng), back, oneway, serves))
    return Instance(vertices, edges, name=f"town-{clusters}-{seed}", **_any_ends(rng, size))


@cache
def one_way_case(seed):
    """A tree of one-way streets with a few more, and its optimum. Every cluster can be reached from the
    root, so where there is no walk it is because the branches exclude each other."""
    rng = random.Random(seed)
    size = rng.randint(4, 8)
    pairs = [(rng.randrange(v), v) for v in range(1, size)]
    pairs += [rng.sample(range(size), 2) for _ in range(rng.randint(0, 2))]
    serves = [[] for _ in pairs]
    for cluster in range(rng.randint(2, 4)):
        for edge in rng.sample(range(len(pairs)), 2):
            serves[edge].append(cluster)
    edges = [
        Edge(*pair, rng.randint(0, 9), oneway=True, serves=s) for pair, s in zip(pairs, serves, strict=True)
    ]
    instance = Instance(map(Vertex, range(size)), edges, name=f"one-way-{seed}", start=rng.choice([0, None]))
    return instance, brute_force_optimum(instance)


def odd_cases():
    """No cluster, a cluster that nothing serves, and no edge, each with its optimum."""
    plain = [Vertex(name) for name in "ABC"], [Edge("A", "B", 3, oneway=True), Edge("B", "C", 4)]
    return [
        (Instance(*plain), 0),
        (Instance(*plain, closed=True), 0),
        (Instance(*plain, end="A"), 0),
        (Instance(*plain, start="A", end="C"), 7),
        (Instance(*plain, start="C", end="A"), None),
        (Instance([Vertex("A", "lonely"), Vertex("B")], [Edge("A", "B", 1)]), None),
        (Instance([Vertex("A", serves=["x", "y"])], [], closed=True), 0),
        (Instance([Vertex("A", serves=["x"]), Vertex("B", serves=["y"])], []), None),
        (Instance([Vertex("A"), Vertex("B")], [], start="A", end="B"), None),
    ]
