import json
import shutil
from pathlib import Path

import mmrlrp
import pytest
from mmrlrp import InputError
from mmrlrp.scripts.studies import tasks
from mmrlrp.scripts.studies.algorithms import compare_algorithms
from mmrlrp.scripts.studies.own_code import AlgorithmFailed, read_algorithms, run_apart, run_here
from mmrlrp.scripts.studies.runner import Call, Runner
from mmrlrp.scripts.studies.tasks import solve_for_values

PLAIN = mmrlrp.read("plain")
SMALL = {"small": mmrlrp.generate("R-2-2-8")}
SOURCE = """\
def search(bench):
    from helper import WEIGHTS
    print("chatter")
    return bench.improve(bench.blank(), WEIGHTS)

def raises(bench):
    return 1 / 0

def hangs(bench):
    while True: pass
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "code").mkdir()
    (folder / "mine.py").write_text(SOURCE)
    (folder / "helper.py").write_text("WEIGHTS = [1, 1, 1]\n")
    (folder / "unrelated.py").touch()
    monkeypatch.chdir(folder)
    return folder


def code_of(reference):
    return read_algorithms([reference])[0]


def steady(bench):
    while True:
        bench.improve(bench.blank(), bench.rng.dirichlet([1, 1, 1]) / bench.scale, 20)


def unaided(bench):
    plan = bench.blank()
    plan["point"] = range(len(bench.instance.points))
    while True:
        bench.evaluate([plan] * 50)


@pytest.fixture
def restarts():
    return f"{Path(__file__).parents[1] / 'data/cases/study-default-unfair/mine.py'}:restarts"


def test_by_default_ours_get_the_help_that_an_own_algorithm_gets(quick_cli, monkeypatch, restarts):
    asked = []
    monkeypatch.setattr(Runner, "results", lambda _, runs: asked.extend(runs.values()) or {})
    quick_cli("study", "compare", "--only", "C1-3-5-50", "--against", "picea-g", "--with", restarts)
    assert {run.parameters["time_limit"] for run in asked} == {5}
    assert {run.task for run in asked} == {solve_for_values, run_apart}
    assert not any("local_search" in run.parameters for run in asked)


@pytest.mark.slow
def test_help_that_ours_lack_is_refused_after_one_run(quick_cli, tmp_path, restarts):
    result = quick_cli("study", "compare", "--only", "C1-3-5-50", "--generations", 1, "--with", restarts)
    assert (result.returncode, "Leave out --generations" in result.stderr) == (2, True)
    assert len(list(tmp_path.glob("study-results/runs/[!.]*"))) == 1 and not list(tmp_path.glob("**/*.csv"))


@pytest.mark.slow
def test_a_failing_algorithm_is_reported_and_the_rest_of_the_study_stands(folder):
    class InProcess:
        def results(self, runs):
            results = {}
            for key, run in runs.items():
                parameters = dict(run.parameters)
                if (code := parameters.pop("code", None)) is None:
                    results[key] = run.task(**parameters)
                elif code.function == "search" or parameters["seed"] == 0:
                    results[key] = run_here(unaided, **parameters)
            return {key: json.loads(json.dumps(result)) for key, result in results.items()}

    own = read_algorithms(["mine:search", "mine.py:search", "mine:raises"])
    findings = compare_algorithms(InProcess(), SMALL, 2, 1, own=own)
    assert findings["hypervolume"].header[4:] == ["NSGA-II", "mine:search"]
    assert [row[:4] for row in findings["own-runs"].rows] == [
        ("mine:search", 2, 0, 210),
        ("mine:raises", 2, 1, 210),
    ]
    assert "E is mine:search" in findings["c-metric"].notes[0] and len(findings["significance"].rows) == 12
    assert len(findings["convergence.png"].axes[0].lines) == 5


def test_a_time_limit_is_the_same_for_all(folder):
    class MadeUp:
        def results(self, runs):
            limits.extend(run.parameters["time_limit"] for run in runs.values())
            return {key: {"values": [[1, 2, 3]], "evaluations": 1, "seconds": 3.0} for key in runs}

    limits = []
    findings = compare_algorithms(MadeUp(), SMALL, 1, 50, 3, own=[code_of("mine:search")])
    assert limits == [3] * 5
    assert findings["convergence.png"] is None and "3 s a run" in findings["igd-plus"].notes[0]


def test_a_snapshot_is_the_result_of_a_shorter_run_with_as_many_evaluations_as_ours():
    short, long = (run_here(steady, PLAIN, 0, generations) for generations in (1, 2))
    assert long["evaluations"] == tasks.search_with_history(PLAIN, "picea-g", 0, 2)["evaluations"]
    assert sorted(long["history"][1][1]) == sorted(short["history"][-1][1])


def test_every_plan_of_ours_is_audited(monkeypatch):
    judged, plan = [], tasks.Evaluator.plan
    monkeypatch.setattr(tasks.Evaluator, "plan", lambda *given: judged.append(plan(*given)) or judged[-1])
    result = tasks.search_with_history(PLAIN, "picea-g-td", 0, 3)
    assert set(result["values"]) <= {plan.values for plan in judged}
    costs = [plan.cost for plan in judged]
    for _, rows in result["history"]:
        assert all(any(abs(row[1] - cost) <= 1e-3 for cost in costs) for row in rows)


def test_only_an_edit_to_its_own_code_makes_a_run_a_new_one(folder):
    def identity():
        return Call(run_apart, {"code": code_of("mine:search")}).identity()

    before = identity()
    (folder / "unrelated.py").write_text("edited = True")
    assert identity() == before
    (folder / "helper.py").write_text("WEIGHTS = [1, 2, 1]\n")
    assert identity() != before


@pytest.mark.slow
def test_the_code_travels_to_a_worker_that_lacks_it(folder, monkeypatch, capfd):
    code = code_of("mine.py:search")
    monkeypatch.chdir(folder.parent)
    shutil.rmtree(folder)
    assert len(run_apart(instance=PLAIN, code=code, seed=0, generations=1)["values"]) == 1
    assert capfd.readouterr() == ("", "chatter\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    "function, cause",
    [("raises", r"ZeroDivisionError.*\(mine.py, line 7\)"), ("hangs", r"overran.*\(mine.py, line 10\)")],
)
def test_a_failure_is_named_with_its_line(folder, function, cause):
    with pytest.raises(AlgorithmFailed, match=cause):
        run_apart(instance=PLAIN, code=code_of(f"mine:{function}"), seed=0, time_limit=0.01)


def test_a_run_without_a_feasible_plan_fails():
    with pytest.raises(InputError, match="infeasible: period 1, visit rule"):
        run_here(lambda bench: bench.blank(), PLAIN, 0, 1)
    with pytest.raises(AlgorithmFailed, match="no feasible plan"):
        run_here(lambda bench: None, PLAIN, 0, 1)


@pytest.mark.parametrize(
    "reference, cause",
    [
        ("mine", "must be MODULE:FUNCTION"),
        ("absent:search", "no module absent"),
        ("absent.py:search", "cannot be read"),
        ("mine:serch", "no function serch"),
        ("mine.inner:search", "no Python file"),
        ("broken:search", "line 1"),
    ],
)
def test_a_bad_reference_is_refused_before_any_run(folder, reference, cause):
    (folder / "broken.py").write_text("def search(:")
    with pytest.raises(InputError, match=f"--with {reference}: .*{cause}"):
        code_of(reference)
