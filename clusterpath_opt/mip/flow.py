"""`mip`: the Pyomo flow model, solved by HiGHS or by any other solver that Pyomo knows.

It certifies `dp`, so it shares with it only the instance and the walk checker.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ..errors import InputError, MethodRefusedError
from ..instance import Instance
from ..labels import quoted
from ..run import Outcome, Run
from .flow_graph import FlowGraph
from .flow_model import FlowModel, building, too_large
from .flow_program import Program, program_of
from .flow_record import Record
from .flow_solvers import installed_solver, solve_with_highs, solve_with_pyomo
from .flow_start import NearestFirst
from .flow_tree import FlowTree


def solve(
    instance: Instance,
    run: Run,
    *,
    solver: str = "highs",
    formulation: str = "cluster-flow",
    plain: bool = False,
) -> Outcome:
    """Solve the "cluster-flow" or the "single-flow" model. `plain` hands it to the solver with no help."""
    if not isinstance(plain, bool):
        raise InputError(f"plain: expected True or False, not {quoted(plain)}")
    if solver != "highs":
        installed_solver(solver)
    if reason := too_large(instance, formulation):
        raise MethodRefusedError(f"mip cannot take this instance: {reason}; use branch-cut")
    if not all(ways.edges or ways.vertices for ways in instance.services):
        return Outcome(infeasible=True)
    graph, record = FlowGraph.of(instance), Record(instance, run)
    if not plain:
        record.offer(run.initial)
        nearest_first = NearestFirst(graph)
        for start in _trial_starts(graph):
            record.offer(nearest_first.route(start, graph.cost[graph.arcs], run.should_stop))
    if record.is_settled() or (model := _built(graph, formulation, run)) is None:
        return record.outcome()
    _limit_uses(model)
    if not plain:
        _limit_ends(model)
    if solver != "highs":
        _repeat(partial(solve_with_pyomo, solver, model, record), record)
    elif (program := _translated(model, run)) is not None:
        if plain or formulation != "cluster-flow":
            _repeat(partial(solve_with_highs, program, record), record)
        # After HiGHS's own search, this is left only with costs too fine for that to prove.
        _repeat(lambda: FlowTree(program, record).search(), record)
    return record.outcome()


def _repeat(stage: Callable[[], None], record: Record) -> None:
    """Costs are scaled to the best known walk, so a stage is run again if it found a far cheaper one."""
    while not record.is_settled() and not record.run.should_stop():
        ceiling = record.ceiling()
        stage()
        if record.ceiling() >= ceiling / 2:
            return


def _built(graph: FlowGraph, formulation: str, run: Run) -> FlowModel | None:
    model = FlowModel(name="clusterpath")
    with PauseGC():
        for piece, _ in enumerate(building(model, graph, formulation)):
            if piece % 256 == 0 and run.should_stop():
                return None
    return model


def _translated(model: FlowModel, run: Run) -> Program | None:
    with PauseGC():
        return program_of(model, run.should_stop)


def _trial_starts(graph: FlowGraph) -> list[int]:
    """The fixed start, or a vertex in each of a few clusters."""
    (first, last), clusters = graph.instance.end_indices, len(graph.instance.clusters)
    if first is not None:
        return [first]
    return [int(graph.touching(c)[0]) for c in range(0, clusters, max(4, clusters // 8))] or [last or 0]


def _limit_uses(model: FlowModel) -> None:
    """Some optimal walk is a shortest path to each cluster and to the end, and each takes an arc only once.

    With symmetric costs, one takes each edge at most once each way. Side constraints could break either rule.
    """
    graph = model.graph
    model.x.setub(1 if graph.is_symmetric() else len(graph.instance.clusters) + 1)


def _limit_ends(model: FlowModel) -> None:
    """A free end can be cut back to a cluster, and a round trip turned to start at the smallest one."""
    instance = model.graph.instance
    places = [model.graph.touching(cluster) for cluster in range(len(instance.clusters))]
    if not places:
        return
    allowed = min(places, key=len) if instance.closed else np.concatenate(places)
    for chosen, fixed in zip((model.start, model.end), instance.end_indices, strict=True):
        if fixed is None:
            for vertex in np.setdiff1d(np.arange(len(chosen)), allowed).tolist():
                chosen[vertex].setub(0)
