"""Better walks from the LP: a dive for the first tour, and then small trees near the best one.

A small tree keeps most of the tour's passages between neighbours, in either direction, and solves the rest.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..cuts.pool import BRANCH, rows_of
from ..model import Box
from ..reductions.tour_graph import indicator
from .branching import Branching
from .cutting import INTEGER, Hooks
from .incumbent import Incumbent
from .nodes import Node
from .tree import Tree
from .worker import Worker


class Scout:
    """Large neighbourhood search. Each kind of neighbourhood grows until its trees are no longer finished."""

    def __init__(self, tree: Tree, seed: int) -> None:
        self._tree, self._hooks = tree, Hooks(lambda: False, lambda *_: None)
        self._random = np.random.default_rng(seed)
        self._parameters = replace(
            tree.parameters,
            many_columns=2**62,
            slow_work=math.inf,
            root_patience=tree.parameters.scout_patience,
            tooth_levels=0,
            top_trials=0,
            strong_branching_trials=tree.parameters.scout_trials,
        )
        self._branching = Branching(tree.model, self._parameters)
        self._kinds = self._scattered, self._window
        self._shares = np.full(len(self._kinds), tree.parameters.first_share_freed)

    def improve(self, node: Node, should_stop: Callable[[], bool]) -> bool:
        """One small tree, or a dive from this node. Returns whether it improved the walk, or came nearer."""
        self._hooks = self._hooks._replace(should_stop=should_stop)
        tree, best, behind = self._tree, self._tree.elite.point, self._behind()
        cost, guides = tree.incumbent.cost, [tree.recent_point]
        if best is None or self._random.random() < self._parameters.dive_chance:
            if (other := self._dive(node)) is not None and best is not None:
                self._free_some([*guides, best, other], 0)
        else:
            self._free_some(guides, int(self._random.integers(len(self._kinds))))
        return tree.incumbent.cost < cost or self._behind() < self._parameters.catching_up * behind

    def _dive(self, node: Node) -> np.ndarray | None:
        if (box := self._tree.box_of(node)) is None:
            return None
        part = self._fork(node, box, math.inf)
        self._worker(part).dive(part.root)
        self._keep(part)
        return part.elite.point

    def _behind(self) -> float:
        """How much costlier the best tour of an LP is than the best walk."""
        tree, best = self._tree, self._tree.elite.point
        return math.inf if best is None else float(tree.model.cost @ best - tree.incumbent.cost)

    def _passages(self, point: np.ndarray) -> np.ndarray:
        return self._tree.model.links @ self._tree.model.arc_values(point)

    def _optional(self, passages: np.ndarray) -> np.ndarray:
        """The links with more passages than the clusters force."""
        required = self._tree.box.lower.copy()
        required[self._tree.streets.forward] += 1
        return np.flatnonzero(passages > self._passages(required) + INTEGER)

    def _free_some(self, guides: list[np.ndarray], kind: int) -> None:
        """A passage is in doubt as far as one of these points lacks it."""
        best = self._tree.elite.point
        assert best is not None
        if not len(links := self._optional(passages := self._passages(best))):
            return
        doubt = np.maximum(passages - np.min(list(map(self._passages, guides)), axis=0), 0)
        order = self._kinds[kind](links, doubt[links])
        kept = np.sort(links[order[math.ceil(self._shares[kind] * len(links)) :]])
        if not (part := self._solve_rest(best, kept, passages[kept])).is_done():
            self._shares[kind] *= self._parameters.shrinkage
        elif part.elite.point is None:
            self._shares[kind] = min(1.0, self._parameters.growth * self._shares[kind])

    def _solve_rest(self, best: np.ndarray, kept: np.ndarray, passages: np.ndarray) -> Tree:
        """Search the tours with at least these passages of the `kept` links for one cheaper than `best`."""
        tree = self._tree
        box = Box(tree.box.lower.copy(), np.maximum(tree.box.upper, best))
        part = self._fork(tree.root, box, int(tree.model.cost @ best))
        batch = rows_of(tree.model.links[kept], np.rint(passages), np.full(len(kept), BRANCH))
        part.root.branch_rows = part.pool.add(batch, np.arange(len(kept)))
        part.root.basis = part.root.basis.with_rows(part.root.branch_rows)
        self._explore(part)
        self._keep(part)
        return part

    def _scattered(self, links: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        """The order in which to free these links: those first, roughly, that the LP takes less often."""
        return np.argsort(-(doubt + self._parameters.least_doubt) * self._random.random(len(links)))

    def _window(self, links: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        """By their distance from one that the LP takes less often."""
        model, size, weight = self._tree.model, self._tree.model.depot + 1, doubt + INTEGER
        arcs = model.links.indices[model.links.indptr[links]]
        centre = np.minimum(model.tail, model.head)[self._random.choice(arcs, p=weight / weight.sum())]
        is_inner = np.maximum(model.tail, model.head) < model.depot
        neighbours = indicator(model.tail[is_inner], model.head[is_inner], size, size)
        reached = breadth_first_order(neighbours, centre, directed=False, return_predecessors=False)
        rank = np.full(size, size)
        rank[reached] = np.arange(len(reached))
        return np.argsort(np.minimum(rank[model.tail[arcs]], rank[model.head[arcs]]))

    def _explore(self, part: Tree) -> None:
        worker = self._worker(part)
        while part.node_count < self._parameters.scout_nodes and not self._hooks.should_stop():
            if (node := part.take(0) if part.node_count else part.root) is None:
                return
            if part.node_count == 1:
                worker.dive(node)
            part.settle(node, worker.process(node))

    def _worker(self, part: Tree) -> Worker:
        return Worker(part, self._hooks, int(self._random.integers(2**62)))

    def _fork(self, node: Node, box: Box, cost: float) -> Tree:
        """It seeks tours below `cost`, which may be above the best walk's: `search` gives no LP points."""
        incumbent = Incumbent(self._tree.incumbent.network, lambda _: 0)
        incumbent.cost = incumbent.goal = cost
        part = self._tree.fork(node, box, incumbent, self._parameters)
        part.branching = self._branching
        return part

    def _keep(self, part: Tree) -> None:
        if part.elite.point is not None:
            self._tree.elite.offer(part.elite.point)
