"""Column pricing for dense graphs: the LP sees a sparse core, and its multipliers rule out most of the rest.

Each connectivity cut of the core is the border of a set of vertices, and so extends to the whole graph.
Thousands of long cuts are needed, which a first-order method takes far better than the simplex method.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .cuts.borders import Borders, charges
from .lp.bounds import Bound, Step, safe_bound
from .lp.first_order import FirstOrderRelaxation
from .model import Model
from .parameters import Parameters
from .reductions.tour_graph import indicator
from .tree.cutting import CuttingPlanes, Hooks
from .tree.tree import Tree


class _Start(NamedTuple):
    """Where the LP of the last core ended, in terms of the whole graph."""

    base_duals: np.ndarray
    borders: Borders
    border_duals: np.ndarray
    point: np.ndarray


def price_out(whole: Tree, hooks: Hooks, seed: int) -> Tree | None:
    """Bound the root of `whole`, and return a tree on the columns that are left; None if there is no need."""
    model, incumbent, parameters = whole.model, whole.incumbent, whole.parameters
    core, start, idle = _first_core(whole), None, 0
    while True:
        part = _core_tree(whole, core)
        step, start = _cut(part, core, start, hooks, seed)
        before, bound = whole.root.bound, _extended(whole, part, step)
        if bound.step.bound > before:
            whole.root.bound = bound.step.bound
            whole.tighten_root(bound)
        if whole.root.bound >= incumbent.goal or hooks.should_stop():
            return None
        entering = np.flatnonzero((bound.reduced < 0) & ~core & (whole.box.upper > 0))
        core[_cheapest(model, entering, bound.reduced, parameters.most_entering)] = True
        # The core's bound is about the most that further pricing could reach.
        gap = min(incumbent.goal - before, parameters.widest_gap * before)
        is_slow = max(step.bound, whole.root.bound) - before <= parameters.pricing_gain * gap
        # While too many columns are left for the other cuts, even slow progress here is the best there is.
        is_thin = np.count_nonzero(whole.is_live) <= parameters.thinned_degree * model.depot
        idle = idle + 1 if is_slow or not (whole.root.bound > before or len(entering)) else 0
        if (is_slow and is_thin) or idle > parameters.idle_pricings:
            break
    # With many arcs, each zero-half cut would take long to add up, and a proof is shorter with sets.
    with_sets = replace(parameters, zero_half_cuts=False, notes_sets=True)
    parameters = _thorough(parameters, len(whole.pool.covers)) if is_thin else with_sets
    left = whole.box.upper > 0
    tree = Tree(model.restricted(left), incumbent, parameters, whole.keep_record)
    tree.core, tree.root.basis = core[left], tree.root.basis.with_rows(np.unique(_added(tree, start.borders)))
    return tree


def _thorough(parameters: Parameters, clusters: int) -> Parameters:
    """What is left of a dense graph has so many detours that only the best cuts last, and nodes are dear."""
    rounds, share = parameters.root_patience
    factor = max(1, clusters / parameters.patient_clusters)
    return replace(
        parameters,
        root_patience=(round(rounds * math.sqrt(factor)), share / factor),
        node_patience=(1, 0.3),
        round_patience=2**62,
        creep=0.003,
        tooth_levels=8,
        most_parents=300,
        most_weight=0.9,
    )


def _core_tree(whole: Tree, core: np.ndarray) -> Tree:
    model, parameters = whole.model, whole.parameters
    part = replace(model.restricted(core), first_services=model.first_services[:, core[model.folding.column]])
    on_core = replace(
        parameters,
        parity_cuts=False,
        zero_half_cuts=False,
        voronoi_sets=True,
        notes_sets=True,
        fixes_between_rounds=False,
        most_rounds=parameters.rounds_per_pricing,
        cuts_per_round=parameters.rough_cuts_per_round,
        many_targets=len(whole.pool.covers),
    )
    return Tree(part, whole.incumbent, on_core, keep_record=False)


def _cut(part: Tree, core: np.ndarray, start: _Start | None, hooks: Hooks, seed: int) -> tuple[Step, _Start]:
    """Some rounds of cuts on a core. Borders that end without a multiplier are left behind."""
    base = np.append(part.streets.rows, part.root.basis.ids)
    relaxation = FirstOrderRelaxation(part.model, part.pool, part.parameters, base, part.finest)
    if start is not None:
        cuts, place = np.unique(_added(part, start.borders), return_inverse=True)
        relaxation.add(cuts)
        duals = np.append(start.base_duals[part.base_numbers[base]], np.bincount(place, start.border_duals))
        relaxation.resume(duals, start.point[core])
    solved = CuttingPlanes(part, relaxation, part.parameters, seed).bound(part.root, part.box.copy(), hooks)
    base_duals, point = np.zeros(part.base_count), np.zeros(len(core))
    base_duals[part.base_numbers[base]], point[core] = relaxation.duals[: len(base)], relaxation.point
    kept = len(base) + np.flatnonzero(relaxation.duals[len(base) :])
    borders = Borders.of(part.model, part.pool.rows, relaxation.ids[kept])
    return solved.bound.step, _Start(base_duals, borders, relaxation.duals[kept], point)


def _added(tree: Tree, borders: Borders) -> np.ndarray:
    """The borders' ids in a tree's pool."""
    return tree.pool.add(
        borders.listed(tree.model, tree.graph, tree.pool.rows), np.arange(len(borders.targets))
    )


def _first_core(whole: Tree) -> np.ndarray:
    """Each vertex's cheapest columns and first services, the depot's, and those of the best walk."""
    model, most = whole.model, whole.parameters.core_degree
    column, core = model.folding.column, whole.box.lower > 0
    core[column[np.maximum(model.tail, model.head) == model.depot]] = True
    firsts = np.zeros(len(core), dtype=bool)
    firsts[column[model.first_services.indices]] = True
    core[_cheapest(model, np.arange(len(core)), model.cost, most // 2)] = True
    core[_cheapest(model, np.flatnonzero(firsts), model.cost, most)] = True
    if (route := whole.incumbent.route) is not None:
        core[column[np.isin(model.reduction.graph.number[model.arcs], route.arcs)]] = True
    return core


def _cheapest(model: Model, columns: np.ndarray, cost: np.ndarray, most: int) -> np.ndarray:
    """Of these columns, the `most` cheapest out of each vertex, and into it."""
    tails, heads = (
        indicator(ends[columns], columns, model.depot + 1, len(cost)) for ends in model.column_ends
    )
    chosen = []
    for at in [tails + heads] if model.folding.fold == 2 else [tails, heads]:
        for near in np.split(at.indices, at.indptr[1:-1]):
            chosen.append(near if len(near) <= most else near[np.argpartition(cost[near], most)[:most]])
    return np.concatenate(chosen)


def _extended(whole: Tree, part: Tree, step: Step) -> Bound:
    """The bound that a core's multipliers give on the whole graph."""
    model, is_base = whole.model, step.ids < len(part.pool.base)
    borders = Borders.of(part.model, part.pool.rows, step.ids[~is_base]).unlisted(model)
    ids = np.empty_like(step.ids)
    ids[is_base] = np.searchsorted(whole.base_numbers, part.base_numbers[step.ids[is_base]])
    ids[~is_base] = whole.pool.add(borders, np.arange(borders.size[0]))

    def unlisted(rows: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
        total = np.zeros(len(model.cost), np.int64)
        paid = charges(whole.graph, whole.pool.rows, rows, multipliers)
        np.add.at(total, model.folding.column, paid * model.folding.factor)
        return total

    duals, finest = np.ldexp(step.values, -(step.shift or 0)), None if step.shift is None else whole.finest
    return safe_bound(model, whole.pool.rows, ids, duals, whole.box, finest, unlisted=unlisted)
