"""The bound that `auto` gives where no LP fits."""

import clusterpath_opt as cp
from clusterpath_opt.graph.ascent import ascent_bound
from clusterpath_opt.graph.network import Network
from tests.support import tiny_case
from tests.tiny import street_instance


def bound_of(instance):
    network = Network.of(instance)
    return network.user_cost(ascent_bound(network, lambda: False))


def test_it_never_passes_the_brute_force_optimum():
    for instance, optimum in map(tiny_case, range(400)):
        bound = bound_of(instance)  # It must end on infeasible instances too.
        assert optimum is None or bound <= optimum, instance.name


def test_it_is_a_fair_share_of_the_optimum_on_streets():
    results = [cp.solve(street_instance(seed), "dp") for seed in range(40)]
    shares = [bound_of(result.instance) / result.cost for result in results if result.cost]
    assert max(shares) <= 1
    assert sum(shares) / len(shares) > 0.5


def test_auto_gives_a_walk_and_a_bound_past_the_reach_of_branch_cut(monkeypatch):
    monkeypatch.setattr("clusterpath_opt.auto.MOST_BRANCH_CUT_EDGES", 10)
    result = cp.solve(cp.generate("districts", 40, seed=1), time_limit=2)
    assert (result.status, result.details["chosen"]) == ("feasible", "search")
    assert 0 < result.lower_bound < result.cost


def test_moats_that_never_meet_do_not_overflow():
    # Each cluster also has a vertex that no walk reaches, so its moat grows to the end.
    size = 120
    vertices = [cp.Vertex(v, serves=[v % size]) for v in range(2 * size)]
    ring = [cp.Edge(size + v, size + (v + 1) % size, 1 + v / 7 % 1) for v in range(size)]
    assert bound_of(cp.Instance(vertices, ring)) <= sum(edge.cost for edge in ring)
    assert bound_of(cp.Instance(vertices[::-1], ring)) <= sum(edge.cost for edge in ring)
