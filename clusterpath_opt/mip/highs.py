"""The flow model in HiGHS, as a MIP or as a warm-started LP, and the solver's quirks.

The option `threads` is left alone: the pool is process-wide, and asking for another size later fails.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..errors import SolverError
from ..run import Run
from .flow_program import Program

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt)
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # No cost is negative.


class MipAnswer(NamedTuple):
    """How a solver's own search ended. `bound` is its floating-point claim."""

    bound: float
    infeasible: bool = False
    nodes: int = 0


class LpAnswer(NamedTuple):
    """`values` is None unless the LP was solved. With `infeasible`, `duals` is a ray that should show it."""

    values: np.ndarray | None
    duals: np.ndarray
    infeasible: bool = False


def solve_mip(
    program: Program,
    costs: np.ndarray,
    run: Run,
    start: np.ndarray | None,
    on_solution: Callable[[np.ndarray], object],
) -> MipAnswer:
    """Run HiGHS's own branch and cut. `start` holds values for the integer columns, which come first."""
    highs = _loaded(program, costs)
    integers = np.arange(program.end[-1] + 1, dtype=np.int32)
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
    # The default gap of 1e-4 would pass a dearer walk as optimal.
    _set(highs, mip_rel_gap=0.0, random_seed=run.seed % 2**31, time_limit=run.remaining())
    if start is not None:
        highs.setSolution(len(integers), integers, start)

    def pass_on(event: Any) -> None:
        on_solution(np.array(event.data_out.mip_solution))

    highs.cbMipImprovingSolution.subscribe(pass_on)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.should_stop()))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in (_Status.kOptimal, *_STOPPED, *_INFEASIBLE):
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        on_solution(np.array(highs.getSolution().col_value))
    return MipAnswer(info.mip_dual_bound, status in _INFEASIBLE, max(0, info.mip_node_count))


class WarmLp:
    """The relaxation, to be solved again and again with other limits on some rows."""

    def __init__(self, program: Program, costs: np.ndarray, run: Run) -> None:
        self._highs, self._run = _loaded(program, costs), run
        # Devex pricing takes more pivots than steepest edge, but needs no set-up after each change of basis.
        _set(self._highs, solver="simplex", presolve="off", simplex_dual_edge_weight_strategy=1)
        # Python handles Ctrl-C only while it runs, so the callback is also what lets the signal in.
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.should_stop()))

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        """Replace the limits of a row."""
        self._highs.changeRowBounds(row, lower, upper)

    def basis(self) -> object:
        """The last basis, to start a later solve from."""
        return self._highs.getBasis()

    def solve(self, basis: Any = None) -> LpAnswer:
        """Solve, or get as far as the run allows."""
        highs: Any = self._highs  # The type hints of highspy leave out getDualRay.
        if basis is not None:
            highs.setBasis(basis)
        # The limit counts all earlier solves of this object.
        _set(highs, time_limit=highs.getRunTime() + self._run.remaining())
        highs.run()
        if highs.getModelStatus() not in (_Status.kOptimal, *_STOPPED, *_INFEASIBLE):
            highs.clearSolver()
            highs.run()
        status, solution = highs.getModelStatus(), highs.getSolution()
        if status in _INFEASIBLE:
            return LpAnswer(None, np.array(highs.getDualRay()[2]), infeasible=True)
        duals = np.array(solution.row_dual) if solution.dual_valid else np.zeros(highs.getNumRow())
        return LpAnswer(np.array(solution.col_value) if status == _Status.kOptimal else None, duals)


def _loaded(program: Program, costs: np.ndarray) -> highspy.Highs:
    highs, matrix = highspy.Highs(), program.matrix
    highs.silent()
    rows = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data.astype(float))
    statuses = [
        highs.addVars(len(costs), program.lower, program.upper),
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs),
        highs.addRows(matrix.shape[0], program.row_lower, program.row_upper, *rows),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise SolverError("HiGHS did not accept the model")
    return highs


def _set(highs: highspy.Highs, **options: Any) -> None:
    """HiGHS raises nothing for an option that it does not know."""
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS did not accept the option {name} = {value}")
