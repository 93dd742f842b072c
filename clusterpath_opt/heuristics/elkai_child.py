"""The child processes of `elkai_process`, run as a script in a folder that holds the problem.

elkai holds the GIL until it is done, so the process that calls it can watch nothing. A supervisor starts
it, and kills it when standard input closes. That happens when the parent is done, and when it dies.
"""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

PARAMETERS, PROBLEM, TOUR, ANSWER = "parameters.txt", "problem.txt", "best.tour", "answer.txt"


def _work(search_path: list[str]) -> None:
    sys.path[:] = search_path
    from elkai import _elkai

    # The public interface has no seed and no way to pass parameters.
    tour = _elkai.solve_problem(Path(PARAMETERS).read_text(), Path(PROBLEM).read_text())
    Path(ANSWER).write_text(" ".join(map(str, tour)))


def _supervise(folder: str, search_path: list[str]) -> None:
    command = [sys.executable, "-P", os.path.abspath(__file__), "work", folder, *search_path]
    worker = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL)
    orphaned = threading.Event()

    def kill_when_input_closes() -> None:
        os.read(sys.stdin.fileno(), 1)
        orphaned.set()
        worker.kill()

    threading.Thread(target=kill_when_input_closes, daemon=True).start()
    code = worker.wait()
    if orphaned.is_set():
        shutil.rmtree(folder, ignore_errors=True)
    sys.exit(code if code >= 0 else 128 - code)


if __name__ == "__main__":
    if sys.argv[1] == "work":
        _work(sys.argv[3:])
    else:
        _supervise(sys.argv[2], sys.argv[3:])
