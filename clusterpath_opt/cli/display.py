"""What people see: short tables on standard output, and live progress on standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..instance import Instance
from ..labels import visible_text
from ..result import Result
from ..run import Progress

_LONGEST_WALK_SHOWN = 120


def print_json(document: dict[str, Any]) -> None:
    """The one document of `--json`."""
    print(json.dumps(document, allow_nan=False))


def printable(value: object) -> str:
    """A value for a terminal: a dash for None, and no control characters from users' files."""
    text = "-" if value is None else visible_text(value)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A plain table whose cells are never read as markup, and never cut short."""
    table = Table(*header, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(highlight=False, width=1000).print(table)


def print_instance(instance: Instance) -> None:
    """The instance's name and size."""
    sizes = (
        f"{len(instance.vertices)} vertices, {len(instance.edges)} edges, {len(instance.clusters)} clusters"
    )
    print(printable(f"{instance.name or 'instance'}: {sizes}"))


def print_runs(results: Iterable[Result]) -> None:
    """A row for each run."""
    rows = [
        (
            r.method,
            _status(r),
            r.cost,
            r.lower_bound,
            None if r.gap is None else f"{r.gap:.2%}",
            f"{r.seconds:.2f}",
        )
        for r in results
    ]
    print_table(("method", "status", "cost", "lower bound", "gap", "seconds"), rows)


def print_walk(result: Result, label: str = "walk", whole: bool = False) -> None:
    """The walk, or the reason why there is none, and the result's notes."""
    if result.walk is not None:
        names = [printable(vertex) for vertex in result.walk.vertices]
        if len(names) > _LONGEST_WALK_SHOWN and not whole:
            names = [*names[:20], f"({len(names) - 40} more; see --json)", *names[-20:]]
        print(f"{label} ({len(result.walk.edges)} edges): {' > '.join(names)}")
    if result.reason:
        print(printable(f"{result.status}: {result.reason}"))
    for note in result.notes:
        print(printable(f"note: {note}"))


def print_hint(result: Result) -> None:
    """Offer the way out when clusters can't be reached."""
    from ..feasibility import unreachable_clusters

    if result.status == "infeasible" and result.instance and unreachable_clusters(result.instance):
        print("hint: --drop-unreachable solves without those clusters, and says so", file=sys.stderr)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """A progress callback. A terminal gets a live line; anything else gets only the one-off notices."""
    console = Console(stderr=True, highlight=False)
    status = console.status("reading") if console.is_terminal else None

    def show(progress: Progress) -> None:
        if progress.message:
            console.print(Text(progress.message), soft_wrap=True)
        if status is not None:
            figures = f"best {printable(progress.cost)}, bound {printable(progress.lower_bound)}"
            status.update(Text(f"{progress.method}: {figures} at {progress.seconds:.1f} s"))

    if status is None:
        yield show
    else:
        with status:
            yield show


def _status(result: Result) -> str:
    stopped = "" if result.stop_reason == "finished" else f" ({result.stop_reason.replace('_', ' ')})"
    return result.status + stopped
