"""One worker's LP: some rows of the pool over a core of the columns, with the basis kept between solves."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..cuts.pool import Pool, Rows
from ..model import Box, Model
from ..parameters import Parameters
from ..reductions.tour_graph import indicator
from . import simplex
from .bounds import Bound, safe_bound
from .factors import transposed
from .variables import Streets, Variables, project, variables_of

_WORK_PER_CALL = 1e8
"""A tenth of a second or so, after which the clock and Ctrl-C are looked at."""
_FAR = 1e5
"""The upper bound of a row's activity, above its right side. It is there to be finite, and is never used."""
_MOST_ITERATIONS_PER_VARIABLE = 50


class Basis(NamedTuple):
    """The rows of an LP with their steepest edge weights, -1 if not basic; and variables, by their names."""

    ids: np.ndarray
    row_weights: np.ndarray
    columns: np.ndarray
    column_weights: np.ndarray
    at_upper: np.ndarray

    def with_rows(self, ids: np.ndarray) -> "Basis":
        """Their slacks are basic."""
        return self._replace(ids=np.append(self.ids, ids), row_weights=np.append(self.row_weights, 0 * ids))


class Solved(NamedTuple):
    """`point` is over the columns. It is None if the LP was infeasible, cut off or stopped."""

    point: np.ndarray | None
    objective: float
    bound: Bound


class Relaxation:
    """Takes and gives points and costs in the model's terms."""

    def __init__(
        self,
        model: Model,
        pool: Pool,
        streets: Streets,
        parameters: Parameters,
        basis: Basis,
        finest: int,
        core: np.ndarray,
    ) -> None:
        """The streets' rows are implied, and in no basis. Multipliers are no finer than 2^-finest."""
        self._streets = streets
        self._model, self._pool, self._parameters, self._finest = model, pool, parameters, finest
        positive = model.cost[model.cost > 0]
        self._unit = float(np.median(positive)) if len(positive) else 1.0
        self._cost = model.cost / self._unit
        self._noise = _perturbation(model, self._cost)
        self.core = core.copy()
        """The columns that the simplex sees. Others join when their reduced cost is negative."""
        self.state = np.zeros(simplex.STATE_SIZE)
        self.restore(basis)

    @property
    def ids(self) -> np.ndarray:
        return self.basis.ids

    @property
    def work(self) -> float:
        """All that the simplex method has done, in about nanoseconds."""
        return float(self.state[simplex.WORK])

    def restore(self, basis: Basis) -> None:
        self.basis, self._idle = basis, np.zeros(len(basis.ids), dtype=np.int64)

    def add(self, ids: np.ndarray) -> None:
        self.basis, self._idle = self.basis.with_rows(ids), np.append(self._idle, 0 * ids)

    def drop_idle(self, rounds: int, is_permanent: np.ndarray) -> None:
        """Remove the rows whose slack was basic after more than this many solves in a row."""
        basis, keep = self.basis, (self._idle <= rounds) | is_permanent
        self.basis, self._idle = (
            basis._replace(ids=basis.ids[keep], row_weights=basis.row_weights[keep]),
            self._idle[keep],
        )

    def solve(self, box: Box, goal: float, should_stop: Callable[[], bool]) -> Solved:
        """Solve until the bound reaches the goal, or to the end. The bound holds in any case."""
        solved = self._solve(box, goal, should_stop, is_fine=False)
        # Perturbed costs hide a trifle, which matters where the bound is about to meet the goal.
        near = goal - 1 - max(0.0, 1e-12 * goal - 1e-3)
        if solved.point is not None and float(self._model.cost @ solved.point) > near:
            solved = self._solve(box, goal, should_stop, is_fine=True)
        self._idle = np.where(self.basis.row_weights >= 0, self._idle + 1, 0)
        return solved

    def try_branches(self, box: Box, batch: Rows, sides: np.ndarray, goal: float) -> np.ndarray:
        """For each row, the objectives with its value at most `sides[:, 0]`, and at least `sides[:, 1]`."""
        count = len(sides)
        lp, _, fixed_cost = self._program(box, False, batch)
        first, bounds = len(lp.cost) - count, np.full((count, 2, 2), _FAR) * [-1, 1]
        # The middle of a free row's range is where its value is 0.
        bounds[:, 0, 1], bounds[:, 1, 0] = sides.T * self._model.folding.fold + lp.upper[first:] - _FAR
        variables, steps = np.repeat(first + np.arange(count), 2), self._parameters.strong_branching_steps
        results = simplex.try_bounds(
            lp, variables, bounds.reshape(-1, 2), goal / self._unit - fixed_cost, steps
        )
        return (results.reshape(-1, 2) + fixed_cost) * self._unit

    def _solve(self, box: Box, goal: float, should_stop: Callable[[], bool], is_fine: bool) -> Solved:
        model, rows, streets = self._model, self._pool.rows, self._streets
        if len(closed := streets.rows[box.upper[streets.forward] + box.upper[streets.backward] == 0]):
            return Solved(None, math.inf, safe_bound(model, rows, closed[:1], np.ones(1), box, None))
        cutoff = (goal - 0.9 + 1e-11 * goal) / self._unit
        while True:
            lp, variables, fixed_cost = self._program(box, is_fine)
            most = self.state[simplex.ITERATIONS] + _MOST_ITERATIONS_PER_VARIABLE * len(lp.cost) + 1000
            while (status := simplex.solve(lp, cutoff - fixed_cost, _WORK_PER_CALL)) == simplex.STOPPED:
                if should_stop() or self.state[simplex.ITERATIONS] > most:
                    break
            names, weights = variables.names, np.where(lp.is_basic, lp.weight, -1.0)
            basic, at_upper = np.flatnonzero(lp.is_basic[: len(names)]), names[lp.direction[: len(names)] < 0]
            self.basis = Basis(self.ids, weights[len(names) :], names[basic], weights[basic], at_upper)
            if status == simplex.INFEASIBLE:
                bound = safe_bound(model, rows, self.ids, lp.dual / np.abs(lp.dual).max(), box, None, streets)
            else:
                bound = safe_bound(model, rows, self.ids, lp.dual * self._unit, box, self._finest, streets)
            objective = (self.state[simplex.OBJECTIVE] + fixed_cost) * self._unit
            if bound.step.bound >= goal or status == simplex.STOPPED:
                return Solved(None, objective, bound)
            if self._price(bound, box):
                continue
            if status == simplex.OPTIMAL:
                return Solved(variables.point(lp.value), objective, bound)
            if cutoff == math.inf:
                return Solved(None, objective, bound)
            cutoff = math.inf

    def _price(self, bound: Bound, box: Box) -> bool:
        """Bring columns into the core, if some outside it have a negative reduced cost."""
        outside = np.flatnonzero(~self.core & (box.upper > box.lower))
        outside = outside[~np.isin(outside, self.basis.columns)] if len(outside) else outside
        reduced = bound.reduced[outside]
        if (
            not len(outside)
            or bound.real(reduced.min()) > -1e-9 * self._unit * (bound.step.shift is not None) - 1e-12
        ):
            return False
        self.core[
            outside[np.argsort(reduced)[: max(200, min((reduced < 0).sum() * 2, self._model.depot))]]
        ] = True
        return True

    def _program(
        self, box: Box, is_fine: bool, extra: Rows | None = None
    ) -> tuple[simplex.Program, Variables, float]:
        """The LP, its variables, and the cost where these are 0. Rows of `extra` are appended, free."""
        basis, rows, folding, streets = self.basis, self._pool.rows, self._model.folding, self._streets
        variables = variables_of(box, streets, self.core, basis.columns)
        names, more = variables.names, 0 if extra is None else int(extra.size[0])
        matrix, at_base = project(rows, basis.ids, rows if extra is None else extra, more, folding, variables)
        rhs, slack = rows.rhs[basis.ids] * float(folding.fold), np.where(rows.is_equation(basis.ids), 0, _FAR)
        weight = np.concatenate([np.full(len(names), -1.0), basis.row_weights, np.zeros(more)])
        weight[np.searchsorted(names, basis.columns)] = basis.column_weights
        cost, direction, value, reduced = np.zeros((4, len(weight)))
        direction[: len(names)] -= np.isin(names, basis.at_upper, kind="table")
        each = self._cost + (0 if is_fine else self._parameters.perturbation) * self._noise
        cost[: len(names)] = np.append(each, each[streets.forward] - each[streets.backward])[names]
        lp = simplex.Program(
            matrix,
            transposed(matrix, len(names)),
            cost,
            np.append(np.zeros(len(names)), np.append(rhs, np.full(more, -_FAR)) - at_base),
            np.append(variables.upper, np.append(rhs + slack, np.full(more, _FAR)) - at_base),
            weight >= 0,
            direction,
            value,
            reduced,
            np.maximum(weight, 0),
            np.zeros(len(rhs) + more),
            self.state,
            1e-13 if is_fine else 1e-9,
        )
        return lp, variables, float((each * variables.base).sum())


def _perturbation(model: Model, cost: np.ndarray) -> np.ndarray:
    """Against ties. Lowering a cost keeps the duals feasible, but no cycle may come to cost less than 0.

    One that is raised loses the bound as much times the column's upper bound, which only 2 can afford.
    """
    noise = np.random.default_rng(0).uniform(0.5, 1.5, len(cost))
    if model.folding.fold == 2:
        return noise * np.where(cost > 0, -cost, 0.1)
    is_free, size = cost == 0, model.depot + 1
    part = connected_components(
        indicator(model.tail[is_free], model.head[is_free], size, size), connection="strong"
    )[1]
    return -noise * np.where(is_free, 0.1 * (part[model.tail] != part[model.head]), cost)
