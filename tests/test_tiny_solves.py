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
    assert loaded & {"highspy", "numba", "scipy.stats"} == {"highspy"}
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
