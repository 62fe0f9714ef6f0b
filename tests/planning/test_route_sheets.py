import csv
import errno
import json
import os
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import mmrlrp
import pytest
from field_fronts import field_plan, field_toys, front_of, trip, village
from hypothesis import given
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.files.atomic import unguard_csv_text
from mmrlrp.model.front import write_front
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.schedule import timetable
from mmrlrp.planning.roads.lorry import MapSource
from mmrlrp.planning.sheets.route_layer import cut_at_antimeridian
from mmrlrp.planning.sheets.route_sheets import write_route_sheets
from mmrlrp.planning.working_day import TimeFormat
from mmrlrp.scripts.commands.report import report
from mmrlrp.scripts.commands.sheets import sheets
from openpyxl import load_workbook
from road_maps import degrees, sites_at, write_map
from sample_fronts import (
    FORMULA,
    MARKUP,
    awkwardly_named,
    edited,
    simple_front,
)

CASES = Path(__file__).parents[1] / "data" / "cases"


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
    assert ">9.40<" in (tmp_path / "sheets.html").read_text()
    assert sorted(written) == sorted(path.name for path in tmp_path.glob("[!.]*"))
    assert "routes.geojson" not in written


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


@pytest.mark.slow
def test_the_command_takes_a_named_plan_and_refuses_an_unknown_one(cli, quick_cli, tmp_path):
    front = simple_front(random_toy(1, points=8))
    write_front(front, tmp_path)
    assert "demand met" in cli("sheets", ".", "--plan", "fastest", "--out", "sheets").stdout
    summary = list(load_workbook(tmp_path / "sheets/sheets.xlsx")["plan"].values)[1]
    assert summary[1:3] == (front.number("fastest"), pytest.approx(front.pick("fastest").time, abs=1e-4))
    refused = quick_cli("sheets", ".", "--plan", "9", "--out", "sheets")
    assert refused.returncode == 2
    assert "a number from 1 to 4" in refused.stderr


def test_sheets_go_by_vehicle_and_trip_on_the_clock(tmp_path):
    instance = village(
        2,
        depots=[{"start_time": 0.5, "reload_time": 0.25}],
        vehicles=[{"count": 2, "trips": 2, "shift": 5}],
        points=[{"service_time": 0.1}, {}],
        split_deliveries=True,
        day_starts="21:00",
    )
    front = front_of(instance, [trip(A=10), trip(unit=None, B=4), trip(A=7)], [])
    write_route_sheets(front, 1, tmp_path)
    stops, routes = (
        [",".join(row) for row in csv_rows(tmp_path / name)] for name in ("stops.csv", "routes.csv")
    )
    assert stops[0].endswith(",quantity,remaining_shortage,unit,trip,arrival_clock")
    assert stops[1:] == [
        "1,1,D,van,1,A,,1.5,10,3,1,1,22:30",
        "1,3,D,van,1,A,,3.85,7,3,1,2,00:51 +1 day",
        "1,2,D,van,1,B,,1.5,4,16,2,1,22:30",
    ]
    assert routes[0].endswith(",start_time,return_time,unit,trip,shift_used,shift,start_clock,return_clock")
    assert routes[2] == "1,3,D,van,1,7,10,20,2.85,4.95,1,2,4.45,5,23:51,01:57 +1 day"
    assert list(load_workbook(tmp_path / "sheets.xlsx")["stops"].values)[2][-3:] == (1, 2, "00:51 +1 day")
    page = (tmp_path / "sheets.html").read_text()
    assert (page.count("<section>"), page.count("Another trip calls")) == (2, 2)
    for text in (
        "van no. 2",
        "trip 2 of 2",
        "<b>4:27</b> of a shift of 5:00",
        "No vehicle leaves in period 2.",
    ):
        assert text in page


@pytest.mark.parametrize(("hours", "shown"), [(0, "07:30"), (16.499, "00:00 +1 day"), (41, "00:30 +2 days")])
def test_the_clock_counts_the_days_past_midnight(hours, shown):
    assert TimeFormat(village(day_starts="7:30")).moment(hours) == shown


@pytest.mark.slow
@given(field_toys())
def test_the_vehicles_last_returns_add_up_to_the_evaluators_time(instance):
    plan, evaluator = field_plan(instance), Evaluator(instance)
    days = {
        (t, each.vehicle.id, each.unit): each
        for t, p in enumerate(plan.periods)
        for each in timetable(evaluator, p.routes)
    }
    assert sum(last.return_time for last in days.values()) == pytest.approx(plan.time)


def test_geojson_carries_unit_and_trip_and_a_plan_may_have_no_route(tmp_path):
    place = {"x": None, "y": None, "lat": 1, "lon": 2}
    instance = village(depots=[place], points=[place], vehicles=[{"trips": 2}], split_deliveries=True)
    for routes, expected in (([trip(A=1), trip(A=2)], [(1, 1), (1, 2)]), ([], [])):
        write_route_sheets(front_of(instance, routes), 1, tmp_path)
        features = json.loads((tmp_path / "routes.geojson").read_text())["features"][2:]
        assert [(each["properties"]["unit"], each["properties"]["trip"]) for each in features] == expected
        assert len(csv_rows(tmp_path / "stops.csv")) == 1 + len(expected)


@pytest.mark.parametrize(
    ("on_globe", "day_starts", "moment", "duration"),
    [
        (False, None, "26.84", "26.84"),
        (True, None, "02:50 +1 day", "26:50"),
        (False, "8:00", "10:50 +1 day", "26:50"),
    ],
)
def test_a_time_is_written_in_one_way(on_globe, day_starts, moment, duration):
    clock = TimeFormat(edited(awkwardly_named() if on_globe else village(), day_starts=day_starts))
    assert (clock.moment(26.84), clock.duration(26.84)) == (moment, duration)


def test_the_workbook_gives_money_spent_apart_from_the_penalty(tmp_path):
    write_route_sheets(front_of(village(), [trip(A=10)]), 1, tmp_path)
    summary = dict(zip(*load_workbook(tmp_path / "sheets.xlsx")["plan"].values))
    assert [summary[name] for name in ("money_spent", "shortage_penalty", "cost")] == [20, 1000, 1020]


def test_a_route_across_the_antimeridian_is_cut_there(tmp_path):
    instance = mmrlrp.read(CASES / "antimeridian-geojson")
    drops = {point.id: 1 for point in instance.points}
    write_route_sheets(
        front_of(instance, [trip(instance.depots[0].id, instance.vehicles[0].id, None, **drops)]), 1, tmp_path
    )
    geometry = json.loads((tmp_path / "routes.geojson").read_text())["features"][-1]["geometry"]
    assert (geometry["type"], len(geometry["coordinates"])) == ("MultiLineString", 5)
    assert max(abs(a[0] - b[0]) for part in geometry["coordinates"] for a, b in pairwise(part)) < 1


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([[179, 0], [-177, 4]], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        ([[-177, 4], [179, 0]], [[[-177, 4], [-180, 1]], [[180, 1], [179, 0]]]),
        ([[179, 0], [-180, 1], [179, 2]], [[[179, 0], [180, 1], [179, 2]]]),
        ([[180, 0], [-179, 1], [180, 0]], [[[-180, 0], [-179, 1], [-180, 0]]]),
        ([[180, 0], [-180, 1]], [[[180, 0], [180, 1]]]),
        ([[-80, 0], [80, 1]], [[[-80, 0], [80, 1]]]),
    ],
)
def test_a_line_is_cut_only_where_it_crosses(line, parts):
    assert cut_at_antimeridian(line) == parts


def test_an_earlier_map_layer_goes_unless_the_user_has_changed_it(tmp_path):
    placed, unplaced, layer = (
        simple_front(awkwardly_named()),
        simple_front(random_toy(1)),
        tmp_path / "routes.geojson",
    )
    write_route_sheets(placed, 1, tmp_path)
    write_route_sheets(unplaced, 1, tmp_path)
    assert not layer.exists()
    write_route_sheets(placed, 1, tmp_path)
    layer.write_text("mine")
    with pytest.warns(InputWarning, match="routes.geojson is stale"):
        write_route_sheets(unplaced, 1, tmp_path)
    assert layer.read_text() == "mine"


@pytest.mark.slow
def test_a_disk_that_fills_at_any_moment_leaves_the_earlier_sheets_whole(tmp_path, monkeypatch):
    front = simple_front(awkwardly_named())
    write_route_sheets(front, 1, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def flush_until_full(descriptor):
        if not next(room):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", flush_until_full)
    for files in range(len(before)):
        room = iter(range(files, -1, -1))
        with pytest.raises(mmrlrp.InputError, match="No space left") as refusal:
            write_route_sheets(front, 2, tmp_path)
        assert Path(refusal.value.source) in before
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_with_a_map_the_layer_follows_its_roads_and_credits_it(tmp_path):
    pytest.importorskip("osmium")
    corners = [(0, 0), (0, 3), (4, 3)]
    front = front_of(sites_at((0, 0), (4, 3)), [trip("S0", "truck", None, S1=10)])
    write_route_sheets(front, 1, tmp_path, MapSource(write_map(tmp_path / "map.osm", [(corners, {})])))
    layer = json.loads((tmp_path / "routes.geojson").read_text("utf-8"))
    line = [(round(lon, 4), round(lat, 4)) for lon, lat in layer["features"][-1]["geometry"]["coordinates"]]
    there = [(round(lon, 4), round(lat, 4)) for lon, lat in (degrees(*corner) for corner in corners)]
    assert [place for place, _ in groupby(line)] == there + there[-2::-1]
    assert "OpenStreetMap" in layer["attribution"]


@pytest.mark.slow
def test_sheets_and_report_draw_the_way_around_a_closed_road(tmp_path, monkeypatch):
    pytest.importorskip("osmium")
    osm = write_map(
        tmp_path / "map.osm",
        [([(0, 0), (4, 0)], {"maxweight": "10"}), ([(0, 0), (0, 3), (4, 3), (4, 0)], {})],
    )
    (closed := tmp_path / "closed.txt").write_text("1")
    front_of(sites_at((0, 0), (4, 0)), [trip("S0", "truck", None, S1=10)]).save(tmp_path)
    drawn = []
    monkeypatch.setattr("mmrlrp.planning.report.page.road_layer", drawn.append)
    around = degrees(0, 3)[1]
    for options, north in (({}, 0), ({"close": closed}, around), ({"gross_weight": 12}, around)):
        sheets(tmp_path, tmp_path, osm=osm, **options)
        report(tmp_path, osm=osm, **options)
        route = json.loads((tmp_path / "routes.geojson").read_text("utf-8"))["features"][-1]
        for line in (route["geometry"]["coordinates"], drawn[-1].legs[0, 1]):
            assert max(lat for _, lat in line) == pytest.approx(north, abs=1e-5)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_workbook_that_fills_the_disk_is_one_error_and_no_traceback(tmp_path):
    resource, front = pytest.importorskip("resource"), simple_front(random_toy(1, points=30))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(mmrlrp.InputError, match=r"sheets\.xlsx: cannot be written"):
            write_route_sheets(front, 1, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())
