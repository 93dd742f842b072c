"""Which exact methods `certify` runs, and for how long."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..dp.estimate import estimate
from ..errors import InputError
from ..instance import Instance
from ..labels import quoted
from ..methods import METHODS
from ..mip.flow_graph import flow_size

_MOST_SECONDS = 60.0
"""For `dp` and for `mip`, when they were not asked for by name."""
_USUAL_PRUNING = 10
"""`dp` seldom takes more than its worst case divided by this."""
_MOST_FLOW_VARIABLES = 16_000
"""Past this the flow model seldom finishes within a minute."""


class Attempt(NamedTuple):
    """One run. It gets `share` of the time that is left. A fallback runs only if nothing is settled yet."""

    method: str
    share: float = 1.0
    most_seconds: float = math.inf
    with_proof: bool = False
    is_fallback: bool = False


def attempts_for(
    instance: Instance, methods: Sequence[str] | None, time_limit: float, needs_proof: bool
) -> list[Attempt]:
    """The given methods in turn; else `dp` and `mip` where they can finish, and `branch-cut` with a proof."""
    if methods is not None:
        return _as_asked(checked_methods(methods), needs_proof)
    attempts = []
    dp = estimate(instance)
    if dp.fits and dp.seconds / _USUAL_PRUNING <= min(_MOST_SECONDS, time_limit):
        attempts.append(Attempt("dp", 0.5, _MOST_SECONDS))
        if flow_size(instance) <= _MOST_FLOW_VARIABLES:
            attempts.append(Attempt("mip", 0.6, _MOST_SECONDS))
    return [*attempts, Attempt("branch-cut", with_proof=True, is_fallback=not needs_proof)]


def checked_methods(methods: Sequence[str]) -> list[str]:
    """The names, if they are distinct exact methods."""
    names = [name.strip() for name in methods.split(",")] if isinstance(methods, str) else list(methods)
    exact = [name for name, method in METHODS.items() if method.exact]
    for name in names or [""]:
        if name not in exact:
            raise InputError(f"{quoted(name)} is not an exact method; choose from {', '.join(exact)}")
        if names.count(name) > 1:
            raise InputError(f"{name} is named twice, and a method cannot cross-check itself")
    return names


def _as_asked(names: list[str], needs_proof: bool) -> list[Attempt]:
    if needs_proof and "branch-cut" not in names:
        names = [*names, "branch-cut"]
    with_proof = needs_proof or not {"dp", "dijkstra"} & set(names)
    return [
        Attempt(name, 1 / (len(names) - position), with_proof=with_proof and name == "branch-cut")
        for position, name in enumerate(names)
    ]
