"""One thread's work on a node: its bound, and then its branch or a dive."""

import math
from dataclasses import replace

import numpy as np

from ..lp.bounds import tighten
from ..lp.first_order import FirstOrderRelaxation
from ..lp.relaxation import Solved
from ..model import Box, Model
from .branching import Choice, branch_rows
from .cutting import CuttingPlanes, Hooks
from .diving import dive
from .nodes import Node, Origin, Record
from .tree import Tree


class Worker:
    """It keeps one LP, into which each node's basis is loaded."""

    def __init__(self, tree: Tree, hooks: Hooks, seed: int) -> None:
        self._tree, self._hooks, self._seed = tree, hooks, seed
        self.relaxation, self._random = tree.new_relaxation(), np.random.default_rng(seed)
        self.cutting = CuttingPlanes(tree, self.relaxation, tree.parameters, seed)

    def process(self, node: Node) -> list[Node] | None:
        """The node's children; none if it is closed. None if it can't be finished: its bound then stays."""
        if (box := self._enter(node)) is None:
            return []
        solved = (
            self._bound_root(box) if node is self._tree.root else self.cutting.bound(node, box, self._hooks)
        )
        if node.bound >= self._tree.incumbent.goal:
            return []
        return None if solved.point is None or self._hooks.should_stop() else self._branch(node, box, solved)

    def dive(self, node: Node) -> None:
        """Look for a walk below a node, which stays as it is."""
        if (box := self._enter(node)) is not None:
            dive(self._tree, self.relaxation, self.cutting, node, box, self._random, self._hooks.should_stop)

    def _enter(self, node: Node) -> Box | None:
        self.relaxation.restore(node.basis)
        return self._tree.box_of(node)

    def _bound_root(self, box: Box) -> Solved:
        """Where the simplex method turns out slow, a first-order method finds most of the cuts first."""
        tree, relaxation, hooks, parameters = self._tree, self.relaxation, self._hooks, self._tree.parameters
        begun = relaxation.work
        if len(box.upper) >= parameters.many_columns:
            # With no steps it is a dual ascent, whose bound is at least the cost of the required edges.
            ascent = self._first_order()
            tree.note(tree.root, floor := ascent.solve(box, math.inf, lambda: True).bound)
            tree.root.bound = floor.step.bound

        def is_slow() -> bool:
            if (spent := relaxation.work - begun) < parameters.slow_work:
                return False
            return spent > parameters.slow_work_per_entry * tree.pool.rows.lengths(relaxation.ids).sum()

        def publish(model: Model, point: np.ndarray) -> None:
            nonlocal begun
            begun, tree.root.basis = relaxation.work, relaxation.basis
            tree.has_warm_root, tree.recent_point = True, point
            hooks.on_point(model, point)

        solved = self.cutting.bound(tree.root, box, Hooks(lambda: hooks.should_stop() or is_slow(), publish))
        if not is_slow() or hooks.should_stop() or tree.root.bound >= tree.incumbent.goal:
            return solved
        tree.has_warm_root = False
        rough = self._first_order()
        roughly = replace(
            parameters,
            zero_half_cuts=False,
            many_targets=0,
            cuts_per_round=parameters.rough_cuts_per_round,
            root_patience=parameters.rough_patience,
        )
        CuttingPlanes(tree, rough, roughly, self._seed).bound(tree.root, box, hooks)
        relaxation.add(np.setdiff1d(rough.ids[rough.duals > 0], np.append(relaxation.ids, tree.streets.rows)))
        return self.cutting.bound(tree.root, box, hooks._replace(on_point=publish))

    def _first_order(self) -> FirstOrderRelaxation:
        tree = self._tree
        ids = np.append(tree.streets.rows, self.relaxation.ids)
        return FirstOrderRelaxation(tree.model, tree.pool, tree.parameters, ids, tree.finest)

    def _branch(self, node: Node, box: Box, solved: Solved) -> list[Node] | None:
        tree, point = self._tree, solved.point
        assert point is not None
        tree.recent_point = point
        self._hooks.on_point(tree.model, point)
        self.cutting.drop_idle(0)
        if node is tree.root:
            tree.tighten_root(solved.bound)
            box.upper[:] = tree.box.upper
        else:
            by_paths = tree.parameters.paths_in_nodes
            tighten(tree.model, tree.graph if by_paths else None, box, solved.bound, tree.incumbent.goal)
            tree.note(node, solved.bound, by_paths)
        point, depth = point * (box.upper > 0), len(node.branch_rows)
        choice = tree.branching.choose(
            self.relaxation, box, point, solved.objective, tree.incumbent.goal, depth
        )
        choice = choice or _costliest_doubt(box, point, solved.bound.reduced)
        return None if choice is None else self._children(node, box, choice, solved.objective)

    def _children(self, node: Node, box: Box, choice: Choice, objective: float) -> list[Node]:
        tree, folding, whole = self._tree, self._tree.model.folding, self._tree.box
        disjunction = tree.branching.disjunction(choice)
        columns, place = np.unique(folding.column[disjunction.arcs], return_inverse=True)
        weight = np.bincount(place, folding.factor[disjunction.arcs]).astype(np.int64)
        is_column = len(columns) == 1 and not len(disjunction.vertices)
        children, basis = [], self.relaxation.basis
        for side, row in enumerate(tree.pool.add(branch_rows(disjunction), np.arange(2)).tolist()):
            lower, upper = box.copy()
            limit = folding.fold * (choice.floor + side)
            if not side:
                upper[columns] = np.minimum(upper[columns], limit // weight)
            elif is_column:
                lower[columns] = np.maximum(lower[columns], -(-limit // weight))
            self.relaxation.restore(basis)
            # The LP's variables can exceed an upper bound of 1 or more.
            if limit and not (is_column and side):
                self.relaxation.add(np.array([row]))
            changed = np.flatnonzero((lower != whole.lower) | (upper < whole.upper))
            changes = (
                changed.astype(np.int32),
                lower[changed].astype(np.int32),
                upper[changed].astype(np.int32),
            )
            origin = Origin(choice.candidate, side, choice.distance[side], objective)
            children.append(
                Node(
                    node.bound,
                    self.relaxation.basis,
                    Record(row),
                    changes,
                    np.append(node.branch_rows, row),
                    origin,
                )
            )
        if tree.keep_record:
            node.record.disjunction, node.record.children = (
                disjunction,
                tuple(child.record for child in children),
            )
        return children


def _costliest_doubt(box: Box, point: np.ndarray, reduced: np.ndarray) -> Choice | None:
    """When the point is a tour but the safe bound falls short of it: split the column that loses most."""
    value = np.rint(point)
    loss = reduced * (value - np.where(reduced > 0, box.lower, box.upper))
    if loss.max(initial=0) <= 0:
        return None
    column = int(loss.argmax())
    return Choice(column, int(value[column]) - int(reduced[column] > 0), (1.0, 1.0))
