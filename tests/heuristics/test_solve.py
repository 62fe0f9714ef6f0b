import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from mmrlrp import InputError, evaluate, read, read_front, solve
from mmrlrp.heuristics.archive import covers
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.generators.random_toy import FEATURES, random_toy
from mmrlrp.scripts.commands import demo
from reference import assert_no_plan_exists, toys

HEURISTIC = "picea-g-td"


def values(front):
    return np.array([plan.values for plan in front.plans])


def true_values(name):
    return np.loadtxt(Path(__file__).parents[1] / "data" / f"{name}.values.csv", delimiter=",", skiprows=1)


def changed(name, **changes):
    return read(read(name).to_dict() | changes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plain", "awkward", "gaps"])
def test_the_heuristic_matches_the_true_front_of_a_toy(name):
    found, truth = values(solve(read(name), HEURISTIC, generations=30)), true_values(name)
    assert found.min(0) == pytest.approx(truth.min(0), abs=1e-5)
    assert covers(found, truth + 0.01 * np.maximum(1, truth)).any(0).all()


@pytest.mark.slow
@pytest.mark.parametrize(("index", "objective"), list(enumerate(["time", "cost", "disutility"])))
def test_minimize_returns_the_one_best_plan(index, objective):
    (plan,) = solve(read("awkward"), HEURISTIC, minimize=objective, generations=10).plans
    assert plan.values[index] == pytest.approx(true_values("awkward")[:, index].min(), abs=1e-5)


@pytest.mark.slow
@settings(max_examples=25)
@given(toys)
def test_any_toy_gets_feasible_plans_with_the_evaluators_values(instance):
    try:
        front = solve(instance, HEURISTIC, generations=1)
    except InputError as error:
        assert "no feasible plan" in str(error)
        assert_no_plan_exists(instance)
        return
    for plan in front.plans:
        result = evaluate(instance, plan)
        assert (result.violations, result.values, plan.proven) == ([], plan.values, False)
    assert covers(values(front), values(front)).sum() == len(front.plans)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"local_search": False}, {"minimize": "cost"}])
def test_the_same_seed_and_generations_give_the_same_front_on_any_number_of_workers(options):
    instance = random_toy(3, points=20, periods=2, features=FEATURES)
    one, two = (solve(instance, HEURISTIC, generations=3, seed=5, workers=n, **options) for n in (1, 2))
    assert one.plans == two.plans


@pytest.mark.slow
def test_another_seed_gives_another_front():
    first, second = (solve(read("wuhan"), HEURISTIC, generations=1, seed=seed) for seed in (1, 2))
    assert first.plans != second.plans


@pytest.mark.slow
def test_caps_steer_the_search_rather_than_filter_it():
    instance = generate_instance("R-3-3-20")
    free = values(solve(instance, HEURISTIC, generations=8))
    time, _, disutility = free.min(0) + 0.12 * np.ptp(free, axis=0)
    capped = values(solve(instance, HEURISTIC, generations=8, max_time=time))
    assert capped[:, 0].max() <= time
    assert len(capped) > 1.5 * (free[:, 0] <= time).sum()
    goal = {"generations": 12, "minimize": "time", "max_disutility": disutility}
    # One run scatters by about 1%.
    plans = [solve(instance, HEURISTIC, seed=seed, **goal).plans[0] for seed in range(3)]
    assert max(plan.disutility for plan in plans) <= disutility
    assert np.median([plan.time for plan in plans]) <= 1.025 * free[free[:, 2] <= disutility, 0].min()


def test_caps_that_no_plan_meets_are_reported_with_what_was_reached():
    with pytest.raises(InputError, match=r"within the caps.*time 8\.6957"):
        solve(read("plain"), HEURISTIC, generations=2, max_time=1)


@pytest.mark.slow
@pytest.mark.parametrize("local_search", [True, False])
def test_a_seeded_run_is_no_worse_than_its_seed(local_search):
    earlier = solve(read("wuhan"), HEURISTIC, generations=3)
    later = solve(read("wuhan"), HEURISTIC, generations=0, seed=1, start=earlier, local_search=local_search)
    assert (values(later).min(0) <= values(earlier).min(0) + 1e-6).all()


def test_a_seed_from_another_instance_is_repaired():
    front = solve(
        read("plain"), HEURISTIC, generations=0, start=solve(read("eight"), HEURISTIC, generations=0)
    )
    assert all(evaluate(read("plain"), plan).feasible for plan in front.plans) and front.plans


@pytest.mark.parametrize("local_search", [True, False])
def test_an_instance_with_no_demand_has_the_empty_plan(local_search):
    instance = changed("plain", points=[{"id": "P", "x": 0, "y": 0, "demand": [0, 0]}])
    assert values(solve(instance, HEURISTIC, generations=1, local_search=local_search)).tolist() == [
        [0, 0, 0]
    ]


def test_a_sparse_one_way_ring_is_found():
    size = 15
    roads = [
        [1 if (row + 1) % size == column or (row + 3) % size == column else None for column in range(size)]
        for row in range(size)
    ]
    data = random_toy(0, points=size - 1, depots=1, periods=1).to_dict() | {"distances": roads}
    assert solve(read(data), HEURISTIC, generations=5).plans


@pytest.mark.parametrize("method", [HEURISTIC, "exact"])
def test_an_instance_with_no_feasible_plan_says_why(method):
    roads = [[None if column == 3 else 5 for column in range(6)] for _ in range(6)]
    with pytest.raises(
        InputError, match="no feasible plan.*'P2' must be visited in period 1, but no road leads to"
    ):
        solve(changed("plain", distances=roads), method)
    with pytest.raises(InputError, match="every count is 0"):
        solve(changed("plain", vehicles=[{"id": "v", "count": 0, "capacity": 1}]), method)


@pytest.mark.slow
def test_the_python_api_writes_and_prints_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    frame = solve(read("gaps"), minimize="cost").to_frame()
    assert frame["cost"].tolist() == pytest.approx([true_values("gaps")[:, 1].min()])
    assert (list(tmp_path.iterdir()), capfd.readouterr()) == ([], ("", ""))


@pytest.mark.slow
def test_published_optima_are_reached(shared):
    for file, optimum in (("prodhon/coord20-5-1.dat", 54793), ("cvrp/A-n32-k5.vrp", 784)):
        (plan,) = solve(read(shared / file), HEURISTIC, minimize="cost", generations=12).plans
        assert (plan.cost, plan.demand_met) == (optimum, 1)


@pytest.mark.slow
def test_solve_and_check_on_a_solomon_instance(quick_cli, shared):
    assert (
        quick_cli(
            "generate", "C1-3-5-50", "--solomon", shared / "solomon/C101.txt", "--out", "c.json"
        ).returncode
        == 0
    )
    assert "Method: picea-g-td" in quick_cli("solve", "c.json", "--out", "run", "--generations", 1).stderr
    assert quick_cli("check", "run").returncode == 0


@pytest.mark.slow
def test_check_passes_wuhan_and_names_the_rule_in_a_doctored_copy(cli, tmp_path):
    solved = cli("solve", "wuhan", "--out", "run", "--generations", 1, "--gamma", 1)
    assert all(word in solved.stdout for word in ("fastest", "cheapest", "fairest", "demand met"))
    assert cli("check", "run/front.json").returncode == 0
    stored = json.loads((tmp_path / "run/front.json").read_text())
    assert stored["instance"]["uncertainty"]["gamma"] == 1
    stored["plans"][0]["periods"][0]["routes"][0]["stops"][0]["quantity"] = 1e6
    stored["plans"][1]["cost"] -= 1
    (tmp_path / "doctored.json").write_text(json.dumps(stored))
    checked = cli("check", "doctored.json")
    assert checked.returncode == 1
    assert "plan 1: period 1, route 1: vehicle capacity (15)" in checked.stdout
    assert "plan 2: cost is stated as" in checked.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["plain", "--out", "taken/run"], "cannot be used as the output folder"),
        (["plain", "--out", "run", "--gamma", "2"], "gamma: should be less than or equal to 1"),
        (["plain", "--out", "run", "--method", "best", "--time-limit", "nan"], "2 problems"),
        (["broken.json", "--out", "run"], "broken.json: line 1, column 2"),
    ],
)
def test_bad_input_exits_2_and_spares_the_earlier_result(quick_cli, tmp_path, arguments, cause):
    (tmp_path / "run").mkdir()
    for name in ("taken", "broken.json", "run/front.json"):
        (tmp_path / name).write_text("{")
    result = quick_cli("solve", *arguments)
    assert (result.returncode, cause in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert (tmp_path / "run/front.json").read_text() == "{"


def test_a_time_limit_keeps_what_was_found():
    front = solve(read("wuhan"), HEURISTIC, time_limit=1e-3)
    assert front.plans and not front.complete and front.details["stopped"] == "time limit"


def test_a_callback_that_interrupts_at_every_call_still_gets_its_plans():
    def interrupt(_):
        raise KeyboardInterrupt

    instance = generate_instance("R-2-3-14")
    solve(instance, HEURISTIC, generations=0)
    front = solve(instance, HEURISTIC, generations=50, progress=interrupt)
    assert front.plans and front.details["stopped"] == "Ctrl-C"


@pytest.mark.slow
def test_ctrl_c_writes_what_was_found(tmp_path):
    command = [sys.executable, "-m", "mmrlrp", "solve", "wuhan", "--out", tmp_path, "--time-limit", "300"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=_default_ctrl_c) as process:
        next(line for line in process.stderr if line.startswith("generation"))
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    front = read_front(tmp_path)
    assert front.plans and not front.complete and front.details["stopped"] == "Ctrl-C"


def _default_ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.slow
def test_the_demo_solves_the_toy_both_ways_and_plans_wuhan(quick_cli, tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "WUHAN_GENERATIONS", 3)
    result = quick_cli("demo", "--out", "demo")
    assert (result.returncode, "hypervolume" in result.stdout) == (0, True)
    assert read_front(tmp_path / "demo/toy-exact").is_entire
    assert quick_cli("check", "demo/wuhan").returncode == 0
    assert (tmp_path / "demo/wuhan/report.html").is_file()
