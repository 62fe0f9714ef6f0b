"""The Python API: the forms that its arguments may take, and what it says of wrong ones."""

import inspect
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import mmrlrp
import numpy as np
import pandas as pd
import pytest
from mmrlrp import Front, InputError, Route, Stop
from mmrlrp.analysis import validation
from mmrlrp.instances.library import library_names
from mmrlrp.scripts.cli import app
from typer.testing import CliRunner

RELEASE = Path(__file__).parent / "data" / "released" / "c8cbfbb"
FRONT = mmrlrp.read_front("lib-01")
PLAN = FRONT.pick("balanced")
ACTUALS = pd.DataFrame({"period": 1, "point": ["P1", "P2", "P3"], "demand": 20, "delivered": 5})
VALID = {
    "read": {"source": "plain"},
    "read_front": {"path": "lib-01"},
    "generate": {"name": "R-1-1-3"},
    "solve": {"instance": "plain"},
    "evaluate": {"instance": "lib-01", "plan": PLAN},
    "simulate": {"front": FRONT},
    "bound": {"front": FRONT},
    "replan": {"front": FRONT, "actuals": ACTUALS},
    "compare": {},
    "validate": {},
}


def relabelled(labels, **changes):
    return replace(FRONT, instance=FRONT.instance.model_copy(update={"period_labels": labels, **changes}))


@pytest.mark.slow
def test_the_package_is_light_and_has_the_names_of_the_api():
    code = "import sys, mmrlrp; print('pydantic' in sys.modules); mmrlrp.solve; print(*sys.modules)"
    at_import, modules = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert at_import == "False" and not {"numba", "pandas", "matplotlib", "pyomo"} & set(modules.split())
    assert all(getattr(mmrlrp, name) is getattr(mmrlrp.api, name) for name in mmrlrp.__all__)
    assert {name for name in mmrlrp.__all__ if name.islower()} == set(VALID) <= set(dir(mmrlrp))


@pytest.mark.parametrize("name", VALID)
def test_every_argument_of_the_wrong_type_is_named(name):
    function = getattr(mmrlrp, name)
    for argument, parameter in inspect.signature(function).parameters.items():
        assert not argument.startswith("_")
        for wrong in (object(), b"text", {1}, 1j, range(2)):
            with pytest.raises(InputError, match="time_limit" if argument == "options" else argument):
                if parameter.kind is parameter.VAR_POSITIONAL:
                    function(wrong, wrong)
                else:
                    function(**VALID[name] | {"time_limit" if argument == "options" else argument: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mmrlrp.solve("plian"), "instance: plian: .*did you mean 'plain'"),
        (lambda: mmrlrp.solve("plain", timelimit=1), "timelimit: .*did you mean 'time_limit'"),
        (lambda: mmrlrp.solve("plain", seed=None, generations=1.5), "(?s)generations: .*seed: "),
        (lambda: mmrlrp.solve("plain", time_limit="5"), "time_limit: must be a number, not '5'"),
        (lambda: mmrlrp.solve("plain", max_cost=10**400), "max_cost: "),
        (lambda: mmrlrp.read({1: pd.DataFrame()}), "source: "),
        (lambda: mmrlrp.read_front("a" * 5000), "cannot be read"),
        (lambda: mmrlrp.solve("plain", min_met=np.ones(2)), "min_met: "),
        (lambda: mmrlrp.solve("plain", seeded="no"), "seeded: must be True or False"),
        (lambda: mmrlrp.solve("plain", start="nowhere"), "start: nowhere: "),
        (lambda: mmrlrp.solve(), "solve: .*'instance'"),
        (lambda: mmrlrp.bound(FRONT.instance), "front: .*Instance"),
        (lambda: mmrlrp.simulate(FRONT, draws=0), "draws: "),
        (lambda: mmrlrp.simulate(FRONT, plan="best"), "no plan 'best'"),
        (lambda: mmrlrp.simulate(FRONT, plan=[[], []]), r"plan: period 1, visit rule"),
        (lambda: mmrlrp.replan(FRONT, ACTUALS, start=FRONT), "start: replan has no such argument"),
        (
            lambda: mmrlrp.replan(FRONT, ACTUALS.drop(columns="demand")),
            "^actuals: no column is headed 'demand'",
        ),
        (lambda: mmrlrp.evaluate("lib-01", {}), "plan: periods"),
        (lambda: mmrlrp.evaluate("lib-01", PLAN.periods[0].routes), r"plan\[0\]: "),
        (lambda: mmrlrp.evaluate("lib-01", [[Route("D1", "a", (Stop("P1", "x"),))]]), r"stops\[0\].quantity"),
        (
            lambda: mmrlrp.evaluate("lib-01", PLAN.to_frame().assign(point="Z")),
            "plan, index 0, column 'point': 'Z'",
        ),
        (lambda: mmrlrp.evaluate("lib-01", pd.DataFrame()), "plan: .*empty"),
        (lambda: mmrlrp.compare(FRONT, FRONT.to_frame().drop(columns="cost")), r"fronts\[1\].*'cost'"),
        (lambda: mmrlrp.compare([FRONT, FRONT]), r"fronts\[0\]"),
        (lambda: mmrlrp.compare(FRONT, FRONT, labels=["one"]), "labels: "),
        (lambda: FRONT.plot_plan(period=3), "period: .*1, 2, not 3"),
        (lambda: replace(FRONT, plans=[]).plot(), "holds no plan"),
        (lambda: FRONT.gap("money"), "objective: "),
        (lambda: FRONT.save(None), "folder: "),
    ],
)
def test_a_wrong_argument_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_numpys_numbers_give_a_front_that_can_be_saved(tmp_path):
    front = mmrlrp.solve("lib-01", generations=np.int64(0), seed=np.int64(1), max_time=np.float32(1000))
    front.save(tmp_path)
    assert mmrlrp.read_front(tmp_path).details["caps"] == {"time": 1000}


@pytest.mark.parametrize("name", [library_names()[n - 1] for n in (2, 5, 16, 21, 22, 23)])
def test_every_form_of_a_plan_has_the_same_values(name, tmp_path):
    plan = mmrlrp.read_front(name).pick("fairest")
    frame = plan.to_frame()
    frame.to_csv(tmp_path / "stops.csv")
    assert len(frame) == sum(len(route.stops) for period in plan.periods for route in period.routes)
    routes = [[route._replace(stops=[*map(tuple, route.stops)]) for route in p.routes] for p in plan.periods]
    shuffled = frame.sample(frac=1, random_state=0)
    for form in (frame, shuffled, str(tmp_path / "stops.csv"), plan.to_dict(), plan.periods, routes):
        result = mmrlrp.evaluate(name, form)
        assert result.feasible and result.values == pytest.approx(plan.values)


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (None, [1, 2]),
        (("2", "3"), [2, 3]),
        (("2027-01-04", "2027-01-05"), ["2027-01-04", "2027-01-05"]),
        (("Mon", "Mon"), ["Mon", "Mon (2)"]),
        (("2", "2"), ["2", "2 (2)"]),
    ],
)
def test_a_plans_table_names_periods_as_its_instance_does(labels, shown):
    front = relabelled(labels)
    frame = front.pick("balanced").to_frame()
    assert front.plans == FRONT.plans and frame.period.unique().tolist() == shown
    assert mmrlrp.evaluate(front.instance, frame).values == pytest.approx(PLAN.values)
    assert len(front.plot_plan(period=shown[1]).axes) == 1


def test_a_table_of_values_is_compared_like_the_front_that_it_came_from():
    few = replace(FRONT, plans=FRONT.plans[::3], segments=[], complete=False, details={})
    whole, table = (mmrlrp.compare("lib-01", rival) for rival in (few, few.to_frame()))
    assert table.labels == ["lib-01", "values"] and table.scores[1][1:] == pytest.approx(whole.scores[1][1:])


def test_bound_returns_a_copy_with_bounds_that_hold():
    given = Front(FRONT.instance, "mine", [FRONT.pick("fastest"), FRONT.pick("cheapest")])
    bounded = mmrlrp.bound(given, resolution=1, workers=1)
    assert (given.bounds, given.details) == ([], {})
    assert bounded.plans == given.plans and bounded.bounds and bounded.details["proven_resolution"] <= 1
    assert not mmrlrp.compare(bounded, FRONT).errors


def test_validate_gives_a_row_for_each_verdict(monkeypatch):
    monkeypatch.setattr(
        validation, "validate_instance", lambda _, limit, *__: [("arcs", "pass", f"{limit} s")]
    )
    assert mmrlrp.validate("lib-01", time_limit=3).to_dict("records") == [
        {"instance": "lib-01", "subject": "arcs", "result": "pass", "evidence": "3 s"}
    ]
    assert mmrlrp.validate().instance.nunique() == 6


@pytest.mark.slow
def test_the_functions_give_what_their_commands_write(tmp_path, capsys):
    old, actuals = RELEASE / "heuristic", RELEASE / "actuals.csv"
    instance, simulation = mmrlrp.generate("R-2-2-5", seed=3), mmrlrp.simulate(old, plan=2, draws=20, seed=4)
    new = mmrlrp.replan(old, pd.read_csv(actuals), generations=0, workers=1)
    assert capsys.readouterr() == ("", "")
    for line in (
        ["generate", "R-2-2-5", "--seed", 3, "--out", tmp_path / "made.json"],
        ["simulate", old, "--plan", 2, "--draws", 20, "--seed", 4, "--out", tmp_path],
        ["replan", old, actuals, "--generations", 0, "--workers", 1, "--out", tmp_path / "new"],
    ):
        assert CliRunner().invoke(app, [*map(str, line)], catch_exceptions=False).exit_code == 0
    assert mmrlrp.read(tmp_path / "made.json") == instance
    assert (
        json.loads((tmp_path / "simulation.json").read_text())
        == {"plan": 2, "seed": 4} | simulation.to_dict()
    )
    written = mmrlrp.read_front(tmp_path / "new")
    assert (written.instance, written.plans) == (new.instance, new.plans)


def test_a_replan_records_the_floor_that_it_inherits():
    old = mmrlrp.read_front("lib-15")
    stops = old.pick("fairest").to_frame().query("period == 1")
    demand = {point.id: point.demand[0] for point in old.instance.points}
    actuals = stops[["period", "point"]].assign(demand=stops.point.map(demand), delivered=stops.quantity)
    notices = []
    new = mmrlrp.replan(old, actuals, plan="fairest", generations=0, notice=notices.append)
    assert new.details["min_met_overall"] == old.instance.min_met and "of what remains" in notices[1]


@pytest.mark.slow
def test_the_figures_show_every_plan_and_every_route():
    front = relabelled((r"$\one$", "two"), name=r"$\unknown$")
    values, routes = front.plot(), front.plot_plan("balanced")
    assert values.axes[0].lines[0].get_xydata().tolist() == [[plan.time, plan.cost] for plan in front.plans]
    places = {site.id: [site.x, site.y] for site in front.instance.sites}
    for axes, period in zip(routes.axes, PLAN.periods, strict=True):
        tours = [[r.depot, *(stop.point for stop in r.stops), r.depot] for r in period.routes]
        drawn = [line.tolist() for line in axes.collections[0].get_segments()]
        assert drawn == [[places[site] for site in tour] for tour in tours]
    assert routes._repr_png_().startswith(b"\x89PNG")


def test_a_notebook_gets_a_table_in_which_text_stays_text():
    markup = "<script>alert(1)</script>"
    page = replace(relabelled(None, name=markup), method=markup, details={"stopped": markup})._repr_html_()
    assert "<script" not in page and page.count("&lt;script&gt;") == 3
    assert f"<td>{PLAN.cost:,.2f}</td>" in page
    assert "0 plans" in replace(FRONT, plans=[], segments=[])._repr_html_()
