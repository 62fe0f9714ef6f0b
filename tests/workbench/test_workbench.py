import re
import runpy
import sys
from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from mmrlrp import InputError
from mmrlrp.instances.generators.random_toy import in_other_units, mixed_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.workbench import BudgetSpent, Workbench
from mmrlrp.workbench.encoding import decoded

ROOT = Path(__file__).parents[2]


def benches(seeds):
    for seed in seeds:
        toy = mixed_toy(seed)
        if seed % 3 == 0 and not toy.whole_units:
            toy = in_other_units(toy, goods=1e-4, money=1e-5, time=1e-3)
        try:
            yield Workbench(toy, seed=seed)
        except InputError as error:
            assert "no feasible plan" in str(error)


def mutated(bench, plans):
    """Each with one field of one slot drawn anew."""
    instance, rng, plans = bench.instance, bench.rng, plans.copy()
    counts = {"depot": len(instance.depots), "vehicle": len(instance.vehicles), "unit": 3, "trip": 3}
    for plan in plans:
        slot = plan[rng.integers(len(plan)), rng.integers(min(5, plan.shape[1]))]
        field = str(rng.choice([*counts, "point", "quantity", "quantity"]))
        if field == "quantity":
            slot[field] *= rng.choice([0, 0.5, 1.01, 2, 10])
        else:
            slot[field] = (
                rng.integers(counts[field]) if field in counts else rng.integers(-1, len(instance.points))
            )
    return plans


@pytest.mark.slow
def test_the_batch_evaluator_agrees_with_the_plain_one_under_every_rule():
    feasible, broken = 0, []
    for bench in benches(range(60)):
        evaluator = Evaluator(bench.instance)
        built = bench.improve(bench.blank(3), np.eye(3) / bench.scale, 1).plans
        once = mutated(bench, built.repeat(10, 0))
        for plan, values, violation in zip(*bench.evaluate([built, once, mutated(bench, once)])):
            judged = evaluator.evaluate(decoded(bench.instance, plan))
            assert (violation == 0) == judged.feasible, (bench.seed, judged.violations)
            if judged.feasible:
                assert values == pytest.approx(judged.values, rel=1e-9, abs=1e-12), bench.seed
            feasible += judged.feasible
            broken += judged.violations
    rules = "supply", "capacity", "visit rule", "fleet", "trips", "shift", "storage", "min_met", "access"
    for rule in (*rules, "home depot", "whole units", "split deliveries", "no road"):
        assert any(rule in violation for violation in broken), rule
    assert feasible > 1000


@pytest.mark.slow
def test_any_stops_can_be_scored_delivered_and_improved():
    repaired = tried = 0
    for bench in benches(range(25)):
        instance, rng = bench.instance, bench.rng
        for slots in (1, 4, 60):
            plans = np.zeros((2, instance.periods, slots), bench.blank().dtype)
            plans["point"] = rng.integers(-1, len(instance.points), plans.shape)
            plans["depot"] = rng.integers(len(instance.depots), size=plans.shape)
            plans["vehicle"] = rng.integers(len(instance.vehicles), size=plans.shape)
            plans["unit"], plans["trip"] = rng.choice([0, 1, 999_999], (2, *plans.shape))
            plans["quantity"] = rng.choice([0, 1, 1e100], plans.shape)
            plans["depot"][plans["point"] < 0] = -(2**63)
            given = plans.copy()
            assert np.isfinite(bench.evaluate(plans[:, :, ::-1]).violation).all()
            delivered = bench.deliver(plans, [1, 1, 1]).plans
            assert (delivered["point"] == plans["point"]).all()
            for plan, values, violation in zip(*bench.improve(plans, 1 / bench.scale, 2)):
                tried, repaired = tried + 1, repaired + (violation == 0)
                assert violation or bench.decode(plan).values == pytest.approx(values)
            assert (plans == given).all()
    assert repaired > 0.7 * tried


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lib-05", "lib-18", "lib-21", "lib-22", "lib-23"])
def test_exact_plans_survive_the_encoding_and_get_their_best_deliveries_back(name):
    truth = mmrlrp.read_front(name)
    bench = Workbench(truth.instance)
    plans, values, violation = bench.evaluate([bench.encode(plan) for plan in truth.plans])
    assert not violation.any() and values == pytest.approx(np.array([plan.values for plan in truth.plans]))
    assert np.array([bench.decode(plan).values for plan in plans]) == pytest.approx(values)
    plans["quantity"] = 0
    for objective in (1, 2):
        weights = np.eye(3)[objective]
        delivered = bench.deliver(plans, weights)
        assert delivered.values[:, objective].min() == pytest.approx(values[:, objective].min(), rel=1e-4)
        improved = bench.improve(delivered.plans, weights, 1)
        assert (improved.values[:, objective] <= delivered.values[:, objective] * (1 + 1e-4)).all()


@pytest.mark.slow
def test_a_large_plan_is_built_delivered_and_improved():
    bench = Workbench(mmrlrp.generate("R-21-3-100"))
    weights = 1 / bench.scale
    built = bench.improve(bench.blank(), weights, 1)
    for again in (bench.deliver(built.plans, weights), bench.improve(built.plans, weights, 1)):
        assert bench.decode(again.plans).values == pytest.approx(again.values)
        assert weights @ again.values <= 1.001 * weights @ built.values


@pytest.mark.parametrize(
    "field, value",
    [("point", -2), ("point", 99), ("depot", -1), ("depot", 2**40), ("vehicle", 9), ("unit", 10**6)]
    + [("trip", -1), ("quantity", -1), ("quantity", np.nan), ("quantity", np.inf)],
)
def test_a_value_out_of_range_is_named(field, value):
    bench = Workbench("plain")
    plans = bench.blank(2)
    plans["point"] = 0
    plans[field][1, 0, 2] = value
    for call in (
        bench.evaluate,
        lambda x: bench.deliver(x, [1, 1, 1]),
        lambda x: bench.improve(x, [1, 1, 1]),
    ):
        with pytest.raises(InputError, match=rf"plans\[1\]\[0\]\[2\].{field}: must be from"):
            call(plans)


def test_wrong_arguments_are_named():
    bench = Workbench("plain")
    plan = bench.blank()
    cases = [
        *(("plans", bench.evaluate, x) for x in (None, np.zeros((2, 4)), plan[:1], plan[:, :0], [plan, 1])),
        *(("weights", bench.deliver, plan, x) for x in (None, 1, "abc", [0, 0, 0], [1, -1, 1], np.eye(3))),
        *(("effort", bench.improve, plan, [1, 1, 1], x) for x in (0, 1.5, "a", 10**9)),
        *(("count", bench.blank, x) for x in (-1, 10**12, "a")),
        ("unknown depot", bench.encode, [[mmrlrp.Route("nowhere", "truck", (mmrlrp.Stop("P1", 1),))], []]),
        ("1 periods", bench.encode, [[]]),
        ("visit rule", bench.decode, plan),
        ("one plan", bench.decode, bench.blank(2)),
        ("algorithm", bench.run, "search"),
        ("result", bench.run, lambda bench: 7),
        (r"result\[0\].*infeasible", bench.run, lambda bench: plan),
        ("X", bench.pymoo_problem().plans, [1, 2]),
        ("evaluations", lambda: Workbench("plain", evaluations=-1)),
        ("time_limit", lambda: Workbench("plain", time_limit="1")),
        ("min_met", Workbench, mmrlrp.read("plain").with_min_met("auto")),
    ]
    for cause, call, *arguments in cases:
        with pytest.raises(InputError, match=cause):
            call(*arguments)
    assert bench.evaluate([]).values.shape == bench.improve(bench.blank(0), [1, 1, 1]).values.shape == (0, 3)


def test_nothing_beyond_the_budget_is_scored_or_kept():
    truth = mmrlrp.read_front("lib-01")
    bench = Workbench(truth.instance, evaluations=5)
    front = bench.run(lambda bench: bench.evaluate([bench.encode(plan) for plan in truth.plans]))
    assert sorted(p.cost for p in front.plans) == pytest.approx(sorted(p.cost for p in truth.plans[:5]))
    assert (front.details["evaluations"], bench.evaluations_left) == (5, 0)
    assert len(Workbench(truth.instance, evaluations=0).run(lambda bench: truth).plans) == len(truth.plans)
    timed = Workbench("plain", time_limit=0.05)
    with pytest.raises(BudgetSpent):
        timed.improve(timed.blank(10_000), [1, 1, 1], 100_000)


def test_random_keys_give_feasible_plans_under_every_rule():
    problem = (bench := Workbench("lib-23")).pymoo_problem()
    keys = bench.rng.random((300, problem.n_var))
    keys[0], keys[1] = 0, 1
    values, violation = problem.evaluate(keys)
    assert (feasible := violation[:, 0] == 0).any()
    plans = problem.plans(keys[feasible])
    assert np.array([bench.decode(plan).values for plan in plans]) == pytest.approx(values[feasible])


@pytest.mark.slow
def test_the_example_algorithm_comes_close_to_an_exact_front(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["own_algorithm.py", "lib-09"])
    runpy.run_path(str(ROOT / "examples" / "own_algorithm.py"), run_name="__main__")
    assert 97 < float(re.findall(r"([\d.]+)%", capsys.readouterr().out)[0]) <= 100


@pytest.mark.slow
def test_the_example_constraint_is_kept_at_a_price(capsys):
    names = runpy.run_path(str(ROOT / "examples" / "own_constraint.py"))
    without, with_rule = map(int, re.findall(r"(\d+)%", capsys.readouterr().out))
    assert without < 50 <= with_rule and names["free"].cost < names["ruled"].cost


def test_the_documented_arrays_are_there_and_read_only():
    arrays = Workbench("plain").arrays
    names = (
        "distance travel_time supply rent start_time demand need active service_time visits access capacity"
    )
    for name in f"{names} fixed_cost trips shift fleet home".split():
        assert not getattr(arrays, name).flags.writeable
