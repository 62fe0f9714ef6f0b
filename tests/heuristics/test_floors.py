"""The automatic floor, and what is said of one that is out of reach."""

import json
from pathlib import Path

import pytest
from mmrlrp import InputError, read, solve
from mmrlrp.api import floors
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore:no vehicle can serve")

CASES = Path(__file__).parents[1] / "data" / "cases"
LOW, SHORT_SHIFT = (CASES / name / "input" for name in ("auto-floor-low", "wrong-infeasible-advice"))
X = None


def three_points(truck=(), store=(), aspen=(), **changes):
    """With none of these, one trip of 2 hours meets all demand."""
    data = read(SHORT_SHIFT).to_dict()
    data["vehicles"][0] |= {"shift": None} | dict(truck)
    data["depots"][0] |= store
    data["points"][0] |= aspen
    return data | changes


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"generations": 3}, {"generations": 0, "seed": 7}, {"time_limit": 60}])
def test_the_automatic_floor_goes_by_the_most_that_can_be_met(options):
    front = solve(LOW, workers=1, **options)
    fastest = front.pick("fastest")
    assert front.instance.min_met == 0.818
    assert (fastest.time, fastest.cost, fastest.demand_met) == pytest.approx((1.4, 2056, 200 / 220))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_plan_meets_more_than_the_floor_was_taken_from(seed):
    data = random_toy(seed, 3, features=["as_needed", "shift", "priority", "storage"]).to_dict()
    data["vehicles"] = [data["vehicles"][0] | {"count": 1}]
    most = solve(data, generations=0, min_met="auto", workers=1).details["found_met"]
    with pytest.raises(InputError, match="has no feasible plan"):
        solve(data, "exact", minimize="cost", min_met=most + 1e-3, seeded=False, workers=1)


@pytest.mark.slow
def test_a_sweep_with_the_automatic_floor_of_an_earlier_release_resumes_and_no_other(tmp_path):
    def resume(floor):
        sweep = tmp_path / f"{floor}.json"
        solve(LOW, "exact", min_met=floor, checkpoint=sweep, workers=1)
        sweep.write_text(json.dumps(json.loads(sweep.read_text()) | {"complete": False}))
        return solve(LOW, "exact", checkpoint=sweep, workers=1)

    with pytest.warns(InputWarning, match="keeps its floor of 8.1%, though 90.9% can be met"):
        assert resume(0.081).instance.min_met == 0.081
    with pytest.raises(InputError, match="the instance has changed"):
        resume(0.05)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"generations": 3}, {"method": "exact"}])
def test_a_shift_that_is_too_short_is_named_and_no_more_time_is_advised(options):
    with pytest.raises(
        InputError, match=r"proven.*83.?3.* holds it back: the `shift` of 'truck' \(1.9\)"
    ) as error:
        solve(SHORT_SHIFT, minimize="cost", workers=1, **options)
    assert "limit" not in str(error.value)
    assert solve(three_points({"shift": 2}), minimize="cost", workers=1, **options).plans[0].values[:2] == (
        2,
        80,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"truck": {"capacity": 20, "count": 3}}, {"`capacity`"}),
        ({"truck": {"capacity": 40}}, {"`count`", "`capacity`"}),
        ({"store": {"supply": [40]}}, {"`supply`"}),
        ({"aspen": {"access": []}}, {"`access`"}),
        ({"aspen": {"storage": 5}}, {"`storage`"}),
        ({"aspen": {"access": [], "storage": 0}}, {"`access`", "`storage`", "together"}),
        ({"distances": [[0, X, 1, 1], [X, 0, X, X], [1, X, 0, 1], [1, X, 1, 0]]}, {"roads that"}),
        ({"distances": [[0, 1, 1, 1], [1, 0, X, X], [1, X, 0, 1], [1, X, 1, 0]]}, {"roads that", "`count`"}),
    ],
)
def test_just_the_rules_that_bind_are_named(changes, named):
    with pytest.raises(InputError) as error:
        solve(three_points(**changes), generations=1, minimize="cost", workers=1)
    _, said = str(error.value).split("What holds it back")
    known = ("`capacity`", "`count`", "`supply`", "`access`", "`storage`", "roads that", "together")
    assert {word for word in known if word in said} == named


@pytest.mark.slow
def test_without_a_proof_a_longer_search_is_advised_in_the_runs_own_terms(monkeypatch):
    monkeypatch.setattr(floors, "finishes_soon", lambda *_: False)
    with pytest.raises(InputError, match="83.3%.*`shift`.*None is ruled out, so more --generations may"):
        solve(SHORT_SHIFT, generations=1, minimize="cost", workers=1)


@pytest.mark.slow
def test_a_search_that_misses_a_floor_within_reach_goes_on_from_a_plan_that_meets_it():
    instance = read("wuhan")
    most = solve(instance, generations=0, min_met="auto", workers=1).details["found_met"]
    front = solve(instance, generations=0, min_met=most, local_search=False, workers=1)
    assert front.plans and min(plan.demand_met for plan in front.plans) >= most - 1e-9
