import math
import re
from html.parser import HTMLParser

import pytest

from clusterpath_opt.study.comparison import Study
from clusterpath_opt.study.rows import Claim, Row, judged
from clusterpath_opt.study.summaries import crossing_sentence, crossings, performance_ratios


def row(method, clusters, seconds, **fields):
    """A run that proves the optimum 10, or times out if it has no `seconds`."""
    proof = {"outcome": "finished", "status": "optimal", "cost": 10, "lower_bound": 10, "seconds": seconds}
    known = proof if seconds else {"outcome": "time_limit", "seconds": 60}
    usual = {"instance": f"k{clusters}", "family": "f", "kind": "exact", "time_limit": 60, "fingerprint": ""}
    return Row(method=method, clusters=clusters, vertices=9, edges=9, seed=0, **(usual | known | fields))


RACE = [
    row("dp", 10, 0.1),
    row("mip", 10, 1),
    row("dp", 20, 20),
    row("mip", 20, 2),
    row("dp", 30, None),
    row("mip", 30, 9),
]


def test_the_crossing_is_interpolated_on_the_log_scale():
    (crossing,) = crossings(RACE, "dp", "mip")
    assert crossing == (pytest.approx(15), 10, 20, "dp", "mip")
    assert "do not cross: dp is the faster at K = 10" in crossing_sentence(RACE[:2])


def test_a_time_out_never_counts_as_a_finish_in_the_profile():
    assert performance_ratios(RACE) == {"dp": [1, 10, math.inf], "mip": [10, 1, 1]}


@pytest.mark.parametrize(
    ("truth", "kind", "disagrees"),
    [
        (Claim("truth", "optimal", 8, 8, certified=True), "certified", False),
        (Claim("truth", "optimal", 8, 8), "proven", False),
        (Claim("truth", "feasible", 8, 7), "best known", False),
        (Claim("truth", "optimal", 11, 11, certified=True), "best known", True),
        (Claim("truth", "infeasible", None, None, certified=True), "best known", True),
    ],
)
def test_only_an_uncontradicted_proof_makes_the_reference_an_optimum(truth, kind, disagrees):
    (scored,), disagreement = judged([row("greedy", 5, 1, status="feasible", lower_bound=None)], truth, True)
    assert (scored.reference_kind, bool(disagreement)) == (kind, disagrees)
    assert scored.gap == (0 if disagrees else 0.25)


def test_the_page_is_self_contained_and_users_names_stay_text():
    name = "_<script>$x^$</script>"
    own = {
        "family": name,
        "kind": "function",
        "status": "feasible",
        "gap": 0.1,
        "reference": 9,
        "at_optimum": False,
    }
    rows = [*RACE, row(name, 10, 1, reference_kind="proven", **own), row(name, 20, None, message=name)]
    page = Study(tuple(rows), disagreements=(name,)).html()
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.feed(page)
    assert tags.count("svg") == 3 and not {"script", "link", "img"} & set(tags)
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'href="([^"]*)"', page))
    assert ">dp and mip cross</text>" in page and ">time-out</text>" in page
    assert ">_&lt;script&gt;$x^$&lt;/script&gt;</text>" in page


def test_a_study_with_no_runs_still_has_a_page_and_a_summary():
    assert "No run has finished" in Study((), interrupted=True).html()
    assert Study(()).summary().startswith("method")
