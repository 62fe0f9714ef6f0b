import json
import math

import mmrlrp
import numpy as np
import pytest
from field_fronts import field_plan, field_toys, front_of, trip, village
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.demand import active_periods, deviations, disutility, reference_demand
from mmrlrp.model.front import write_front
from mmrlrp.planning import simulation
from mmrlrp.planning.simulation import simulate_plan
from sample_fronts import ROUTABLE_FEATURES, edited, simple_front, simple_plan

toys = st.builds(
    random_toy,
    st.integers(0, 999),
    periods=st.integers(1, 4),
    features=st.sets(st.sampled_from(ROUTABLE_FEATURES)),
)


def replay_by_hand(instance, plan, offsets):
    """`offsets[period][point]`, from -1 to 1, places each demand in its interval."""
    evaluation = mmrlrp.evaluate(instance, plan)
    shortage = unfairness = visits_exceeded = 0
    for j, point in enumerate(instance.points):
        balance = point.backlog
        for t in active_periods(point):
            balance += (
                point.demand[t] + offsets[t][j] * deviations(instance, point)[t] - evaluation.delivered[t][j]
            )
            shortage += max(0, balance)
            unfairness += disutility(max(0, balance) / reference_demand(point, t))
            visits_exceeded += balance > evaluation.shortage[t][j] + 1e-6
    cost = evaluation.cost - evaluation.shortage_cost + instance.shortage_penalty * shortage
    return cost, shortage, unfairness, visits_exceeded


@pytest.mark.slow
@given(toys, st.integers(0, 9))
def test_every_draw_matches_a_replay_by_hand(instance, seed):
    plan = simple_plan(instance)
    result = simulate_plan(instance, plan, draws=5, seed=seed)
    offsets = np.random.default_rng(seed).uniform(-1, 1, (5, instance.periods, len(instance.points)))
    *outcomes, exceeded = np.array([replay_by_hand(instance, plan, each) for each in offsets]).T
    np.testing.assert_allclose([result.cost, result.shortage, result.disutility], outcomes, atol=1e-9)
    visits = sum(len(active_periods(point)) for point in instance.points)
    assert result.visits_exceeded == pytest.approx(exceeded.mean() / visits)


@pytest.mark.parametrize(("name", "factors"), [("common in each period", 3), ("common overall", 1)])
def test_a_common_shift_moves_all_points_by_one_factor(name, factors):
    instance = random_toy(3, periods=3)
    plan = simple_plan(instance)
    result = simulate_plan(instance, plan, draws=5, seed=1).shifts[name]
    offsets = np.random.default_rng(1).uniform(-1, 1, (5, factors, 1)) * np.ones((3, len(instance.points)))
    *outcomes, _ = np.array([replay_by_hand(instance, plan, each) for each in offsets]).T
    np.testing.assert_allclose([result.cost, result.shortage, result.disutility], outcomes, atol=1e-9)


@pytest.mark.slow
def test_common_shifts_break_a_promise_that_independent_ones_keep():
    """The case correlated-demand."""
    front = mmrlrp.solve("wuhan", alpha=0.2, gamma=0.3, generations=2, workers=1)
    shifts = mmrlrp.simulate(front, draws=5000).to_dict()["shifts"]
    expected = {"independent": 0, "common in each period": 0.126, "common overall": 0.338}
    assert {name: each["exceeded"] for name, each in shifts.items()} == pytest.approx(expected, abs=0.03)


@pytest.mark.slow
@given(toys)
def test_the_forecast_and_the_worst_case_are_the_evaluators_at_gamma_0_and_1(instance):
    plan = simple_plan(instance)
    result = simulate_plan(instance, plan, draws=20)
    for outcome, gamma in ((result.nominal, 0), (result.promised, None), (result.worst, 1)):
        judged = mmrlrp.evaluate(instance.with_uncertainty(gamma=gamma), plan)
        assert outcome == pytest.approx((judged.cost, np.sum(judged.shortage), judged.disutility))
    assert result.cost.max() <= result.worst.cost + 1e-9


@pytest.mark.parametrize("gamma", [0, 0.5, 1])
def test_the_chance_of_a_broken_promise_is_the_uncovered_part_of_the_interval(gamma):
    instance = random_toy(1, points=1, periods=1, gamma=gamma)
    result = simulate_plan(instance, simple_plan(instance), draws=20_000)
    assert result.exceeded == pytest.approx((1 - gamma) / 2, abs=0.01)


def test_a_seed_draws_the_same_demands_whatever_the_gamma_and_the_batch_size(monkeypatch):
    instance = random_toy(2)
    plan = simple_plan(instance)
    first = simulate_plan(instance, plan, draws=50, seed=4)
    monkeypatch.setattr(simulation, "DEMANDS_AT_ONCE", 60)
    again = simulate_plan(instance.with_uncertainty(gamma=1), plan, draws=50, seed=4)
    assert again.cost.tolist() == first.cost.tolist()
    assert simulate_plan(instance, plan, draws=50, seed=5).cost.tolist() != first.cost.tolist()


def test_certain_demand_never_breaks_the_promise():
    instance = edited(random_toy(2), uncertainty={"alpha": 0})
    with pytest.warns(UserWarning, match="every draw is the forecast"):
        result = simulate_plan(instance, simple_plan(instance), draws=10)
    assert result.exceeded == result.visits_exceeded == 0
    assert math.isclose(result.spread("cost")["p95"], result.promised.cost)


@pytest.mark.parametrize("arguments", [{"draws": 0}, {"draws": 10**7}, {"seed": -1}])
def test_an_impossible_sample_is_refused(arguments):
    instance = random_toy(2)
    with pytest.raises(mmrlrp.InputError, match=next(iter(arguments))):
        simulate_plan(instance, simple_plan(instance), **arguments)


@pytest.mark.slow
def test_the_command_prints_and_saves_the_chosen_plans_figures(cli, tmp_path):
    front = simple_front(random_toy(2))
    write_front(front, tmp_path)
    run = cli("simulate", ".", "--plan", "2", "--draws", "200", "--seed", "3", "--out", "sim")
    expected = simulate_plan(front.instance, front.plans[1], 200, 3)
    said = " ".join(run.stdout.split())
    assert "independent common in each period common overall" in said
    assert " ".join(f"{each.exceeded:.1%} of 200 draws" for each in expected.shifts.values()) in said
    assert f"{expected.worst.cost:,.2f}" in run.stdout
    saved = json.loads((tmp_path / "sim/simulation.json").read_text())
    assert saved == {"plan": 2, "seed": 3, **expected.to_dict()}


@pytest.mark.slow
@given(field_toys(), st.integers(0, 9))
def test_under_the_field_rules_a_draw_is_scored_as_the_evaluator_scores_those_demands(instance, seed):
    plan = field_plan(instance)
    result = simulate_plan(instance, plan, draws=3, seed=seed)
    overfilled = 0
    for draw, offsets in enumerate(np.random.default_rng(seed).uniform(-1, 1, (3, 3, 5))):
        points = [
            point | {"demand": (point["demand"] * (1 + 0.2 * column)).tolist()}
            for point, column in zip(instance.to_dict()["points"], offsets.T)
        ]
        judged = mmrlrp.evaluate(edited(instance, points=points, uncertainty={}), plan)
        assert (result.cost[draw], result.shortage[draw]) == pytest.approx(
            (judged.cost, np.sum(judged.shortage))
        )
        if instance.fairness == "proportional":  # the other form divides by the forecast
            assert result.disutility[draw] == pytest.approx(judged.disutility)
        overfilled += any("storage" in violation for violation in judged.violations)
    assert (result.overfill.share if result.overfill else 0) == overfilled / 3
    assert result.nominal[::2] == pytest.approx(
        mmrlrp.evaluate(instance.with_uncertainty(gamma=0), plan).values[1:]
    )


def test_the_command_says_when_low_demand_would_overfill_storage(quick_cli, tmp_path):
    instance = village(2, vehicles=[{"capacity": 50}], points=[{"storage": 30}], uncertainty={"alpha": 0.5})
    write_front(front_of(instance, [trip(A=30)], [trip(A=15)]), tmp_path)
    run = quick_cli("simulate", ".", "--draws", "20000", "--out", "sim")
    overfill = json.loads((tmp_path / "sim/simulation.json").read_text())["overfill"]
    # 45 have come by period 2, so it overflows when period 1 used less than 15 of its 10 to 30.
    assert (overfill["points"]["A"], overfill["largest"]) == pytest.approx((0.25, 5), abs=0.01)
    assert f"overfills a point's storage in {overfill['share']:.1%} of draws, by up to 5: A" in run.stdout
