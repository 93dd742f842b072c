"""Exit codes, and errors as one line without a traceback."""

import sys
from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from typing import Any

import typer

from ..errors import ClusterpathError, SolverError
from ..result import Result


class Exit(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_WALK = 4
    INTERRUPTED = 130


def exit_for(result: Result) -> Exit:
    """The exit code of a command that ends with this result."""
    if result.stop_reason == "interrupted":
        return Exit.INTERRUPTED
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.NO_WALK}.get(result.status, Exit.DONE)


def reporting_errors(command: Callable[..., Exit]) -> Callable[..., None]:
    """Wrap a command that returns its exit code."""

    @wraps(command)
    def wrapped(*args: Any, **kwargs: Any) -> None:
        try:
            code = command(*args, **kwargs)
        except ClusterpathError as error:
            print(f"error: {error}", file=sys.stderr)
            code = Exit.CHECK_FAILED if isinstance(error, SolverError) else Exit.BAD_INPUT
        except MemoryError:
            print("error: out of memory; try --method search, which needs the least", file=sys.stderr)
            code = Exit.NO_WALK
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            code = Exit.INTERRUPTED
        raise typer.Exit(int(code))

    return wrapped
