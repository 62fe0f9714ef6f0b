"""The certificate for a whole front, against brute force and the fronts of toys."""

import json
import signal
from dataclasses import replace
from itertools import islice

import mmrlrp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model.bounds.certificate import certified_details, corners_to_certify, stored_boxes
from mmrlrp.model.bounds.certify import Certifier, Worker
from mmrlrp.model.bounds.corners import Corners, Plane, corner_ends
from mmrlrp.model.bounds.prove import prove_bounds, prove_front
from mmrlrp.model.bounds.relaxations.ng_routes import KnownPlans
from mmrlrp.model.bounds.targets import checked_values, usual_targets
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.front import Front
from mmrlrp.model.lp.errors import SolverError
from mmrlrp.model.lp.master import Master
from mmrlrp.model.problem import problem_of
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings
from mmrlrp.scripts.commands.bound import bound, record_proof
from scipy.optimize import brentq


def values(plans):
    return np.array([plan.values for plan in plans])


def certified(front, steps=400, notice=print):
    """The front with what one worker proves in this many steps."""
    corners = corners_to_certify(front, checked_values(front))
    plans, unknown = KnownPlans(front.instance, front.plans), np.full(len(corners), np.inf)
    certifier = Certifier(problem_of(front.instance), corners, plans, unknown, wanted=0)
    work = Worker(certifier, lambda: 60, notice).steps(list)
    list(islice(work, steps))
    work.close()
    return with_boxes(front, certifier.empty_boxes([]))


def with_boxes(front, boxes):
    return replace(front, details=front.details | certified_details(front, values(front.plans), boxes))


def needed(front, rivals):
    """The resolution at which the front matches all these plans, as far as they are within its caps."""
    rows = values(rivals)
    rows = rows[(rows <= front.caps).all(1)]
    excess = (values(front.plans)[:, None] - rows) / np.maximum(front.details["resolution_units"], rows)
    return excess.max(2).min(0).max(initial=0)


def part_of(full, plans=slice(None, None, 4), **details):
    return Front(full.instance, "picea-g-td", full.plans[plans], details=details)


@pytest.fixture(scope="module")
def full():
    return mmrlrp.solve(mmrlrp.read("plain"), "picea-g-td", generations=15, workers=1)


@given(st.integers(0, 10_000))
def test_a_plane_proves_the_resolution_at_which_it_touches_each_box(seed):
    rng = np.random.default_rng(seed)
    units, caps = rng.uniform(0.1, 1, 3), np.where(rng.random(3) < 0.3, rng.uniform(1, 3, 3), np.inf)
    corners = Corners(corner_ends(3 * rng.random((4, 3))), units, caps)
    weights, value = rng.random(3) * [1, *rng.integers(0, 2, 2)], rng.random()

    def above(resolution, corner):
        return corners.boxes(resolution)[corner, weights > 0] @ weights[weights > 0] - value

    for corner, proven in enumerate(corners.resolutions_by_plane(Plane(weights, value))):
        if above(1e6, corner) > 0:
            assert proven > 1e6
        else:
            touching = brentq(above, 0, 1e6, (corner,)) if above(0, corner) > 0 else 0
            assert touching <= proven == pytest.approx(touching, rel=1e-4, abs=1e-5)


@pytest.mark.slow
@settings(max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    size=st.sampled_from([(1, 2, 2), (2, 1, 1), (2, 2, 1)]),
    features=st.sets(st.sampled_from([*FEATURES, *FIELD_RULES]), max_size=5),
    capped=st.sampled_from([None, "time", "cost", "disutility"]),
)
def test_no_certificate_claims_more_than_brute_force_allows(seed, size, features, capped):
    instance = random_toy(seed, *size, features=features)
    assume(plans := brute_force(instance))
    kept = plans[seed % len(plans) :: 3]
    caps = {capped: getattr(kept[0], capped)} if capped else {}
    front = certified(Front(instance, "picea-g-td", kept, details={"caps": caps}), steps=80)
    assert needed(front, plans) <= front.details["proven_resolution"]


@pytest.mark.slow
def test_a_thinned_front_gets_little_more_than_the_resolution_that_it_has(full):
    front = certified(part_of(full))
    assert 0.02 < needed(front, full.plans) <= front.details["proven_resolution"]
    assert front.details["proven_resolution"] < needed(front, full.plans) + 0.06


@pytest.mark.slow
def test_a_front_of_worsened_plans_gets_an_honest_resolution(full):
    def halved(route):
        return route._replace(stops=tuple(stop._replace(quantity=stop.quantity / 2) for stop in route.stops))

    plans = []
    for plan in full.plans:
        periods = tuple(period._replace(routes=tuple(map(halved, period.routes))) for period in plan.periods)
        plans.append(
            mmrlrp.Plan(*mmrlrp.evaluate(full.instance, replace(plan, periods=periods)).values, 0, periods)
        )
    front = certified(Front(full.instance, "picea-g-td", plans))
    assert 0.5 < needed(front, full.plans) <= front.details["proven_resolution"]
    assert front.details["proven_resolution"] < 1.1 * needed(front, full.plans)


@pytest.mark.slow
def test_caps_narrow_the_certificate_but_not_the_bounds(full, tmp_path, capsys):
    cap = float(np.median(values(full.plans)[:, 2]))
    within = replace(full, plans=[plan for plan in full.plans if plan.disutility <= cap])
    part_of(within, slice(None), caps={"disutility": cap}).save(tmp_path)
    bound(tmp_path, 600, resolution=0.08, workers=2)
    front = mmrlrp.read_front(tmp_path)
    assert needed(front, full.plans) <= front.details["proven_resolution"] <= 0.08
    assert needed(replace(front, details={"resolution_units": [1, 1, 1]}), full.plans) > 0.08
    assert all(value <= (values(full.plans) @ weights).min() for weights, value, _ in front.bounds)
    assert "every feasible plan under the caps is matched" in capsys.readouterr().out


@pytest.mark.slow
def test_one_best_plan_is_certified_under_its_caps_and_states_no_resolution(full, tmp_path, capsys):
    fairest = full.pick("fairest")
    details = {"minimize": "time", "caps": {"disutility": 1.05 * fairest.disutility}}
    Front(full.instance, "picea-g-td", [fairest], details=details).save(tmp_path)
    with pytest.raises(mmrlrp.InputError, match="--resolution does not apply"):
        bound(tmp_path, 600, resolution=0.1)
    bound(tmp_path, 600, workers=1)
    front = mmrlrp.read_front(tmp_path)
    assert "proven_resolution" not in front.details
    stated = float(capsys.readouterr().out.split("is within ")[1].split("% of the optimum under the caps")[0])
    best = min(plan.time for plan in full.plans if plan.disutility <= details["caps"]["disutility"])
    assert 1 - best / fairest.time <= stated / 100 + 1e-4 < front.gap("time")


def in_other_units(front, goods, money, time):
    data = front.instance.to_dict()
    factors = {"speed": 1 / time, "cost_per_distance": money, "shortage_penalty": money / goods}
    factors |= dict.fromkeys(("supply", "capacity", "demand", "deviation", "backlog"), goods)
    factors |= {"rent": money, "fixed_cost": money, "start_time": time, "service_time": time}
    for part in (data, *data["depots"], *data["points"], *data["vehicles"]):
        part.update({key: np.multiply(part[key], factors[key]).tolist() for key in part.keys() & factors})

    def route_in(route):
        return route._replace(
            stops=tuple(stop._replace(quantity=goods * stop.quantity) for stop in route.stops)
        )

    def plan_in(plan):
        periods = tuple(
            period._replace(routes=tuple(map(route_in, period.routes))) for period in plan.periods
        )
        return replace(plan, time=time * plan.time, cost=money * plan.cost, periods=periods)

    return replace(front, instance=mmrlrp.read(data), plans=[*map(plan_in, front.plans)])


@pytest.mark.slow
def test_nothing_depends_on_the_units_of_goods_money_or_time(full):
    def claims(front):
        targets = dict(islice(usual_targets(front).items(), 2))
        shares = [
            value / targets[weights]
            for weights, value, _ in prove_bounds(front.instance, targets, Run(Settings(time_limit=600)))
        ]
        return certified(front).details["proven_resolution"], [
            *shares,
            *list(usual_targets(front).values())[3:],
        ]

    resolution, bounds = claims(usual := part_of(full))
    for scales in ((1e-6, 1e-6, 1e6), (1e6, 1e6, 1e-6), (1e6, 1e-6, 1)):
        scaled_resolution, scaled_bounds = claims(in_other_units(usual, *scales))
        assert scaled_resolution == pytest.approx(resolution, rel=0.04)
        assert scaled_bounds == pytest.approx(bounds, rel=1e-3)


def test_ctrl_c_keeps_what_is_proven_and_a_second_run_starts_from_it(full, monkeypatch):
    def interrupt(status):
        if "whole front" in status:
            signal.raise_signal(signal.SIGINT)

    # A test runner started in the background inherits an ignored Ctrl-C.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    proof = prove_front(part_of(full), Run(Settings(time_limit=600, resolution=0), progress=interrupt))
    signal.signal(signal.SIGINT, inherited)
    front = with_boxes(part_of(full), proof.empty_boxes)
    assert needed(front, full.plans) <= (first := front.details["proven_resolution"]) <= 1

    for weights, value, _ in proof.bounds:
        assert (
            (values(front.plans) @ weights).min() / (1 + first) - 1
            <= value
            <= (values(full.plans) @ weights).min()
        )

    monkeypatch.setattr("mmrlrp.model.bounds.certify.Worker._carry_out", None)
    again = prove_front(front, Run(Settings(time_limit=600, resolution=first))).empty_boxes
    assert with_boxes(part_of(full), again).details["proven_resolution"] == first


def test_a_front_that_was_replaced_meanwhile_gets_the_resolution_of_its_own_plans(full, tmp_path):
    proof = prove_front((front := part_of(full)), Run(Settings(time_limit=600, resolution=0.3)))
    part_of(full, slice(1)).save(tmp_path)
    recorded = record_proof(tmp_path / "front.json", front, proof)
    assert 0.3 < needed(recorded, full.plans) <= recorded.details["proven_resolution"]


@pytest.mark.parametrize(("time_limit", "reached"), [(1e-9, False), (600, True)])
def test_the_command_says_when_a_resolution_is_not_reached(full, tmp_path, capsys, time_limit, reached):
    """Against costs this large, the bound of 0 that takes no time proves no resolution at all."""
    in_other_units(part_of(full), 1, 1e8, 1).save(tmp_path)
    bound(tmp_path, time_limit, resolution=0.3, workers=1)
    assert (mmrlrp.read_front(tmp_path).stated("proven_resolution") is not None) == reached
    assert ("resolution 0.3 was not reached" in capsys.readouterr().err) != reached


@pytest.mark.slow
def test_stored_boxes_hold_for_other_plans_of_the_instance(full):
    front = certified(part_of(full), steps=100)
    fewer = with_boxes(replace(front, plans=front.plans[:1]), np.empty((0, 3)))
    assert (
        front.details["proven_resolution"] < needed(fewer, full.plans) <= fewer.details["proven_resolution"]
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"instance": "another"}, "another instance"),
        ({"empty_boxes": [[1, 2]]}, "not as `bound` writes it"),
        ({"empty_boxes": [[None, 1e9, None]]}, "rules out a plan"),
    ],
)
def test_a_stored_certificate_that_cannot_hold_is_set_aside(full, change, cause):
    stored = {"instance": full.instance.fingerprint(), "empty_boxes": [[0, 0, 0]]}
    notices, rows = [], values(full.plans)
    assert len(stored_boxes(part_of(full, certificate=stored), rows)) == 1
    assert not len(stored_boxes(part_of(full, certificate=stored | change), rows, notices.append))
    assert cause in notices[0]


@pytest.mark.slow
def test_a_sweeps_claim_keeps_its_units_and_is_only_ever_improved(full):
    def after(claim):
        swept = Front(full.instance, "exact", full.plans[::4], details={"proven_resolution": claim})
        return json.loads(json.dumps(certified(swept, steps=100).details, allow_nan=False))

    assert after(0.001)["proven_resolution"] == 0.001
    improved = after(5.0)
    assert improved["proven_resolution"] < 1 and improved["resolution_units"] == [1, 1, 1]


@pytest.mark.slow
def test_a_solver_failure_leaves_the_other_relaxations_to_certify(full, monkeypatch):
    failures, run = iter([False, True] * 3), Master._run

    def failing(program, seconds):
        if next(failures, False):
            raise SolverError("numerical trouble")
        return run(program, seconds)

    monkeypatch.setattr(Master, "_run", failing)
    front = certified(part_of(full), notice=(notices := []).append)
    assert needed(front, full.plans) <= front.details["proven_resolution"] < needed(front, full.plans) + 0.1
    assert "numerical trouble" in notices[0]
