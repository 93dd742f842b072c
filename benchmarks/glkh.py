"""Helsgaun's GLKH as a method for `compare`. The binary is the user's own."""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import clusterpath_opt as cp
from clusterpath_opt.graph.network import Network
from clusterpath_opt.heuristics.gtsp_form import GtspForm

from .gtsp import answer

# The values that GLKH 1.0's own run script uses. It gets no known optimum to stop at, as search gets none.
_SETTINGS = {
    "ASCENT_CANDIDATES": 500,
    "INITIAL_PERIOD": 1000,
    "MAX_CANDIDATES": 30,
    "MAX_TRIALS": 1000,
    "POPULATION_SIZE": 1,
    "PRECISION": 10,
    "RUNS": 1,
}
_LARGEST_COST = 2**31 // 4 // _SETTINGS["PRECISION"]
_SHARE_FOR_TRIALS = 0.7
"""GLKH's limit leaves out its preprocessing."""


def solve(instance: cp.Instance, seed: int, time_limit: float, binary: str) -> dict[str, Any]:
    form = GtspForm.of(Network.of(instance))
    if form.cost.max() >= _LARGEST_COST:
        raise cp.MethodRefusedError("the costs are too large for GLKH's integers; search takes them")
    files = {"PROBLEM_FILE": "problem", "OUTPUT_TOUR_FILE": "tour"}
    settings = _SETTINGS | files | {"SEED": seed + 1, "TIME_LIMIT": _SHARE_FOR_TRIALS * time_limit}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # GLKH looks for both in the folder that it runs in.
        (folder / "TMP").mkdir()
        (folder / "LKH").symlink_to(Path(binary).with_name("LKH"))
        (folder / "settings").write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
        _write_problem(form, folder / "problem")
        began = time.perf_counter()
        subprocess.run([binary, "settings"], cwd=folder, check=True)
        seconds = time.perf_counter() - began
        nodes = (folder / "tour").read_text().split("TOUR_SECTION")[1].split()
    return answer(
        instance, form, [int(node) - 1 for node in nodes[: nodes.index("-1")]], solver_seconds=seconds
    )


def _write_problem(form: GtspForm, path: Path) -> None:
    kind = "GTSP" if np.array_equal(form.cost, form.cost.T) else "AGTSP"
    with open(path, "w") as file:
        file.write(
            f"NAME : problem\nTYPE : {kind}\nDIMENSION : {len(form.cost)}\nGTSP_SETS : {len(form.sets)}\n"
        )
        file.write("EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n")
        np.savetxt(file, form.cost, fmt="%d")
        file.write("GTSP_SET_SECTION\n")
        for number, nodes in enumerate(form.sets, start=1):
            file.write(f"{number} {' '.join(map(str, nodes + 1))} -1\n")
        file.write("EOF\n")
