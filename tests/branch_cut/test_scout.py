"""Walks from dives and small trees."""

import numpy as np
import pytest

import clusterpath_opt as cp
from clusterpath_opt.branch_cut.tree.cutting import Hooks
from clusterpath_opt.branch_cut.tree.scout import Scout
from clusterpath_opt.branch_cut.tree.worker import Worker
from clusterpath_opt.walk import check_walk, walk_of
from tests.branch_cut.postmen import by_integer_program, postman
from tests.branch_cut.proving import new_tree, with_optimum

CARELESS_DIVES = {"dive_shares": (1.0,), "dive_rounds": 0}


def case(kind, seed):
    if kind in ("windy", "mixed"):
        instance = postman(seed, kind)
        return instance, by_integer_program(instance)
    return with_optimum(cp.generate(kind, 12, cluster_size=5, seed=seed))


def checked_cost(instance, tree):
    walk = walk_of(instance, tree.incumbent.route)
    return check_walk(instance, walk.vertices, walk.edges).cost


@pytest.mark.parametrize("kind", ["windy", "mixed", "districts", "one-way"])
def test_a_dive_ends_in_a_valid_walk_near_the_optimum(kind):
    for instance, optimum in (case(kind, seed) for seed in range(3)):
        tree = new_tree(instance)
        Worker(tree, Hooks(lambda: False, lambda *_: None), seed=0).dive(tree.root)
        assert optimum <= checked_cost(instance, tree) <= 1.2 * optimum


def test_each_dive_leaves_a_valid_walk_that_is_no_worse():
    for instance, optimum in (case("windy", seed) for seed in range(4)):
        tree = new_tree(instance)
        worker, costs = Worker(tree, Hooks(lambda: False, lambda *_: None), seed=0), []
        for _ in range(3):
            worker.dive(tree.root)
            costs.append(checked_cost(instance, tree))
        assert optimum <= costs[2] <= costs[1] <= costs[0] <= 1.1 * optimum


@pytest.mark.parametrize("kind", ["windy", "mixed"])
def test_small_trees_mend_a_careless_dive(kind):
    for instance, optimum in (case(kind, seed) for seed in range(2)):
        tree = new_tree(instance, **CARELESS_DIVES, dive_chance=0, growth=2)
        scout = Scout(tree, seed=0)
        assert scout.improve(tree.root, lambda: False)
        costs = [checked_cost(instance, tree)]
        while costs[-1] > optimum and len(costs) < 20:
            has_helped = scout.improve(tree.root, lambda: False)
            costs.append(checked_cost(instance, tree))
            assert has_helped == (costs[-1] < costs[-2])
        assert costs[0] > costs[-1] == optimum


def test_a_scout_leaves_the_rows_and_bounds_of_the_tree_alone():
    tree = new_tree(postman(0, "windy"), **CARELESS_DIVES, dive_chance=0.5)
    box, scout = tree.box.copy(), Scout(tree, seed=0)
    for _ in range(6):
        scout.improve(tree.root, lambda: False)
    assert tree.incumbent.route is not None
    assert tree.pool.rows.size[0] == len(tree.pool.base)
    assert np.array_equal(tree.box, box)
    assert (tree.lower_bound(), tree.root.record.fixings) == (0, [])


def test_a_scout_that_is_stopped_earns_no_time_and_can_go_on_later():
    tree = new_tree(postman(0, "windy"))
    scout, polls = Scout(tree, seed=0), iter([False, False])
    assert not scout.improve(tree.root, lambda: next(polls, True))
    assert tree.incumbent.route is None
    assert scout.improve(tree.root, lambda: False)
