"""The heuristic's plans do not depend on the units, nor on how large a "must serve" penalty is."""

import mmrlrp
import numpy as np
import pytest
from exact_checks import DATA, values
from mmrlrp.instances.generators.random_toy import FIELD_RULES, in_other_units, random_toy

pytestmark = pytest.mark.slow

TOY = random_toy(1, 3, 1, 2, features=FIELD_RULES)


def solved(instance, **options):
    return mmrlrp.solve(instance, "picea-g-td", **{"generations": 4, "workers": 1} | options)


@pytest.mark.parametrize("factors", [(1e-9, 1e-9, 1e-9), (1e6, 1e6, 1e6), (1e-6, 1, 1), (1, 1e9, 1e-6)])
def test_the_best_values_are_the_same_in_any_units(factors):
    _, money, time = factors
    usual, other = solved(TOY), solved(in_other_units(TOY, *factors))
    assert values(other.plans).min(0) / (time, money, 1) == pytest.approx(
        values(usual.plans).min(0), rel=2e-3
    )


def test_caps_and_starting_plans_are_taken_in_the_instances_units():
    tiny = in_other_units(TOY, 1e-6, 1e-6, 1e-6)
    first = solved(tiny)
    cap = float(np.median(values(first.plans)[:, 1]))
    second = solved(tiny, generations=0, max_cost=cap, start=first)
    assert values(second.plans)[:, 1].max() <= cap * (1 + 1e-9)
    assert second.pick("cheapest").cost <= first.pick("cheapest").cost * (1 + 1e-9)


@pytest.mark.parametrize("penalty", [1e9, 1e12])
def test_a_huge_penalty_does_not_turn_cost_into_a_tie(penalty):
    instance = mmrlrp.read(DATA / "huge-penalty.json").model_copy(update={"shortage_penalty": penalty})
    assert solved(instance, minimize="cost", generations=12).plans[0].cost <= 1018.62
