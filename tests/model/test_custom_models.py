"""A user's own constraints: each is honoured, or refused by name."""

import re
from pathlib import Path

import mmrlrp
import pyomo.environ as pyo
import pytest
from mmrlrp.model.exact.custom import build_model, sweep_model
from pyomo.gdp import Disjunction


def test_the_example_in_the_docs_runs_and_its_constraint_holds(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "custom-models.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {})
    front = names["front"]
    assert front.complete
    assert min(
        mmrlrp.evaluate(front.instance, plan).delivered[0][2] for plan in front.plans
    ) == pytest.approx(30)
    assert "P3_first" in (tmp_path / "plain.lp").read_text()


def test_a_fixed_variable_holds_and_a_nonlinear_constraint_is_named():
    model = build_model(mmrlrp.read("plain"), "routes")
    model.open["D1", 1].fix(0)
    (plan,) = sweep_model(model, minimize="time").plans
    assert {route.depot for route in plan.periods[0].routes} == {"D2"}
    model.curved = pyo.Constraint(expr=model.time**2 <= 100)
    with pytest.raises(mmrlrp.InputError, match="curved is not linear"):
        sweep_model(model)


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda m: m.add_component("one", pyo.SOSConstraint(var=m.open, sos=1)), "one: .* SOSConstraint"),
        (
            lambda m: m.add_component(
                "either", Disjunction(expr=[[m.open["D1", 1] == 0], [m.open["D2", 1] == 0]])
            ),
            "either: .* Disjunction",
        ),
        (lambda m: m.add_component("pallets", pyo.Var(domain=pyo.RangeSet(0, 36, 12))), "pallets: .* gaps"),
        (lambda m: m.cost.set_value(m.cost.expr + 1000 * m.open["D2", 1]), "cost: has been changed"),
    ],
)
def test_what_a_sweep_cannot_follow_is_refused_by_name(edit, named):
    model = build_model(mmrlrp.read("plain"))
    edit(model)
    with pytest.raises(mmrlrp.InputError, match=named):
        sweep_model(model, minimize="cost")
