import pytest

from benchmarks.__main__ import main
from benchmarks.mixtures import mixed_instance
from clusterpath_opt.study import comparison
from tests.study.study_support import traps


@pytest.mark.parametrize(
    ("best_known", "bound", "verdict", "code"),
    [(14, 14, "met", 0), (13, 0, "missed", 0), (20, 15, "WRONG", 1)],
)
def test_a_suite_tells_met_from_missed_from_wrong(
    tmp_path_factory, monkeypatch, capsys, best_known, bound, verdict, code
):
    monkeypatch.setattr(comparison.Study, "html", lambda _: "")
    folder = tmp_path_factory.getbasetemp() / "benchmarks"  # Shared, so that the later cases resume.
    table = traps(folder / "clustered", 1) / "reference.csv"
    table.write_text(f"file,clusters,lower_bound,best_known\ntrap-k2-0.json,2,{bound},{best_known}\n")
    assert (
        main(["search-clustered", "--data", str(folder), "--out", str(folder / "out"), "--seeds", "1"])
        == code
    )
    lines = capsys.readouterr().out.splitlines()
    assert any(verdict in line for line in lines if line.startswith(("| K ≤ 100", "**WRONG")))


def test_the_cross_checks_instances_cover_every_family_feature_and_kind_of_ends():
    instances = [mixed_instance(seed) for seed in range(60)]
    assert len({instance.meta["family"] for instance in instances}) == 9
    assert len({feature for instance in instances for feature in instance.meta["features"]}) == 8 + 6
