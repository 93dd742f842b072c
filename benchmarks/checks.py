"""Suites for the evidence: proofs, certifying in bulk, and `branch-cut` against `dp`."""

import time
from collections.abc import Iterator
from contextlib import suppress

import psutil

import clusterpath_opt as cp
from clusterpath_opt.study.summaries import grouped

from .bench import Bench, Case
from .exact import is_small
from .markdown import Target, each, seconds, table, targets
from .mixtures import mixed_instance

_JOBS = 2


def proofs(bench: Bench) -> Iterator[str]:
    """time to make and to check a proof, and its size: clustered K ≤ 50 and small windy"""
    cases = bench.cases(
        "clustered",
        "windy",
        where=lambda c: is_small(c) if c.path.parent.name == "windy" else c.clusters <= 50,
    )
    yield from _proof_table(bench, cases, bench.seeds, 100)


def large_proofs(bench: Bench) -> Iterator[str]:
    """the same for the clustered instances with K from 75 to 200, with one seed"""
    yield from _proof_table(bench, bench.cases("clustered", where=lambda case: case.clusters > 50), 1, 300)


def _proof_table(bench: Bench, cases: list[Case], seeds: int, limit: float) -> Iterator[str]:
    method = f"benchmarks.proof_times:solve[seeds={seeds}]"
    rows = bench.run("all", cases, {"proof": method}, 4 * seeds * limit)
    lines, passed, made, checked = [], {}, {}, {}
    for row in rows:
        name, found = row.instance, row.details
        passed[name] = bool(found.get("passed"))
        bench.faults += [f"{name}: {problem}" for problem in found.get("problems", ())]
        if not passed[name]:
            lines.append((name, row.clusters, seconds(found.get("solve")), "no proof", "-", "-", "-"))
            continue
        ratio = found["make"] / found["solve"]
        made[name], checked[name] = ratio <= 3, found["check"] <= 10
        times = (seconds(found["solve"]), seconds(found["make"]), f"{ratio:.1f}", seconds(found["check"]))
        lines.append((name, row.clusters, *times, f"{found['bytes'] / 1000:.1f}"))
    yield table(("instance", "K", "plain solve, s", "making, s", "ratio", "checking, s", "kB"), lines)
    yield targets(
        each("a proof of optimality that passes", passed),
        each("made in at most 3× the plain solve", made),
        each("checked in at most 10 s", checked),
    )


def certify_rate(bench: Bench) -> Iterator[str]:
    """rate and memory of certifying 1,000 instances of 15 clusters"""
    paths = [bench.out / "instances" / f"districts-k15-{seed}.json" for seed in range(bench.count)]
    for seed, path in enumerate(paths):
        if not path.exists():
            cp.write(cp.generate("districts", 15, seed=seed), path)
    samples: list[tuple[float, int, int]] = []
    began = time.perf_counter()
    truth = cp.certify_all(
        paths,
        bench.out / "truth",
        time_limit=bench.limit(300),
        jobs=_JOBS,
        progress=lambda _done, _total: samples.append((time.perf_counter() - began, *_megabytes())),
    )
    if truth.interrupted:
        raise KeyboardInterrupt
    bench.faults += [f"{row.instance}: {row.problems}" for row in truth.rows if row.problems]
    yield f"{truth.summary()}."
    if len(fresh := samples[truth.resumed :]) < 5:
        yield f"Too few were left to measure a rate. Delete {bench.out / 'truth'} to measure it again."
        return
    fifths = [fresh[len(fresh) * part // 5 : len(fresh) * (part + 1) // 5] for part in range(5)]
    peaks = [(max(own for _, own, _ in part), max(workers for _, _, workers in part)) for part in fifths]
    lines = [(number + 1, seconds(fifths[number][-1][0]), *peaks[number]) for number in range(5)]
    took = fresh[-1][0]
    yield f"{len(fresh)} in {took:.0f} s with {_JOBS} jobs: {60 * len(fresh) / took:.1f} a minute."
    yield table(("fifth of the run", "done at, s", "parent, MB", "workers, MB"), lines)
    growth = sum(peaks[-1]) / sum(peaks[0]) - 1
    yield targets(
        each(f"{bench.count} certified", {row.instance: row.certified for row in truth.rows}),
        Target("flat memory: within 20% from the first fifth to the last", f"{growth:+.0%}", growth <= 0.2),
    )


def cross_check(bench: Bench) -> Iterator[str]:
    """branch-cut against dp on 1,000 mid-size instances of every kind"""
    instances = [i for i in map(mixed_instance, range(bench.count)) if bench.wants(i.name)]
    runs = grouped(bench.run("all", instances, "dp,branch-cut", 60, jobs=_JOBS), lambda row: row.instance)
    # A disagreement leaves an instance with no proven reference.
    agreed = {
        name: all(row.done and row.reference_kind != "best known" for row in own)
        for name, own in runs.items()
    }
    features: dict[str, list[bool]] = {}
    for instance in instances:
        infeasible = ["infeasible"] * (runs[instance.name][0].status == "infeasible")
        for feature in (instance.meta["family"], *instance.meta["features"], *infeasible):
            features.setdefault(feature, []).append(agreed[instance.name])
    lines = [(feature, len(own), sum(own)) for feature, own in sorted(features.items())]
    yield table(("instances with", "number", "both prove the same"), lines)
    yield targets(each("dp and branch-cut prove the same", agreed))


def _megabytes() -> tuple[int, int]:
    """Of this process, and of all its workers."""
    own, workers = psutil.Process(), 0
    for child in own.children(recursive=True):
        with suppress(psutil.Error):
            workers += child.memory_info().rss
    return own.memory_info().rss // 2**20, workers // 2**20
