"""Exact arithmetic on costs.

A cost means the decimal that it prints as: 0.1 is one tenth, not the nearest binary fraction.
"""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Real

import numpy as np

from .errors import InputError
from .labels import quoted

MAX_COST = 10**15
MAX_EXACT_DECIMALS = 6
RELATIVE_TOLERANCE = Fraction(1, 10**6)
"""How far a bound may stay below an `optimal` cost when the costs have no common unit."""


def checked_cost(value: object, place: str) -> float:
    """The value as a cost, or an `InputError` that starts with `place`."""
    if value is None:
        raise InputError(f"{place}: the cost is missing")
    if isinstance(value, bool) or not isinstance(value, int | float | Real | Decimal):
        raise InputError(f"{place}: a cost must be a number, not {quoted(value)}")
    if value != value:
        raise InputError(f"{place}: the cost is NaN")
    if value < 0:
        raise InputError(f"{place}: the cost {quoted(value)} is negative")
    if not value <= MAX_COST:
        raise InputError(f"{place}: the cost {quoted(value)} is above the limit of 1e15")
    return float(value) + 0.0  # Turns -0.0 into 0.0.


def exact(cost: float) -> Fraction:
    """The decimal that `cost` prints as."""
    if isinstance(cost, int):
        return Fraction(cost)
    cost = float(cost)
    return Fraction(int(cost)) if cost.is_integer() else Fraction(repr(cost))


def plain(value: Fraction) -> int | float:
    """An integer where the value is one, else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def plain_below(value: Fraction) -> int | float:
    """Like `plain`, but never prints above the value, so a lower bound stays one."""
    number = plain(value)
    return number if exact(number) <= value else math.nextafter(number, -math.inf)


def common_unit(costs: np.ndarray) -> Fraction | None:
    """The largest number that divides every cost, or None unless all are integers or short decimals.

    >>> common_unit(np.array([0.5, 1.25]))
    Fraction(1, 4)
    """
    unit, rest = 0, costs
    for decimals in range(MAX_EXACT_DECIMALS + 1):
        whole = np.rint(rest * 10**decimals)
        # Up to 15 digits, a float prints as the decimal that it is nearest to.
        is_short = (whole <= MAX_COST) & (whole / 10**decimals == rest)
        divisor = int(np.gcd.reduce(whole[is_short].astype(np.int64), initial=0))
        unit, rest = math.gcd(unit, divisor * 10 ** (MAX_EXACT_DECIMALS - decimals)), rest[~is_short]
        if not len(rest):
            return Fraction(unit, 10**MAX_EXACT_DECIMALS) or Fraction(1)
    return None


def bound_meets_cost(bound: Fraction, cost: Fraction, unit: Fraction | None) -> bool:
    """Whether a lower bound proves a cost optimal. This is the only definition of `optimal`."""
    return bound >= cost if unit is not None else cost - bound <= RELATIVE_TOLERANCE * cost
