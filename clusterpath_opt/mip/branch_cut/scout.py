"""Better walks from `search`: on the whole graph, and on the part of it that the LP favours."""

import math
import time
from dataclasses import replace

import numpy as np

from ...graph.network import Network
from ...heuristics.search import default_iterations, search_network
from ...run import Run
from ...walk import Route
from .incumbent import Incumbent
from .tune import STAT, T


class Scout:
    """Each outing is a short search. The effort grows while outings bring nothing."""

    def __init__(self, network: Network, incumbent: Incumbent, run: Run) -> None:
        self._network, self._incumbent, self._run = network, incumbent, run
        self._outings, self._effort = 0, 0.1
        self.seconds = 0.0
        self.favoured: np.ndarray | None = None
        """How much the LP takes each edge of the reduced network. Any thread may set it."""

    def go_out(self) -> None:
        """One search, guided by the LP two times in three."""
        began, before = time.thread_time(), self._incumbent.cost
        start = self._incumbent.route
        if self.favoured is not None and start is not None and self._outings % 3:
            start = self._search(self._guided(self.favoured), start) or start
            self._incumbent.offer(start)
        self._incumbent.offer(self._search(self._network, start))
        if self._incumbent.cost == before:
            self._effort = min(1.0, 1.3 * self._effort)
        self._outings += 1
        self.seconds += time.thread_time() - began

    def _guided(self, favoured: np.ndarray) -> Network:
        """The network with a discount on the LP's edges."""
        network, reduction = self._network, self._incumbent.reduction
        share = np.zeros(network.edge_count)
        for edge in np.flatnonzero(favoured > 1e-6).tolist():
            share[reduction.original_edges([edge])] = min(1.0, favoured[edge])
        factor = np.repeat(1 + T("GUIDE", 1.0) * (1 - share), 2)
        return replace(network, cost=(network.cost * factor / (1 if network.cost.max() < 2**30 else 4)).astype(np.int64))

    def _search(self, network: Network, start: Route | None) -> Route | None:
        run = replace(self._run.stage(math.inf, start), seed=(self._run.seed + self._outings) % 2**63)
        iterations = math.ceil(self._effort * default_iterations(network))
        return search_network(network, run, iterations=iterations, threads=1)
