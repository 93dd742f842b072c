"""How a constructive heuristic ends early, and the outcomes that hold no walk."""

from ..run import Outcome, Run


class Stopped(Exception):
    """The time is up or the user pressed Ctrl-C. It never leaves a method."""


def stop_if_asked(run: Run) -> None:
    """Raise `Stopped` if the run should stop."""
    if run.should_stop():
        raise Stopped


def stopped_without_walk(run: Run) -> Outcome:
    """The outcome of a run that ended before its first walk."""
    reason = f"{run.method} was stopped before its first walk; allow more time, or use search"
    return Outcome(stop_reason=run.stop_reason(), reason=reason)


def blocked_by_one_way_edges(run: Run) -> Outcome:
    """The outcome of a heuristic that finished without a walk, which proves nothing."""
    return Outcome(
        reason=f"{run.method} found no walk that the one-way edges allow; "
        "branch-cut finds one or proves that there is none"
    )
