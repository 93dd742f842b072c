"""report.html: one page, with no script and no outside file."""

import base64
import math
import platform
import warnings
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import count
from typing import TYPE_CHECKING, Any

import psutil

from ..result import library_versions
from . import charts, summaries
from .rows import PROVEN_KINDS, Row
from .summaries import Table, grouped

if TYPE_CHECKING:
    from .comparison import Study

_MOST_FAILURES_LISTED = 50
_TEXT_COLUMNS = {"method", "family", "against", "stopped", "instance", "outcome", "message"}
_STYLE = """
body { font: 15px/1.5 Georgia, "Times New Roman", serif; color: #1a1a1a; background: #fff;
       max-width: 54rem; margin: 2.5rem auto; padding: 0 1.2rem; }
h1 { font-size: 1.7rem; margin-bottom: .3rem; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; break-after: avoid; }
figure { margin: 1.2rem 0; break-inside: avoid; overflow-x: auto; } svg { width: 100%; height: auto; }
figcaption, footer { font-size: .88rem; color: #444; } figcaption { margin: .4rem 0; }
footer { margin-top: 2.5rem; border-top: 1px solid #ccc; padding-top: .6rem; }
table { border-collapse: collapse; width: 100%; font: 13px/1.4 Helvetica, Arial, sans-serif;
        font-variant-numeric: tabular-nums; border-top: 1.5px solid; border-bottom: 1.5px solid; }
th, td { padding: .22rem .55rem; text-align: right; vertical-align: top; white-space: nowrap; }
th { border-bottom: 1px solid; } .text { text-align: left; } .text:last-child { white-space: normal; }
.text:not(:first-child) { padding-left: 1.3rem; }
tr.first td { border-top: 1px solid #ddd; }
.alarm { border-left: 4px solid #b00020; background: #fdf0f2; padding: .5rem 1rem; margin: 1rem 0; }
a { color: #0060a0; } @media print { a { display: none; } body { margin: 0; } }
"""


def report_html(study: "Study") -> str:
    with warnings.catch_warnings():
        # The browser sets the text, so a glyph that Matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        body = "\n".join(_Page(study).parts())
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Comparison of methods</title><style>{_STYLE}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


class _Page:
    def __init__(self, study: "Study") -> None:
        self._study, self._rows = study, study.rows
        self._styles = charts.styles_of(study.rows)
        self._figures, self._tables = count(1), count(1)

    def parts(self) -> Iterator[str]:
        study = self._study
        yield "<h1>Comparison of methods</h1>"
        yield _alarm("Methods disagree, so at least one of them is wrong.", study.disagreements)
        yield _alarm("These files could not be read, and are left out.", study.unreadable)
        yield _alarm("The study was interrupted.", ["Run it again to resume."] * study.interrupted)
        if not self._rows:
            yield "<p>No run has finished.</p>"
            return
        yield f"<p>{escape(_scope(self._rows))} {escape(summaries.unproven_sentence(self._rows) or '')}</p>"
        yield self._table(
            summaries.method_table(self._rows),
            "All runs. A gap is (cost − reference) / reference. “At optimum” counts runs on instances with a "
            "proven optimum. Times are of the runs that gave a proof (exact methods) or a walk (the others).",
        )
        yield from self._times()
        yield from self._quality()
        yield from self._failures()
        yield f"<footer>{escape(_machine())}</footer>"

    def _times(self) -> Iterator[str]:
        timed = [row for row in self._rows if row.kind != "files"]  # A file's time is its own claim.
        if not timed:
            return
        yield "<h2>Time against the number of clusters</h2>"
        yield f"<p>{escape(summaries.crossing_sentence(timed) or '')}</p>"
        yield self._figure(
            charts.draw_times,
            timed,
            "Wall time without compiling. Dots are runs and lines are medians. Runs that did not finish are "
            "marked at the time limit; a median is left out where they are half or more.",
        )
        if len({row.clusters for row in timed}) <= 40:
            yield self._table(
                _time_table(timed), "Median seconds, with the runs finished where not all were."
            )
        exact = [row for row in timed if row.kind == "exact"]
        compared, goal = (exact, "a proof") if len({row.method for row in exact}) > 1 else (timed, "finish")
        yield "<h2>Performance profile</h2>"
        yield self._figure(
            charts.draw_profile,
            compared,
            f"Time to {goal}. A curve gives the share of instances that a method finished within a "
            "multiple of the fastest method's time, by the median over seeds. Higher is better.",
        )

    def _quality(self) -> Iterator[str]:
        rows = [row for row in self._rows if row.kind != "exact" and row.reference is not None]
        if not rows:
            return
        yield "<h2>Quality of the heuristics</h2>"
        if proven := [row for row in rows if row.reference_kind in PROVEN_KINDS]:
            yield self._figure(
                charts.draw_gaps,
                proven,
                "Instances with a proven optimum. Left: median, quartiles and range of the gaps, on a "
                "scale that is linear up to 1% and logarithmic beyond. Right: "
                "a run without a valid walk counts as a miss.",
            )
        yield self._table(summaries.gap_table(rows), "Gaps by family. Every walk was checked.")

    def _failures(self) -> Iterator[str]:
        rows = [row for row in self._rows if row.outcome != "finished" and row.message and not row.done]
        if not rows:
            return
        groups = list(grouped(rows, lambda row: (row.method, row.outcome, row.message or "")).items())
        lines = [
            (method, outcome.replace("_", " "), str(len(runs)), runs[0].instance, message[:300])
            for (method, outcome, message), runs in groups[:_MOST_FAILURES_LISTED]
        ]
        yield "<h2>Runs without an answer</h2>"
        caption = "By cause, with the first instance of each. All are in runs.csv."
        yield self._table(Table(("method", "outcome", "runs", "instance", "message"), lines), caption)

    def _figure(self, draw: Any, rows: Sequence[Row], caption: str) -> str:
        number, svg = next(self._figures), charts.svg(draw, rows, self._styles)
        data = base64.b64encode(svg.encode()).decode()
        link = f'<a download="figure-{number}.svg" href="data:image/svg+xml;base64,{data}">Save as SVG</a>'
        return (
            f"<figure>{svg}<figcaption><b>Figure {number}.</b> {escape(caption)} {link}</figcaption></figure>"
        )

    def _table(self, table: Table, caption: str) -> str:
        def cells(tag: str, values: Iterable[str]) -> str:
            kinds = (' class="text"' * (name in _TEXT_COLUMNS) for name in table.header)
            return "".join(
                f"<{tag}{kind}>{escape(text)}</{tag}>" for kind, text in zip(kinds, values, strict=True)
            )

        lines, previous = [], None
        for first, *rest in table.rows:
            opens_group = table.header[0] == "family" and first != previous
            start = '<tr class="first">' if opens_group else "<tr>"
            lines.append(f"{start}{cells('td', ['' if first == previous else first, *rest])}</tr>")
            previous = first
        return (
            f"<figure><figcaption><b>Table {next(self._tables)}.</b> {escape(caption)}</figcaption>"
            f"<table><thead><tr>{cells('th', table.header)}</tr></thead>{''.join(lines)}</table></figure>"
        )


def _alarm(headline: str, items: Sequence[str]) -> str:
    listing = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f'<div class="alarm"><b>{headline}</b><ul>{listing}</ul></div>' if items else ""


def _time_table(rows: Sequence[Row]) -> Table:
    methods = list(dict.fromkeys(row.method for row in rows))
    by_cell = grouped(rows, lambda row: (row.clusters, row.method))

    def cell(size: int, method: str) -> str:
        if not (runs := by_cell.get((size, method))):
            return "-"
        time, done = summaries.median_times(runs)[size], sum(row.done for row in runs)
        text = summaries.seconds_text(time) if math.isfinite(time) else "-"
        return text if done == len(runs) else f"{text} ({done}/{len(runs)})"

    sizes = sorted({row.clusters for row in rows})
    return Table(
        ["K", *methods], [[str(size), *(cell(size, method) for method in methods)] for size in sizes]
    )


def _scope(rows: Sequence[Row]) -> str:
    def counted(values: set[Any], one: str, many: str = "") -> str:
        return f"{len(values)} {one if len(values) == 1 else many or one + 's'}"

    def span(values: set[Any]) -> str:
        return f"{min(values):g}" if len(values) == 1 else f"{min(values):g} to {max(values):g}"

    text = (
        f"{counted({row.method for row in rows}, 'method')} "
        f"on {counted({r.instance for r in rows}, 'instance')} "
        f"of {counted({row.family for row in rows}, 'family', 'families')}, "
        f"with {span({row.clusters for row in rows})} clusters."
    )
    if limits := {row.time_limit for row in rows} - {None}:
        text += f" {counted({row.seed for row in rows} - {None}, 'seed')}; {span(limits)} s for each run."
    certified = {row.instance for row in rows if row.reference_kind == "certified"}
    return text + (f" Certified optima for {counted(certified, 'instance')}." if certified else "")


def _machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    versions = ", ".join(f"{name} {version}" for name, version in library_versions().items())
    machine = f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} logical cores, {memory:.0f} GB"
    return f"Written on {machine}, with {versions}."
