"""A replan goes by what was counted and keeps what was promised, or it refuses and says how to go on."""

import io
import json
from pathlib import Path

import mmrlrp
import pandas as pd
import pyomo.environ as pyo
import pytest
from mmrlrp.model.exact.custom import build_model, sweep_model
from sample_fronts import edited

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

CASES = Path(__file__).parents[1] / "data" / "cases"
EXACTLY = {"method": "exact", "minimize": "cost", "seeded": False, "workers": 1}
FLAGS = ("--method", "exact", "--minimize", "cost", "--unseeded", "--workers", 1)
DATA = json.loads((CASES / "replan-ignores-counted-stock" / "in.json").read_text())
(D,), (A, B) = DATA["depots"], DATA["points"]
TODAY = {
    "periods": 1,
    "depots": [D | {"supply": [0], "stock": 40}],
    "points": [A | {"demand": [50]}, B | {"demand": [4]}],
}


def log(*rows):
    header = "period,point,demand,delivered,counted stock,owed\n"
    return pd.read_csv(io.StringIO(header + "\n".join(rows or ("1,A,50,0", "1,B,5,0"))))


def balances(front):
    return [depot.stock for depot in front.instance.depots] + [p.backlog for p in front.instance.points]


def replan_case(name, source, update=None, **options):
    old = mmrlrp.solve(CASES / name / source, **options, **EXACTLY)
    return mmrlrp.replan(
        old, CASES / name / "actuals.csv", update=update and CASES / name / update, **EXACTLY
    )


@pytest.fixture(scope="module")
def monday():
    return mmrlrp.solve(DATA, **EXACTLY)


def test_counts_replace_the_balances():
    new = replan_case("stock-count-ignored", "input")
    assert new.plans[0].to_frame().groupby("point").quantity.sum().to_dict() == {"Aspen": pytest.approx(60)}
    assert new.plans[0].values[:2] == pytest.approx((1.05, 42))


def test_the_stock_of_an_update_that_starts_today_is_used():
    new = replan_case("replan-ignores-counted-stock", "in.json", "update.json")
    assert balances(new) == [40, 50, 5] and new.plans[0].to_frame().quantity.sum() <= 40
    assert "D holds 40 by the update, and holds 120 by the actuals" in new.notices[-1]


def test_a_point_in_another_letter_case_keeps_its_backlog():
    new = replan_case("replan-renamed-point-loses-backlog", "in.json", "update.json")
    assert balances(new) == [120, 50, 5] and new.plans[0].periods[0].routes[0].stops == (("A", 100),)


def test_an_unchanged_update_keeps_the_floor_and_gamma_of_the_old_run():
    (plan,) = replan_case("replan-update-drops-floor", "in.json", "in.json", min_met=1).plans
    assert (plan.demand_met, plan.cost) == pytest.approx((1, 91.23), abs=0.005)
    new = replan_case("replan-update-drops-floor", "in.json", "in.json", alpha=0.1, gamma=1)
    assert dict(new.instance.uncertainty) == {"alpha": 0.1, "gamma": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "update", "expected"),
    [
        (("1,A,50,20,0", "1,B,5,9,1", "1,D,,,70"), None, [70, 30, -1]),
        (("1,A,50,20,8,10", "1,B,5,0,,0", "1,D,0,0,70"), DATA, [70, 2, 0]),
        (("1,A,50,150,100", "1,B,5,5", "1,D,,,40"), DATA | TODAY, [40, -100, 0]),
        (("1,A,50,0", "1,B,5,0,,0"), DATA | {"points": [A]}, [120, 50]),
        (
            (),
            DATA | TODAY | {"points": [A | {"demand": [50], "backlog": 3}, B | {"demand": [4]}]},
            [40, 3, 5],
        ),
        (
            (),
            DATA | {"depots": [D | {"id": "d"}], "vehicles": [DATA["vehicles"][0] | {"depot": "d"}]},
            [120, 50, 5],
        ),
    ],
    ids=["nothing held is still owed", "owed", "overdrawn", "written off", "in the update", "a depot's case"],
)
def test_what_is_counted_is_used(monday, rows, update, expected):
    assert balances(mmrlrp.replan(monday, log(*rows), update=update, min_met=0, **EXACTLY)) == expected


@pytest.mark.parametrize(
    ("rows", "changes", "refusal"),
    [
        (("1,A,50,20,8", "1,B,5,0"), {}, "A counted 8, but its deliveries leave it owed 30.*'owed'"),
        ((), {"points": [A | {"id": "Ash"}, B]}, "A: is missing, and is owed 50. If it is now 'Ash'"),
        ((), {"points": [A]}, "B: is missing, and is owed 5.*write 0 for it in a column 'owed'"),
        (("1,A,50,60", "1,B,5,0"), {"points": [A | {"id": "C"}, B]}, "A: is missing, and holds 10"),
        ((), {"depots": [D | {"id": "E"}]}, "D: is missing, and holds 120. If it is now 'E'"),
        ((), {"points": [A | {"id": "B"}, B | {"id": "A"}]}, "B: has the name or position that 'A' had"),
        ((), {"depots": [D | {"stock": 40}]}, "D.stock: it holds 40 .* 120 .* dates from period 1"),
        ((), {"points": [A | {"backlog": -9}, B]}, "A.backlog: it holds 9 .* is owed 50"),
        (
            ("1,A,50,50", "1,B,5,0"),
            TODAY | {"depots": [D | {"supply": [0]}]},
            "it holds 120 by the update, and holds 70 .* may be an old one",
        ),
        (("1,A,50,0", "1,B,5,0", "1,D,,,30"), TODAY, "holds 40 .* holds 30 .* delete one"),
        (
            (),
            TODAY | {"points": [each | {"backlog": -3} for each in TODAY["points"]]},
            "leave out what is owed",
        ),
        (
            ("1,A,50,60", "1,B,5,5"),
            TODAY | {"points": [each | {"backlog": 0} for each in TODAY["points"]]},
            "A.backlog: it holds 0 by the update, and holds 10",
        ),
        ((), {"min_met": 0.1}, "min_met: is 0.1, and the old plan promised 0.3"),
    ],
)
def test_a_doubt_is_refused_with_both_figures(monday, rows, changes, refusal):
    with pytest.raises(mmrlrp.InputError, match=refusal):
        mmrlrp.replan(monday, log(*rows), update=DATA | changes, **EXACTLY)


def test_the_zero_backlogs_of_our_own_json_are_no_count(monday):
    update = mmrlrp.read(DATA | TODAY).to_dict()
    assert balances(mmrlrp.replan(monday, log("1,A,50,60", "1,B,5,0"), update=update, **EXACTLY)) == [
        40,
        -10,
        5,
    ]


@pytest.mark.parametrize(
    "heading", ["opening stock", "countd stock", "on shelf", "losses", "consumed", "item"]
)
def test_an_unread_column_that_may_change_a_balance_is_refused(monday, heading):
    with pytest.raises(mmrlrp.InputError, match=f"{heading}.*is not read, but may matter"):
        mmrlrp.replan(monday, log().assign(**{heading: 3}), **EXACTLY)


@pytest.mark.parametrize(("name", "columns"), [("Stock count", [1, 4]), ("day 2", slice(None))])
def test_an_unread_sheet_that_may_change_a_balance_is_refused(monday, tmp_path, name, columns):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as workbook:
        for sheet, frame in {
            "day 1": log(),
            "phones": log()[["point"]],
            name: log().iloc[:, columns],
        }.items():
            frame.to_excel(workbook, sheet_name=sheet, index=False)
    with pytest.raises(mmrlrp.InputError, match=f"^[^\n]*the sheet '{name}' is not read[^\n]*$"):
        mmrlrp.replan(monday, tmp_path / "log.xlsx", **EXACTLY)


def test_an_edit_is_told_from_an_unchanged_file_on_the_second_day_too():
    data = DATA | {"periods": 3, "depots": [D | {"supply": [0] * 3}], "points": [A | {"demand": [9] * 3}]}
    tuesday = mmrlrp.replan(mmrlrp.solve(data, **EXACTLY), log("1,A,9,20,5"), **EXACTLY)
    assert balances(mmrlrp.replan(tuesday, log("2,A,9,1"), update=data, **EXACTLY)) == [99, 3]
    assert balances(
        mmrlrp.replan(mmrlrp.solve(data, **EXACTLY), log("1,A,9,20,5", "2,A,9,1"), **EXACTLY)
    ) == [99, 3]
    data["depots"][0]["stock"] = 40
    with pytest.raises(mmrlrp.InputError, match="it holds 40 by the update, and holds 99"):
        mmrlrp.replan(tuesday, log("2,A,9,1"), update=data, **EXACTLY)


def test_less_protection_must_be_asked_for():
    uncertain = DATA | {"points": [A | {"deviation": [5, 5]}, B], "uncertainty": {"gamma": 0.5}}
    old = mmrlrp.solve(uncertain, gamma=1, **EXACTLY)
    for update, refusal in (
        (uncertain, "gamma: is 0.5.*--gamma 1 to keep"),
        (DATA, "protect against nothing"),
    ):
        with pytest.raises(mmrlrp.InputError, match=refusal):
            mmrlrp.replan(old, log(), update=update, **EXACTLY)
        assert mmrlrp.replan(old, log(), update=update, gamma=0, **EXACTLY).instance.uncertainty.gamma == 0


@pytest.mark.slow
def test_own_constraints_are_never_dropped_unasked(quick_cli, tmp_path):
    """The case replan-drops-constraint."""
    model = build_model(instance := edited(mmrlrp.read(DATA), visits="every_period"))
    model.least_drop = pyo.Constraint(list(model.delivered), rule=lambda m, j, t: m.delivered[j, t] >= 12)
    (front := sweep_model(model, minimize="cost")).save(tmp_path / "old")
    with pytest.raises(mmrlrp.InputError, match="least_drop.*leave out --start"):
        mmrlrp.solve(instance, start=front)
    log().to_csv(tmp_path / "log.csv", index=False)
    command = ("replan", "old", "log.csv", "--out", "new", *FLAGS)
    refused = quick_cli(*command)
    assert (
        refused.returncode == 2
        and "least_drop" in refused.stderr
        and "--drop-own-constraints" in refused.stderr
    )
    assert quick_cli(*command, "--drop-own-constraints").returncode == 0
    assert mmrlrp.read_front(tmp_path / "new").notices[0].endswith("no longer hold: least_drop")


@pytest.mark.slow
def test_a_replans_sheet_is_checked_against_the_replanned_days(quick_cli, tmp_path):
    replan_case("check-after-replan", "input").save(tmp_path / "tuesday")
    assert quick_cli("sheets", "tuesday", "--out", "sheets").returncode == 0
    for front in ("tuesday", "tuesday/front.json"):
        said = " ".join(quick_cli("check", front, "--plan", "sheets/stops.csv").stdout.split())
        assert "demand met 100.0%" in said and "(spent + penalty) 155.00 time 3.88" in said
    first = ("check", CASES / "check-after-replan" / "input", "--plan")
    refused = quick_cli(*first, "sheets/stops.csv")
    assert refused.returncode == 2 and "the table lacks period 1" in refused.stderr
    pd.read_csv(tmp_path / "sheets/stops.csv").drop(columns="remaining_shortage").to_csv(
        "own.csv", index=False
    )
    assert "the table lacks period 1, so nothing is delivered then" in quick_cli(*first, "own.csv").stdout
