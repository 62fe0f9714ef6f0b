import csv

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.indicators import best_gaps
from mmrlrp.instances.generator import generate_instance
from mmrlrp.scripts.benchmarks import published, throughput, toys, waiting
from mmrlrp.scripts.benchmarks.practitioner import Script, solve_like_a_practitioner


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
def test_a_bad_benchmark_says_what_is_wrong(cli, arguments, cause):
    result = cli("bench", *arguments)
    assert (result.returncode, cause in result.stderr) == (2, True)


def test_pyvrp_is_given_the_published_problem(shared):
    result = published.solve_with_pyvrp(mmrlrp.read(shared / "cvrp" / "E-n13-k4.vrp"), 0.5, 0)
    assert (result["values"][0][1], result["demand_met"]) == (247, [1.0])


def test_the_practitioner_comes_near_our_best_in_each_objective():
    instance = generate_instance("R-2-3-12")
    theirs = solve_like_a_practitioner(instance, 1.0, 0)["values"]
    ours = [plan.values for plan in mmrlrp.solve(instance, "picea-g-td", generations=10).plans]
    assert (best_gaps(theirs, ours) < (0.02, 0.1, 0.25)).all()


def test_the_practitioners_rerouting_never_worsens_a_plan():
    script = Script(mmrlrp.read("wuhan"), seed=0)
    script.route_grid(deadline=0)
    before = (script.weights * [plan.values for plan in script.best]).sum(1)
    script.reroute(deadline=0)
    after = (script.weights * [plan.values for plan in script.best]).sum(1)
    assert (after <= before).all() and (after < before).any()


def test_a_missed_exact_plan_shows_in_its_row():
    exact = np.array([[10.0, 200, 5], [20, 100, 5]])
    row = toys.comparison_row("toy", exact * [[1.005, 1, 1], [1, 1.02, 1]], exact)
    assert row == ("toy", 2, "50.0%", "2.00%", "1 of 3", "2.000%")


def test_the_speed_probes_run():
    instance = generate_instance("R-2-3-12")
    assert throughput.time_a_generation(instance, workers=2, generations=1, seed=0)["seconds"] > 0
    assert min(throughput.time_the_evaluations(instance, seed=0).values()) > 0
    result = waiting.solve_by_command(instance, limit=0.2, seed=0)
    assert result["waited"] > result["seconds"] and 10 < result["megabytes"] < 10_000
