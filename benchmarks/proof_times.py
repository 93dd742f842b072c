"""Making and checking a proof, as a function for `compare`. Only a worker imports this."""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import clusterpath_opt as cp


def solve(instance: cp.Instance, time_limit: float, seeds: int = 1) -> dict[str, Any]:
    """Medians over the seeds, since racing threads can make one run thrice as long as the next."""
    trials = []
    for seed in range(seeds):
        result, details = _trial(instance, time_limit / (4 * seeds), seed)
        if not details.get("passed"):
            return result.to_dict() | {"details": details}
        trials.append(details)
    medians = {key: median(trial[key] for trial in trials) for key in ("solve", "make", "check", "bytes")}
    return result.to_dict() | {"details": details | medians}


def _trial(instance: cp.Instance, time_limit: float, seed: int) -> tuple[cp.Result, dict[str, Any]]:
    """A plain solve, a solve that makes a proof, and the check of that proof."""
    plain = cp.solve(instance, "branch-cut", time_limit=time_limit, seed=seed)
    details: dict[str, Any] = {"solve": plain.seconds}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.proof")
        made = cp.certify(instance, ["branch-cut"], time_limit=time_limit, seed=seed, proof=path)
        details |= {"make": made.runs[0].seconds, "problems": made.problems}
        if made.certified:
            began = time.perf_counter()
            passed = cp.verify(instance, made.result, proof=path).valid
            details |= {"passed": passed, "check": time.perf_counter() - began, "bytes": path.stat().st_size}
    return made.result, details


# The harness imports a module off the clock, so this is where the solver is loaded and compiled.
for _family in ("districts", "one-way"):
    solve(cp.generate(_family, 12, seed=1), 40)
