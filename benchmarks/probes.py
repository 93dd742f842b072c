"""Measurements that are not one plain solve, written as functions for `compare`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

import clusterpath_opt as cp


def first_run(instance: cp.Instance, name: str) -> dict[str, Any]:
    """The command's result when nothing is compiled yet."""
    with tempfile.TemporaryDirectory() as folder:
        cp.write(instance, path := Path(folder, "instance.json"))
        command = [sys.executable, "-m", "clusterpath_opt", "solve", str(path), "--method", name, "--json"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def proof(instance: cp.Instance, time_limit: float) -> dict[str, Any]:
    """A plain solve, a solve that makes a proof, and the check of that proof."""
    _warm_up()
    return _timed_proof(instance, time_limit / 4)


@cache
def _warm_up() -> None:
    for family in ("districts", "one-way"):
        _timed_proof(cp.generate(family, 12, seed=1), 10)


def _timed_proof(instance: cp.Instance, time_limit: float) -> dict[str, Any]:
    plain = cp.solve(instance, "branch-cut", time_limit=time_limit)
    details: dict[str, Any] = {"solve": plain.seconds}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.proof")
        made = cp.certify(instance, ["branch-cut"], time_limit=time_limit, proof=path)
        details |= {"make": made.runs[0].seconds, "problems": made.problems}
        if made.certified:
            began = time.perf_counter()
            passed = cp.verify(instance, made.result, proof=path).valid
            details |= {"passed": passed, "check": time.perf_counter() - began, "bytes": path.stat().st_size}
    return made.result.to_dict() | {"details": details}
