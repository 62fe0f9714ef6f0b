import numpy as np
import pytest
from mmrlrp import InputError
from mmrlrp.workbench import Workbench
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize


def least_drop(plans):
    return np.where(plans["point"] >= 0, 12 - plans["quantity"], 0)


def smallest_drop(front):
    return min(plan.to_frame().quantity.min() for plan in front.plans)


def random_plans(bench):
    return bench.improve(bench.blank(30), bench.rng.dirichlet([1, 1, 1], 30) / bench.scale).plans


@pytest.mark.slow
def test_a_constraint_that_only_the_algorithm_knows_holds_for_the_front():
    class WithLeastDrop(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            plans, out["F"], violation = bench.evaluate(keys.plans(x))
            out["G"] = np.column_stack([violation, least_drop(plans).max((1, 2))])

    def search(bench):
        problem = WithLeastDrop(n_var=keys.n_var, n_obj=3, n_ieq_constr=2, xl=0.0, xu=1.0)
        return keys.plans(minimize(problem, NSGA2(pop_size=30), ("n_gen", 20), seed=1).X)

    keys = (bench := Workbench("plain", seed=1)).pymoo_problem()
    assert smallest_drop(bench.run(search)) >= 12


@pytest.mark.slow
@pytest.mark.parametrize("on_bench, on_problem", [(least_drop, None), (None, least_drop), (None, None)])
def test_a_constraint_holds_when_the_budget_ends_the_search(on_bench, on_problem):
    def search(bench):
        minimize(bench.pymoo_problem(on_problem), NSGA2(pop_size=30), ("n_gen", 10**9), seed=1)

    front = Workbench("plain", evaluations=600, constraint=on_bench).run(search)
    constrained = bool(on_bench or on_problem)
    assert (smallest_drop(front) >= 12) == constrained
    assert front.details.get("own_constraints", []) == ["least_drop"] * constrained


def test_a_breach_adds_to_the_violation_and_is_never_returned():
    plans = random_plans(Workbench("plain"))
    breaches = least_drop(plans).clip(0).sum((1, 2))
    bench = Workbench("plain", constraint=least_drop)
    assert breaches.any() and bench.evaluate(plans).violation == pytest.approx(breaches)
    with pytest.raises(InputError, match=r"result\[\d+\].*breaks the constraint least_drop"):
        bench.run(lambda bench: plans)
    with pytest.raises(InputError, match="have been scored without it"):
        bench.pymoo_problem(lambda plans: np.zeros(len(plans)))


@pytest.mark.parametrize(
    "fault, cause",
    [
        (lambda plans: 1 / 0, "raised ZeroDivisionError"),
        (lambda plans: np.full(len(plans), np.nan), "returned NaN"),
        (lambda plans: 0.0, r"the shape \(\)"),
        (lambda plans: np.zeros(len(plans) + 1), "the shape"),
        (lambda plans: np.ones(len(plans), bool), "type bool"),
        (lambda plans: None, "type object"),
        (lambda plans: [[1], [1, 2]], "unequal length"),
    ],
)
def test_a_faulty_constraint_is_named_and_the_plans_so_far_are_kept(fault, cause):
    def rule(plans):
        return fault(plans) if len(bench.best().plans) else np.zeros(len(plans))

    bench = Workbench("plain", constraint=rule)
    with pytest.raises(InputError, match=f"constraint rule: .*{cause}"):
        random_plans(bench)
    assert len(bench.best().plans) == 1
