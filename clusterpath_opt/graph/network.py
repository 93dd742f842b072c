"""An instance as arrays of arcs with integer costs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..costs import MAX_EXACT_DECIMALS
from ..instance import Instance, Service
from ..walk import Route

MAX_PATH = 2**53
"""No path without repeats costs more, so SciPy's floating-point distances are exact."""
MAX_WALK = 2**60
"""No walk made of one such path a cluster costs more, so a few of them add up within int64."""


@dataclass(frozen=True, eq=False)
class Network:
    """Arc 2e runs along edge e from u to v and arc 2e + 1 back; `allowed` is False against a one-way edge.

    A cost times `unit` is the user's cost. If `exact` is False it was rounded down, so a lower bound
    here is still one for the user. Both arcs of a loop cost its cheaper direction. `start` and `end`
    are None where free; `closed` is True only for a round trip from anywhere.
    """

    vertex_count: int
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    allowed: np.ndarray
    services: tuple[Service, ...]
    start: int | None
    end: int | None
    closed: bool
    unit: Fraction
    exact: bool

    @classmethod
    def of(cls, instance: Instance) -> "Network":
        """The whole instance, with its own vertex positions and edge indices."""
        edges = instance.edges
        costs = interleave(edges.cost, edges.reverse_cost)
        loops = np.flatnonzero(edges.u == edges.v)
        costs[2 * loops] = costs[2 * loops + 1] = np.minimum(edges.cost[loops], edges.reverse_cost[loops])
        cost, unit, exact = _integer_costs(instance, costs)
        start, end = instance.end_indices
        return cls(
            len(instance.vertices),
            interleave(edges.u, edges.v),
            interleave(edges.v, edges.u),
            cost,
            interleave(np.ones(len(edges), dtype=bool), ~edges.oneway),
            instance.services,
            start,
            end,
            instance.closed and start is None,
            unit,
            exact,
        )

    @property
    def edge_count(self) -> int:
        return len(self.tail) // 2

    @cached_property
    def symmetric(self) -> bool:
        """Whether every edge can be taken both ways at one cost."""
        return bool(self.allowed.all() and np.array_equal(self.cost[0::2], self.cost[1::2]))

    def cost_of(self, route: Route) -> int:
        """The integer cost of a route."""
        return int(self.cost[np.asarray(route.arcs, dtype=np.int64)].sum())

    def user_cost(self, cost: int) -> Fraction:
        """An integer cost or bound in the user's units."""
        return int(cost) * self.unit


def interleave(even: np.ndarray, odd: np.ndarray) -> np.ndarray:
    """One value an arc, from one for each direction of the edges."""
    both = np.empty(2 * len(even), dtype=even.dtype)
    both[0::2], both[1::2] = even, odd
    return both


def _integer_costs(instance: Instance, costs: np.ndarray) -> tuple[np.ndarray, Fraction, bool]:
    dearest = np.maximum(costs[0::2], costs[1::2])
    longest_path = min(float(dearest.sum()), float(dearest.max(initial=0)) * len(instance.vertices))
    room = min(MAX_PATH, MAX_WALK // (2 * len(instance.clusters) + 2)) * 0.99
    unit = instance.cost_unit
    if unit is not None and longest_path / unit <= room:
        power = next(10**d for d in range(MAX_EXACT_DECIMALS + 1) if 10**d % unit.denominator == 0)
        return np.rint(costs * power).astype(np.int64) // int(unit * power), unit, True
    shift = math.frexp(room)[1] - math.frexp(longest_path)[1] - 1
    # The decimal that a cost stands for lies above the next float down.
    rounded_down = np.floor(np.ldexp(np.nextafter(costs, 0), shift))
    return rounded_down.astype(np.int64), Fraction(2) ** -shift, False
