"""The loop of LPs and cuts at one node."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..cuts.pool import CONNECTIVITY, ZERO_HALF
from ..cuts.separation import Round, Separator
from ..lp.first_order import FirstOrderRelaxation
from ..lp.relaxation import Relaxation, Solved
from ..model import Box, Model
from ..parameters import Parameters
from .nodes import Node
from .tree import Tree

INTEGER = 1e-6


class Hooks(NamedTuple):
    """`on_point` is called with each fractional point."""

    should_stop: Callable[[], bool]
    on_point: Callable[[Model, np.ndarray], None]


class CuttingPlanes:
    """An LP of one thread, with its separation."""

    def __init__(
        self, tree: Tree, relaxation: Relaxation | FirstOrderRelaxation, parameters: Parameters, seed: int
    ) -> None:
        self._tree, self._relaxation, self._parameters = tree, relaxation, parameters
        self._separator = Separator(tree.model, tree.pool, parameters, seed)

    def bound(self, node: Node, box: Box, hooks: Hooks) -> Solved:
        """Add cuts while they pay, and return the last LP. The node keeps the best bound."""
        tree, parameters, incumbent = self._tree, self._parameters, self._tree.incumbent
        objectives: list[float] = []
        is_root, best, centre = node is tree.root, None, None
        while True:
            goal = incumbent.goal
            solved = self._relaxation.solve(box, goal, hooks.should_stop)
            if node.origin is not None and not objectives:
                tree.branching.learn(node.origin, min(solved.objective, incumbent.cost))
            objectives.append(solved.objective)
            if solved.bound.step.bound > node.bound:
                best, node.bound = solved, solved.bound.step.bound
            if solved.point is None or node.bound >= incumbent.goal or hooks.should_stop():
                break
            is_integer = self.offer(solved.point)
            if node.bound >= incumbent.goal or (not is_integer and self._has_stalled(objectives, is_root)):
                break
            if is_integer and incumbent.goal < goal:
                continue  # The LP takes more care when its point may meet the goal.
            gain = (objectives[-1] - objectives[-4]) / (objectives[-1] + 1) if len(objectives) > 3 else np.inf
            centre = (
                solved.point
                if centre is None
                else parameters.centre_memory * (centre - solved.point) + solved.point
            )
            stable = centre if is_root and gain > parameters.centre_gain else None
            # Without progress, a row that is dropped could come back for ever.
            may_drop = len(objectives) > 1 and objectives[-1] > objectives[-2] * (1 + 1e-12)
            if not self.add_cuts(node, solved, may_drop, stable, is_root and gain > parameters.early_gain):
                break
            hooks.on_point(tree.model, solved.point)
            if is_root and parameters.fixes_between_rounds and len(objectives) % 4 == 0:
                tree.tighten_root(solved.bound, parameters.least_share_fixed)
                box.upper[:] = tree.box.upper
        if best is not None:
            tree.note(node, best.bound)
        return solved

    def add_cuts(
        self,
        node: Node,
        solved: Solved,
        may_drop: bool,
        centre: np.ndarray | None = None,
        is_early: bool = False,
    ) -> bool:
        """One round of separation. Returns whether it found anything."""
        model, bound = self._tree.model, solved.bound
        assert solved.point is not None
        state = Round(
            model.arc_values(solved.point),
            bound.real(bound.reduced)[model.folding.column],
            None if centre is None else model.arc_values(centre),
            self._relaxation.ids,
            node.branch_rows,
            is_early,
        )
        if not len(cuts := self._separator.cuts(self._tree.graph, state)):
            return False
        if may_drop:
            self.drop_idle(self._parameters.idle_rounds)
        self._relaxation.add(cuts)
        return True

    def offer(self, point: np.ndarray) -> bool:
        """Whether the point is integer. If it is a tour too, it is offered as a walk."""
        if np.abs(point - np.rint(point)).max(initial=0) > INTEGER:
            return False
        self._tree.elite.offer(np.rint(point).astype(np.int64))
        return True

    def drop_idle(self, rounds: int) -> None:
        pool, ids = self._tree.pool, self._relaxation.ids
        family = pool.rows.family[ids]
        is_cut = (family == CONNECTIVITY) | (family == ZERO_HALF)
        pool.note_use(ids[is_cut])
        self._relaxation.drop_idle(rounds, ~is_cut)

    def _has_stalled(self, objectives: list[float], is_root: bool) -> bool:
        parameters = self._parameters
        rounds, share = parameters.root_patience if is_root else parameters.node_patience
        if len(objectives) > parameters.most_rounds:
            return True
        if len(objectives) <= rounds:
            return False
        gap = min(self._tree.incumbent.cost - objectives[-1], parameters.widest_gap * objectives[-1])
        return max(objectives[-rounds:]) - objectives[-1 - rounds] <= share * gap
