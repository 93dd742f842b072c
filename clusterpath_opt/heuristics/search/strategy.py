"""Which of the searches to run on a network, and for how long."""

import math
from collections.abc import Callable

import numpy as np

from ...graph.network import Network
from ...walk import Route
from .annealing import Annealing, is_postman
from .crew import Crew
from .distances import distance_table, estimated_table, stops_of, thinned
from .first_walk import first_walk
from .multigraph import parts
from .population import Evolution
from .problem import Problem, problem_of
from .roads import explore, new_frontier, roads_of
from .tour import tour_of, visits_in
from .ways import Ways, is_valid, route_through, visits_of, ways_of
from .windows import Window

MOST_TABLE_BYTES = 2**28
MOST_TABLE_STEPS = 5 * 10**7
"""The most vertices that the searches for an exact table may settle between them."""
WINDOW_VERTICES = 800
_MOST_NEIGHBOUR_STEPS = 5 * 10**8
_CELLS_PER_ITERATION = 5000
_SAMPLED_STOPS = 1500
_WINDOW_EFFORT = 10
_COARSE_EFFORT = 10
"""Iterations for each cluster of a window, and of the first coarse search."""


class Search:
    """Improves `route` until the crew stops, or has spent `iterations` more, or `patience` since a gain."""

    def __init__(
        self,
        network: Network,
        crew: Crew,
        iterations: float,
        patience: float = math.inf,
        report: Callable[[int], None] = lambda cost: None,
    ) -> None:
        self._network, self._crew, self._report = network, crew, report
        self._roads = roads_of(
            network.vertex_count, network.tail, network.head, network.cost, network.allowed
        )
        self._ways = ways_of(network)
        self._limit, self._patience, self._last_gain = crew.spent + iterations, patience, crew.spent
        self._route, self._cost, self._least_reported = Route(0, []), math.inf, math.inf

    def best_route(self, initial: Route | None) -> Route | None:
        network, ways = self._network, self._ways
        if initial is None or not network.services or not is_valid(network, ways, initial):
            initial = first_walk(network, self._roads, ways, self._crew.stopped)
        if initial is None:
            return None
        self._offer(initial)
        if not network.services or self._done():
            return self._route
        stops = stops_of(network, ways)
        if not self._fits(ways, stops) or len(stops) * network.vertex_count > MOST_TABLE_STEPS:
            self._search_in_parts()
        else:
            self._search_whole(stops)
        return self._route

    def _left(self) -> float:
        return min(self._limit, self._last_gain + self._patience) - self._crew.spent

    def _done(self) -> bool:
        return self._cost == 0 or self._left() <= 0 or self._crew.stopped()

    def _note(self, cost: float) -> None:
        if cost < self._least_reported:
            self._least_reported, self._last_gain = cost, self._crew.spent
            self._report(int(cost))

    def _offer(self, route: Route) -> None:
        if (cost := self._network.cost_of(route)) <= self._cost:
            self._route, self._cost = route, cost
            self._note(cost)

    def _fits(self, ways: Ways, stops: np.ndarray) -> bool:
        clusters = len(self._network.services)
        table_bytes = 8 * len(stops) * (len(stops) + clusters)
        return table_bytes <= MOST_TABLE_BYTES and clusters * len(ways.arc) <= _MOST_NEIGHBOUR_STEPS

    def _search_whole(self, stops: np.ndarray) -> None:
        """Breed tours on an exact table; for a postman, in turns with annealing."""
        network, ways, crew = self._network, self._ways, self._crew
        annealing = Annealing(network, ways, crew) if is_postman(network, ways) else None
        if annealing:
            self._offer(annealing.round(self._route, self._left() / 2))
        onward = thinned(network, self._roads, self._route)
        problem = problem_of(network, ways, stops, distance_table(self._roads, onward, stops, crew), crew)
        evolution, turn = Evolution(problem, crew), 0.0 if annealing else math.inf
        while not self._done():
            evolution.adopt(tour_of(problem, visits_of(network, ways, self._route)))
            visits = self._breed(evolution, problem, turn)
            self._offer(route_through(network, self._roads, onward, ways.only(visits)))
            if annealing and not self._done():
                before = crew.spent
                self._offer(annealing.round(self._route, self._left()))
                turn = (crew.spent - before) * self._breeding_ratio()

    def _breed(self, evolution: Evolution, problem: Problem, iterations: float) -> np.ndarray:
        goal = self._crew.spent + iterations
        self._note(evolution.cost)
        while self._crew.spent < goal and evolution.cost > 0 and not self._done():
            next(evolution.steps)
            self._note(evolution.cost)
        return visits_in(problem, evolution.best)

    def _breeding_ratio(self) -> float:
        """Iterations of breeding for one of annealing: more as the serving edges fall into more pieces."""
        network, ways = self._network, self._ways
        visits = ways.only(visits_of(network, ways, self._route))
        serving = np.isin(np.arange(network.edge_count), visits.arc // 2)
        pieces = len(np.unique(parts(network, serving)[visits.tail]))
        return min(4.0, 0.05 + 10 * pieces / len(visits.arc))

    def _search_in_parts(self) -> None:
        """Shape the whole walk on a sample of the ways, refine it window by window, and again."""
        network, ways = self._network, self._ways
        annealing = Annealing(network, ways, self._crew) if is_postman(network, ways) else None
        effort = _COARSE_EFFORT * len(network.services)
        while not self._done():
            if annealing:
                self._offer(annealing.round(self._route, self._left() / 2))
            self._search_sample(min(effort, self._left() / 2))
            self._search_windows()
            self._crew.spent += 1
            effort *= 2

    def _search_sample(self, iterations: float) -> None:
        network, crew = self._network, self._crew
        if self._done() or not self._fits(ways := self._sampled_ways(), stops := stops_of(network, ways)):
            return
        table = estimated_table(network, self._roads, stops, self._route, crew)
        problem = problem_of(network, ways, stops, table, crew)
        crew.spent += table.size // _CELLS_PER_ITERATION
        if not crew.stopped():
            evolution = Evolution(problem, crew)
            evolution.adopt(tour_of(problem, visits_of(network, ways, self._route)))
            visits = self._breed(evolution, problem, iterations)
            self._offer(route_through(network, self._roads, self._roads, ways.only(visits)))

    def _sampled_ways(self) -> Ways:
        """The edges and vertices by which the route serves, and as many of each cluster's others as fit."""
        ways, clusters = self._ways, len(self._network.services)
        used = ways.item[visits_of(self._network, ways, self._route)]
        shuffled = np.lexsort((self._crew.random.random(len(ways.arc)), ways.cluster))
        rank = np.arange(len(shuffled)) - ways.starts(clusters)[ways.cluster]
        room = max(0, _SAMPLED_STOPS // 2 - len(used))
        extra = ways.item[shuffled[np.argsort(rank, kind="stable")[:room]]]
        return ways.only(np.isin(ways.item, np.append(used, extra)))

    def _search_windows(self) -> None:
        """Solve windows around the route's visits, until each visit has been near the middle of one."""
        network, crew, size = self._network, self._crew, self._network.vertex_count
        frontier, everywhere, treated = (
            new_frontier(size),
            np.ones(size, dtype=np.int64),
            np.zeros(size, bool),
        )
        for centre in crew.random.permutation(self._ways.tail[visits_of(network, self._ways, self._route)]):
            if treated[centre]:
                continue
            if self._done():
                return
            # At most half of the network, so that windows within windows come to an end.
            explore(
                self._roads,
                self._roads,
                frontier,
                int(centre),
                everywhere,
                max(1, min(WINDOW_VERTICES, size // 2)),
            )
            region = frontier.found[1 : frontier.found[0] + 1].copy()
            treated[region[: 1 + len(region) // 2]] = True
            if (
                self._route.start in region
                or np.isin(network.head[np.asarray(self._route.arcs, dtype=np.int64)], region).any()
            ):
                window = Window(network, self._ways, self._route, region)
                effort = min(self._left(), _WINDOW_EFFORT * len(window.network.services))
                if size > 1 and (route := Search(window.network, crew, effort).best_route(window.route)):
                    self._offer(window.whole_route(route))
                crew.spent += len(region) ** 2 // _CELLS_PER_ITERATION
