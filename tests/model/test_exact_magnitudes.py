"""No result of the exact method depends on the units, and what it cannot solve safely it refuses."""

import mmrlrp
import numpy as np
import pytest
from exact_checks import DATA, exact, values
from mmrlrp.analysis import differential
from mmrlrp.analysis.indicators import covering_resolution
from mmrlrp.instances.generators.random_toy import in_other_units, random_toy
from mmrlrp.model.exact.custom import build_model, sweep_model
from mmrlrp.model.plan import Period, Route, Stop

PLAIN = mmrlrp.read("plain")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [454, 740, *range(2000, 2040)])
def test_the_exact_method_agrees_with_brute_force_at_any_magnitude(seed):
    outcome, detail = differential.trial(seed)
    sound = (differential.AGREES, differential.NO_PLAN, differential.REFUSED, differential.TOO_LARGE)
    assert outcome in sound, detail


def test_a_trial_notices_a_front_that_lacks_plans(monkeypatch):
    real = differential.solve_exact

    def thinned(instance, settings):
        front = real(instance, settings)
        front.plans, front.segments = front.plans[-1:], []
        return front

    monkeypatch.setattr(differential, "solve_exact", thinned)
    assert any(differential.trial(seed).outcome == differential.FALSE for seed in range(2000, 2040))


@pytest.mark.slow
@pytest.mark.parametrize("factors", [(1e-6, 1e4, 1e-6), (1e7, 1e-7, 1e6)])
def test_the_entire_front_is_the_same_in_any_units(factors):
    toy = random_toy(4, 3, 1, features=["travel_times"])
    _, money, time = factors
    usual, other = (exact(each, resolution=0) for each in (toy, in_other_units(toy, *factors)))
    assert other.complete and other.segments == usual.segments != []
    assert values(other.plans) / (time, money, 1) == pytest.approx(values(usual.plans), rel=1e-6)


@pytest.mark.slow
def test_small_units_are_covered_as_finely():
    front = exact(mmrlrp.read(DATA / "plain-days.json"))
    truth = values(exact(PLAIN, resolution=0).plans)
    assert front.complete and covering_resolution(values(front.plans) * (24, 1e5, 1), truth) <= 0.01


@pytest.mark.parametrize("name", ["billion", "billions-41"])
def test_billions_of_whole_units_are_refused(name):
    instance = mmrlrp.read(DATA / f"{name}.json")
    for attempt in (exact, lambda each: sweep_model(build_model(each))):
        with pytest.raises(mmrlrp.InputError, match="whole_units: a point needs .* the limit is 100,000,000"):
            attempt(instance)


def test_billions_are_solved_where_they_need_not_be_whole():
    data = mmrlrp.read(DATA / "billion.json").to_dict() | {"whole_units": False}
    (plan,) = exact(mmrlrp.read(data)).plans
    assert plan.proven and (plan.cost, plan.disutility) == pytest.approx((20, 0))


def test_amounts_too_far_apart_are_refused_by_name_and_left_to_the_heuristic():
    data, notices = PLAIN.to_dict(), []
    data["points"][0]["demand"][0] = 1e-7
    with pytest.raises(mmrlrp.InputError, match=r"goods: .* is over 1e\+06 times a demand \(1e-07\)"):
        exact(mmrlrp.read(data))
    front = mmrlrp.solve(mmrlrp.read(data), minimize="cost", time_limit=0.1, notice=notices.append)
    assert front.method == "picea-g-td" and "precision" in notices[0]


def test_minimising_does_not_creep_along_a_tie():
    front = exact(mmrlrp.read(DATA / "creep.json"), minimize="time")
    assert front.complete and front.plans[0].proven and front.details["regions"] < 10
    assert front.plans[0].values == pytest.approx((4.825, 21397.4, 1.230842), rel=1e-6)


@pytest.mark.parametrize("resolution", [0.01, 0])
def test_a_plan_on_a_large_cap_is_kept(resolution):
    front = exact(mmrlrp.read(DATA / "plan-on-the-cap.json"), max_cost=8_107_380, resolution=resolution)
    costs = values(front.plans)[:, 1]
    assert front.complete and (costs.min(), costs.max()) == pytest.approx((7_910_400, 8_107_380), rel=1e-9)


def test_the_evaluator_holds_tiny_amounts_to_their_limits():
    tiny = in_other_units(PLAIN, goods=1e-9)
    stops = tuple(Stop(point.id, 20e-9) for point in tiny.points)
    plan = mmrlrp.Plan(*np.zeros(4), (Period((Route("D1", "truck", stops),)),) * 2)
    assert any("vehicle capacity" in fault for fault in mmrlrp.evaluate(tiny, plan).violations)
