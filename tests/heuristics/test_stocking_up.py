from itertools import product
from types import SimpleNamespace

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from mmrlrp.heuristics.memetic.stocking_up import cheaper_depots
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.model.problem import problem_of
from reference import seeds


@given(seeds)
def test_cheaper_depots_pay_less_and_still_supply_every_period(seed):
    rng = np.random.default_rng(seed)
    supply, rent, opened = rng.uniform(1, 9, (3, 5)), rng.uniform(1, 2, 5), rng.random((3, 5)) < 0.7
    need = 0.8 * (supply * opened).sum(1, keepdims=True).cumsum(0)
    found = cheaper_depots(SimpleNamespace(supply=supply, rent=rent, need=need), opened, rng)
    if found is not None:
        assert (found * rent).sum() < (opened * rent).sum()
        assert all((supply * found)[: period + 1].sum() >= need[period] - 1e-9 for period in range(3))
        assert (found.any(1) == opened.any(1)).all()


def test_a_larger_depot_earlier_lets_a_later_one_close():
    data = SimpleNamespace(
        supply=np.array([[4.0, 5, 9]] * 2), rent=np.ones(3), need=np.array([[5.0], [14.0]])
    )
    found = cheaper_depots(data, np.array([[0, 1, 0], [1, 1, 0]], bool), np.random.default_rng(0))
    assert found.sum(1).tolist() == [1, 1] and (data.supply * found).sum() >= 14


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [1e4, 1e9])
def test_the_cheapest_plan_of_a_front_rents_no_more_depots_than_its_demand_needs(penalty):
    data = generate_instance("R-3-5-30").to_dict() | {"shortage_penalty": penalty}
    for depot in data["depots"]:
        depot["supply"] = [3 * amount for amount in depot["supply"]]
    instance = mmrlrp.read(data)
    arrays, choices = problem_of(instance), np.reshape([*product((0, 1), repeat=15)], (-1, 3, 5))
    enough = ((choices * arrays.supply).sum(2).cumsum(1) >= arrays.need.sum(1)).all(1)
    fewest = choices[enough & choices.any(2).all(1)].sum((1, 2)).min()
    plan = mmrlrp.solve(instance, "picea-g-td", generations=10).pick("cheapest")
    assert plan.disutility < 1e-6
    assert sum(len({route.depot for route in period.routes}) for period in plan.periods) == fewest
