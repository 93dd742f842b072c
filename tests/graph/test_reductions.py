"""Each reduction keeps the optimum, and its walks map back to the user's edges."""

import random
from itertools import pairwise

import pytest

from clusterpath_opt import Edge, Instance, Vertex
from clusterpath_opt.dp import dijkstra
from clusterpath_opt.graph.network import Network
from clusterpath_opt.graph.reductions import Rules, reduce
from clusterpath_opt.run import Run
from clusterpath_opt.walk import check_walk, walk_of
from tests.brute_force import brute_force_optimum
from tests.support import tiny_case

EACH_RULE = [Rules(), Rules(True, False, False), Rules(False, True, False), Rules(False, False, True)]


def bendy_instance(seed):
    """A few chains between three junctions, with runs of edges that serve alike."""
    rng = random.Random(seed)
    edges, size, is_symmetric = [], 3, rng.random() < 0.5
    for _ in range(rng.randint(1, 3)):
        bends = list(range(size, size + rng.randint(1, 4)))
        size += len(bends)
        serves = []
        for u, v in pairwise([rng.randrange(3), *bends, *rng.choice([[], [rng.randrange(3)]])]):
            serves = serves if rng.random() < 0.5 else rng.sample("abc", rng.choice([0, 1, 1, 2]))
            oneway = not is_symmetric and rng.random() < 0.15
            back = None if is_symmetric or oneway else rng.randint(0, 6)
            edges.append(Edge(*rng.sample([u, v], 2), rng.randint(0, 6), back, oneway, serves))
    edges += [Edge(0, 1, rng.randint(0, 9)), Edge(1, 2, rng.randint(0, 9))]
    ends = rng.choice(
        [{}, {}, {"closed": True}, {"start": rng.randrange(size)}, {"end": rng.randrange(size)}]
    )
    return Instance(map(Vertex, range(size)), edges, name=f"bendy-{seed}", **ends)


CASES = [tiny_case(seed)[0] for seed in range(200)] + [bendy_instance(seed) for seed in range(400)]


@pytest.fixture(scope="module")
def exact_cases():
    return [(instance, brute_force_optimum(instance)) for instance in CASES if instance.cost_unit]


@pytest.mark.parametrize("rules", EACH_RULE)
def test_the_optimum_survives(rules, exact_cases):
    shrunk = 0
    for instance, optimum in exact_cases:
        reduction = reduce(Network.of(instance), rules, lambda: False)
        shrunk += reduction.network.edge_count < len(instance.edges)
        outcome = dijkstra.search(reduction.network, Run())
        assert outcome.lower_bound == optimum, instance.name
        if optimum is not None:
            walk = walk_of(instance, reduction.original_route(outcome.route))
            assert check_walk(instance, walk.vertices, walk.edges)[:2] == ([], optimum), instance.name
    assert shrunk > 50
