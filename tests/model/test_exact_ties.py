"""A plan on the very edge of a region, where a tie, a cap or a user's own limit puts it, is never lost."""

import json
from dataclasses import replace
from itertools import product

import mmrlrp
import numpy as np
import pyomo.environ as pyo
import pytest
from exact_checks import DATA, exact, values
from highspy import HighsModelStatus
from mmrlrp.analysis import differential
from mmrlrp.analysis.indicators import dominating
from mmrlrp.instances.generators.random_toy import near_tie_toy
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.custom import build_model, sweep_model
from mmrlrp.model.lp import master
from mmrlrp.model.lp.program import Program
from scipy import sparse

either_formulation = pytest.mark.parametrize("formulation", ["arcs", "routes"])


def case(name):
    return mmrlrp.read(DATA / "cases" / "arcs-false-proof" / f"{name}.json")


@either_formulation
@pytest.mark.parametrize(
    ("name", "objective", "best"),
    [("tie", "time", (1.250004, 1050.45)), ("order", "disutility", (19.05, 4_861_100))],
)
def test_ties_are_broken_truly(name, objective, best, formulation):
    (plan,) = exact(case(name), minimize=objective, formulation=formulation).plans
    assert plan.proven and (plan.time, plan.cost) == pytest.approx(best, rel=1e-6)


@pytest.mark.slow
@either_formulation
@pytest.mark.parametrize("search", ["tree", "highs"])
def test_no_dominated_plan_is_proven_where_demands_are_far_apart(formulation, search):
    front = exact(case("mixed"), resolution=0.02, formulation=formulation, search=search)
    truth = values(brute_force(case("mixed")))
    assert front.complete and all(plan.proven for plan in front.plans)
    assert not any(dominating(truth, row, 2e-5).any() for row in values(front.plans))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 47, 78, 300, 319, 347, 643])
def test_near_ties_agree_with_brute_force(seed):
    trials = differential.near_tie_trials(seed)
    assert len(trials) >= 6 and {trial.outcome for trial in trials.values()} == {differential.AGREES}, trials


@pytest.mark.slow
def test_a_trial_notices_a_tie_that_is_broken_by_the_wrong_objective(monkeypatch):
    """No plan dominates the one with the least cost among the fairest, but time comes first."""
    cheaper = min(brute_force(case("order")), key=lambda plan: (plan.disutility, plan.cost))
    real = differential.solve_exact
    monkeypatch.setattr(differential, "near_tie_toy", lambda _: case("order"))
    monkeypatch.setattr(differential, "solve_exact", lambda *given: replace(real(*given), plans=[cheaper]))
    outcome, detail = differential.near_tie_trials(2)["arcs, least disutility"]
    assert outcome == differential.FALSE and "time of 19.4 is called optimal" in detail


@pytest.mark.parametrize("seed", [16, 347])
def test_a_constraint_of_ones_own_may_hold_an_objective_at_its_optimum(seed):
    toy = near_tie_toy(seed)
    fastest, model = brute_force(toy)[0], build_model(toy)
    model.held = pyo.Constraint(expr=model.time <= fastest.time * (1 + 1e-10))
    (plan,) = sweep_model(model, minimize="cost").plans
    assert plan.proven and plan.cost == pytest.approx(fastest.cost)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["duals", "infeasible"])
def test_the_tree_takes_nothing_on_the_word_of_its_lp(fault, monkeypatch):
    truth, real = exact(case("tie")), master.Master.solve

    def solve(lp, seconds):
        solved = real(lp, seconds)
        return solved._replace(duals=solved.duals * 1.01, objective=solved.objective + 100)

    def infeasible(highs):
        highs.run()
        return HighsModelStatus.kInfeasible

    if fault == "duals":
        monkeypatch.setattr(master.Master, "solve", solve)
    else:
        monkeypatch.setattr(master, "run_highs", infeasible)
    front = exact(case("tie"))
    assert front.complete and values(front.plans) == pytest.approx(values(truth.plans))


@pytest.mark.parametrize("x", [(0, 1, 0), (1, 0, 2), (0, 0, 3)])
def test_setting_a_solution_aside_keeps_each_of_the_others_once(x):
    lower, upper, no_rows = np.zeros(3), np.array([1.0, 1.0, 3.0]), np.zeros(0)
    columns = lower, upper, np.ones(3, bool), np.eye(3), np.zeros(3), np.ones(3)
    whole = Program(sparse.csr_array((0, 3)), no_rows, no_rows, *columns)
    parts = list(whole.apart_from(np.arange(3), np.array(x, float)))
    for y in product(range(2), range(2), range(4)):
        inside = [
            ((p.lower <= y) & (y <= p.upper)).all() and (p.matrix @ y <= p.row_upper).all() for p in parts
        ]
        assert sum(inside) == (y != x)


def test_the_proofs_in_a_sweep_of_an_earlier_edition_are_made_again(tmp_path):
    path = tmp_path / "sweep.json"
    exact(case("tie"), minimize="cost", checkpoint=path)
    saved = json.loads(path.read_text())
    saved["details"]["empty_boxes"].append([9, None, None])
    del saved["details"]["proof_edition"]
    path.write_text(json.dumps(saved))
    (plan,) = exact(case("tie"), minimize="time", checkpoint=path).plans
    assert plan.proven and plan.time == pytest.approx(1.250004)
