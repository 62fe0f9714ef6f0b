from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.analysis import indicators

fronts = st.lists(st.tuples(*[st.integers(0, 10)] * 3), min_size=1, max_size=6)
TENTHS = indicators.Scale(np.zeros(3), np.full(3, 10.0))


def no_worse(a, b):
    return all(x <= y for x, y in zip(a, b))


@pytest.mark.slow
@given(fronts)
def test_hypervolume_counts_the_dominated_cells(front):
    cells = sum(any(no_worse(row, cell) for row in front) for cell in product(range(11), repeat=3))
    assert indicators.hypervolume(front, TENTHS) == pytest.approx(cells / 11**3)


@given(fronts, fronts)
def test_distances_follow_their_definitions(front, reference):
    excess = [[np.subtract(row, target) / 10 for row in front] for target in reference]
    igd = np.mean([min(np.linalg.norm(e.clip(0)) for e in row) for row in excess])
    epsilon = max(min(e.max() for e in row) for row in excess)
    assert indicators.igd_plus(front, reference, TENTHS) == pytest.approx(igd)
    assert indicators.additive_epsilon(front, reference, TENTHS) == pytest.approx(epsilon)


@given(fronts, fronts)
def test_c_metric_is_the_share_strictly_dominated(front, other):
    beaten = [any(no_worse(a, b) and a != b for a in front) for b in other]
    assert indicators.c_metric(front, other) == pytest.approx(np.mean(beaten))


def test_rounding_noise_is_not_dominance():
    assert indicators.c_metric([(1, 1000 - 1e-10, 2)], [(1, 1000, 2)]) == 0


def test_resolution_is_relative_above_one_and_absolute_below():
    front, other = [(10, 102, 0.0), (20, 50, 0.05)], [(10, 100, 0.0), (20, 50, 0.0), (30, 200, 1.0)]
    assert indicators.covering_resolution(front, other) == pytest.approx(0.05)
    assert indicators.coverage(front, other, 0.02) == pytest.approx(2 / 3)
    assert indicators.covering_resolution(other, front) == 0


def test_the_scale_ignores_dominated_rows_and_survives_a_single_one():
    scale = indicators.common_scale([(1, 200, 0)], [(9, 900, 9)])
    assert scale.nadir.tolist() == [2, 400, 1]
    assert indicators.hypervolume([(1, 200, 0)], scale) == pytest.approx(1)
    assert indicators.hypervolume([(9, 900, 9)], scale) == 0
