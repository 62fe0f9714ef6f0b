"""Rounded distances are the same wherever they are used, and the same as the matrix that lists them."""

from itertools import product

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.files.distance_rule import same_problem
from mmrlrp.model.problem import problem_of
from mmrlrp.planning.plan_details import goes_by_vehicle
from mmrlrp.planning.timed_plan import IndexedInstance

ROUNDINGS = ("nearest", "up", "down")
PLACES = [(0, 0), (1.5, 2), (3, 4), (1, 1)]


def placed(places, axes=("x", "y"), **settings):
    depot, *points = ({"id": f"S{n}", **dict(zip(axes, place))} for n, place in enumerate(places))
    data = {"periods": 1, "speed": 2, "cost_per_distance": 1, "shortage_penalty": 1000}
    data |= {"vehicles": [{"id": "truck", "capacity": 2}], "depots": [depot | {"rent": 0, "supply": [9]}]}
    return mmrlrp.read(data | {"points": [point | {"demand": [1]} for point in points]} | settings)


@pytest.mark.parametrize(
    ("rounding", "factor", "lengths"),
    [("nearest", 1, [3, 5, 1]), ("up", 1, [3, 5, 2]), ("down", 1, [2, 5, 1]), ("up", 100, [250, 500, 142])],
)
def test_the_road_factor_comes_before_the_rounding_and_times_follow(rounding, factor, lengths):
    problem = problem_of(placed(PLACES, distance_rounding=rounding, road_factor=factor))
    assert problem.distance[0, 1:].tolist() == (2 * problem.travel_time[0, 1:]).tolist() == lengths


# Tenths along 3-4-5 triangles give lengths on the edge between two whole numbers.
on_edges = st.integers(-99, 99).map(lambda n: (3 * n / 10, 4 * n / 10))
anywhere = st.tuples(*[st.floats(-1e6, 1e6)] * 2)


@given(
    st.lists(on_edges | anywhere, min_size=8, max_size=12),
    st.sampled_from(ROUNDINGS),
    st.sampled_from([1, 1.3, 100]),
)
def test_the_evaluator_the_solvers_and_the_report_round_alike(places, rounding, factor):
    instance = placed(places, distance_rounding=rounding, road_factor=factor)
    indexed, ids = IndexedInstance(instance), [site.id for site in instance.sites]
    plain = [indexed.road(*leg)[0] for leg in product(ids, ids)]
    assert problem_of(instance).distance.ravel().tolist() == plain
    assert indexed.distances(*np.indices((len(ids), len(ids)))).ravel().tolist() == plain


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "tables"])
@pytest.mark.parametrize("rounding", ["up", "none"])
def test_it_is_written_and_read_back_in_format_3(tmp_path, name, rounding):
    vehicles = [{"id": "truck", "capacity": 2, "max_stops": 2 if rounding == "none" else None}]
    write_instance(instance := placed(PLACES, distance_rounding=rounding, vehicles=vehicles), tmp_path / name)
    again = mmrlrp.read(tmp_path / name)
    assert (again, again.format, again.distance_rounding) == (instance, 3, rounding)


def test_it_adds_no_columns_to_the_sheets():
    assert not goes_by_vehicle(placed(PLACES, distance_rounding="up"))


def test_it_is_refused_on_the_globe():
    with pytest.raises(mmrlrp.InputError, match="distance_rounding: needs x and y"):
        placed(PLACES, ("lat", "lon"), distance_rounding="up")


def test_a_matrix_is_the_same_problem_only_if_every_entry_and_all_else_is():
    ruled = placed(PLACES, distance_rounding="up", road_factor=100)
    rows = problem_of(ruled).distance.tolist()
    assert same_problem(ruled, listed := placed(PLACES, distances=rows)) and same_problem(listed, ruled)
    assert not same_problem(ruled, placed(PLACES, distances=rows, speed=3))
    assert not same_problem(ruled, placed(PLACES, distance_rounding="down", road_factor=100))
    rows[3][2] += 1
    assert not same_problem(ruled, placed(PLACES, distances=rows))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is not the entire front")
def test_a_sweep_of_the_matrix_resumes_and_compares_under_the_rounding(tmp_path):
    ruled, notices = placed(PLACES, distance_rounding="nearest"), []
    listed = placed(PLACES, distances=problem_of(ruled).distance.tolist())
    options = {"seeded": False, "checkpoint": tmp_path / "sweep.json", "notice": notices.append}
    before, after = (mmrlrp.solve(instance, "exact", **options) for instance in (listed, ruled))
    assert any(notice.startswith("Resuming") for notice in notices)
    assert before.rows() == after.rows() and len(mmrlrp.compare(before, after).to_frame()) == 2
