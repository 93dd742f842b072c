"""OR-Tools CP-SAT on the GTSP form, as a method for `compare`.

OR-Tools carries a HiGHS of its own, which can clash with highspy. The harness keeps them apart.
"""

import time
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

import clusterpath_opt as cp
from clusterpath_opt.graph.network import Network
from clusterpath_opt.heuristics.gtsp_form import GtspForm

from .gtsp import answer

_WORKERS = 2


def solve(instance: cp.Instance, seed: int, time_limit: float) -> dict[str, Any]:
    """One circuit, in which a node that is left out takes a loop, with one node of each set left in."""
    deadline = time.perf_counter() + time_limit
    form, model = GtspForm.of(Network.of(instance)), cp_model.CpModel()
    set_of = np.repeat(np.arange(len(form.sets)), [len(nodes) for nodes in form.sets])
    pairs = np.argwhere((set_of[:, None] != set_of) & (form.cost < form.forbidden)).tolist()
    taken = [model.new_bool_var("") for _ in pairs]
    visited = [model.new_bool_var("") for _ in set_of]
    arcs = [(tail, head, literal) for (tail, head), literal in zip(pairs, taken, strict=True)]
    model.add_circuit([*arcs, *((node, node, ~literal) for node, literal in enumerate(visited))])
    for nodes in form.sets:
        model.add_exactly_one(visited[node] for node in nodes)
    model.minimize(cp_model.LinearExpr.weighted_sum(taken, [int(form.cost[i, j]) for i, j in pairs]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = _WORKERS, seed
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.perf_counter())
    status = solver.solve(model)
    tour = []
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        after = {tail: head for tail, head, literal in arcs if solver.boolean_value(literal)}
        tour = [min(after)]
        while len(tour) < len(after):
            tour.append(after[tour[-1]])
    return answer(instance, form, tour, claims_optimal=status == cp_model.OPTIMAL)
