"""A user's own constraints: each is honoured, or refused by name."""

import mmrlrp
import pyomo.environ as pyo
import pytest
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.exact.custom import build_model, sweep_model, write_model
from mmrlrp.model.formulations.routes import build_routes
from mmrlrp.model.formulations.user_edits import CUTS
from pyomo.gdp import Disjunction
from segment_fronts import contested

THREE_POINTS = {
    "periods": 1,
    "speed": 40,
    "cost_per_distance": 1,
    "shortage_penalty": 10,
    "uncertainty": {"alpha": 0.5, "gamma": 0},
    "vehicles": [{"id": "v", "capacity": 40, "fixed_cost": 10, "count": 2}],
    "depots": [
        {"id": "D1", "x": 0, "y": 0, "rent": 50, "supply": [50]},
        {"id": "D2", "x": 30, "y": 0, "rent": 60, "supply": [50]},
    ],
    "points": [
        {"id": "P1", "x": 5, "y": 5, "demand": [10]},
        {"id": "P2", "x": 25, "y": 5, "demand": [20]},
        {"id": "P3", "x": 15, "y": 20, "demand": [40]},
    ],
}
either_formulation = pytest.mark.parametrize("formulation", ["arcs", "routes"])


def three_points(formulation="arcs", cuts=True, **changes):
    return build_model(mmrlrp.read(THREE_POINTS | changes), formulation, cuts=cuts)


def cheapest(model, **options):
    front = sweep_model(model, minimize="cost", **options)
    assert front.complete and front.plans[0].proven
    return front.plans[0]


def drops(plan):
    return [stop.quantity for route in plan.periods[0].routes for stop in route.stops]


def requiring(rule):
    return lambda model: model.add_component("mine", pyo.Constraint(expr=rule(model)))


def test_a_fixed_variable_holds_and_a_nonlinear_constraint_is_named():
    model = build_model(mmrlrp.read("plain"), "routes")
    model.open["D1", 1].fix(0)
    (plan,) = sweep_model(model, minimize="time").plans
    assert {route.depot for route in plan.periods[0].routes} == {"D2"}
    model.curved = pyo.Constraint(expr=model.time**2 <= 100)
    with pytest.raises(mmrlrp.InputError, match="curved is not linear"):
        sweep_model(model)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda m: m.add_component("one", pyo.SOSConstraint(var=m.open, sos=1)), "one: .* SOSConstraint"),
        (
            lambda m: m.add_component(
                "either", Disjunction(expr=[[m.open["D1", 1] == 0], [m.open["D2", 1] == 0]])
            ),
            "either: .* Disjunction",
        ),
        (lambda m: m.add_component("pallets", pyo.Var(domain=pyo.RangeSet(0, 36, 12))), "pallets: .* gaps"),
        (lambda m: m.cost.set_value(m.cost.expr + 1000 * m.open["D2", 1]), "cost: has been changed"),
        (lambda m: m.received["P1", 1].set_value(99), "received: has been changed"),
        (lambda m: m.visited_once["P1", 1].deactivate(), "visited_once: has been deactivated"),
        (lambda m: m.del_component("depot_supply"), "depot_supply: has been deactivated or deleted"),
        (lambda m: m.depot_supply["D1", 1].set_value(m.open["D1", 1] <= 1), "depot_supply: has been changed"),
        (lambda m: setattr(m.open, "domain", pyo.UnitInterval), "open: .* only be narrowed"),
        (lambda m: m.delivered["P1", 1].fix(1e6), "delivered: .* only be narrowed"),
        (lambda m: m.open["D1", 1].fix(), "open: is fixed, but has no value"),
        (lambda m: m.shortage["P1", 1].fix(5), "shortage: could raise `shortage`"),
        (lambda m: setattr(m.shortage, "domain", pyo.NonNegativeIntegers), "shortage: could raise"),
        (requiring(lambda m: m.shortage["P1", 1] <= m.shortage["P2", 1]), "mine: could raise `shortage`"),
        (requiring(lambda m: m.point_disutility["P1", 1] == 1), "mine: could raise `point_disutility`"),
        (requiring(lambda m: 2 * m.cost >= 900), "mine: could raise `cost`"),
        (requiring(lambda m: m.total_met <= 50), "mine: could lower `total_met`"),
        (requiring(lambda m: m.budget_dual["P1", 1] <= 0), "mine: could lower `budget_dual`"),
        (requiring(lambda m: sum(m.arrival["P1", :, 1]) >= 1), "mine: adds up `arrival`"),
        (requiring(lambda m: m.time <= three_points().arrival["P1", "v#1", 1]), "mine: uses arrival.* not a"),
    ],
)
def test_what_a_sweep_cannot_follow_is_refused_by_name(edit, named):
    model = three_points(min_met=0.5)
    edit(model)
    with pytest.raises(mmrlrp.InputError, match=named):
        sweep_model(model, minimize="cost")


@either_formulation
@pytest.mark.parametrize("search", ["tree", "highs"])
def test_one_depot_at_most(formulation, search):
    model = three_points(formulation)
    model.one = pyo.Constraint(expr=sum(model.open.values()) <= 1)
    assert cheapest(model, search=search).cost == pytest.approx(352.66, abs=0.005)


@either_formulation
def test_a_least_drop_brings_a_point_more_than_it_needs(formulation):
    model = three_points(formulation)
    model.drop = pyo.Constraint(model.point_periods, rule=lambda m, j, t: m.delivered[j, t] >= 12)
    plan = cheapest(model)
    assert sorted(drops(plan)) == pytest.approx([12, 20, 40])
    assert plan.cost == pytest.approx(cheapest(three_points(formulation)).cost)


@either_formulation
def test_pallets_may_overshoot_a_need(formulation):
    model = three_points(formulation)
    model.n = pyo.Var(model.point_periods, domain=pyo.NonNegativeIntegers)
    model.drop = pyo.Constraint(model.point_periods, rule=lambda m, j, t: m.delivered[j, t] == 12 * m.n[j, t])
    plan = cheapest(model)
    assert sorted(drops(plan)) == pytest.approx([12, 24, 36])
    assert plan.cost == pytest.approx(272.57, abs=0.005)


def test_split_deliveries_may_take_more_trips_than_a_good_plan_would():
    fleet = [{"id": "v", "capacity": 40, "fixed_cost": 10, "count": 7}]
    one_point = {"points": THREE_POINTS["points"][:1], "split_deliveries": True}
    model = three_points("routes", vehicles=fleet, **one_point)
    model.trips["D1", "v", 1].fix(6)
    assert len(cheapest(model).periods[0].routes) == 6
    with pytest.warns(InputWarning, match="has 2 vehicles of type v"):
        three_points("routes", vehicles=[{"id": "v", "capacity": 40}], **one_point)


def test_solve_keeps_its_tight_limits():
    assert build_routes(mmrlrp.read(THREE_POINTS)).model.delivered["P1", 1].ub == 10


def test_a_rule_may_single_out_one_of_like_vehicles(tmp_path):
    model = three_points()
    model.visits["P1", "v#2", 1].fix(1)
    assert cheapest(model).cost == pytest.approx(cheapest(three_points()).cost)
    write_model(model, tmp_path / "model.lp")
    assert "like_vehicles" not in (tmp_path / "model.lp").read_text()
    assert all(row.active for row in model.cuts.like_vehicles_in_order.values())


def test_only_a_model_with_every_order_of_stops_can_be_asked_for_a_slower_plan():
    models = [three_points(), three_points(cuts=False), three_points("routes")]
    for model in models:
        model.slow = pyo.Constraint(expr=model.time >= 2.5)
    assert sweep_model(models[0], minimize="time").plans[0].time >= 2.5
    for model in models[1:]:
        with pytest.raises(mmrlrp.InputError, match="slow: could raise `time`"):
            sweep_model(model)


def test_limits_from_above_and_left_out_cuts_are_honoured_in_a_clone_and_recorded():
    model = three_points("routes").clone()
    model.last_vehicle_part_full.deactivate()
    model.open["D2", 1].fix(0)
    model.worst = pyo.Var(bounds=(0, 8))
    model.even = pyo.Constraint(model.point_periods, rule=lambda m, j, t: m.shortage[j, t] <= m.worst)
    front = sweep_model(model, minimize="cost")
    assert max(mmrlrp.evaluate(front.instance, front.plans[0]).shortage[0]) <= 8 + 1e-6
    assert front.details["own_constraints"] == ["open", "even"]
    model.worst.setub(6)
    with pytest.raises(mmrlrp.InputError, match="no feasible plan that meets open, even"):
        sweep_model(model, minimize="cost")


def test_quantities_made_whole_are_refused_only_where_they_would_be_mixed():
    model = three_points()
    model.delivered.domain = pyo.NonNegativeIntegers
    model.delivered["P3", 1].setub(30.5)
    assert sorted(drops(cheapest(model))) == [10, 20, 30]
    with pytest.raises(mmrlrp.InputError, match="delivered: has been made whole"):
        sweep_model(model, resolution=0)


@pytest.mark.slow
@pytest.mark.parametrize("search", ["tree", "highs"])
def test_the_entire_front_has_no_segment_across_what_a_constraint_forbids(search):
    model = build_model(contested(), "routes")
    model.more = pyo.Var(domain=pyo.Binary)
    model.up_to_three = pyo.Constraint(expr=model.delivered["small", 1] <= 3 + 40 * model.more)
    model.or_from_four = pyo.Constraint(expr=model.delivered["small", 1] >= 4 * model.more)
    front = sweep_model(model, resolution=0, search=search)
    small = [round(mmrlrp.evaluate(front.instance, plan).delivered[0][0], 3) for plan in front.plans]
    spans = sorted((small[one - 1], small[other - 1]) for one, other in front.segments)
    assert front.is_entire and spans == [(0, 2.5), (2.5, 3), (4, 5), (5, 7.5), (7.5, 10)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"minimize": "cost"},
        {"minimize": "disutility"},
        {"search": "highs"},
        {"search": "highs", "resolution": 0},
    ],
)
def test_a_model_with_all_its_routes_fixed_is_solved_as_an_lp(options):
    model = build_model(mmrlrp.read("plain"))
    model.cheapest = pyo.Objective(expr=model.cost)
    pyo.SolverFactory("appsi_highs").solve(model)
    model.cheapest.deactivate()
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            variable.fix(round(variable.value or 0))
    front = sweep_model(model, **options)
    (plan,) = front.plans
    assert front.complete and plan.proven
    assert plan.values == pytest.approx((8.6957, 3755.5077, 6.2367), abs=1e-4)


@pytest.mark.parametrize("name", ["mine", "part.mine"])
def test_an_objective_of_ones_own_is_refused_by_name_until_it_is_deactivated(name, tmp_path):
    model = three_points()
    model.part = pyo.Block()
    owner = model.part if "." in name else model
    owner.mine = pyo.Objective(["P3"], rule=lambda _, j: model.delivered[j, 1], sense=pyo.maximize)
    for attempt in (lambda: sweep_model(model), lambda: write_model(model, tmp_path / "model.lp")):
        with pytest.raises(mmrlrp.InputError, match=rf"{name}: an Objective .* model.{name}.deactivate\(\)"):
            attempt()
    owner.mine.deactivate()
    model.minimized = pyo.Constraint(expr=model.time <= 9)
    write_model(model, tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text()
    assert "mine" not in text and "c_u_minimized_" in text


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda m: m.add_component("mine", Disjunction(expr=[[m.open["D1", 1] == 0], [m.open["D2", 1] == 0]])),
        lambda m: m.add_component("mine", pyo.Var(domain=pyo.RangeSet(0, 36, 12))),
        requiring(lambda m: pyo.exp(m.time) <= 9),
        requiring(lambda m: m.time <= three_points().arrival["P1", "v#1", 1]),
    ],
)
def test_what_a_file_cannot_hold_is_refused_by_name(edit, suffix, tmp_path):
    model = three_points()
    edit(model)
    with pytest.raises(mmrlrp.InputError, match=r"\bmine\b"):
        write_model(model, tmp_path / f"model.{suffix}")
    assert not list(tmp_path.iterdir())


@either_formulation
def test_without_cuts_a_model_is_smaller_and_has_the_same_optimum(formulation):
    tight, loose = (
        three_points(formulation, cuts, whole_units=True, uncertainty={"gamma": 0.3})
        for cuts in (True, False)
    )
    assert loose.nconstraints() < tight.nconstraints()
    assert not any(loose.component(name) is not None for name in (*CUTS, "cuts"))
    assert cheapest(loose).values == pytest.approx(cheapest(tight).values)
