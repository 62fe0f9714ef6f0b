import csv
import json
import signal
import subprocess
import sys

import mmrlrp
import numpy as np
import pytest
from mmrlrp.model.problem import problem_of
from mmrlrp.planning.plan_map import plan_map
from mmrlrp.scripts.studies import plans
from mmrlrp.scripts.studies.algorithms import ALGORITHMS, ablate, chosen_methods, compare_algorithms
from mmrlrp.scripts.studies.grid import INSTANCES, chosen_instances, study_instance
from mmrlrp.scripts.studies.scores import Ranking, holm, signed_rank_p
from mmrlrp.scripts.studies.table import publish

LINE = np.array([[10.0, 30, 20], [20, 20, 20], [30, 10, 20]])
# It kills itself as its fourth run comes in. A kill from outside might come after the last.
KILLED_STUDY = """
import signal
from mmrlrp.scripts import cli
from mmrlrp.scripts.studies import runner

writes = iter([runner.write_atomically] * 3 + [lambda *_: signal.raise_signal(signal.SIGKILL)])
runner.write_atomically = lambda *file: next(writes)(*file)
cli.main()
"""


class InProcess:
    """A runner that spares these tests the start of a worker."""

    def results(self, runs):
        return {key: json.loads(json.dumps(run.task(**run.parameters))) for key, run in runs.items()}


def column(table, title):
    return [row[list(table.header).index(title)] for row in table.rows]


def made_up_results(shifts):
    """Each algorithm's front is one line of plans, shifted by its own amount and a little noise."""
    rng = np.random.default_rng(0)
    return {
        (name, method, seed): {"values": LINE + shift + 0.1 * rng.random()}
        for name in INSTANCES
        for method, shift in zip(ALGORITHMS, shifts)
        for seed in range(10)
    }


def test_the_grid_is_the_papers_24_instances(shared):
    instances = [study_instance(name, shared) for name in INSTANCES]
    sizes = {(one.periods, len(one.depots), len(one.points)) for one in instances}
    assert sizes == {(periods, *size) for periods in (3, 5, 7) for size in ((5, 50), (10, 90))}
    assert len({one.fingerprint() for one in instances}) == 24
    assert "RC101" in instances[-1].description


def test_holm_and_wilcoxon_give_the_textbook_values():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])
    assert signed_rank_p(np.arange(11.0)) == pytest.approx(2 / 2**10)
    assert signed_rank_p(np.zeros(5)) == 1


@pytest.mark.slow
def test_the_tables_tell_a_win_from_a_loss_and_from_noise():
    ranking = Ranking(made_up_results(shifts=(1, 2, 0, 1)), list(ALGORITHMS))
    assert ranking.c_metric("picea-g-td").rows[0][1:5] == ("100.00%", "0.00%", "0.00%", "100.00%")
    table = ranking.significance("picea-g-td")
    for worse_rival, better_rival, equal_rival in zip(*[iter(table.rows)] * 3):
        assert (worse_rival[3:], better_rival[3:]) == ((24, 0, 0), (0, 0, 24))
        assert float(worse_rival[1]) > 0 > float(better_rival[1])
        assert max(float(worse_rival[2]), float(better_rival[2])) < 0.001
        assert float(equal_rival[2]) > 0.05 and equal_rival[4] >= 21
    assert len(table.notes) == 1


@pytest.mark.slow
@pytest.mark.parametrize("instances, seeds, doubts", [(9, 6, ""), (8, 6, "instances"), (9, 5, "seeds")])
def test_a_study_too_small_to_show_a_clear_win_says_so(instances, seeds, doubts):
    results = made_up_results(shifts=(0, 1, 1, 1))
    few = {key: run for key, run in results.items() if key[0] in INSTANCES[:instances] and key[2] < seeds}
    table = Ranking(few, list(ALGORITHMS)).significance("picea-g-td")
    assert "".join(note.split()[1] for note in table.notes[1:]) == doubts
    assert (min(float(row[2]) for row in table.rows) > 0.05) == (doubts == "instances")
    assert (max(row[3] for row in table.rows) == 0) == (doubts == "seeds")


def test_the_literal_reading_gets_tables_of_its_own_and_every_run_keeps_the_floor():
    instances, origin = chosen_instances(None, ["R-3-5-50"], few=False, floor=0.5)
    (instance,) = instances.values()
    methods = chosen_methods(["nsga2"], literal=True)
    findings = compare_algorithms(InProcess(), instances, 1, 1, methods=methods, origin=origin)
    assert findings["hypervolume"].header == ["instance", "PICEA-g-td", "NSGA-II", "literal -td"]
    supply = sum(sum(depot.supply) for depot in instance.depots)
    assert instance.min_met == pytest.approx(0.5 * supply / problem_of(instance).owed.sum())
    assert "Every plan meets 50%" in findings["hypervolume"].notes[0]
    assert "A is literal -td" in findings["c-metric-literal"].notes[0]
    assert findings["c-metric"].rows[0][-2:] == findings["c-metric-literal"].rows[0][2:0:-1]


def test_the_tables_show_who_still_gains_and_who_has_the_best_values():
    def run(*shifts):
        history = [(10 * step, (LINE + shift).tolist()) for step, shift in enumerate(shifts)]
        return {"values": history[-1][1], "history": history}

    ranking = Ranking({("one", "A", 0): run(9, 0, 0), ("one", "B", 0): run(9, 9, (0, 0, 5))}, "AB")
    level, gaining = ranking.levelling().rows
    assert level[-1] == "0.0%" and float(gaining[-1].rstrip("%")) > 50
    assert level[1] == gaining[1] < gaining[3] < level[3]
    assert ranking.best_values().rows[1] == ("B", "0.0%", "0.0%", "20.0%")


def test_late_gains_are_on_the_scale_of_the_final_fronts():
    def one(*times):
        history = [(10 * step, [[time, 10, 10]]) for step, time in enumerate(times)]
        return {"values": history[-1][1], "history": history}

    # The final plan is the whole front, so the box is 11 long in time, and each hour is an 11th of it.
    runs = {("gaining", "A", 0): one(900, 50, 15.5, 11.1, 10), ("level", "A", 0): one(900, 10, 10, 10, 10)}
    table = Ranking(runs, "A").late_gains()
    assert table.header[1:] == ["after 20, mean", "after 20, most", "after 30, mean", "after 30, most"]
    assert table.rows == [("A", "0.250", "0.500", "0.050", "0.100")]


def test_a_failed_run_drops_its_seed_for_every_algorithm():
    results = made_up_results(shifts=(0, 0, 0, 0))
    del results[INSTANCES[0], "moead", 3]
    scores = Ranking(results, list(ALGORITHMS)).scores
    assert [len(scores[name].hypervolume("nsga2")) for name in INSTANCES[:2]] == [9, 10]
    assert (scores[INSTANCES[0]].fronts["nsga2"][3] == results[INSTANCES[0], "nsga2", 4]["values"]).all()


@pytest.mark.slow
def test_a_study_killed_and_restarted_gives_the_tables_of_an_unbroken_one(cli, tmp_path):
    study = [
        "study",
        "compare",
        "--only",
        "C1-3-5-50",
        "--seeds",
        "2",
        "--generations",
        "2",
        "--workers",
        "1",
    ]
    killed = subprocess.run([sys.executable, "-c", KILLED_STUDY, *study, "--out", "broken"], cwd=tmp_path)
    assert killed.returncode == -signal.SIGKILL
    assert "3 of 8 runs are already in" in cli(*study, "--out", "broken").stderr
    assert cli(*study, "--out", "whole").returncode == 0
    tables = [file for file in (tmp_path / "whole").iterdir() if file.suffix in (".csv", ".md", ".tex")]
    assert len(tables) == 21
    assert all(file.read_text() == (tmp_path / "broken" / file.name).read_text() for file in tables)
    assert [row[0] for row in csv.reader((tmp_path / "whole/c-metric.csv").read_text().splitlines())] == [
        "instance",
        "C1-3-5-50",
        "mean",
    ]
    assert (tmp_path / "whole/convergence.png").read_bytes().startswith(b"\x89PNG")


def test_the_ablation_credits_the_ingredient_that_helps():
    class OnlyLocalSearchHelps:
        def results(self, runs):
            assert {run.parameters["time_limit"] for run in runs.values()} == {3}
            return {key: {"values": LINE - run.parameters["local_search"]} for key, run in runs.items()}

    table = ablate(OnlyLocalSearchHelps(), {"any": None}, seeds=2, seconds=3)["contributions"]
    helping = [row[0] for row in table.rows if float(row[1]) > 0 and row[3:] == ("100.0%", "0.0%")]
    assert helping == ["local search, without -td", "local search, with -td"]


@pytest.mark.slow
def test_protection_raises_the_planned_cost_and_keeps_more_promises(tmp_path):
    tables = plans.study_sensitivity(InProcess(), mmrlrp.read("plain"), (0.0, 0.3, 1.0), 1, 5)
    publish(tables, tmp_path)
    planned, simulated = (
        np.reshape(column(tables["sensitivity"], title), (3, 3))
        for title in ("planned cost", "simulated cost")
    )
    assert (np.diff(planned, axis=1) > 0).all()
    assert (simulated[:, -1] < planned[:, -1]).all()
    broken = column(tables["sensitivity"], "promise broken")
    assert broken[2::3] == ["0.0%"] * 3 and "0.0%" not in broken[::3]
    assert column(tables["conclusions"], "holds")[:2] == [True, False]
    assert {file.name for file in tmp_path.glob("*.svg")} == {"sensitivity.svg", "price-of-robustness.svg"}


@pytest.mark.slow
def test_rounding_is_no_win():
    results = {
        (name, method, seed): {"values": LINE + 1e-12 * rank}
        for name in INSTANCES
        for rank, method in enumerate(ALGORITHMS)
        for seed in range(10)
    }
    table = Ranking(results, list(ALGORITHMS)).significance("picea-g-td")
    assert {row[2:] for row in table.rows} == {("1", 0, 24, 0)}


def verdicts(instance):
    table = plans.study_sensitivity(InProcess(), instance, plans.QUICK_GAMMAS, 1, 5)["conclusions"]
    return dict(zip(column(table, "statement"), column(table, "holds")))


@pytest.mark.slow
def test_a_verdict_needs_a_real_change():
    assert verdicts(mmrlrp.read("lib-12"))["2: gamma adds time"] is False
    assert verdicts(mmrlrp.read("lib-08"))["3: little more is gained above 0.3"] == "not applicable"


def test_a_change_counts_beyond_its_tolerance_and_the_scatter_of_the_draws():
    change, draws = plans.clear_change, np.full(2000, 10.0)
    assert (change(100, 100.9), change(0, 1e-12), change(100, 98), change(1e-6, 2e-6)) == (0, 0, -2, 1e-6)
    assert change(draws, draws + 0.2) == pytest.approx(0.2)
    assert change(draws, draws + 0.2 + np.resize([-9, 9], 2000)) == 0


@pytest.mark.slow
def test_the_case_draws_every_route_of_three_periods(tmp_path):
    publish(findings := plans.study_case(InProcess(), seeds=1, generations=1), tmp_path)
    table = findings["case"]
    assert np.array([row[1:4] for row in table.rows]).argmin(0).tolist() == [0, 1, 2]
    assert len(list(tmp_path.glob("case-*.png"))) == len(list(tmp_path.glob("case-*.svg"))) == 3
    panels = [axes.get_title().partition(":")[0] for axes in findings["case-fairest.png"].axes]
    assert panels == ["period 2", "period 4", "period 6"]
    wuhan = mmrlrp.read("wuhan")
    plan = mmrlrp.solve(wuhan, "picea-g-td", generations=0).pick("fairest")
    for axes, period in zip(plan_map(wuhan, plan, plans.PERIODS_DRAWN).axes, plan.periods[1::2], strict=True):
        drawn = sorted(len(line) - 2 for line in axes.collections[0].get_segments())
        assert drawn == sorted(len(route.stops) for route in period.routes)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["compare", "--only", "X*"], "--only matches none of"),
        (["compare", "--against", "spea2"], "--against takes picea-g, moead, nsga2, not 'spea2'"),
        (["compare", "--data", "nowhere"], "C101.txt"),
        (["case", "--out", "taken"], "it is a file"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(quick_cli, tmp_path, arguments, cause):
    (tmp_path / "taken").touch()
    result = quick_cli("study", *arguments)
    assert (result.returncode, cause in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert not list(tmp_path.glob("**/*.json"))
