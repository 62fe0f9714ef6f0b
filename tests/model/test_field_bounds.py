"""The relaxations under the field rules."""

from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model.bounds import prove
from mmrlrp.model.bounds.relaxations.ladder import RELAXATIONS
from mmrlrp.model.bounds.relaxations.routes import Routes
from mmrlrp.model.bounds.targets import best_known
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.front import ALONE
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings
from random_plans import random_plans
from test_bounds import COST, DISUTILITY, MIX, TIME, relaxed, toy_optimum

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["field-day", "field-split", "field-stock", "field-all"])
@pytest.mark.parametrize("weights", [*ALONE, MIX])
def test_bounds_on_the_field_toys_are_valid_and_the_best_is_close(name, weights):
    instance, optimum = mmrlrp.read(DATA / f"{name}.json"), toy_optimum(name, weights)
    steps = {kind: 80 if kind is Routes else 8 for kind in RELAXATIONS}
    best = max(relaxed(kind, instance, weights, optimum, most) for kind, most in steps.items())
    assert best <= optimum + 1e-5 * max(1, optimum)
    assert best >= (0.5 if weights == DISUTILITY else 0.85) * optimum


def toys(*sizes):
    return st.builds(
        lambda seed, size, features, rules: random_toy(seed, *size, features=features | rules),
        st.integers(0, 10_000),
        st.sampled_from(sizes),
        st.sets(st.sampled_from(FEATURES), max_size=3),
        st.sets(st.sampled_from(FIELD_RULES), min_size=4),
    )


def assert_valid(instance, weights, values):
    assume(values)
    best = min(np.dot(row, weights) for row in values)
    for relaxation in RELAXATIONS:
        assert relaxed(relaxation, instance, weights, best, steps=10) <= best + 1e-7 * max(1, best)


@pytest.mark.slow
@settings(max_examples=20)
@given(toys((1, 1, 2), (1, 2, 1), (2, 1, 1)), st.sampled_from([*ALONE, MIX]))
def test_no_relaxation_exceeds_what_brute_force_finds(instance, weights):
    assert_valid(instance, weights, [plan.values for plan in brute_force(instance)])


@pytest.mark.slow
@settings(max_examples=8)
@given(toys((2, 2, 3), (3, 2, 2)), st.sampled_from([*ALONE, MIX]))
def test_no_relaxation_exceeds_a_random_plan(instance, weights):
    assert_valid(instance, weights, [result.values for _, result in random_plans(instance, 0, 100)])


def shuttle(truck=(), depot=(), point=(), **keys):
    """One point, wanting 10 in each of two periods. A trip takes 2.5 after a start at 1, and costs 20."""
    return mmrlrp.read(
        {"periods": 2, "speed": 10, "cost_per_distance": 1, "shortage_penalty": 5}
        | {"vehicles": [{"id": "truck", "count": 1, "capacity": 50} | dict(truck)]}
        | {
            "depots": [
                {"id": "D", "x": 0, "y": 0, "rent": 0, "start_time": 1, "supply": [50, 50]} | dict(depot)
            ]
        }
        | {"points": [{"id": "P", "x": 10, "y": 0, "service_time": 0.5, "demand": [10, 10]} | dict(point)]}
        | keys
    )


OPTIONAL = {"visits": "as_needed", "min_met": 0}
KEPT = {"carry_over": True, "depot": {"holding_cost": 2}}
SHUTTLING = {"split_deliveries": True, "depot": {"reload_time": 0.25}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "weights", "optimum"),
    [
        (OPTIONAL, COST, 20),
        (OPTIONAL | {"min_met": 1}, TIME, 3.5),
        (OPTIONAL | {"min_met": 0.6, "truck": {"capacity": 10}}, TIME, 7),
        (OPTIONAL | {"point": {"storage": 10}}, COST, 40),
        (OPTIONAL | {"point": {"holding_cost": 1.5, "backlog": -12}}, COST, 20 + 3),
        (OPTIONAL | {"point": {"priority": 0.1}}, COST, 15),
        ({"carry_over": True, "depot": {"supply": [0, 0], "stock": 15}, "truck": {"capacity": 10}}, COST, 65),
        (KEPT, COST, 40),  # all 100 units are shipped, though 20 are needed
        (KEPT | {"point": {"storage": 30}}, COST, 40 + 2 * (20 + 60)),
        (KEPT | {"point": {"holding_cost": 3}, "shortage_penalty": 0}, COST, 40 + 2 * (40 + 80)),
        (SHUTTLING | {"truck": {"capacity": 5, "trips": 2}, "min_met": 1}, TIME, 2 * (1 + 5 + 0.25)),
        (SHUTTLING | {"truck": {"capacity": 5, "trips": 2, "shift": 5.2}}, COST, 40 + 5 * (5 + 10)),
        ({"truck": {"capacity": 5}, "fairness": "proportional"}, DISUTILITY, 0.5),
    ],
)
def test_each_rule_is_followed_up_to_the_optimum_and_no_further(keys, weights, optimum):
    bounds = [relaxed(relaxation, shuttle(**keys), weights, optimum) for relaxation in RELAXATIONS]
    assert max(bounds) == pytest.approx(optimum, rel=1e-5)


@pytest.mark.slow
def test_visits_that_only_just_break_a_shift_do_not_end_the_search():
    optimum = toy_optimum("field-all", DISUTILITY)
    bound = relaxed(Routes, mmrlrp.read(DATA / "field-all.json"), DISUTILITY, optimum, steps=2000)
    assert 0.95 * optimum < bound < optimum + 1e-5


def test_a_rule_that_the_relaxations_do_not_know_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(prove, "FOLLOWED_RULES", ())
    with pytest.raises(mmrlrp.InputError, match="bound cannot follow `shift`"):
        prove.prove_bounds(shuttle(truck={"shift": 9}), {COST: 40}, Run(Settings(time_limit=600)))


@pytest.mark.slow
def test_the_bounds_of_an_exact_front_lie_just_below_it():
    instance = random_toy(3, 2, 2, 2, features=FIELD_RULES)
    front = mmrlrp.solve(instance, "exact", resolution=0.2, seeded=False, workers=1)
    targets = {weights: best_known(front, weights) for weights in (TIME, COST)}
    # Aiming higher leaves nothing but their validity to hold the bounds back.
    for weights, value, _ in prove.prove_bounds(
        instance, {w: 1.02 * v for w, v in targets.items()}, Run(Settings(time_limit=600))
    ):
        assert 0.95 * targets[weights] <= value <= targets[weights] * (1 + 1e-7)
