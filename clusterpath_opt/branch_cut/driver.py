"""Running the search on two threads until it is done or the run stops."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil

from ..graph.network import Network
from ..run import Run
from ..runtime.memory import free_bytes
from .model import Model
from .parameters import Parameters
from .postman import suited
from .pricing import price_out
from .primal import PrimalSearch
from .reductions import reduce, unreduced
from .tree.cutting import Hooks
from .tree.incumbent import Incumbent
from .tree.scout import Scout
from .tree.tree import Tree
from .tree.worker import Worker

_SPARE_MEMORY = 2**29
_REPORT_SECONDS = 0.2
_LEAST_CREDIT = 0.02
"""Seconds. With less, a heuristic does not interrupt the second thread's rest."""


class _Quit(threading.Event):
    """An event that also counts as set when an outer one is, such as the user's Ctrl-C."""

    def __init__(self, interrupt: threading.Event) -> None:
        super().__init__()
        self._interrupt = interrupt

    def is_set(self) -> bool:
        return super().is_set() or self._interrupt.is_set()


class Driver:
    """The calling thread solves the root while the second looks for walks; then both take nodes."""

    def __init__(
        self, network: Network, incumbent: Incumbent, run: Run, parameters: Parameters, keep_record: bool
    ) -> None:
        """Walks are sought on `network`, and bounds on the incumbent's, which may have finer costs."""
        self.trees: list[Tree] = []
        self._incumbent, self._outer, self._parameters, self._keep_record = (
            incumbent,
            run,
            parameters,
            keep_record,
        )
        self._run = replace(run, interrupt=_Quit(run.interrupt))
        self._root_done = threading.Event()
        self._primal = PrimalSearch(network, incumbent, parameters)
        self._last_report = -math.inf
        self._is_out_of_memory = False
        self._memory_before = psutil.Process().memory_info().rss

    def search(self) -> str:
        """Return why the search stopped."""
        with ThreadPoolExecutor(1) as executor:
            second = executor.submit(self._assist)
            second.add_done_callback(lambda _: self._run.interrupt.set())
            try:
                self._lead()
            finally:
                self._run.interrupt.set()
            second.result()
        self._last_report = -math.inf
        self._report()
        if self.lower_bound() >= self._incumbent.goal:
            return "finished"
        if self._is_out_of_memory:
            return "memory_limit"
        return self._outer.stop_reason() if self._outer.should_stop() else "finished"

    def lower_bound(self) -> float:
        """In the integer costs of the incumbent's network; infinite if no walk exists."""
        return max((tree.lower_bound() for tree in self.trees), default=0)

    def _lead(self) -> None:
        parameters, run = self._parameters, self._run
        reduction = unreduced(self._incumbent.network, parameters)
        is_dense = len(reduction.graph.tail) > parameters.dense_degree * reduction.graph.depot
        if not is_dense:
            reduction = reduce(reduction, parameters, run.should_stop)
        model = Model.of(reduction)
        tree = Tree(
            model, self._incumbent, parameters if is_dense else suited(model, parameters), self._keep_record
        )
        self.trees.append(tree)
        hooks = Hooks(run.should_stop, self._note_and_report)
        if is_dense:
            if (thinned := price_out(tree, hooks, run.seed)) is None:
                return
            self.trees.append(tree := thinned)
        worker = Worker(tree, hooks, run.seed)
        tree.settle(tree.root, worker.process(tree.root))
        self._root_done.set()
        while not (tree.is_done() or run.should_stop()):
            self._take_node(tree, worker)
            self._report()

    def _assist(self) -> None:
        """Each heuristic has a share of the time, and more while it finds better walks."""
        run, worker, scout = self._run, None, None
        spent, useful = {"search": 0.0, "scout": 0.0}, {"search": 0.0, "scout": 0.0}
        while not run.should_stop():
            # In this order: once the root is done, or has a node to dive from, the last tree stays the last.
            is_root_done, tree = self._root_done.is_set(), self.trees[-1] if self.trees else None
            parameters, node = (tree.parameters, tree.promising()) if tree else (self._parameters, None)
            if tree and (node or is_root_done):
                scout = scout or Scout(tree, run.seed)
            now, cost = run.clock.elapsed(), self._incumbent.cost
            credits = {
                name: parameters.heuristic_share * now + parameters.reward * useful[name] - spent[name]
                for name in (spent if node and spent["search"] else ["search"])
            }
            # Of those with credit, the one that has had less time; else the one with the least debt.
            name = min(credits, key=lambda name: (max(_LEAST_CREDIT - credits[name], 0), spent[name]))
            credit = credits[name] if spent["search"] else math.inf
            if credit < 0 and is_root_done and tree:
                worker = worker or Worker(tree, Hooks(run.should_stop, self._note), run.seed + 1)
                self._take_node(tree, worker)
            elif credit < _LEAST_CREDIT and now < parameters.rest_seconds:
                time.sleep(0.002)  # A busy second thread slows the first, and most roots need only one walk.
            else:
                if name == "scout" and node and scout:
                    stage = run.stage(max(parameters.shortest_scouting, now / 3))
                    has_helped = scout.improve(node, stage.should_stop)
                else:
                    seconds = max(parameters.shortest_search, now / 3 if is_root_done else now)
                    self._primal.improve(run.stage(seconds))
                    has_helped = self._incumbent.cost < cost
                spent[name] += run.clock.elapsed() - now
                useful[name] = spent[name] if has_helped else useful[name]

    @staticmethod
    def _take_node(tree: Tree, worker: Worker) -> None:
        if (node := tree.take(0.01)) is not None:
            tree.settle(node, worker.process(node))

    def _note(self, model: Model, point: np.ndarray) -> None:
        self._primal.guide = model, point

    def _note_and_report(self, model: Model, point: np.ndarray) -> None:
        self._note(model, point)
        self._report()

    def _report(self) -> None:
        if (now := self._run.clock.elapsed()) < self._last_report + _REPORT_SECONDS:
            return
        self._last_report = now
        cost, bound = (
            None if value == math.inf else self._incumbent.network.user_cost(int(value))
            for value in (self._incumbent.cost, self.lower_bound())
        )
        self._outer.report(cost, bound)
        grown = psutil.Process().memory_info().rss - self._memory_before
        if grown > _SPARE_MEMORY and free_bytes() < _SPARE_MEMORY:
            self._is_out_of_memory = True
            self._run.interrupt.set()
