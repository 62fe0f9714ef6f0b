"""The Pyomo models: the repairs to the paper, the tours and the size limits."""

import re
from functools import partial
from itertools import combinations, pairwise, permutations

import highspy
import mmrlrp
import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.demand import cumulative_need
from mmrlrp.model.exact import brute_force
from mmrlrp.model.exact.compiling import compile_model
from mmrlrp.model.exact.custom import build_model, write_model
from mmrlrp.model.exact.solve import finishes_soon
from mmrlrp.model.formulations import size
from mmrlrp.model.formulations.columns import efficient_tours
from mmrlrp.model.formulations.tables import Tables
from mmrlrp.model.lp.highs import Effort, minimize
from mmrlrp.model.plan import OBJECTIVES
from mmrlrp.model.settings import Settings


def on_a_line(demands, places, supply=100, trucks=2, capacity=100, service_time=1):
    """One depot at 0. A unit of distance takes 1 and costs 1, and a unit short costs 10."""
    periods = len(demands[0])
    points = [
        {"id": f"P{n}", "x": x, "y": 0, "service_time": service_time, "demand": demand}
        for n, (demand, x) in enumerate(zip(demands, places))
    ]
    return mmrlrp.read(
        {"periods": periods, "speed": 1, "cost_per_distance": 1, "shortage_penalty": 10, "points": points}
        | {"vehicles": [{"id": "truck", "count": trucks, "capacity": capacity}]}
        | {"depots": [{"id": "D", "x": 0, "y": 0, "rent": 0, "supply": [supply] * periods}]}
    )


def optimum(model, objective):
    program, _ = compile_model(model, lambda: None)
    k = OBJECTIVES.index(objective)
    return pytest.approx(
        minimize(program, program.objectives[k], Effort()).bound + program.offsets[k], abs=1e-4
    )


def test_printed_8_lets_a_vehicle_deliver_where_it_never_calls():
    model = build_model(on_a_line([[50], [1]], [1, -1], capacity=30), cuts=False)
    assert optimum(model, "cost") == 4 + 10 * 20
    model.ships_from_own_depot.deactivate()
    model.delivery_needs_visit.deactivate()

    @model.Constraint(model.shipments)
    def printed(m, i, j, k, t):
        vehicles = sum(m.assigned[i, other, t] for other in ("truck#1", "truck#2"))
        return vehicles + m.visits[j, k, t] - m.shipped[i, j, k, t] <= 1

    assert optimum(model, "cost") == 4


def test_printed_11_sends_every_vehicle_to_every_point():
    model = build_model(on_a_line([[5], [5]], [1, 2], trucks=2), cuts=False)
    assert optimum(model, "time") == 6
    model.visited_once.deactivate()
    model.printed = pyo.Constraint(model.calls, rule=lambda m, j, k, t: m.visits[j, k, t] == 1)
    assert optimum(model, "time") == 2 * 6


def test_printed_14_counts_the_backlog_twice():
    model = build_model(on_a_line([[10, 10]], [0], supply=0), cuts=False)
    assert optimum(model, "cost") == 10 * (10 + 20)
    model.robust_shortage.deactivate()

    @model.Constraint(model.point_periods)
    def printed(m, j, t):
        before = m.shortage[j, t - 1] if t > 1 else 0
        return 10 * t + before - sum(m.delivered[j, s] for s in range(1, t + 1)) <= m.shortage[j, t]

    assert optimum(model, "cost") == 10 * (10 + 30)


def test_printed_16_and_17_allow_a_cycle_that_no_depot_feeds():
    model = build_model(on_a_line([[1], [1], [1]], [1, 50, 51], trucks=1), cuts=False)
    assert optimum(model, "cost") == 102
    # As printed they run from a depot to a point, which (18) and (19) already do.
    model.next_stop_not_earlier.deactivate()
    model.next_stop_not_later.deactivate()
    assert optimum(model, "cost") == 2 + 2


def test_the_clock_alone_allows_a_cycle_at_one_address():
    model = build_model(on_a_line([[1]] * 4, [1, 50, 50, 50], trucks=1, service_time=0), cuts=False)
    assert optimum(model, "cost") == 100
    model.no_instant_cycle.deactivate()
    assert optimum(model, "cost") == 2


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_cuts_change_no_optimum(objective):
    toy = random_toy(5, points=3, periods=1, features=["one_way", "zero_supply"])
    assert optimum(build_model(toy, cuts=False), objective) == optimum(build_model(toy), objective).expected


@settings(max_examples=15)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=5), st.integers(0, 10))
def test_the_duals_give_the_sorted_sum_of_deviations(deviations, tenths):
    data = on_a_line([[10] * len(deviations)], [0], supply=0).to_dict()
    data["points"][0]["deviation"], data["uncertainty"]["gamma"] = deviations, tenths / 10
    toy = mmrlrp.read(data)
    assert optimum(build_model(toy, "routes"), "cost") == 10 * sum(cumulative_need(toy, toy.points[0]))


def test_every_constraint_of_the_paper_carries_its_number():
    model = build_model(mmrlrp.read("plain"), cuts=False)
    docs = [part.doc or part.rule._fcn.__doc__ for part in model.component_objects(pyo.Constraint)]
    assert all(doc.startswith("(") for doc in docs)
    docs += [part.doc or "" for part in model.component_objects(pyo.Var)]
    numbers = {int(number) for doc in docs for number in re.findall(r"\((\d+)\)", doc)}
    assert numbers >= {*range(4, 28), *range(44, 48)}


@settings(max_examples=15)
@given(
    st.integers(0, 1000), st.sets(st.sampled_from(["one_way", "missing_road", "travel_times", "one_address"]))
)
def test_tours_are_the_efficient_ones_among_all_orders(seed, features):
    data = Tables(random_toy(seed, points=5, features=features))
    subsets = [subset for count in range(1, 6) for subset in combinations(data.points, count)]
    for subset, tours in zip(subsets, efficient_tours(data, "D1", data.points), strict=True):

        def length(order):
            legs = list(pairwise(("D1", *order, "D1")))
            return tuple(round(sum(of(*leg) for leg in legs), 9) for of in (data.distance, data.duration))

        lengths = {length(order) for order in permutations(subset)} - {(np.inf, np.inf)}
        efficient = [a for a in lengths if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in lengths)]
        assert [length(tour.stops) for tour in tours] == sorted(efficient)


def test_an_earlier_use_of_highs_with_more_threads_does_no_harm(after_highs):
    assert after_highs(3, lambda: optimum(build_model(on_a_line([[5]], [1])), "cost")) == 2


def test_the_stated_sizes_are_those_of_the_models():
    toy = mmrlrp.read("gaps")
    assert size.route_count(toy) == len(build_model(toy, "routes").uses)
    assert size.arc_count(toy) == len(build_model(toy, "arcs").drives)


def test_a_large_instance_is_refused_with_the_limit_and_the_alternative():
    with pytest.raises(
        mmrlrp.InputError, match=r"over a trillion routes \(the limit is 100,000\).*picea-g-td"
    ):
        mmrlrp.solve(random_toy(0, points=200), "exact")
    with pytest.raises(mmrlrp.InputError, match=r"arcs \(the limit is 5,000\)\. Use --formulation routes"):
        mmrlrp.solve(random_toy(0, points=12, periods=6), "exact", formulation="arcs")


def test_extra_tours_count_against_the_limit(monkeypatch):
    toy = random_toy(0, points=5, features=["travel_times"])
    monkeypatch.setattr(size, "MOST_ROUTES", size.route_count(toy))
    with pytest.raises(mmrlrp.InputError, match="shortest tours are not its quickest"):
        build_model(toy, "routes")


def test_only_a_small_instance_finishes_soon():
    assert finishes_soon(mmrlrp.read("plain"), Settings())
    assert not finishes_soon(mmrlrp.read("eight"), Settings())


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_written_model_has_the_same_optimum_whatever_the_ids(suffix, tmp_path):
    data = on_a_line([[50], [1]], [1, -1], capacity=30).to_dict()
    data["points"][0]["id"], data["points"][1]["id"] = "医院 <甲>", "医院 <乙>"
    write_model(build_model(mmrlrp.read(data)), tmp_path / f"toy.{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"toy.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(204)


@pytest.mark.slow
def test_a_start_is_evaluated_again_on_the_instance_being_solved():
    cheapest = partial(mmrlrp.solve, mmrlrp.read("plain"), "exact", minimize="cost", seeded=False)
    (plan,) = cheapest(gamma=1, start=cheapest(gamma=0)).plans
    assert plan.cost == pytest.approx(4006.51, abs=0.005)
    fastest = partial(cheapest, minimize="time")
    assert fastest(min_met=0.7, start=fastest()).plans[0].demand_met >= 0.7 - 1e-6


def test_a_rule_that_is_not_listed_is_refused_by_the_routes_model_and_by_brute_force(monkeypatch):
    monkeypatch.setitem(size.FOLLOWED_RULES, "routes", ())
    monkeypatch.setattr(brute_force, "CHECKED_RULES", ())
    toy = random_toy(0, features=["as_needed"])
    for attempt in (partial(build_model, toy, "routes"), partial(brute_force.brute_force, toy)):
        with pytest.raises(mmrlrp.InputError, match="cannot follow `visits`"):
            attempt()
