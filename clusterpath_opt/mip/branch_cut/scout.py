"""Better walks from `search`: on the whole graph, and on costs that favour the LP's edges."""

import math
from dataclasses import replace

import numpy as np

from ...graph.network import Network
from ...heuristics.search import default_iterations, search_network
from ...run import Run
from ...walk import Route
from .incumbent import Incumbent

_FIRST_EFFORT, _GROWTH, _MOST_EFFORT = 0.03, 1.5, 2.0
"""Shares of a default search."""
_SHORTEST_OUTING = 0.25
"""An outing ends after this many seconds, or a third of the time so far: the tree may be waiting."""


class Scout:
    """Each outing is a short search from the best walk. The effort grows while outings bring nothing."""

    def __init__(self, network: Network, incumbent: Incumbent, run: Run) -> None:
        self._network, self._incumbent, self._run = network, incumbent, run
        self._outings, self._effort = 0, _FIRST_EFFORT
        self.seconds = 0.0
        self.favoured: np.ndarray | None = None
        """How often the LP takes each edge of the reduced network. Any thread may set it."""

    def go_out(self) -> None:
        """One search, led by the LP two times in three."""
        began, before, start = self._run.clock.elapsed(), self._incumbent.cost, self._incumbent.route
        if self.favoured is not None and start is not None and self._outings % 3:
            start = self._search(self._favouring(self.favoured), start) or start
            self._incumbent.offer(start)
        self._incumbent.offer(self._search(self._network, start))
        if self._incumbent.cost == before:
            self._effort = min(_MOST_EFFORT, _GROWTH * self._effort)
        self._outings += 1
        self.seconds += self._run.clock.elapsed() - began

    def _favouring(self, favoured: np.ndarray) -> Network:
        """The network with up to half the cost taken off the LP's edges."""
        network, share = self._network, np.zeros(self._network.edge_count)
        for edge in np.flatnonzero(favoured > 1e-6).tolist():
            share[self._incumbent.reduction.original_edges([edge])] = min(1.0, favoured[edge])
        # Small integers are scaled up first, or rounding would swallow the discount.
        scale = 4 if network.cost.max() < 2**12 else 1
        return replace(network, cost=(network.cost * scale * np.repeat(1 - share / 2, 2)).astype(np.int64))

    def _search(self, network: Network, start: Route | None) -> Route | None:
        # Until there is a walk, no outing is cut short.
        seconds = math.inf if start is None else max(_SHORTEST_OUTING, self._run.clock.elapsed() / 3)
        run = replace(self._run.stage(seconds, start), seed=(self._run.seed + self._outings) % 2**63)
        iterations = math.ceil(self._effort * default_iterations(network))
        return search_network(network, run, iterations=iterations, threads=1)
