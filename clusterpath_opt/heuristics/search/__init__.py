"""The `search` method: an anytime heuristic for the whole model. docs/search.md describes it."""

import math

from ...graph.network import Network
from ...instance import Instance
from ...run import Outcome, Run
from ...walk import Route
from .crew import Crew
from .distances import distance_table, stops_of, thinned
from .first_walk import first_walk
from .population import Evolution
from .problem import problem_of
from .roads import roads_of
from .tour import tour_of, visits_in
from .ways import is_valid, route_through, visits_of, ways_of

__all__ = ["default_iterations", "search_network", "solve"]


def solve(
    instance: Instance, run: Run, *, iterations: int | None = None, threads: int | None = None
) -> Outcome:
    """Search until the time limit or for `iterations`; with neither, for `default_iterations`."""
    route = search_network(Network.of(instance), run, iterations=iterations, threads=threads)
    return Outcome(route, stop_reason=run.stop_reason() if run.should_stop() else "finished")


def default_iterations(network: Network) -> int:
    """The effort of a search without limits. A tenth of it makes a quick search."""
    return 40 * min(len(network.services), 100) + 40


def search_network(
    network: Network, run: Run, *, iterations: int | None = None, threads: int | None = None
) -> Route | None:
    """The cheapest route found, or None. `run.initial` is ignored unless it is valid on this network."""
    if iterations is None:
        iterations = default_iterations(network) * (1 if run.time_limit == math.inf else 100)
    with Crew(run, threads or 2, len(network.tail) < 5000) as crew:
        roads = roads_of(network.vertex_count, network.tail, network.head, network.cost, network.allowed)
        ways, route = ways_of(network), run.initial
        if route is None or not is_valid(network, ways, route):
            route = first_walk(network, roads, ways, crew.stopped)
        if route is None:
            return None
        if not network.services:
            return first_walk(network, roads, ways, crew.stopped)
        stops, onward = stops_of(network, ways), thinned(network, roads, route)
        problem = problem_of(network, ways, stops, distance_table(roads, onward, stops, crew), crew)
        if crew.stopped():
            return route
        evolution = Evolution(problem, tour_of(problem, visits_of(network, ways, route)), crew)
        best = math.inf
        for made in evolution.steps():
            iterations -= made
            if evolution.cost < best:
                best = evolution.cost
                run.report(network.user_cost(int(best)))
            if iterations <= 0 or crew.stopped():
                break
        found = route_through(network, roads, onward, ways.only(visits_in(problem, evolution.best)))
        return min(found, route, key=network.cost_of)
