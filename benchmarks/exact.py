"""Suites for the exact methods: times against K, and what `branch-cut` proves."""

from collections.abc import Generator, Iterator, Sequence
from importlib.util import find_spec
from statistics import geometric_mean

import clusterpath_opt as cp
from clusterpath_opt.study.rows import Row

from .bench import Bench, Case, NothingToRunError
from .markdown import Target, each, percent, seconds, table, targets

_METHODS = {
    "dijkstra": ("dijkstra", 15),
    "dp": ("dp", 30),
    "mip": ("mip", 30),
    "plain mip": ("mip[plain=true]", 30),
    "branch-cut": ("branch-cut", 50),
    "CP-SAT": ("benchmarks.cp_sat:solve", 30),
}
"""Each label's method, and the largest K at which it is tried."""


def times(bench: Bench) -> Iterator[str]:
    """times against K up to 50: dijkstra, dp, mip, plain mip, branch-cut and CP-SAT"""
    cases = bench.cases("clustered", where=lambda case: case.clusters <= 50)
    runs: dict[str, dict[str, Row]] = {label: {} for label in _METHODS}
    for label, (method, largest) in _METHODS.items():
        tried = [case for case in cases if case.clusters <= largest]
        rows = (
            _cp_sat(bench, tried, method)
            if label == "CP-SAT"
            else bench.run(label.replace(" ", "-"), tried, {label: method}, 60)
        )
        runs[label] = {row.instance: row for row in rows}
    yield "Seconds to a proof; `>` marks a time-out, and a dash a run that was not tried."
    lines = [(c.name, c.clusters, *(_time_cell(own.get(c.name)) for own in runs.values())) for c in cases]
    yield table(("instance", "K", *runs), lines)
    yield targets(
        _each_in("branch-cut: each K ≤ 30", runs["branch-cut"], 30, 1),
        _each_in("branch-cut: each K ≤ 50", runs["branch-cut"], 50, 10),
        _speed_up("branch-cut over plain mip, K = 15 to 30", runs["branch-cut"], runs["plain mip"], 30, 100),
        _speed_up("dp over dijkstra, K = 15", runs["dp"], runs["dijkstra"], 15, 1000),
        _each_in("mip: each K ≤ 20", runs["mip"], 20, 30),
    )


def dp_reach(bench: Bench) -> Iterator[str]:
    """dp at K = 25 with 8 vertices a cluster"""
    made = (cp.generate("districts", 25, seed=seed) for seed in range(1, bench.seeds + 1))
    if not (rows := bench.run("all", [i for i in made if bench.wants(i.name)], "dp", 60, memory_limit=8)):
        raise NothingToRunError("no instance matches")
    yield table(
        ("instance", "cost", "seconds", "peak MB"),
        [(r.instance, r.cost, _time_cell(r), r.peak_mb) for r in rows],
    )
    yield targets(_each_in("K = 25 with 8 GB", {row.instance: row for row in rows}, 25, 60))


def large(bench: Bench) -> Iterator[str]:
    """branch-cut on the clustered instances with K from 75 to 200"""
    rows = yield from _prove(bench, bench.cases("clustered", where=lambda case: case.clusters > 50), 300)
    gaps = {row.instance: _own_gap(row) for row in rows.values() if row.clusters > 100}
    yield targets(
        _each_in("K = 75 and 100", rows, 100, 300),
        each(
            "K = 200: a gap under 1.5% in 300 s",
            {name: gap is not None and gap < 0.015 for name, gap in gaps.items()},
        ),
    )


def windy(bench: Bench) -> Iterator[str]:
    """branch-cut on the windy postman instances of up to 200 vertices"""
    rows = yield from _prove(bench, bench.cases("windy", where=is_small), 30)
    yield targets(each("each proven in 30 s", {name: _proven_in(row, 30) for name, row in rows.items()}))


def rural(bench: Bench) -> Iterator[str]:
    """branch-cut on the rural postman instances"""
    rows = yield from _prove(bench, bench.cases("rural"), 120)
    proven = sum(_proven_in(row, 120) for row in rows.values())
    yield targets(
        Target("at least 12 of the 18 proven, each in 120 s", f"{proven} of {len(rows)}", proven >= 12)
    )


def others(bench: Bench) -> Iterator[str]:
    """branch-cut on the larger windy, the mixed and the GTSPLIB instances"""
    cases = bench.cases(
        "windy", "mixed", "gtsplib", where=lambda c: c.path.parent.name != "windy" or not is_small(c)
    )
    rows = yield from _prove(bench, cases, 60)
    yield f"Proven: {sum(row.status == 'optimal' for row in rows.values())} of {len(rows)}."
    sound = {c.name: (rows[c.name].lower_bound or 0) <= c.value for c in cases if c.name in rows}
    yield targets(each("no bound above a published value", sound))


def is_small(case: Case) -> bool:
    return len(cp.read(case.path).vertices) <= 200


def _prove(bench: Bench, cases: Sequence[Case], limit: float) -> Generator[str, None, dict[str, Row]]:
    values = {case.name: case.value for case in cases}
    rows = bench.run("all", cases, "branch-cut", limit)
    yield table(
        ("instance", "vertices", "K", "reference", "cost", "lower bound", "gap", "seconds"),
        [
            (
                r.instance,
                r.vertices,
                r.clusters,
                values[r.instance],
                r.cost,
                r.lower_bound,
                percent(_own_gap(r)),
                _time_cell(r),
            )
            for r in rows
        ],
    )
    return {row.instance: row for row in rows}


def _cp_sat(bench: Bench, cases: Sequence[Case], method: str) -> list[Row]:
    """Size by size, until one at which it proves nothing."""
    rows: list[Row] = []
    for size in sorted({case.clusters for case in cases}) if find_spec("ortools") else ():
        found = bench.run(f"cp-sat-{size}", [c for c in cases if c.clusters == size], {"CP-SAT": method}, 60)
        rows += found
        if not any(map(_is_proof, found)):
            break
    return rows


def _is_proof(row: Row) -> bool:
    """The harness believes no outside solver, so CP-SAT's claim is in its details."""
    return row.status == "optimal" or (row.cost is not None and row.details.get("claims_optimal") is True)


def _proven_in(row: Row, limit: float) -> bool:
    return _is_proof(row) and (row.seconds or 0) <= limit


def _own_gap(row: Row) -> float | None:
    return None if not row.cost or row.lower_bound is None else 1 - row.lower_bound / row.cost


def _time_cell(row: Row | None) -> str:
    if row is None:
        return "-"
    if _is_proof(row):
        return seconds(row.seconds)
    return (
        f"> {row.time_limit:g}"
        if row.outcome in ("time_limit", "finished")
        else row.outcome.replace("_", " ")
    )


def _each_in(what: str, rows: dict[str, Row], largest: int, limit: float) -> Target | None:
    passed = {name: _proven_in(row, limit) for name, row in rows.items() if row.clusters <= largest}
    return each(f"{what} in {limit} s", passed)


def _speed_up(
    what: str, fast: dict[str, Row], slow: dict[str, Row], largest: int, least: int
) -> Target | None:
    def counted(row: Row) -> float:
        return (row.seconds if _is_proof(row) else row.time_limit) or 0

    # A crash or a refusal is no measure of speed.
    timed = [name for name, row in slow.items() if row.outcome in ("finished", "time_limit") and name in fast]
    ratios = [
        counted(slow[name]) / counted(fast[name]) for name in timed if 15 <= slow[name].clusters <= largest
    ]
    if not ratios:
        return None
    mean = geometric_mean(ratios)
    return Target(
        f"{what}: {least}× faster", f"{mean:.0f}×, the geometric mean of {len(ratios)}", mean >= least
    )
