"""The threads, the random numbers and the stop signal of one search."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from ...run import Run

_POLL_SECONDS = 0.02


class Crew:
    """Runs kernels on worker threads, while the calling thread watches the clock and Ctrl-C.

    A job's result depends on its own seed alone, so the number of threads never changes the walk.
    """

    def __init__(self, run: Run, threads: int, small: bool) -> None:
        self.run, self.threads = run, threads
        self.spent = 0
        """The iterations so far. One is a bred tour, or other work that takes about as long."""
        self.random = np.random.default_rng(run.seed)
        self.halt = np.zeros(1, dtype=np.int64)
        self._small = small
        self._seconds: dict[Callable[..., Any], float] = {}
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="clusterpath-search")

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        self.halt[0] = 1
        self._pool.shutdown()

    def stopped(self) -> bool:
        """Whether to stop. Once true it stays so, and kernels see it in `halt`."""
        if self.run.should_stop():
            self.halt[0] = 1
        return bool(self.halt[0])

    def seeds(self, count: int) -> np.ndarray:
        return self.random.integers(2**64, size=count, dtype=np.uint64)

    def shares(self, count: int) -> list[np.ndarray]:
        """The numbers below `count`, dealt out to the threads."""
        return [np.arange(lane, count, self.threads) for lane in range(self.threads)]

    def call(self, kernel: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """The results of `kernel(*arguments, halt)` for each tuple of arguments."""
        if kernel not in self._seconds:
            # A halted call compiles here, so that the notice of it comes from the caller's thread.
            kernel(*calls[0], np.ones(1, dtype=np.int64))
            self._seconds[kernel] = 0.0 if self._small else np.inf
        began = time.perf_counter()
        # Handing over to a thread costs more than a brief call does.
        if self._seconds[kernel] < (0.0005 if min(self.threads, len(calls)) > 1 else 0.05):
            results = [kernel(*arguments, self.halt) for arguments in calls]
        else:
            jobs = [self._pool.submit(kernel, *arguments, self.halt) for arguments in calls]
            while wait(jobs, _POLL_SECONDS).not_done:
                self.stopped()
            results = [job.result() for job in jobs]
        self._seconds[kernel] = time.perf_counter() - began
        return results
