"""A tiny instance is solved without waiting for the heuristic, and no less well."""

import json
import subprocess
import sys

import mmrlrp
import numpy as np
import pytest
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.exact.brute_force import brute_force

TINY = random_toy(0, points=3, periods=1)


@pytest.mark.slow
def test_the_command_loads_neither_numba_nor_scipys_statistics(tmp_path):
    mmrlrp.solve(TINY).save(tmp_path / "first")
    instance = json.loads((tmp_path / "first" / "front.json").read_text())["instance"]
    (tmp_path / "tiny.json").write_text(json.dumps(instance))
    command = [sys.executable, "-X", "importtime", "-m", "mmrlrp", "solve", "tiny.json", "--out", "out"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition(" ")[2] for line in result.stderr.splitlines()}
    assert loaded & {"highspy", "numba", "pyomo.environ", "scipy.stats"} == {"highspy"}
    assert "by exact; complete" in result.stdout


@pytest.mark.slow
def test_pyomo_still_gets_scipy_when_it_asks():
    code = (
        "import mmrlrp; mmrlrp.solve('plain', minimize='cost'); "
        "from pyomo.common.dependencies import scipy; print(scipy.stats.norm.cdf(0))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["0.5"]


@pytest.mark.parametrize("seed", range(4))
def test_the_front_is_unseeded_and_matches_every_plan_of_brute_force(seed):
    front = mmrlrp.solve(instance := random_toy(seed, points=3, periods=1), workers=1)
    assert front.complete and not front.details["seeded"]
    values, units = np.array([plan.values for plan in front.plans]), front.details["resolution_units"]
    for plan in brute_force(instance):
        assert (values <= plan.values + 0.01 * np.maximum(units, plan.values)).all(1).any()


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"time_limit": 1e-3}, {"generations": 1}, {"formulation": "arcs"}])
def test_seeds_are_taken_where_they_are_needed_or_asked_for(options):
    front = mmrlrp.solve(TINY, "exact", workers=1, **options)
    assert front.plans and front.details["seeded"]


@pytest.mark.slow
@pytest.mark.parametrize(("capacity", "reaches_the_ceiling"), [(100, True), (15, False)])
def test_an_automatic_floor_is_that_of_the_heuristic(capacity, reaches_the_ceiling):
    # Two lorries of 15 could carry all, but each point gets one visit.
    points = [{"id": f"P{n}", "x": n, "y": 1, "demand": [10]} for n in range(3)]
    instance = {"periods": 1, "speed": 1, "cost_per_distance": 1, "shortage_penalty": 9, "points": points}
    instance |= {"visits": "as_needed", "vehicles": [{"id": "lorry", "count": 2, "capacity": capacity}]}
    instance |= {"depots": [{"id": "D", "x": 0, "y": 0, "rent": 1, "supply": [28]}]}
    exact, searched = mmrlrp.solve(instance, workers=1), mmrlrp.solve(instance, generations=0, workers=1)
    assert exact.complete and exact.details["seeded"] != reaches_the_ceiling
    assert exact.instance.min_met == searched.instance.min_met == (0.84 if reaches_the_ceiling else 0.75)
