"""What the workers share: the model, the pool, the best walk, the root's box and the open nodes."""

import heapq
import itertools
import math
import threading
from functools import cached_property

import numpy as np

from ..cuts.pool import BALANCE, NO_ROWS, Pool
from ..lp.bounds import Bound, tighten
from ..lp.relaxation import Basis, Relaxation
from ..lp.variables import streets_of
from ..model import Box, Model
from ..parameters import Parameters
from .branching import Branching
from .elite import Elite
from .incumbent import Incumbent
from .nodes import Fixing, Node, Record


class Tree:
    """Best-first search. At any moment, `lower_bound` holds for every walk."""

    def __init__(self, model: Model, incumbent: Incumbent, parameters: Parameters, keep_record: bool) -> None:
        self.model, self.incumbent, self.parameters = model, incumbent, parameters
        self.keep_record = keep_record
        self.core = np.ones(len(model.cost), dtype=bool)
        """The columns that each worker's LP starts with."""
        self.pool, self.elite = Pool(model), Elite(model, incumbent)
        self.box = Box(np.zeros_like(model.upper), model.upper.copy())
        """It holds some cheapest tour, if that is below the goal. It is replaced, never changed."""
        self.streets = streets_of(model, self.pool)
        forcing = self._force_columns()
        self.graph = model.graph(self.box.upper)
        is_needed = np.ones(len(self.pool.base), dtype=bool)
        is_needed[forcing] = is_needed[self.streets.rows] = False
        ids = self.pool.base[
            is_needed & ((model.folding.fold == 1) | (self.pool.rows.family[self.pool.base] != BALANCE))
        ]
        self.root = Node(0, Basis(ids, np.ones(len(ids)), NO_ROWS, np.zeros(0), NO_ROWS), Record())
        self.has_warm_root = False
        """Whether the root's basis is a recent one of its cutting planes."""
        self.recent_point = np.zeros(len(model.cost))
        """Of some node's LP."""
        self.node_count = 0
        self._root_bound: Bound | None = None
        self._tightened_for = math.inf
        self._open: list[tuple[float, int, Node]] = []
        self._busy = {self.root}
        self._unresolved = math.inf
        self._tickets = itertools.count()
        self._changed = threading.Condition()

    @cached_property
    def branching(self) -> Branching:
        return Branching(self.model, self.parameters)

    @property
    def is_live(self) -> np.ndarray:
        """The arcs that the root has not ruled out."""
        return self.box.upper[self.model.folding.column] > 0

    @property
    def base_numbers(self) -> np.ndarray:
        """The base rows' numbers in a proof, which do not depend on the vertices that the model has left."""
        first_balance = len(self.pool.covers) + 1
        return np.append(np.arange(first_balance), first_balance + self.model.vertices[:-1])

    @property
    def base_count(self) -> int:
        """How many numbers a proof sets aside for the base rows."""
        return len(self.pool.covers) + 1 + self.model.reduction.graph.depot

    @property
    def finest(self) -> int:
        """Rounding the multipliers must lose little of a unit, on columns that may be at their limit."""
        return (
            22 + int(self.model.upper.max(initial=0)).bit_length()
            if self.model.reduction.network.exact
            else 0
        )

    def new_relaxation(self) -> Relaxation:
        return Relaxation(
            self.model, self.pool, self.streets, self.parameters, self.root.basis, self.finest, self.core
        )

    def box_of(self, node: Node) -> Box | None:
        """None if it is empty."""
        box, (columns, lower, upper) = self.box.copy(), node.changes
        box.lower[columns], box.upper[columns] = lower, np.minimum(box.upper[columns], upper)
        return None if (box.lower > box.upper).any() else box

    def fork(self, node: Node, box: Box, incumbent: Incumbent, parameters: Parameters) -> "Tree":
        """A tree whose root has a node's LP, for heuristics. Its rows and bounds never reach this one."""
        tree, basis = Tree(self.model, incumbent, parameters, keep_record=False), node.basis
        tree.core, tree.box, tree.graph = self.core, box, self.model.graph(box.upper)
        ids, place = np.unique(np.append(basis.ids, node.branch_rows), return_inverse=True)
        ids, tree.root.branch_rows = np.split(tree.pool.adopt(self.pool, ids)[place], [len(basis.ids)])
        tree.root.basis = basis._replace(ids=ids)
        return tree

    def note(self, node: Node, bound: Bound, by_paths: bool = False) -> None:
        """Record a step for the proof. If it is noted twice running, the use by paths stands for both."""
        if self.keep_record:
            fixings = node.record.fixings
            if fixings and fixings[-1].step is bound.step:
                # It keeps its turn, since later cuts may leave out the arcs that it ruled out.
                fixings[-1] = fixings[-1]._replace(by_paths=by_paths or fixings[-1].by_paths)
            else:
                fixings.append(Fixing(bound.step, by_paths, int(self.pool.rows.size[0])))

    def tighten_root(self, bound: Bound, least_share: float = 0.0) -> None:
        """Fix columns for good by a bound of the root, if that removes a large enough share of them."""
        box, goal = self.box.copy(), self.incumbent.goal
        tighten(self.model, self.graph, box, bound, goal)
        if np.count_nonzero(box.upper) <= (1 - least_share) * np.count_nonzero(self.box.upper):
            if bound is not self._root_bound:
                self.note(self.root, bound, by_paths=True)
            self.box, self.graph = box, self.model.graph(box.upper)
            self._root_bound, self._tightened_for = bound, goal

    def take(self, seconds: float) -> Node | None:
        """The open node with the lowest bound. It waits a while for one if other workers are busy."""
        with self._changed:
            if not self._open and self._busy:
                self._changed.wait(seconds)
            while self._open and self._open[0][2].bound >= self.incumbent.goal:
                heapq.heappop(self._open)
            if not self._open:
                return None
            if self._root_bound is not None and self.incumbent.goal < self._tightened_for:
                self.tighten_root(self._root_bound)
            node = heapq.heappop(self._open)[2]
            self._busy.add(node)
            return node

    def promising(self) -> Node | None:
        """A node to dive from, which is not taken."""
        with self._changed:
            nodes = [top[2] for top in self._open[:1]] or list(self._busy)
        return nodes[0] if nodes and (nodes[0] is not self.root or self.has_warm_root) else None

    def settle(self, node: Node, children: list[Node] | None) -> None:
        """Replace a node by what is left of it. None gives up on it, and its bound stays in the result."""
        with self._changed:
            self._busy.remove(node)
            self.node_count += 1
            if children is None:
                self._unresolved = min(self._unresolved, node.bound)
            for child in children or ():
                heapq.heappush(self._open, (child.bound, -next(self._tickets), child))
            self._changed.notify_all()

    def is_done(self) -> bool:
        with self._changed:
            return not self._open and not self._busy

    def lower_bound(self) -> float:
        """In the network's integer costs; infinite if no walk exists."""
        with self._changed:
            waiting = (node.bound for node in [*self._busy, *(top[2] for top in self._open[:1])])
            return min(self._unresolved, self.incumbent.goal, *waiting)

    def _force_columns(self) -> np.ndarray:
        """Turn the cover rows that have one column into bounds, and return them."""
        rows, folding, covers = self.pool.rows, self.model.folding, self.pool.covers
        covers = covers[rows.indptr[covers + 1] > rows.indptr[covers]]
        first, last = rows.arcs[rows.indptr[covers]], rows.arcs[rows.indptr[covers + 1] - 1]
        count = rows.indptr[covers + 1] - rows.indptr[covers]
        is_forcing = (count <= 2) & (folding.column[first] == folding.column[last])
        times = folding.fold // (count * folding.factor[first]).clip(max=folding.fold)
        np.maximum.at(self.box.lower, folding.column[first[is_forcing]], times[is_forcing])
        return covers[is_forcing]
