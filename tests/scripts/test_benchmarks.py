import csv
from inspect import signature
from itertools import product
from types import SimpleNamespace

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.indicators import best_gaps
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.library import library_front
from mmrlrp.scripts.benchmarks import field_rules, files, quality, quick, sizes, speed, waiting
from mmrlrp.scripts.benchmarks.catalogue import BENCHMARKS
from mmrlrp.scripts.benchmarks.peer import Script, solve_like_a_practitioner, solve_with_pyvrp
from mmrlrp.scripts.benchmarks.protocol import Context, File, Outcome
from mmrlrp.scripts.cli import COMMANDS
from mmrlrp.scripts.commands.bench import bench
from mmrlrp.scripts.outputs import NO_PLAN_YET


@pytest.mark.slow
def test_prodhon_reports_the_gap_to_the_users_best_known_cost(cli, tmp_path):
    folder = tmp_path / "data" / "prodhon"
    folder.mkdir(parents=True)
    # One customer 5 from the depot: 1000 of arcs, 70 to open the depot and 30 for the route.
    (folder / "one.dat").write_text("1\n1\n0 0\n3 4\n10\n10\n5\n70\n30\n0\n")
    (folder / "best-known.csv").write_text("file,best_known\none.dat,1000\nabsent.dat,1\n")
    result = cli("bench", "prodhon", "--data", "data", "--only", "o*", "--time-limit", 0.2, "--out", "out")
    assert result.returncode == 0, result.stderr
    rows = list(csv.reader((tmp_path / "out" / "prodhon.csv").read_text().splitlines()))
    assert rows[1] == ["one", "1000.0", "1100.0", "10.00%", "True"]


@pytest.mark.parametrize(
    "arguments, cause",
    [(["prodon"], "did you mean 'prodhon'"), (["cvrp"], "the folder that holds it with --data")],
)
def test_a_bad_benchmark_says_what_is_wrong(quick_cli, arguments, cause):
    result = quick_cli("bench", *arguments)
    assert (result.returncode, cause in result.stderr) == (2, True)


def test_the_list_keeps_each_name_apart_from_its_description(capsys):
    bench()
    lines = capsys.readouterr().out.splitlines()
    assert {"exact-differential", "library-heuristic", "toys"} <= {line.split()[0] for line in lines}
    assert len({len(line) - len(line.split(maxsplit=1)[1]) for line in lines}) == 1


def test_pyvrp_is_given_the_published_problem(shared):
    result = solve_with_pyvrp(mmrlrp.read(shared / "cvrp" / "E-n13-k4.vrp"), 0.5, 0)
    assert (result["values"][0][1], result["demand_met"]) == (247, [1.0])


def reloading(shift, most_trips):
    """Two full loads, 5 from the near depot and 50 from the far one. Both from the near one take 25."""
    truck = {"count": 1, "capacity": 9, "fixed_cost": 7, "trips": most_trips}
    depot = {"y": 0, "rent": 0, "supply": [99], "reload_time": 3}
    return mmrlrp.read(
        {"periods": 1, "speed": 1, "cost_per_distance": 1, "shortage_penalty": 99}
        | {"depots": [depot | {"id": "far", "x": 55}, depot | {"id": "near", "x": 0}]}
        | {"points": [{"id": name, "x": 5, "y": 0, "demand": [9], "service_time": 1} for name in "AB"]}
        | {
            "vehicles": [
                truck | {"id": "spare", "depot": "far", "trips": 2},
                truck | {"id": "local", "depot": "near", "shift": shift},
            ]
        }
    )


@pytest.mark.parametrize(("shift", "most_trips", "cost"), [(25, 2, 34), (24.99, 2, 124), (25, 1, 124)])
def test_pyvrp_has_the_same_working_day(shift, most_trips, cost):
    assert solve_with_pyvrp(reloading(shift, most_trips), 0.05, 0)["values"][0][1] == cost


def test_the_trips_instances_need_several_trips():
    for instance in map(files.named_instance, field_rules.TRIPS):
        one_trip_each = sum(vehicle.count * vehicle.capacity for vehicle in instance.vehicles)
        assert 2 < sum(point.demand[0] for point in instance.points) / one_trip_each < field_rules.MOST_TRIPS


def test_gaps_are_to_the_better_solver_and_a_failed_run_is_in_no_mean(tmp_path):
    costs = [(102, 100), (50, 52), (7,)]
    results = {
        (case, side): {"values": [[0, cost, 0]], "demand_met": [1.0]}
        for case, pair in enumerate(costs)
        for side, cost in enumerate(pair)
    }
    assert BENCHMARKS["trips"].measure(
        Context(tmp_path), SimpleNamespace(results=lambda runs: results)
    ).rows == [
        ("trips-50", 100, 102, 100, "2.00%", "0.00%", True),
        ("trips-75", 50, 50, 52, "0.00%", "4.00%", True),
        ("trips-100", 7, 7, None, "0.00%", None, False),
        ("mean", None, None, None, "1.00%", "2.00%", None),
        ("largest", None, None, None, "2.00%", "4.00%", None),
        ("reached", None, None, None, "1 of 2", "1 of 2", None),
    ]


def test_a_row_gives_some_files_longer_and_repeats_seeds(tmp_path):
    sources = [files.named("plain"), files.named("six", "eight", time_limit=99)]
    row = BENCHMARKS["clinics"]._replace(files=sources, seeds=2)

    def budgets(**flags):
        return [(file.options["time_limit"], *file.seeds) for file in row.chosen(Context(tmp_path, **flags))]

    assert budgets(seed=5) == [(30, 5, 6), (99, 5, 6), (99, 5, 6)]
    assert budgets(quick=True) == [(3, 0), (10, 0)]
    assert budgets(quick=True, only=["e*"], time_limit=7) == [(7, 0)]


@pytest.mark.parametrize("name", BENCHMARKS)
def test_each_task_takes_what_its_row_gives_it(name, shared, tmp_path):
    row = BENCHMARKS[name]
    chosen = list(row.chosen(Context(tmp_path, shared)))
    assert chosen
    for file, task in product(chosen, filter(None, (row.ours, row.peer))):
        signature(task).bind(**{"instance": None} if file.load else {}, **file.options, seed=0)


@pytest.mark.parametrize(
    "peer, rule", [(solve_with_pyvrp, "carry_over"), (solve_like_a_practitioner, "shift")]
)
def test_a_peer_refuses_by_name_a_rule_that_it_is_not_given(peer, rule):
    with pytest.raises(mmrlrp.InputError, match=f"cannot follow .*`{rule}`"):
        peer(files.named_instance("R-1-1-5-rules"), 1, 0)


@pytest.mark.slow
def test_quick_holds_against_itself_and_fails_against_a_better_run(quick_cli, tmp_path):
    arguments = ("bench", "quick", "--quick", "--only", "lib-21", "--out", tmp_path / "out")
    assert quick_cli(*arguments).returncode == 0
    header, search, sweep = csv.reader((tmp_path / "out" / "quick.csv").read_text().splitlines())
    assert float(sweep[1]) == pytest.approx(1, abs=1e-4) and 1 <= float(search[1]) < 1.2
    for factor, code in ((1, 0), (0.9, 1)):
        with (tmp_path / "before.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, [search[0], float(search[1]) * factor, search[2]], sweep])
        result = quick_cli(*arguments, "--against", tmp_path / "before.csv")
        assert (result.returncode, "worse" in result.stdout) == (code, bool(code))


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("old.csv", "instance,gap\na,1\n", "is not a quick.csv"),
        ("old.csv", "run,score,CPU s\na,1,0\n", "is not a quick.csv"),
        ("old.csv", "run,score,CPU s\na,1,1\n", "has none of these runs"),
        ("quick.csv", "", "would be overwritten"),
    ],
)
def test_quick_refuses_a_table_that_it_cannot_compare_with(quick_cli, tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    result = quick_cli("bench", "quick", "--against", tmp_path / name, "--out", tmp_path)
    assert (result.returncode, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "score, cpu, verdicts",
    [
        (1.004, 1.1, ["holds", "holds", "new", "holds"]),
        (1.01, 1.3, ["holds", "holds", "new", "worse and slower"]),
        (1.03, 0.5, ["worse", "holds", "new", "worse"]),
        (0.9, 1.6, ["slower", "holds", "new", "slower"]),
    ],
)
def test_a_mean_has_a_narrower_tolerance_than_a_run(score, cpu, verdicts):
    same = {"score": 1, "CPU s": 1}
    now = {"a": {"score": score, "CPU s": cpu}, "b": same, "c": same}
    assert [row["verdict"] for row in quick.compared("exact", now, dict.fromkeys("ab", same))] == verdicts


@pytest.mark.parametrize("name", ["lib-19", "no reference"])
def test_a_front_that_loses_plans_or_is_dearer_scores_worse(name):
    values = np.array([plan.values for plan in library_front("lib-19").plans])
    whole, *others = (
        quick.score(v, File(name, None, {})) for v in (values, values[:9], values * [1, 1.02, 1])
    )
    assert min(others) > 1.003 * whole


@pytest.mark.slow
def test_the_practitioner_comes_near_our_best_in_each_objective():
    instance = generate_instance("R-2-3-12")
    theirs = solve_like_a_practitioner(instance, 1.0, 0)["values"]
    ours = [plan.values for plan in mmrlrp.solve(instance, "picea-g-td", generations=10).plans]
    assert (best_gaps(theirs, ours) < (0.02, 0.1, 0.25)).all()


@pytest.mark.slow
def test_the_practitioners_rerouting_never_worsens_a_plan():
    script = Script(mmrlrp.read("wuhan"), seed=0)
    script.route_grid(deadline=0)
    before = (script.weights * [plan.values for plan in script.best]).sum(1)
    script.reroute(deadline=0)
    after = (script.weights * [plan.values for plan in script.best]).sum(1)
    assert (after <= before).all() and (after < before).any()


def test_a_missed_exact_plan_shows_in_its_row():
    exact = np.array([[10.0, 200, 5], [20, 100, 5]])
    row = quality.matches(exact * [[1.005, 1, 1], [1, 1.02, 1]], exact)
    assert [*row.values()] == ["50.0%", "2.00%", "1 of 3", "2.000%"]


@pytest.mark.slow
def test_the_speed_probes_run():
    instance = generate_instance("R-2-3-12")
    assert speed.gaps_of_deliveries(instance, seed=0)["largest gap"] == "0.00%"
    assert min(speed.time_the_evaluations(instance, seed=0).values()) > 0
    one, two, ratio = speed.two_workers(instance, generations=1, repeats=1, seed=0).values()
    assert ratio == pytest.approx(two / one)
    cells = waiting.solve_by_command(instance, time_limit=0.2, seed=0)["cells"]
    assert cells["plans"] and cells["waited (s)"] >= cells["longest silence (s)"]
    assert 10 < cells["peak MB"] < 10_000


@pytest.mark.slow
def test_sizes_has_a_job_for_each_command_and_function_that_takes_an_input(tmp_path):
    assert {*COMMANDS.split()} - {line.split()[0] for line in sizes.COMMANDS} == {"demo", "study", "bench"}
    jobs = sizes.function_jobs(generate_instance("RC-12-10-12"), 2, 0, tmp_path)
    assert {name for name in mmrlrp.__all__ if name.islower()} <= {job.split(",")[0] for job in jobs}
    assert jobs["evaluate, a table"][1]().values == pytest.approx(jobs["evaluate, a Plan"][1]().values)


def test_sizes_gives_each_job_its_worst_ratio():
    columns = {"": {"a": 2.0, "b": 1.0}, "plans": {"a": 10.0}, "points": {"a": 80.0}}
    outcomes = [Outcome(File("", None, {"more": more}), 0, cells, {}) for more, cells in columns.items()]
    rows = [[*row.values()] for row in sizes.against_the_small(outcomes, None)]
    assert rows == [["a", 2, 10, 80, 40], ["b", 1, None, None, None]]


def test_growth_is_measured_against_the_runs_beside_it():
    """The machine slows to a third between the rounds."""
    row = speed.growth_row(seconds=[1, 10, 1, 24, 3, 33, 3], megabytes=[100, 150, 99, 140, 99, 140, 99])
    assert [*row.values()] == [2, 24, 11, 10, 12, 100, 150, 1.5]


def test_a_ctrl_c_that_comes_before_a_first_plan_is_a_result_and_a_crash_is_not():
    program = f"print('Stopped by SIGTERM {NO_PLAN_YET}'); raise SystemExit(1)"
    assert "Stopped" in waiting.run_python("-c", program, ctrl_c_after=600).output
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        waiting.run_python("-c", "1 / 0", ctrl_c_after=600)
