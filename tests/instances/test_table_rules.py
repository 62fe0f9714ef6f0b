"""The field rules in tables, under the headings and in the spellings that planners use."""

import warnings
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp import InputError, read
from mmrlrp.instances.tables.values.site_names import read_ids, write_ids
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")

CASES = Path(__file__).parents[1] / "data" / "cases"
SETTINGS = "speed,40\ncost_per_distance,1\nshortage_penalty,100\n"
PLAIN = {
    "depots": "id,x,y,rent,supply 1,supply 2\nD,0,0,0,90,0\n",
    "points": "id,x,y,demand\nA,3,4,30\nB,6,8,20\n",
    "vehicles": "id,capacity,count\nbig truck,100,9\n4x4,40,9\n",
}


@pytest.fixture
def load(tmp_path):
    def from_tables(settings="", **changes):
        for name, text in (PLAIN | changes | {"settings": SETTINGS + settings}).items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return read(tmp_path)

    return from_tables


def column(table, *cells):
    return {table: "".join(f"{row},{cell}\n" for row, cell in zip(PLAIN[table].splitlines(), cells))}


def warnings_of(load, **changes):
    with warnings.catch_warnings(record=True, action="always") as caught:
        load(**changes)
    return "\n".join(str(warning.message) for warning in caught)


def case(name):
    return read(CASES / name)


@pytest.mark.parametrize(
    ("row", "key", "value"),
    [
        ("Visits,As needed", "visits", "as_needed"),
        ("visits,", "visits", "every_period"),
        ("Split deliveries,Yes", "split_deliveries", True),
        ("carry-over,TRUE", "carry_over", True),
        ("fairness,Proportional", "fairness", "proportional"),
        *((f"min_met,{text}", "min_met", 0.9) for text in ("90%", "0.9", '"0,9"')),
        ("Minimum met,Auto", "min_met", "auto"),
        *((f"day starts,{text}", "day_starts", "08:00") for text in ("08:00:00", "8 am", "8h00", "8")),
        ("day_starts,1:30 PM", "day_starts", "13:30"),
        ("day_starts,12:15 AM", "day_starts", "00:15"),
    ],
)
def test_settings_are_read_as_people_write_them(load, row, key, value):
    assert getattr(load(row), key) == value


@pytest.mark.slow
@pytest.mark.parametrize(
    "cell", [time(6, 45), timedelta(hours=6.75), datetime.fromisoformat("2020-01-01 06:45"), 6.75 / 24]
)
def test_the_day_may_start_at_a_spreadsheets_time(tmp_path, cell):
    write_instance(read("plain").with_min_met(0.5), path := tmp_path / "my.xlsx")
    workbook = openpyxl.load_workbook(path)
    next(row for row in workbook["settings"] if row[0].value == "day_starts")[1].value = cell
    workbook.save(path)
    assert read(path).day_starts == "06:45"


@pytest.mark.parametrize(
    ("table", "cells", "key", "values"),
    [
        ("vehicles", ("Home depot", "D", "any"), "depot", ["D", None]),
        ("vehicles", ("Trips per day", "3", ""), "trips", [3, 1]),
        ("vehicles", ("Working hours (h)", "7.5", "no limit"), "shift", [7.5, None]),
        ("points", ("Storage capacity", "", "50"), "storage", [None, 50]),
        ("points", ("Priority", "", "5"), "priority", [1, 5]),
        ("points", ("Holding cost", "0.5", "0"), "holding_cost", [0.5, 0]),
        ("points", ("Allowed vehicles", "All", "none"), "access", [None, ()]),
    ],
)
def test_columns_are_read_under_planners_headings(load, table, cells, key, values):
    assert [getattr(record, key) for record in getattr(load(**column(table, *cells)), table)] == values


@pytest.mark.parametrize("text", ["van, 4x4", "van;4x4;", "van / 4x4", "van or 4x4", "['van', '4x4']"])
def test_a_list_of_ids_may_have_any_usual_separator(text):
    assert read_ids(text, {"van", "4x4", "big truck"}) == ["van", "4x4"]


@given(
    st.lists(st.text("ab ,;\"'[]/", min_size=1, max_size=4) | st.just("none"), min_size=3), st.integers(0, 3)
)
def test_any_list_of_ids_reads_back(known, count):
    assert read_ids(write_ids(known[:count], known), known) == known[:count]


def test_a_list_of_numbered_vehicles_does_not_set_the_decimal_mark(load):
    points = 'id,x,y,demand,access\nA,3.125,4,30,"1,2"\n'
    point = load(vehicles="id,capacity,count\n1,50,1\n2,50,1\n", points=points).points[0]
    assert (point.x, point.access) == (3.125, ("1", "2"))


def test_a_dataframe_may_hold_lists_of_vehicles():
    instance = read(
        {
            "settings": {"speed": 1, "cost_per_distance": 1, "shortage_penalty": 1, "day_starts": time(8)},
            "depots": pd.DataFrame({"id": ["D"], "x": 0, "y": 0, "rent": 0, "stock": 9}),
            "vehicles": pd.DataFrame({"id": ["a, b", 7], "capacity": 5, "count": 1, "shift": [None, 8]}),
            "points": pd.DataFrame(
                {"id": [1, 2], "x": 1, "y": 1, "demand": 1, "access": [["a, b", 7], None]}
            ),
        }
    )
    assert [point.access for point in instance.points] == [("a, b", "7"), None]
    assert ([vehicle.shift for vehicle in instance.vehicles], instance.day_starts) == ([None, 8], "08:00")


def test_stock_alone_is_there_once_and_a_supply_per_day_repeats(load):
    depot = load("periods,3\ncarry_over,yes", depots="id,x,y,rent,Opening stock\nD,0,0,0,100").depots[0]
    assert (depot.stock, depot.supply) == (100, (0, 0, 0))
    assert (
        load("periods,3", depots="id,x,y,rent,supply (per day)\nD,0,0,0,100").depots[0].supply == (100,) * 3
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            column("vehicles", "home", "D", "E"),
            r"vehicles.csv, row 3, column D \(home\): there is no depot 'E'",
        ),
        (
            column("points", "access", "", "4x4; bike"),
            "row 3, column E .*no vehicle type 'bike'; .*big truck",
        ),
        (column("depots", "holding_cost", "1"), "depots.csv, row 2, column G .*needs carry_over"),
        (column("depots", "stock", ""), "row 2, column G .*is empty"),
        (column("vehicles", "trips", "1.5", ""), "row 2, column D .*integer"),
        (column("vehicles", "shift", "", "0"), "row 3, column D .*greater than 0"),
        (column("points", "priority", "high", ""), "row 2, column E .*not 'high'; 1 is usual"),
        (column("points", "penalty", "-5", ""), "row 2, column E .*not -5"),
        (column("points", "priority,penalty", "1,1", "1,1"), "row 1, column F .*keep one"),
        ({"settings": "visits,sometimes"}, "row 4, column B: should be 'every_period' or 'as_needed'"),
        ({"settings": "min_met,90"}, "row 4, column B: should be a share from 0 to 1, or 'auto', not 90"),
        ({"settings": "min_met,most"}, "row 4, column B: should be a share .* not 'most'"),
        ({"settings": "carry_over,maybe"}, "row 4, column B: should be yes or no"),
        *(
            ({"settings": f"day_starts,{text}"}, "row 4, .*time of day")
            for text in ("25:00", "8.30", "13 pm")
        ),
    ],
)
def test_a_mistake_in_a_rule_is_reported_once_at_its_cell(load, changes, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=message) as refusal:
        load(**changes)
    assert len(refusal.value.problems) == 1


SMALL_TRUCK = "id,capacity,count,trips\ntruck,{},1,{}\n"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (column("depots", "reload time", "0.5"), "reload_time of 'D' changes nothing"),
        (column("depots", "stock", "5") | {"settings": "carry_over,no"}, "is lost after period 1"),
        (
            {"points": "id,x,y,demand,access\nA,1,1,50,4x4", "settings": "split_deliveries,no"},
            "any vehicle with access carries (40)",
        ),
        ({"vehicles": SMALL_TRUCK.format(40, 1)}, "unless a 'trips' column allows more"),
        ({"vehicles": SMALL_TRUCK.format(20, 2), "settings": "split_deliveries,yes"}, "fleet carries 40"),
    ],
)
def test_a_stated_rule_that_keeps_goods_back_gets_a_notice(load, changes, message):
    assert message in warnings_of(load, **changes)


def test_the_rule_that_helps_silences_the_warning(load):
    assert not warnings_of(load, settings="split_deliveries,yes", vehicles=SMALL_TRUCK.format(20, 3))


def test_supply_that_carries_over_counts_against_the_fleet(load):
    tables = {"points": "id,x,y,demand 1,demand 2\nA,1,1,5,30\nB,1,1,5,30"}
    tables["vehicles"] = SMALL_TRUCK.format(40, 1)
    assert not warnings_of(load, **tables)
    assert "period 2's supply of 80" in warnings_of(load, settings="carry_over,yes", **tables)


def test_the_cases_read_their_rule_columns():
    assert case("shift-limit").vehicles[0].shift == 8
    assert case("several-trips").vehicles[0].trips == 2
    assert [vehicle.depot for vehicle in case("home-depot").vehicles] == ["North", "South"]
    with pytest.raises(InputError, match="'Alder' is more than any vehicle .* set split_deliveries"):
        case("demand-above-truck")
    assert [case(name).format for name in ("stock-carry-over", "visit-for-nothing", "cut-off-site")] == [
        1
    ] * 3


def test_a_penalty_column_charges_each_point_its_own_penalty():
    with pytest.warns(InputWarning, match="is read as priorities: each is divided by the setting's 100"):
        instance = case("site-priority")
    route = Route("Store", "truck", (Stop("Alder", 0), Stop("Birch", 0), Stop("Cedar", 30)))
    assert Evaluator(instance).plan([Period((route,))]).cost == pytest.approx(175.67, abs=0.005)
