"""Worker processes seen from outside: started on demand, held to their limits, and reused.

They are plain subprocesses, so unlike `multiprocessing` they never import the caller's script, and can be
started from a notebook or from a Dask worker.
"""

import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

_START = (
    f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__package__}.worker import main; main()"
)
# A process of its own, because a worker that is stuck in compiled code cannot notice that its parent died.
_GUARD = "import os, sys; sys.stdin.buffer.read(); getattr(os, 'killpg', os.kill)(int(sys.argv[1]), 9)"

_POLL_SECONDS = 0.05
_LOOK_FOR_CHILDREN_SECONDS = 0.5
_LONGEST_PREPARATION_SECONDS = 600
_GROWTH_BEFORE_RETIRING = 256 * 2**20


class Task(NamedTuple):
    """A pickled job with its limits."""

    job: bytes
    group: str
    deadline: float
    memory_bytes: float


class Reply(NamedTuple):
    """`outcome` is finished, with a `document`; or time_limit, memory_limit, refused, crashed or unusable."""

    outcome: str
    document: dict[str, Any] | None = None
    message: str | None = None
    seconds: float | None = None
    peak_mb: int | None = None


class WorkerProcess:
    """One process, which does one task at a time."""

    def __init__(self, group: str) -> None:
        self.group, self.alive = group, True
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        search_path = json.dumps([os.path.abspath(entry) for entry in sys.path])
        self._process = _detached(["-P", "-c", _START, search_path], subprocess.PIPE, self._log)
        self._guard = _detached(["-I", "-S", "-c", _GUARD, str(self._process.pid)])
        self._watched = psutil.Process(self._process.pid)
        self._children: list[psutil.Process] = []
        self._size_at_start = self._growth = 0
        self._stopping = threading.Lock()
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def run(self, task: Task) -> Reply:
        """Do the task. A process that broke a limit, died or has grown is not used again."""
        with suppress(OSError, ValueError):  # A process that has died says so through `_listen`.
            self._log.truncate(0)
            assert self._process.stdin is not None
            pickle.dump(task.job, self._process.stdin)
            self._process.stdin.flush()
        reply = self._await_reply(task)
        self._growth += self._size() - self._size_at_start  # What a task loads before it starts is no leak.
        has_grown = self._growth > min(_GROWTH_BEFORE_RETIRING, task.memory_bytes / 8)
        if has_grown or reply.outcome not in ("finished", "refused"):
            self.stop()
        return reply

    def is_ready(self) -> bool:
        return self.alive and self._process.poll() is None

    def stop(self) -> None:
        """Kill the process and all that it started."""
        with self._stopping:
            if not self.alive:
                return
            self.alive = False
            self._find_children()
            self._guard.communicate()  # The end of its input makes it kill the process group.
            for process in (self._watched, *self._children):
                with suppress(psutil.Error):
                    process.kill()
            self._process.wait()
            for file in (self._process.stdin, self._log):
                with suppress(OSError):
                    assert file is not None
                    file.close()

    def _await_reply(self, task: Task) -> Reply:
        began = looked = time.perf_counter()
        allowed: float = _LONGEST_PREPARATION_SECONDS
        compiled_before: float | None = None
        compiling, peak = 0.0, 0
        while True:
            try:
                kind, value = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind, value = "", None
            now = time.perf_counter()
            if kind == "started":
                began, allowed, compiled_before, peak = now, task.deadline, value, 0
                self._size_at_start = self._size()
            elif kind == "compiling" and compiled_before is not None:
                compiling = max(0.0, value - compiled_before)
            if now - looked > _LOOK_FOR_CHILDREN_SECONDS:
                looked = now
                self._find_children()
            peak = max(peak, self._size(), value if kind == "peak" else 0)
            seconds = max(0.0, now - began - compiling)
            if peak > task.memory_bytes:
                kind, value = "memory_limit", f"the run used more than {task.memory_bytes / 2**30:.3g} GB"
            elif kind == "ended":
                kind, value = "crashed", self._last_words()
            elif kind in ("", "started", "compiling", "peak"):
                if seconds <= allowed or kind == "peak":
                    continue
                kind, value = (
                    "time_limit",
                    f"the run ignored its time limit and was killed after {seconds:.1f} s",
                )
            document, message = (value, None) if kind == "finished" else (None, value)
            return Reply(kind, document, message, round(seconds, 6), round(peak / 2**20))

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(("ended", None))

    def _find_children(self) -> None:
        with suppress(psutil.Error):
            self._children = self._watched.children(recursive=True)

    def _size(self) -> int:
        total = 0
        for process in (self._watched, *self._children):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def _last_words(self) -> str:
        lines: list[str] = []
        with suppress(subprocess.TimeoutExpired, OSError, ValueError):
            self._process.wait(5)
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
            lines = self._log.read().decode(errors="replace").strip().splitlines()
        code = self._process.returncode or 0
        cause = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return ": ".join([f"the process ended with {cause}", *lines[-1:]])


class WorkerPool:
    """Gives each calling thread an idle process of its task's group, or a new one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._closed = False

    def run(self, task: Task) -> Reply:
        with self._lock:
            if self._closed:
                return Reply("crashed", message="the batch was stopped")
            worker = self._take(task.group)
            self._busy.add(worker)
        try:
            return worker.run(task)
        finally:
            with self._lock:
                self._busy.discard(worker)
                if worker.alive:
                    self._idle.append(worker)

    def stop_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def close(self) -> None:
        """Stop every process, in the middle of a task too."""
        with self._lock:
            self._closed = True
            for worker in (*self._busy, *self._idle):
                worker.stop()

    def _take(self, group: str) -> WorkerProcess:
        for worker in [worker for worker in self._idle if worker.group == group]:
            self._idle.remove(worker)
            if worker.is_ready():
                return worker
            worker.stop()
        return WorkerProcess(group)


def _detached(
    arguments: list[str], stdout: Any = subprocess.DEVNULL, stderr: Any = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """Python in a process group of its own, which the terminal's Ctrl-C does not reach."""
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
