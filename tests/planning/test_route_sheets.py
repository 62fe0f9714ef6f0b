import csv
import json
from dataclasses import replace

import mmrlrp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.files import unguard_csv_text
from mmrlrp.model.front import write_front
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.planning.route_sheets import write_route_sheets
from mmrlrp.planning.timetable import trips
from openpyxl import load_workbook
from sample_fronts import (
    FORMULA,
    MARKUP,
    ROUTABLE_FEATURES,
    awkwardly_named,
    edited,
    simple_front,
    simple_plan,
)


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_small_route_gives_the_sheets_worked_out_by_hand(tmp_path):
    instance = edited(
        random_toy(0, periods=1, gamma=0),
        speed=10,
        vehicles=[{"id": "van", "capacity": 20}],
        depots=[{"id": "D", "x": 0, "y": 0, "rent": 1, "start_time": 8, "supply": [50]}],
        points=[
            {"id": "A", "name": "Alpha", "x": 3, "y": 0, "service_time": 0.25, "demand": [10]},
            {"id": "B", "x": 3, "y": 4, "service_time": 0.5, "demand": [15]},
        ],
    )
    plan = Evaluator(instance).plan([Period((Route("D", "van", (Stop("B", 12.5), Stop("A", 7))),))])
    written = write_route_sheets(mmrlrp.Front(instance, "sample", [plan]), "cheapest", tmp_path)
    assert [",".join(row) for row in csv_rows(tmp_path / "stops.csv")] == [
        "period,route,depot,vehicle,stop,point,name,arrival_time,quantity,remaining_shortage",
        "1,1,D,van,1,B,,8.5,12.5,2.5",
        "1,1,D,van,2,A,Alpha,9.4,7,3",
    ]
    assert ",".join(csv_rows(tmp_path / "routes.csv")[1]) == "1,1,D,van,2,19.5,20,12,8,9.95"
    assert "9:24" in (tmp_path / "sheets.html").read_text()
    assert sorted(written) == sorted(path.name for path in tmp_path.iterdir())
    assert "routes.geojson" not in written


@given(st.integers(0, 999), st.sets(st.sampled_from(ROUTABLE_FEATURES)))
def test_timetables_add_up_to_the_evaluators_time_and_distance(seed, features):
    instance = random_toy(seed, points=6, features=features)
    plan, evaluator = simple_plan(instance), Evaluator(instance)
    timed = [trip for period in plan.periods for trip in trips(evaluator, period)]
    assert sum(trip.return_time for trip in timed) == pytest.approx(plan.time)
    travel_cost = instance.cost_per_distance * sum(trip.distance for trip in timed)
    assert travel_cost == pytest.approx(evaluator.evaluate(plan.periods).travel_cost)


def test_names_stay_text_in_every_file(tmp_path):
    write_route_sheets(simple_front(awkwardly_named()), 2, tmp_path)
    workbook = load_workbook(tmp_path / "sheets.xlsx")
    assert {cell.data_type for sheet in workbook for row in sheet.rows for cell in row} == {"s", "n"}
    stops = list(workbook["stops"].values)
    assert {MARKUP, FORMULA, "007", "协和医院", "#N/A"} <= {row[6] for row in stops}
    for name in ("stops.csv", "routes.csv"):
        assert not [
            cell for row in csv_rows(tmp_path / name) for cell in row if cell.startswith(("=", "+", "@"))
        ]
    assert [unguard_csv_text(row[5]) for row in csv_rows(tmp_path / "stops.csv")] == [row[5] for row in stops]
    page = (tmp_path / "sheets.html").read_text("utf-8")
    assert "</script>" not in page
    assert "&lt;/script&gt;&lt;b&gt;x" in page


def test_geojson_routes_are_closed_lines_in_longitude_and_latitude(tmp_path):
    front = simple_front(awkwardly_named())
    write_route_sheets(front, 3, tmp_path)
    features = json.loads((tmp_path / "routes.geojson").read_text("utf-8"))["features"]
    place = {site.id: [site.lon, site.lat] for site in front.instance.sites}
    shapes = [(feature["properties"], feature["geometry"]["coordinates"]) for feature in features]
    assert {about["id"]: at for about, at in shapes if about["kind"] in ("depot", "point")} == place
    assert [line for about, line in shapes if about["kind"] == "route"] == [
        [place[route.depot], *(place[stop.point] for stop in route.stops), place[route.depot]]
        for period in front.plans[2].periods
        for route in period.routes
    ]


def test_a_plan_that_breaks_a_rule_gets_no_sheets(tmp_path):
    front = simple_front(random_toy(1), plans=1)
    front.plans[0] = replace(front.plans[0], periods=(Period(()), front.plans[0].periods[1]))
    with pytest.raises(mmrlrp.InputError, match="plan 1: period 1, visit rule"):
        write_route_sheets(front, 1, tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_command_takes_a_named_plan_and_refuses_an_unknown_one(cli, tmp_path):
    front = simple_front(random_toy(1, points=8))
    write_front(front, tmp_path)
    assert "demand met" in cli("sheets", ".", "--plan", "fastest", "--out", "sheets").stdout
    summary = list(load_workbook(tmp_path / "sheets/sheets.xlsx")["plan"].values)[1]
    assert summary[1:3] == (front.number("fastest"), pytest.approx(front.pick("fastest").time, abs=1e-4))
    refused = cli("sheets", ".", "--plan", "9", "--out", "sheets")
    assert refused.returncode == 2
    assert "a number from 1 to 4" in refused.stderr
