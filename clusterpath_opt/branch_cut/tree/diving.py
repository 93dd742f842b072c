"""Walks from the LP, by fractional diving: round some quantities up, solve again, cut, and repeat."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..cuts.pool import BRANCH, rows_of
from ..lp.relaxation import Relaxation
from ..model import Box
from ..reductions.tour_graph import indicator
from .cutting import INTEGER, CuttingPlanes
from .nodes import Node
from .tree import Tree


def dive(
    tree: Tree,
    relaxation: Relaxation,
    cutting: CuttingPlanes,
    node: Node,
    box: Box,
    random: np.random.Generator,
    should_stop: Callable[[], bool],
) -> None:
    """Passages between neighbours come first. Once these are whole, their directions mostly follow."""
    model, parameters, rounds = tree.model, tree.parameters, 0
    share, arcs = random.choice(parameters.dive_shares), np.arange(len(model.tail))
    kinds = [model.links, indicator(model.folding.column, arcs, len(model.cost), len(arcs))]
    node = replace(node)
    while not should_stop():
        if (solved := relaxation.solve(box, tree.incumbent.goal, should_stop)).point is None:
            return
        is_integer, rounds = cutting.offer(solved.point), rounds + 1
        wants_cuts = is_integer or rounds <= parameters.dive_rounds
        if wants_cuts and cutting.add_cuts(node, solved, may_drop=rounds == 1):
            continue
        for sums in kinds:
            value = sums @ model.arc_values(solved.point)
            fraction = value - np.floor(value + INTEGER)
            if len(fractional := np.flatnonzero(fraction > INTEGER)):
                break
        if is_integer or not len(fractional):
            return
        score = fraction[fractional] + parameters.dive_noise * random.random(len(fractional))
        chosen = np.union1d(
            fractional[np.argsort(-score)[: math.ceil(share * len(fractional))]],
            np.flatnonzero(fraction > parameters.nearly_one),
        )
        batch = rows_of(sums[chosen], np.ceil(value[chosen]), np.full(len(chosen), BRANCH))
        rows, rounds = tree.pool.add(batch, np.arange(len(chosen))), 0
        relaxation.add(rows)
        node.branch_rows = np.append(node.branch_rows, rows)
