"""The exact method under the field rules: against brute force, tables of values, and cases worked by hand."""

import highspy
import mmrlrp
import numpy as np
import pytest
from exact_checks import DATA, assert_tidy, exact, hold_against_brute_force, mixed_toy, table, values
from mmrlrp.analysis.indicators import covering_resolution
from mmrlrp.instances.generators.random_toy import FIELD_RULES, random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.custom import build_model, sweep_model, write_model
from mmrlrp.model.exact.milp import NO_LIMITS, Milp
from mmrlrp.model.exact.solve import finishes_soon
from mmrlrp.model.formulations import size
from mmrlrp.model.formulations.routes import build_routes
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.settings import Settings


def star(demands, truck=(), depot=(), point=(), **settings):
    """One depot, with each point 1 from it and 10 from the others. A unit short costs 10."""
    sites = range(len(demands) + 1)
    return mmrlrp.read(
        {"periods": 1, "speed": 1, "cost_per_distance": 1, "shortage_penalty": 10}
        | {"distances": [[0 if a == b else 10 if a and b else 1 for b in sites] for a in sites]}
        | {"vehicles": [{"id": "truck", "capacity": 10, **dict(truck)}]}
        | {"depots": [{"id": "D", "rent": 0, "supply": [100], **dict(depot)}]}
        | {"points": [{"id": f"P{n}", "demand": [q], **dict(point)} for n, q in enumerate(demands, 1)]}
        | settings
    )


def cheapest(toy, **options):
    front = exact(toy, minimize="cost", **options)
    (plan,) = front.plans
    assert front.complete and plan.cost == pytest.approx(values(brute_force(toy))[:, 1].min())
    assert_tidy(toy, plan)
    return plan


def loads(plan):
    return sorted([quantity for _, quantity in route.stops] for route in plan.periods[0].routes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_mixed_rules_agree_with_brute_force(seed):
    hold_against_brute_force(mixed_toy(seed))


@pytest.mark.slow
def test_both_formulations_follow_the_shared_rules():
    shared = ["min_met", "carry_over", "stock", "holding_cost", "storage", "priority", "proportional"]
    assert hold_against_brute_force(random_toy(3, 2, 2, 2, features=[*shared, "whole_units"])) > 1


@pytest.mark.slow
@pytest.mark.parametrize(("name", "resolution"), [("day", 0.01), ("split", 0.2), ("all", 0.2)])
def test_a_field_toy_reaches_each_minimum_and_covers_each_row(name, resolution):
    front, rows = (
        exact(mmrlrp.read(DATA / f"field-{name}.json"), resolution=resolution),
        table(f"field-{name}"),
    )
    assert front.complete and values(front.plans).min(0) == pytest.approx(rows.min(0), abs=2e-6)
    assert covering_resolution(values(front.plans), rows) <= front.details["proven_resolution"] + 1e-6


@pytest.mark.slow
def test_the_stock_toy_has_its_known_least_time():
    front = exact(mmrlrp.read(DATA / "field-stock.json"), minimize="time")
    assert front.complete and front.plans[0].time == pytest.approx(table("field-stock")[:, 0].min())


@pytest.mark.parametrize("whole_units", [False, True])
def test_one_tour_is_driven_several_times(whole_units):
    assert loads(cheapest(star([25], split_deliveries=True, whole_units=whole_units))) == [[5], [10], [10]]


def test_trips_that_fit_the_shifts_in_sum_must_still_fit_one_by_one():
    plan = cheapest(star([10] * 3, {"count": 2, "trips": 3, "shift": 3.9}, visits="as_needed", min_met=0))
    assert sorted(route.unit for route in plan.periods[0].routes) == [1, 2]


@pytest.mark.parametrize("shift", [None, 9])
@pytest.mark.parametrize(("start_time", "units", "time"), [(0, [1, 2], 4), (3, [1, 1], 8)])
def test_a_vehicle_reloads_only_where_that_is_quicker_than_starting_another(shift, start_time, units, time):
    day = {"start_time": start_time, "reload_time": 1}
    plan = cheapest(star([10, 10], {"count": 2, "trips": 2, "shift": shift}, day))
    assert [route.unit for route in plan.periods[0].routes] == units and plan.time == time


@pytest.mark.parametrize(("direct", "stops"), [(None, [[0, 10]]), (3, [[0, 10]]), (2, [[10]])])
def test_a_stop_that_gets_nothing_stays_only_as_a_shortcut(direct, stops):
    roads = [[0, 1, direct], [1, 0, 1], [2, 5, 0]]
    assert loads(cheapest(star([0, 10], visits="as_needed", min_met=0, distances=roads))) == stops


@pytest.mark.parametrize("formulation", ["routes", "arcs"])
@pytest.mark.parametrize(("at_point", "shipped"), [(0.5, 10), (1, 4), (2, 4)])
def test_more_than_is_needed_is_shipped_only_where_it_is_cheaper_to_hold(at_point, shipped, formulation):
    toy = star([4], depot={"holding_cost": 1}, point={"holding_cost": at_point}, carry_over=True)
    assert loads(cheapest(toy, formulation=formulation)) == [[shipped]]


@pytest.mark.parametrize("formulation", ["routes", "arcs"])
def test_only_the_floor_ships_to_a_point_without_priority_and_a_last_unit_counts_in_part(formulation):
    toy = star([2.5, 2.5], point={"priority": 0}, whole_units=True, min_met=0.9)
    assert loads(cheapest(toy, formulation=formulation)) == [[2], [3]]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "factor"), [(1031, 1e3), (1006, 1e5)])
def test_large_quantities_neither_overload_a_truck_nor_stall_the_tree(seed, factor):
    data, notices = mixed_toy(seed).to_dict(), []
    for record in data["points"] + data["depots"] + data["vehicles"]:
        for key in record.keys() & {"demand", "supply", "stock", "storage", "backlog", "capacity"}:
            record[key] = (factor * np.array(record[key])).tolist()
    front = exact(mmrlrp.read(data), resolution=0.05, notice=notices.append)
    assert front.complete and not notices


def test_a_plan_with_units_and_split_stops_is_a_mip_start():
    toy = star([25, 5], {"count": 3, "trips": 2, "shift": 14.5}, {"start_time": 1}, split_deliveries=True)
    trips = [(3, {"P1": 10}), (1, {"P1": 10}), (3, {"P2": 5, "P1": 5})]
    routes = (Route("D", "truck", tuple(map(Stop._make, stops.items())), unit) for unit, stops in trips)
    seed, milp = Evaluator(toy).plan([Period(tuple(routes))]), Milp(build_routes(toy))
    assert milp.program.values(milp.solution(seed, NO_LIMITS, np.ones(3))) == pytest.approx(seed.values)
    assert milp.score(seed.periods).values == pytest.approx(seed.values)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"minimize": "cost"}, {"formulation": "arcs"}])
def test_a_floor_out_of_reach_gives_the_most_that_can_be_met(options):
    roads = [[0, 1, 1, 1], [1, 0, None, None], [1, None, 0, 1], [1, None, 1, 0]]
    toy = star([2, 10, 10], {"count": 2}, distances=roads)
    with pytest.raises(mmrlrp.InputError, match=r"`min_met` = 0.6: the most that can be met is 0.5454\."):
        exact(toy, min_met=0.6, **options)
    assert exact(toy, min_met=0.5454, **options).plans[0].demand_met == pytest.approx(12 / 22)


@pytest.mark.slow
def test_a_floor_out_of_reach_within_a_cap_names_both():
    with pytest.raises(mmrlrp.InputError, match="none with time at most 3 reaches `min_met` = 0.9.* is 0.5"):
        exact(star([10, 10], visits="as_needed", min_met=0.9), max_time=3)


def test_routes_that_cannot_be_driven_blame_the_shift_and_not_the_floor():
    with pytest.raises(mmrlrp.InputError, match="no set of routes.*stand in the way: `shift`$"):
        exact(star([5, 5], {"count": 1, "shift": 5}, min_met=0.1))


def test_arcs_refuses_by_name_the_rules_that_it_lacks():
    toy = random_toy(0, features=FIELD_RULES)
    lacking = "arcs formulation cannot follow `visits`, `split_deliveries`, `reload_time`, `access`, `depot`"
    for attempt in (lambda: exact(toy, formulation="arcs"), lambda: build_model(toy)):
        with pytest.raises(mmrlrp.InputError, match=lacking):
            attempt()
    with pytest.raises(mmrlrp.InputError, match=r"routes \(the limit is 100,000\)\. Use --method"):
        size.choose_formulation(random_toy(0, 17, 1, 1, features=["as_needed"]), None)


def test_a_model_needs_its_floor_as_a_number(tmp_path):
    with pytest.raises(mmrlrp.InputError, match="min_met.*'auto'"):
        build_model(star([5], min_met="auto"))
    model = build_model(star([5], visits="as_needed"), "routes")
    for attempt in (lambda: sweep_model(model), lambda: write_model(model, tmp_path / "m.lp", "time")):
        with pytest.raises(mmrlrp.InputError, match="min_met.*absent floor"):
            attempt()
    assert sweep_model(model, minimize="cost").plans[0].cost == 2


@pytest.mark.slow
def test_a_written_model_keeps_the_rules(tmp_path):
    write_model(build_model(mmrlrp.read(DATA / "field-all.json"), "routes"), tmp_path / "m.mps", "time")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "m.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(table("field-all")[:, 0].min())


def test_a_users_constraint_keeps_a_stop_that_gets_nothing():
    model = build_model(star([0, 10], visits="as_needed", min_met=0), "routes")
    model.allocated["D", "P1", 1].fix(1)
    assert loads(sweep_model(model, minimize="cost").plans[0]) == [[0], [10]]


def test_the_stated_size_knows_the_rules(monkeypatch):
    toy = random_toy(0, features=["as_needed", "idle_periods", "access", "home_depot"])
    assert size.route_count(toy) == len(build_model(toy, "routes").uses)
    toy = star([5, 5, 5], {"count": 2, "trips": 2, "shift": 99}, split_deliveries=True)
    model = build_model(toy, "routes")
    assert size.route_count(toy) == len(model.uses) + len(model.shipped) + len(model.drives)
    many_vehicles = star([1e6], {"trips": 2, "shift": 9}, {"supply": [1e6]}, split_deliveries=True)
    with pytest.raises(mmrlrp.InputError, match="shared among many vehicles"):
        build_model(many_vehicles, "routes")


def test_rules_that_add_choices_keep_auto_from_the_exact_method():
    def soon(toy):
        return finishes_soon(toy, Settings())

    assert soon(random_toy(0, 6)) and soon(random_toy(0, 4, features=["as_needed"]))
    assert not soon(random_toy(0, 6, features=["as_needed"]))
    assert soon(star([30], split_deliveries=True)) and not soon(star([900], split_deliveries=True))
