import warnings

import pandas as pd
import pytest
from field_fronts import field_plan, field_toys, front_of, trip, village
from hypothesis import given, settings
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Front
from mmrlrp.model.plan import Period
from mmrlrp.planning.own_plans.own_plan import read_own_plan
from mmrlrp.planning.replanning.actuals import read_actuals, write_actuals_template
from mmrlrp.planning.sheets.route_sheets import write_route_sheets
from mmrlrp.scripts.cli import app
from sample_fronts import awkwardly_named, edited, simple_front
from typer.testing import CliRunner

TOWNS = ({"name": "Álder Clinic"}, {"name": "Birch"}, {"name": "Birch"})
FLEET = ({"count": 2, "trips": 2, "fixed_cost": 5}, {})
VALLEY = village(
    2, ({"rent": 7, "name": "Dock"}, {}), FLEET, TOWNS, period_labels=["2026-03-01", "2026-03-02"]
)
HEADER = "period,route,depot,vehicle,point,quantity\n"


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "plan.csv").write_text(text, encoding)
        return tmp_path / "plan.csv"

    return write


@pytest.mark.slow
@settings(max_examples=10)
@given(field_toys())
def test_our_own_stops_read_back_with_the_same_values(tmp_path_factory, instance):
    plan, folder = field_plan(instance), tmp_path_factory.mktemp("sheets")
    write_route_sheets(Front(instance, "sample", [plan]), 1, folder)
    own = read_own_plan(instance, folder / "stops.csv")
    assert (own.broken, own.evaluation.values) == ([], pytest.approx(plan.values))
    assert [[r[:3] for r in p.routes] for p in own.periods] == [
        [r[:3] for r in p.routes] for p in plan.periods
    ]


@pytest.mark.parametrize("name", ["stops.csv", "sheets.xlsx", "."])
def test_awkward_ids_read_back_without_a_warning(tmp_path, name):
    front = simple_front(awkwardly_named())
    write_route_sheets(front, 2, tmp_path)
    with warnings.catch_warnings(action="error", category=InputWarning):
        own = read_own_plan(front.instance, tmp_path / name).as_front(front.instance)
    assert (own.method, own.plans) == ("own plan", [front.pick(2)])


@pytest.mark.parametrize(
    ("share", "changes"),
    [
        (20 / 3, {"vehicles": [{"capacity": 20}]}),
        (20 / 3, {"depots": [{"supply": [20]}], "vehicles": [{"capacity": 99}]}),
        (
            20 / 3,
            {"depots": [{"supply": [5], "stock": 15}], "vehicles": [{"capacity": 99}], "carry_over": True},
        ),
        (20 / 3, {"points": [{"storage": 20 / 3}] * 3, "vehicles": [{"capacity": 99}]}),
        (10 / 3, {"min_met": 1 / 6}),
    ],
)
def test_the_sheets_rounding_breaks_no_rule(tmp_path, share, changes):
    instance = village(**{"points": [{}] * 3} | changes)
    front = front_of(instance, [trip(A=share, B=share, C=share)])
    write_route_sheets(front, 1, tmp_path)
    own = read_own_plan(instance, tmp_path)
    assert (own.broken, own.evaluation.values) == ([], pytest.approx(front.plans[0].values, rel=1e-5))


def test_rounding_is_undone_where_one_load_is_full_and_the_floor_is_just_met(tmp_path):
    instance = village(3, points=[{}] * 3, vehicles=[{"capacity": 20}], min_met=40 / 180)
    periods = ([trip(A=share, B=share, C=share)] for share in (20 / 3, 10 / 3, 10 / 3))
    write_route_sheets(front_of(instance, *periods), 1, tmp_path)
    assert read_own_plan(instance, tmp_path).broken == []


def test_more_than_rounding_is_still_an_overload(table):
    own = read_own_plan(village(points=[{}] * 2), table("point,quantity\nA,5.0001\nB,5.0001\n"))
    assert own.periods == (Period((trip(unit=None, A=5.0001, B=5.0001),)),)
    assert "the route from row 2: vehicle capacity" in own.broken[0]


@pytest.mark.parametrize(
    "text",
    [
        "period,route,depot,vehicle,unit,point,quantity\n2,1,D,van,2,A,4\n2,1,D,van,2,B,6\n2,2,D,van,2,C,9",
        "Date;Warehouse;Truck;Unit;Trip;Stop;Site;Qty\n2 Mar 2026;dock;ＶＡＮ;2;2;1;C;9,0\n"
        "02/03/2026;Dock;van;2;1;20;b;6\n3/2/2026;Dock;van;2;1;10;álder  clinic;4",
        "Day,Route,Depot,Vehicle,Point,Quantity\nDay 2,North,D,van #2,A,4\n,,,,B,6\n,South,D,van 2,C,9",
        "period,route,depot,vehicle,point,name,quantity\n2,10,D,van 2,C,,9\n2,9,D,van 2,,Álder Clinic,4\n"
        "2,9,,,B,stale,6\nTotal,,,,,,19",
    ],
)
@pytest.mark.filterwarnings("ignore:.*row of totals")
def test_a_plan_as_planners_write_it(table, text):
    routes = (trip(unit=2, A=4, B=6), trip(unit=2, C=9))
    assert read_own_plan(VALLEY, table(text)).periods == (Period(()), Period(routes))


def test_a_data_frame_and_a_code_page(table):
    instance = village(points=[{"name": "Больница"}], vehicles=[{"trips": 2}])
    expected = (Period((trip(A=3), trip(A=4))),)
    frame = pd.DataFrame({"route": [1, 2], "name": "Больница", "quantity": [3, 4.0]})
    assert read_own_plan(instance, frame).periods == expected
    assert read_own_plan(instance, table(frame.to_csv(index=False), "cp1251"), "cp1251").periods == expected


def test_periods_that_share_a_label_are_told_apart_in_sheets_and_actuals(tmp_path):
    front = simple_front(edited(random_toy(1, periods=3), period_labels=["Mon", "Tue", "Mon"]))
    plan, actuals = front.pick(1), tmp_path / "actuals.csv"
    write_route_sheets(front, 1, tmp_path)
    assert read_own_plan(front.instance, tmp_path).evaluation.values == pytest.approx(plan.values)
    write_actuals_template(front.instance, plan, actuals)
    filled = pd.read_csv(actuals).eval("demand = forecast").eval("delivered = planned")
    assert list(filled.period.unique()) == ["Mon", "Tue", "Mon (2)"]
    assert len(read_actuals(filled[filled.period == "Mon"], front.instance)) == 1


def test_numbered_labels_win_over_places(table):
    replanned = edited(VALLEY, period_labels=["2", "3"])
    assert read_own_plan(replanned, table(HEADER + "2,1,D,jeep,A,1")).periods[0].routes
    with pytest.raises(InputError, match="'1' is none of the periods, which run from 2 to 3"):
        read_own_plan(replanned, table(HEADER + "1,1,D,jeep,A,1"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("point,quantity\nA,1", "no column is headed 'period'.*'route'.*'depot'.*'vehicle'"),
        (HEADER + "1,1,D,van,Older Clinic,1\n,,,,B,1", r"^[^\n]*row 2, column E.*did you mean[^\n]*$"),
        (HEADER + "1,1,D,van,Birch,1", "row 2.*B and C share this name, so write the id"),
        (HEADER + "1,1,D,van,Dock,0", "row 2.*'Dock' is a depot"),
        (HEADER + "1,1,F,lorry,A,1", "none of the vehicle types: van, jeep.*none of the depots: D, E"),
        (HEADER + "3,1,D,van,A,1", "row 2.*none of the periods"),
        (HEADER + ",1,D,van,A,1", "row 2, column A.*is empty"),
        (
            HEADER + "1,1,D,van,A,-1\n1,1,D,van,B,\n1,1,D,van,C,ten",
            "row 2.*0 or more.*row 3.*empty.*row 4.*'ten'",
        ),
        (HEADER + "1,1,D,van,A,1\n1,1,E,van,B,1", "row 3.*row 2 gives route 1 another depot"),
        (HEADER + "1,1,D,van,A,1\n1,,D,jeep,B,1", "row 3.*say which route"),
        (HEADER + "1,1,,van,A,1", "row 2.*the depot is missing"),
        ("stop," + HEADER + "1,1,1,D,van,A,1\n1,1,1,D,van,B,1", "row 3.*row 2 is stop 1 of this route"),
        ("trip," + HEADER + "2,1,1,D,van,A,1", "row 2.*column 'unit'"),
        ("unit," + HEADER + "1.5,1,1,D,van,A,1\n1,1,2,D,van 2,B,1", "whole number.*vehicle is number 2"),
    ],
)
def test_a_mistake_is_named_by_its_row(table, text, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        read_own_plan(VALLEY, table(text))


def test_check_names_each_broken_rule_and_gives_the_values(table, tmp_path):
    write_instance(VALLEY, tmp_path / "valley.json")

    def check(rows):
        arguments = ["check", str(tmp_path / "valley.json"), "--plan", str(table(HEADER + rows))]
        result = CliRunner().invoke(app, arguments)
        return result.exit_code, " ".join(result.output.split())

    code, said = check("1,North,D,van,A,10")
    assert (code, "1 route with 1 stop; no rule is broken" in said) == (0, True)
    code, said = check("2,North,D,van,A,30\n2,East,D,jeep,A,6")
    assert code == 1
    assert "period 2026-03-02, route North from row 2: vehicle capacity" in said
    assert "period 2026-03-02: visit rule" in said and "2 broken rules" in said
    # Rent 7, the van 5 and 40 of travel; 60 short in the first period and 84 in the second.
    assert "demand met 30.0% money spent 52.00" in said
    assert "shortage penalty 14,400.00 cost (spent + penalty) 14,452.00 time 4.00" in said
    kept = read_own_plan(VALLEY, tmp_path / "plan.csv").as_front(VALLEY).plans[0]
    assert not Evaluator(VALLEY).evaluate(kept.periods).feasible
