"""Hand the whole model to a MIP solver, and believe its bound only as far as floating point allows."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError, PyomoException
from pyomo.opt import SolverFactory, TerminationCondition

from ..errors import InputError, SolverError
from ..labels import quoted
from .flow_graph import FlowGraph
from .flow_model import FlowModel
from .flow_program import Program
from .flow_record import Record
from .highs import solve_mip

_CEILING_BITS = 21
_RELATIVE_MARGIN = Fraction(1, 2**22)
_ABSOLUTE_MARGIN = Fraction(1, 100)
"""Taken off a solver's bound. Both are above the solvers' tolerances, and below a unit up to the ceiling."""

_GAP_OPTIONS = {"gurobi": "MIPGap", "cplex": "mip_tolerances_mipgap", "highs": "mip_rel_gap"}
"""Solvers that stop at a gap of 1e-4 unless told otherwise."""
_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


class ScaledCosts:
    """Costs for a solver: whole units if they are few enough, else scaled by a power of two to that size."""

    def __init__(self, graph: FlowGraph, record: Record) -> None:
        self._record = record
        ceiling, unit = record.ceiling(), record.instance.cost_unit
        costs = np.minimum(graph.cost[graph.arcs], ceiling)
        if unit is not None and ceiling <= unit * 2**_CEILING_BITS:
            self.costs, self._unit = np.rint(costs / float(unit)), unit
        else:
            shift = math.frexp(ceiling)[1] - _CEILING_BITS
            self.costs, self._unit = np.ldexp(costs, -shift), Fraction(2) ** shift

    def prove(self, claimed: float) -> None:
        """Put a solver's bound in the record, less the margins."""
        if math.isfinite(claimed):
            self._record.prove((Fraction(claimed) * (1 - _RELATIVE_MARGIN) - _ABSOLUTE_MARGIN) * self._unit)


def solve_with_highs(program: Program, record: Record) -> None:
    """HiGHS's own search, from the record's walk if there is one."""
    scaled = ScaledCosts(program.graph, record)
    answer = solve_mip(
        program,
        program.objective(scaled.costs),
        record.run,
        _integer_values(program, record),
        lambda values: record.offer(program.route(values)),
    )
    record.nodes += answer.nodes
    record.infeasible = answer.infeasible
    scaled.prove(answer.bound)


def _integer_values(program: Program, record: Record) -> np.ndarray | None:
    """The record's walk as values of the variables, if it keeps to their limits."""
    if record.route is None:
        return None
    graph, (start, arcs) = program.graph, record.route
    values = np.zeros(program.end[-1] + 1)
    values[program.x] = np.bincount(np.array(arcs, dtype=int), minlength=len(graph.tail))[graph.arcs]
    values[program.start[start]] = values[program.end[graph.head[arcs[-1]] if arcs else start]] = 1
    return values if (values <= program.upper[: len(values)]).all() else None


def installed_solver(name: object) -> Any:
    """The Pyomo solver of this name, or an `InputError`."""
    # Pyomo would try a name that it does not know as a program to run.
    if not isinstance(name, str) or name not in SolverFactory:
        raise InputError(f"solver: Pyomo has no solver {quoted(name)}; highs comes with this package")
    try:
        solver = SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    except (ApplicationError, PyomoException, ImportError, RuntimeError):
        pass
    raise InputError(f"solver: {quoted(name)} is not installed; highs comes with this package")


def solve_with_pyomo(name: str, model: FlowModel, record: Record) -> None:
    """Any other solver, through Pyomo's common interface. It is heard from only when it returns."""
    solver, scaled, seconds = installed_solver(name), ScaledCosts(model.graph, record), record.run.remaining()
    terms = zip(scaled.costs.tolist(), model.x.values(), strict=True)
    model.objective.expr = pyo.quicksum(cost * x for cost, x in terms)
    options = {option: 0 for family, option in _GAP_OPTIONS.items() if family in name}
    limit = {"timelimit": math.ceil(seconds)} if math.isfinite(seconds) else {}
    try:
        results = solver.solve(model, load_solutions=False, options=options, **limit)
    except Exception as error:  # Each interface has errors of its own, also for a solver that was stopped.
        if record.run.should_stop():
            return
        raise SolverError(f"{name} failed: {error}") from error
    ending = results.solver.termination_condition
    finished = ending == TerminationCondition.optimal
    if len(results.solution) > 0 and ending not in _INFEASIBLE:
        results.solver.status = pyo.SolverStatus.ok  # Else Pyomo warns about loading a stopped run's walk.
        model.solutions.load_from(results)
        has_start = any((start.value or 0) > 0.5 for start in model.start.values())
        if not (has_start and record.offer(model.route())) and finished:
            raise SolverError(f"{name} gave a solution that is no walk; is it a solver for integer programs?")
    # Some solvers also say "infeasible" when they are stopped early.
    if ending in _INFEASIBLE and not record.run.should_stop():
        record.infeasible = True
    elif ending not in _INFEASIBLE and isinstance(bound := results.problem.lower_bound, int | float):
        scaled.prove(bound)
