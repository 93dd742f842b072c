"""A method's first run on a machine, as a function for `compare`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import clusterpath_opt as cp


def solve(instance: cp.Instance, name: str) -> dict[str, Any]:
    """The command's result when nothing is compiled yet."""
    with tempfile.TemporaryDirectory() as folder:
        cp.write(instance, path := Path(folder, "instance.json"))
        command = [sys.executable, "-m", "clusterpath_opt", "solve", str(path), "--method", name, "--json"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
