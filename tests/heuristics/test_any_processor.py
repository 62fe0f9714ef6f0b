"""A seed's front does not depend on how the processor would round a sum or order a tie."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from mmrlrp.heuristics.algorithms.nsga2 import _CrowdingWithoutTies
from mmrlrp.heuristics.candidate import weighted
from mmrlrp.heuristics.jit.compiled import hot
from mmrlrp.heuristics.routing.geography import least_columns
from numba import njit
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function
from reference import seeds

FRONTS = """
import mmrlrp
instance = mmrlrp.generate("R-3-5-50")
plain = {"local_search": False, "generations": 10}
cap = sorted(plan.time for plan in mmrlrp.solve(instance, "picea-g", **plain).plans)[3]
for method, options in [
    ("picea-g-td", {"generations": 12}),
    ("moead", plain),
    ("nsga2", plain),
    ("nsga2", plain | {"max_time": cap}),
]:
    print(method, hash(tuple(plan.values for plan in mmrlrp.solve(instance, method, **options).plans)))
"""


def fronts_under(variables):
    command = [sys.executable, "-c", FRONTS]
    return subprocess.check_output(command, env=os.environ | variables, text=True).splitlines()


@pytest.mark.slow
def test_the_fronts_are_the_same_without_vector_instructions():
    optional = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    old_processor = {"NPY_DISABLE_CPU_FEATURES": " ".join(optional), "OPENBLAS_CORETYPE": "Nehalem"}
    here, there = fronts_under({}), fronts_under(old_processor)
    assert len(here) == 4
    assert here == there


def test_an_innermost_loop_adds_in_the_order_written():
    @hot
    def total(terms):
        result = 0.0
        for index in range(len(terms)):
            result += terms[index]
        return result

    compiled = njit(lambda terms: total(terms))
    for terms in np.random.default_rng(0).lognormal(0, 3, (10, 500)):
        assert compiled(terms) == terms.cumsum()[-1]


@given(seeds)
def test_a_weighted_sum_is_added_from_left_to_right(seed):
    rng = np.random.default_rng(seed)
    values, (a, b, c) = rng.lognormal(0, 3, (9, 3)), (weights := rng.random(3)).tolist()
    assert weighted(values, weights).tolist() == [x * a + y * b + z * c for x, y, z in values.tolist()]


@given(seeds)
def test_of_equally_near_points_the_earlier_is_the_neighbour(seed):
    rng = np.random.default_rng(seed)
    matrix, count = rng.choice([0.0, 1.0, 2.0, np.inf], (5, 40)), rng.integers(1, 41)
    assert (least_columns(matrix, count) == matrix.argsort(kind="stable")[:, :count]).all()


@given(seeds)
def test_lots_settle_every_tie_in_crowding_and_upset_no_difference(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 6, (rng.integers(1, 60), 3)).astype(float)
    usual, settled = get_crowding_function("cd").do(values), _CrowdingWithoutTies(rng).do(values)
    assert len(set(settled)) == len(values)
    assert (settled[:, None] < settled)[usual[:, None] + 1e-9 < usual].all()
