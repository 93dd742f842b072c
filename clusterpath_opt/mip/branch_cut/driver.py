"""Running the tree on two threads until it is done or the run stops."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil

from ...graph.network import Network
from ...run import Run
from .scout import Scout
from .tree import Tree
from .tune import T
from .worker import Worker

_SCOUT_SHARE = 0.15
"""Once the root is done, the second thread spends this share of its time looking for walks."""
_SPARE_MEMORY = 2**29


class Driver:
    """The calling thread solves the root while the second looks for walks; then both take nodes."""

    def __init__(self, network: Network, tree: Tree, run: Run) -> None:
        self._network, self._tree, self._run = network, tree, run
        self._quit = threading.Event()
        self._side_run = replace(run, interrupt=self._quit, progress=None)
        self._scout = Scout(network, tree.incumbent, self._side_run)
        self._root_columns: np.ndarray | None = None
        self._last_report = -math.inf
        self._is_out_of_memory = False

    def search(self) -> str:
        """Return why the search stopped."""
        with ThreadPoolExecutor(1) as executor:
            second = executor.submit(self._assist)
            try:
                self._lead(lambda: second.done() and second.result())
            finally:
                self._quit.set()
            second.result()
        if self._is_out_of_memory:
            return "memory_limit"
        is_proven = self._tree.lower_bound() >= self._tree.incumbent.goal
        return self._run.stop_reason() if self._run.should_stop() and not is_proven else "finished"

    def _lead(self, check_on_second) -> None:
        tree = self._tree
        worker = Worker(tree, self._run, tree.model.upper > 0, self._after_round)
        children = worker.process(tree.root)
        self._root_columns = worker.relaxation.present
        tree.settle(tree.root, children)
        while not (tree.is_done() or self._run.should_stop() or self._is_out_of_memory):
            check_on_second()
            self._take_node(worker)
            self._report()

    def _assist(self) -> None:
        worker, began = None, 0.0
        while not self._side_run.should_stop():
            if self._root_columns is None or self._scout.seconds < began + _SCOUT_SHARE * (self._run.clock.elapsed() - began):
                self._scout.go_out()
                began = self._scout.seconds if self._root_columns is None else began
            else:
                worker = worker or Worker(self._tree, self._side_run, self._root_columns, self._note_point)
                self._take_node(worker)

    def _take_node(self, worker: Worker) -> None:
        if (node := self._tree.take(0.01)) is not None:
            self._tree.settle(node, worker.process(node))

    def _note_point(self, point: np.ndarray) -> None:
        model = self._tree.model
        self._scout.favoured = model.evaluate(model.links.count, point)[: model.network.edge_count]

    def _after_round(self, point: np.ndarray) -> None:
        self._note_point(point)
        self._report()

    def _report(self) -> None:
        if (now := self._run.clock.elapsed()) < self._last_report + 0.2:
            return
        self._last_report = now
        cost, bound = (
            None if value == math.inf else self._network.user_cost(int(value))
            for value in (self._tree.incumbent.cost, self._tree.lower_bound())
        )
        self._run.report(cost, bound)
        self._is_out_of_memory = psutil.virtual_memory().available < _SPARE_MEMORY
