"""The genetic search: populations of tours, each larger than the last, bred until they stop improving."""

from collections.abc import Iterator

import numpy as np

from .breeding import AS_IT_IS, FROM_NOTHING, breed
from .crew import Crew
from .problem import Problem
from .tour import new_work

_FIRST_SIZE = 4
_LARGEST_SIZE = 256
_PATIENCE = 12
"""A population is given up after this many generations without a better tour."""


class Evolution:
    """`best` is the cheapest tour so far and `cost` its cost, which is infinite before the first step."""

    def __init__(self, problem: Problem, tour: np.ndarray, crew: Crew) -> None:
        self.best, self.cost = tour, np.inf
        self._problem, self._crew = problem, crew
        self._works = [new_work(problem) for _ in range(crew.threads)]

    def steps(self) -> Iterator[int]:
        """Breed for ever, and after each generation yield the number of tours that it made."""
        size = _FIRST_SIZE
        while True:
            yield from self._epoch(size)
            size = min(2 * size, _LARGEST_SIZE)

    def _epoch(self, size: int) -> Iterator[int]:
        donors = np.full(size, FROM_NOTHING)
        if self.cost == np.inf:
            donors[0] = AS_IT_IS
        earlier = self.best, self.cost
        tours, costs = self._children(np.repeat(self.best[None], size, axis=0), donors)
        yield size
        yield from self._converge(tours, costs)
        # The earlier best joins only now, as it would have drawn the whole population to itself.
        if earlier[1] < np.inf and earlier[1] not in costs:
            worst = costs.argmax()
            tours[worst], costs[worst] = earlier
            yield from self._converge(tours, costs)

    def _converge(self, tours: np.ndarray, costs: np.ndarray) -> Iterator[int]:
        size, idle = len(tours), 0
        while idle < _PATIENCE:
            ring, donors = self._crew.random.permutation(size), np.empty(size, dtype=np.int64)
            donors[ring] = np.roll(ring, 1)
            children, child_costs = self._children(tours, donors)
            idle = 0 if child_costs.min() < costs.min() else idle + 1
            # A child replaces only its own parent, and never as a twin of another, which keeps variety.
            for member in np.flatnonzero(child_costs <= costs).tolist():
                if child_costs[member] == costs[member] or child_costs[member] not in costs:
                    tours[member], costs[member] = children[member], child_costs[member]
            yield size

    def _children(self, tours: np.ndarray, donors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        children, costs = tours.copy(), np.full(len(tours), np.inf)
        seeds, shares = self._crew.seeds(len(tours)), self._crew.shares(len(tours))
        jobs = zip(self._works, shares, strict=True)
        self._crew.call(
            breed,
            [(self._problem, work, tours, donors, seeds, share, children, costs) for work, share in jobs],
        )
        if costs.min() < self.cost:
            self.best, self.cost = children[costs.argmin()].copy(), float(costs.min())
        return children, costs
