"""Solving one node: the loop of LPs and cuts, then the branch."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...run import Run
from ..highs_lp import LpStatus
from .bounds import Box, rounded_multipliers, safe_bound, tighten
from .branching import Choice
from .cutting import Separator
from .incumbent import route_at
from .nodes import Case, Narrowing, Node, Origin, Step
from .pool import Description
from .relaxation import Relaxation
from .tree import RootDuals, Tree
from .tune import STAT, T

_INTEGER = 1e-6
_RAY_QUANTUM = 2.0**-36


class _Solved(NamedTuple):
    """A finished LP, with the safe bound that its duals give."""

    point: np.ndarray
    objective: float
    step: Step
    reduced: np.ndarray


class Worker:
    """One thread's LP and separation."""

    def __init__(self, tree: Tree, run: Run, present: np.ndarray, on_round: Callable[[np.ndarray], None]) -> None:
        """`on_round` is called with each fractional point."""
        self._tree, self._run, self._on_round = tree, run, on_round
        self.relaxation = Relaxation(tree.model, tree.pool, tree.base, present)
        self._separator = Separator(tree.model, tree.pool, tree.families)

    def process(self, node: Node) -> list[Node] | None:
        """The node's children; none if it is closed. None if it can't be finished: its bound then stays."""
        box = self._tree.global_box()
        columns, lower, upper = node.narrowing
        box.lower[columns] = np.maximum(box.lower[columns], lower)
        box.upper[columns] = np.minimum(box.upper[columns], upper)
        if (box.lower > box.upper).any():
            return []
        if node.snapshot is not None:
            self.relaxation.restore(node.snapshot)
            self.relaxation.add(np.setdiff1d(node.branch_rows[-1:], node.snapshot.ids))
        self.relaxation.set_box(box)
        solved = self._cut(node, box)
        if node.bound > self._tree.incumbent.threshold or node.bound == math.inf:
            return []
        if solved is None or self._run.should_stop():
            return None
        t=time.thread_time()
        r = self._branch(node, box, solved)
        STAT["t_branch"] += time.thread_time()-t
        return r

    def _cut(self, node: Node, box: Box) -> _Solved | None:
        """Add cuts while they pay. Returns the last LP if it finished, and keeps the best bound in the node."""
        tree, relaxation = self._tree, self.relaxation
        objectives: list[float] = []
        best: _Solved | None = None
        core, early = None, node is tree.root
        while (solved := self._solve(box)) is not None:
            if node.origin is not None and not objectives:
                tree.branching.learn(node.origin, min(solved.objective, tree.incumbent.cost, 2 * node.origin.objective + 1))
            objectives.append(solved.objective)
            if solved.step.bound > node.bound:
                best, node.bound = solved, solved.step.bound
            if node.bound > tree.incumbent.threshold or node.bound == math.inf:
                break
            is_integer = bool(np.abs(solved.point - np.rint(solved.point)).max() < _INTEGER)
            if not is_integer and self._has_stalled(node, objectives):
                break
            if len(objectives) > 3 and objectives[-1] - objectives[-2] < T("EARLY", 0.002) * objectives[-1]:
                early, core = False, None
            if early:
                core = solved.point if core is None else T("AVG", 0.7) * core + (1 - T("AVG", 0.7)) * solved.point
            cuts = self._separator.cuts(solved.point, box, relaxation.ids, node.branch_rows, is_integer, node is tree.root, core)
            if not len(cuts):
                if is_integer and (route := route_at(tree.model, np.rint(solved.point))):
                    tree.incumbent.offer(tree.incumbent.reduction.original_route(route))
                break
            self._on_round(solved.point)
            relaxation.drop_idle(solved.point, T("PAT", 1), node.branch_rows)
            relaxation.add(cuts)
            if node is tree.root:
                self._shrink_root(box, solved)
            if T("V", 0) and node is tree.root: print(len(objectives), round(solved.objective,1), len(relaxation.ids), len(cuts), relaxation.present.sum(), relaxation.lp.iterations, round(STAT["t_lp"],2))
        if best is not None and best is not solved:
            self._record(node, best.step)
        if solved is not None:
            self._record(node, solved.step)
        return solved

    def _has_stalled(self, node: Node, objectives: list[float]) -> bool:
        """Whether the last rounds closed too little of the gap that is left."""
        rounds, share = (T("SR0", 4), T("SS0", 0.02)) if node is self._tree.root else (T("SR", 1), T("SS", 0.1))
        if len(objectives) <= rounds:
            return False
        gap = min(self._tree.incumbent.cost - objectives[-1], 0.02 * objectives[-1])
        return objectives[-1] - objectives[-1 - rounds] < share * gap

    def _solve(self, box: Box) -> _Solved | None:
        """None if the LP did not finish, or its claim of infeasibility does not hold up."""
        threshold = self._tree.incumbent.threshold
        for cutoff in (threshold + self._tolerance() / 2, math.inf):
            t=time.thread_time()
            status = self.relaxation.solve(cutoff, self._run)
            STAT["t_lp"] += time.thread_time()-t; STAT["lps"] += 1
            if status is LpStatus.INFEASIBLE:
                return self._infeasible(box)
            if status not in (LpStatus.OPTIMAL, LpStatus.CUT_OFF):
                return None
            point, duals = self.relaxation.solution()
            model, rows = self._tree.model, self._tree.pool.rows
            # Fine enough that rounding the duals costs a small part of the tolerance.
            quantum = 2.0 ** math.floor(math.log2(self._tolerance() / 2**15 / model.upper.max()))
            multipliers = rounded_multipliers(rows, self.relaxation.ids, duals, quantum)
            bound, reduced = safe_bound(rows, multipliers, model.cost, float(model.fixed_cost), box)
            if status is LpStatus.OPTIMAL or bound > threshold:
                return _Solved(point, self.relaxation.objective(), Step(multipliers, bound, quantum), reduced)
        return None

    def _tolerance(self) -> float:
        """The difference in cost that matters."""
        model = self._tree.model
        return 1.0 if model.network.exact else max(1.0, 1e-9 * min(self._tree.incumbent.cost, model.cost.max()))

    def _infeasible(self, box: Box) -> _Solved | None:
        """Check the LP's claim: without costs, the ray must give a bound above zero."""
        model, rows, ids = self._tree.model, self._tree.pool.rows, self.relaxation.ids
        nothing = np.zeros(len(model.cost))
        for ray in self.relaxation.rays():
            multipliers = rounded_multipliers(rows, ids, ray / max(np.abs(ray).max(), 1e-300), _RAY_QUANTUM)
            if safe_bound(rows, multipliers, nothing, 0.0, box)[0] > 0:
                return _Solved(nothing, math.inf, Step(multipliers, math.inf, _RAY_QUANTUM), nothing)
        return None

    def _record(self, node: Node, step: Step) -> None:
        if self._tree.keep_record:
            node.case.steps.append(step)

    def _shrink_root(self, box: Box, solved: _Solved, at_least: float = 0.1) -> None:
        """Drop the columns that the reduced costs fix at zero, if they are a large enough share."""
        tree, smaller = self._tree, box.copy()
        tighten(smaller, solved.step.bound, solved.reduced, float(tree.incumbent.threshold))
        present = self.relaxation.present & (smaller.upper > 0)
        if 0 < present.sum() <= (1 - at_least) * self.relaxation.present.sum():
            self._record(tree.root, solved.step)
            tree.root_duals = RootDuals(solved.step.bound, solved.reduced, box.copy())
            box.lower[:], box.upper[:] = smaller
            self.relaxation.keep_columns(present)
            self.relaxation.set_box(box)

    def _branch(self, node: Node, box: Box, solved: _Solved) -> list[Node] | None:
        tree, relaxation = self._tree, self.relaxation
        self._on_round(solved.point)
        tree.pool.keep_in_mind(np.setdiff1d(relaxation.ids[len(tree.base):], node.branch_rows))
        relaxation.drop_idle(solved.point, 0, node.branch_rows)
        if node is tree.root:
            STAT["root"] = solved.objective; STAT["root_lp"] = STAT["t_lp"]
            self._shrink_root(box, solved, at_least=0)
        else:
            tighten(box, solved.step.bound, solved.reduced, float(tree.incumbent.threshold))
            relaxation.set_box(box)
        point = np.clip(solved.point, box.lower, box.upper)
        choice = tree.branching.choose(relaxation, box, point, solved.objective, tree.incumbent.cost, node.depth, self._run)
        choice = choice or _costliest_doubt(box, point, solved.reduced)
        return None if choice is None else self._children(node, box, choice, solved.objective)

    def _children(self, node: Node, box: Box, choice: Choice, objective: float) -> list[Node]:
        tree, snapshot, column = self._tree, self.relaxation.snapshot(), choice.candidate
        is_column = column < len(box.lower)
        row_ids = [-1, -1] if is_column else tree.pool.add(tree.branching.rows_of(choice), [Description("branch")] * 2).tolist()
        children, whole = [], tree.root_duals.box
        for side, row in enumerate(row_ids):
            lower, upper = box.copy()
            if is_column:
                (lower if side else upper)[column] = choice.floor + side
            changed = np.flatnonzero((lower != whole.lower) | (upper != whole.upper))
            narrowing = Narrowing(*(part.astype(np.int32) for part in (changed, lower[changed], upper[changed])))
            rows = node.branch_rows if is_column else np.append(node.branch_rows, row)
            origin = Origin(column, side, choice.distance[side], objective)
            children.append(Node(node.bound, Case(row), node.depth + 1, narrowing, rows, snapshot, origin))
        if tree.keep_record:
            node.case.split = tree.branching.split_of(choice)
            node.case.children = tuple(child.case for child in children)
        return children


def _costliest_doubt(box: Box, point: np.ndarray, reduced: np.ndarray) -> Choice | None:
    """When the point is a walk but the safe bound falls short of it: split the column that loses most."""
    value = np.rint(point)
    loss = reduced * (value - np.where(reduced > 0, box.lower, box.upper))
    column = int(loss.argmax())
    if loss[column] <= 0:
        return None
    return Choice(column, int(value[column]) - int(reduced[column] > 0), (1.0, 1.0))
