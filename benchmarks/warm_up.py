"""Importing this loads the kernels that most instances need, and compiles those that are not cached."""

import math

import clusterpath_opt as cp
from clusterpath_opt.branch_cut.parameters import Parameters
from clusterpath_opt.proof.export import solve_with_proof
from clusterpath_opt.run import Run

_ALL_CUTS = Parameters(early_gain=math.inf, many_columns=0, slow_work=0, slow_work_per_entry=-1)
_PRICING_AND_BRANCHING = Parameters(dense_degree=0, parity_cuts=False, root_patience=(1, 1e9))

for _family in ("districts", "one-way", "meters"):
    _instance = cp.generate(_family, 16, seed=1)
    cp.solve(_instance, "dp")
    for _parameters in (_ALL_CUTS, _PRICING_AND_BRANCHING):
        solve_with_proof(_instance, Run("branch-cut", 1), _parameters)

# Many small clusters call for the annealing.
for _one_way in (0, 30):
    cp.solve(cp.generate("meters", 100, cluster_size=3, one_way=_one_way, seed=1), "search", time_limit=0.3)
