import json

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.comparison import compare_fronts
from mmrlrp.analysis.front_sources import read_compared
from mmrlrp.instances.library import library_front, library_names
from mmrlrp.model.front import Bound, write_front


def front_of(rows, proven=False, instance="plain", **fields):
    plans = [mmrlrp.Plan(*row, 1.0, (), proven) for row in rows]
    return mmrlrp.Front(mmrlrp.read(instance), "exact" if proven else "picea-g-td", plans, **fields)


BEST = [(10.0, 200.0, 2.0), (20.0, 100.0, 1.0)]
WORSE = [(11.0, 200.0, 2.0), (20.0, 100.0, 1.0)]


def test_the_better_front_wins_every_measure():
    comparison = mmrlrp.compare(front_of(BEST, proven=True), front_of(WORSE))
    best, worse = comparison.scores
    assert best.hypervolume > worse.hypervolume
    assert best[3:] == (0, 0, 0, 0, 0, 0)
    assert worse[3:] == pytest.approx((0.05, 0.1, 0.1, 0.1, 0, 0))
    assert comparison.c_metric == [[0, 0.5], [0, 0]]
    assert comparison.errors == []
    assert comparison.to_frame()["front"].tolist() == ["exact", "picea-g-td"]


def test_fronts_of_different_instances_are_refused_with_the_difference():
    cautious = front_of(BEST)
    cautious.instance = cautious.instance.with_uncertainty(gamma=0.987)
    with pytest.raises(mmrlrp.InputError, match="different instances.*uncertainty$"):
        mmrlrp.compare(front_of(BEST), cautious)


@pytest.mark.parametrize(
    ("others", "cause"),
    [([], "at least two"), ([front_of([])], "holds no plan"), ([np.ones((3, 2))], "three finite")],
)
def test_too_little_to_compare_is_refused(others, cause):
    with pytest.raises(mmrlrp.InputError, match=cause):
        compare_fronts([front_of(BEST), *others])


@pytest.mark.parametrize(("gap", "errors"), [(0.01, 1), (0.1, 0)])
def test_a_proven_plan_may_be_dominated_only_within_its_gap(gap, errors):
    comparison = mmrlrp.compare(front_of(WORSE, proven=True, details={"gap": gap}), front_of(BEST))
    assert len(comparison.errors) == errors


def test_rounded_values_do_not_disprove_a_plan():
    proven = front_of([(9.0364, 200.004, 2.0)], proven=True)
    assert not compare_fronts([proven, np.array([(9.0, 200.0, 2.0), (9.1, 300.5, 1.5)])]).errors
    assert compare_fronts([proven, np.array([(8.9, 200.0, 2.0)])]).errors


def test_a_plan_below_a_bound_is_an_error():
    bounded = front_of(WORSE, bounds=[Bound((1.0, 0.0, 0.0), 10.5, "test")])
    (error,) = mmrlrp.compare(bounded, front_of(BEST)).errors
    assert "below the bound 10.5" in error


@pytest.mark.parametrize(
    ("details", "errors"),
    [({"resolution": 0.01}, 1), ({"resolution": 0.2}, 0), ({"resolution": 0.01, "caps": {"cost": 150}}, 0)],
)
def test_a_complete_front_must_match_every_plan_within_its_caps(details, errors):
    assert (
        len(mmrlrp.compare(front_of(WORSE, complete=True, details=details), front_of(BEST)).errors) == errors
    )


@pytest.mark.slow
def test_the_command_records_the_scale_draws_the_fronts_and_fails_on_a_false_proof(cli, tmp_path):
    write_front(front_of(WORSE, proven=True), tmp_path / "$a^$")
    write_front(front_of(BEST), tmp_path / "b")
    result = cli("compare", "$a^$", "b/front.json", "--out", "both")
    assert result.returncode == 1
    assert "dominates plan 1 of $a^$, which is proven" in result.stdout
    recorded = json.loads((tmp_path / "both" / "comparison.json").read_text())
    assert recorded["scale"]["nadir"] == {"time": 20, "cost": 200, "disutility": 2}
    assert (tmp_path / "both" / "comparison.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "content",
    [
        b"time,cost,disutility\n10.5,1200,2\n",
        b"\xef\xbb\xbfMy results\r\nRun;Disutility;Cost (yuan);Time\r\nfirst;2;1.200,00;10,5\r\n\r\n",
        "f1\tf2\tf3\n1.05e1\t1200\t2\n".encode("utf-16"),
    ],
)
def test_another_tools_values_are_read_as_they_were_saved(tmp_path, content):
    (tmp_path / "theirs.csv").write_bytes(content)
    assert read_compared(str(tmp_path / "theirs.csv")).tolist() == [[10.5, 1200, 2]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b,c\n11,190,2\n", "no column is headed 'time'"),
        ("time,cost,disutility\n10,nan,2\n10,200,-2\n", r"(?s)row 2, column B.*row 3, column C.*negative"),
    ],
)
def test_bad_values_are_refused_with_their_places(tmp_path, content, cause):
    (tmp_path / "theirs.csv").write_text(content)
    with pytest.raises(mmrlrp.InputError, match=cause):
        read_compared(str(tmp_path / "theirs.csv"))


def test_a_fronts_own_table_scores_as_the_front_does(quick_cli, tmp_path):
    write_front(front_of(BEST, proven=True), tmp_path / "run")
    assert quick_cli("compare", "run", "run/front.csv", "--out", "both").returncode == 0
    ours, theirs = json.loads((tmp_path / "both" / "comparison.json").read_text())["fronts"]
    assert theirs == ours | {"front": "run/front.csv"}


@pytest.mark.slow
def test_a_library_name_means_its_exact_front_even_beside_a_folder_of_that_name(quick_cli, tmp_path):
    name = library_names()[0]
    exact = library_front(name)
    write_front(mmrlrp.Front(exact.instance, "mine", exact.plans[:1]), tmp_path / name)
    result = quick_cli("compare", name, f"./{name}", "--out", "both")
    assert (result.returncode, f"write ./{name} for your own" in result.stderr) == (0, True)
    scores = json.loads((tmp_path / "both" / "comparison.json").read_text())["fronts"]
    assert [score["plans"] for score in scores] == [len(exact.plans), 1]
