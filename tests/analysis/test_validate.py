"""`mmrlrp validate` passes sound solvers, and names the one whose claim another disproves."""

from dataclasses import replace

import mmrlrp
import pytest
from mmrlrp.analysis import validation
from mmrlrp.analysis.validation import (
    BRUTE_FORCE,
    EVALUATOR,
    FAIL,
    HEURISTIC,
    LACKS_RULE,
    PASS,
    UNDECIDED,
    judge,
)
from mmrlrp.api.method_choice import find_front
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact import brute_force
from mmrlrp.model.rules import RULES, rules_in_use
from mmrlrp.scripts.cli import app
from typer.testing import CliRunner

TOY = random_toy(2, points=3, periods=1)
SUBJECTS = ("arcs", "routes", "highs", BRUTE_FORCE, HEURISTIC)


@pytest.fixture(scope="module")
def fronts():
    return {subject: validation._front(TOY, subject, 600, find_front) for subject in SUBJECTS}


def failed(fronts, subject, **changes):
    verdicts = judge(fronts | {subject: replace(fronts[subject], **changes)})
    return [verdict.subject for verdict in verdicts if verdict.result == FAIL]


@pytest.mark.slow
def test_sound_solvers_all_pass(fronts):
    assert [(name, result) for name, result, _ in judge(fronts)] == [
        (name, PASS) for name in (*SUBJECTS, EVALUATOR)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_solver_that_misses_most_of_the_front_fails_alone(fronts, subject):
    assert failed(fronts, subject, plans=[fronts[subject].pick("fastest")]) == [subject]


def test_a_dominated_plan_called_proven_fails(fronts):
    first = fronts["routes"].plans[0]
    periods = [
        period._replace(
            routes=tuple(
                r._replace(stops=tuple(s._replace(quantity=0) for s in r.stops)) for r in period.routes
            )
        )
        for period in first.periods
    ]
    empty_handed = Evaluator(TOY).plan(periods, proven=True)
    assert failed(fronts, "routes", plans=[*fronts["routes"].plans, empty_handed]) == ["routes"]


def test_an_evaluator_that_differs_from_the_milp_fails(fronts, monkeypatch):
    monkeypatch.setattr("mmrlrp.model.evaluator.disutility", lambda share: 2 * share)
    rescored = [Evaluator(TOY).plan(plan.periods) for plan in fronts["arcs"].plans]
    verdict = judge({"arcs": replace(fronts["arcs"], plans=rescored)})[-1]
    assert verdict.result == FAIL and "the MILP gives" in verdict.evidence


@pytest.mark.slow
def test_validate_runs_every_solver_and_one_that_refuses_the_size_is_undecided(monkeypatch):
    monkeypatch.setattr(brute_force, "MOST_ROUTINGS", 3)
    table = mmrlrp.validate(TOY, time_limit=600)
    assert set(table.instance) == {TOY.name}
    expected = dict.fromkeys((*SUBJECTS, EVALUATOR), PASS) | {BRUTE_FORCE: UNDECIDED}
    assert dict(zip(table.subject, table.result)) == expected


@pytest.mark.slow
def test_a_formulation_that_lacks_a_rule_is_no_failure_and_all_share_one_floor(monkeypatch):
    toy, real, floors = validation.field_rule_toys()[-1], validation._front, []

    def front(instance, subject, *rest):
        floors.append(instance.min_met)
        return real(toy, "routes" if subject == HEURISTIC else subject, *rest)

    monkeypatch.setattr(validation, "_front", front)
    arcs, *others = validation.validate_instance(toy.with_min_met("auto"), 600, find_front)
    assert arcs.result == LACKS_RULE and "split_deliveries" in arcs.evidence
    assert [verdict.result for verdict in others] == [PASS] * 5
    assert floors == ["auto", *[toy.min_met] * 3]


@pytest.mark.parametrize("stopped, result", [(None, FAIL), ("time limit", UNDECIDED)])
def test_a_heuristic_that_misses_fails_unless_time_ran_out(fronts, stopped, result):
    short = replace(fronts[HEURISTIC], plans=fronts[HEURISTIC].plans[:1], details={"stopped": stopped})
    assert (HEURISTIC, result) in [verdict[:2] for verdict in judge(fronts | {HEURISTIC: short})]


def test_the_default_toys_use_every_rule():
    assert {rule for toy in validation.field_rule_toys() for rule in rules_in_use(toy)} == set(RULES)


def test_an_instance_beyond_the_milps_is_refused():
    with pytest.raises(mmrlrp.InputError, match="too large"):
        validation.validate_instance(random_toy(0, points=40), 600, find_front)


@pytest.mark.parametrize(("result", "status"), [(PASS, 0), (UNDECIDED, 0), (LACKS_RULE, 0), (FAIL, 1)])
def test_the_command_exits_1_on_a_failure(result, status, monkeypatch):
    monkeypatch.setattr(validation, "validate_instance", lambda *_: [("arcs", result, "the evidence")])
    outcome = CliRunner().invoke(app, ["validate", "plain"])
    assert outcome.exit_code == status and "the evidence" in outcome.output
