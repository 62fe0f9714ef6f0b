"""One plan for the people who carry it out: tables, a page to print, and a map layer."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from ...instances.tables.files.csv_file import csv_bytes
from ...instances.tables.files.grid import Cell
from ...instances.tables.files.xlsx_writer import workbook_bytes
from ...model.evaluator import Evaluation, Evaluator
from ...model.files.atomic import ensure_writable
from ...model.files.derived_files import write_derived
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import OBJECTIVES
from ...model.schedule import tour
from ..clock import clock_time
from ..plan_details import goes_by_vehicle, pick_checked, tidy
from ..roads.lorry import DEFAULT_LORRY, Lorry
from .route_layer import route_layer
from .sheet_page import TripSheet, sheet_page, working_days

WORKBOOK, PAGE, MAP = "sheets.xlsx", "sheets.html", "routes.geojson"
STOPS, ROUTES = "stops.csv", "routes.csv"
LABEL_COLUMNS = ("period", "route", "depot", "vehicle")
STOP_COLUMNS = (*LABEL_COLUMNS, "stop", "point", "name", "arrival_time", "quantity", "remaining_shortage")
ROUTE_COLUMNS = (*LABEL_COLUMNS, "stops", "load", "capacity", "distance", "start_time", "return_time")

Row = dict[str, Cell]
Table = list[tuple[Cell, ...]]


def write_route_sheets(
    front: Front,
    choice: str | int,
    folder: Path,
    osm: Path | None = None,
    closures: Path | None = None,
    lorry: Lorry = DEFAULT_LORRY,
) -> list[str]:
    """All of the files change or none. Returns their names. With `osm`, the map layer follows the roads."""
    number, plan = pick_checked(front, choice)
    ensure_writable(folder, WORKBOOK, STOPS, ROUTES, PAGE, MAP)
    instance, day_starts, evaluator = front.instance, front.instance.day_starts, Evaluator(front.instance)
    evaluation = evaluator.evaluate(plan.periods)
    days = working_days(evaluator, plan, evaluation)
    sheets = [sheet for day in days for sheet in day]
    stop_columns, route_columns = _columns(instance)
    stops = _table(stop_columns, (row for sheet in sheets for row in _stop_rows(evaluator, sheet)))
    routes = _table(route_columns, (_route_row(sheet, day_starts) for sheet in sheets))
    layer = _layer(instance, sheets, routes, osm, closures, lorry)
    tabs = {"stops": stops, "routes": routes, "plan": _summary(front, number, evaluation)}
    if front.notices:
        tabs["notices"] = [("notice",), *((notice,) for notice in front.notices)]
    files = {
        WORKBOOK: workbook_bytes(folder / WORKBOOK, tabs),
        STOPS: csv_bytes(stops),
        ROUTES: csv_bytes(routes),
        PAGE: sheet_page(front, number, days),
        MAP: layer,
    }
    write_derived(folder, files, front)
    return [name for name, content in files.items() if content is not None]


def _label(sheet: TripSheet) -> Row:
    trip = sheet.trip
    label: Row = dict(zip(LABEL_COLUMNS, (sheet.period, sheet.route, trip.depot.id, trip.vehicle.id)))
    return label | {"unit": trip.unit, "trip": trip.number}


def _route_row(sheet: TripSheet, day_starts: str | None) -> Row:
    trip = sheet.trip
    return _label(sheet) | {
        "stops": len(trip.route.stops),
        "load": tidy(trip.load),
        "capacity": tidy(trip.vehicle.capacity),
        "distance": tidy(trip.distance),
        "start_time": tidy(trip.departure),
        "return_time": tidy(trip.return_time),
        "shift_used": tidy(trip.worked),
        "shift": trip.vehicle.shift and tidy(trip.vehicle.shift),
        "start_clock": day_starts and clock_time(day_starts, trip.departure),
        "return_clock": day_starts and clock_time(day_starts, trip.return_time),
    }


def _stop_rows(evaluator: Evaluator, sheet: TripSheet) -> Iterator[Row]:
    trip, day_starts = sheet.trip, evaluator.instance.day_starts
    calls = zip(trip.route.stops, trip.arrivals, sheet.shortages)
    for stop, ((point, quantity), arrival, short) in enumerate(calls, 1):
        yield _label(sheet) | {
            "stop": stop,
            "point": point,
            "name": evaluator.points[point].name,
            "arrival_time": tidy(arrival),
            "quantity": tidy(quantity),
            "remaining_shortage": tidy(short),
            "arrival_clock": day_starts and clock_time(day_starts, arrival),
        }


def _columns(instance: Instance) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Of the stops and of the routes. Those of the field rules come last, so that the others never move."""
    stops, routes = STOP_COLUMNS, ROUTE_COLUMNS
    if goes_by_vehicle(instance):
        stops, routes = (*stops, "unit", "trip"), (*routes, "unit", "trip", "shift_used", "shift")
    if instance.day_starts:
        stops, routes = (*stops, "arrival_clock"), (*routes, "start_clock", "return_clock")
    return stops, routes


def _table(columns: tuple[str, ...], rows: Iterable[Row]) -> Table:
    return [columns, *(tuple(row[column] for column in columns) for row in rows)]


def _summary(front: Front, number: int, evaluation: Evaluation) -> Table:
    plan = front.pick(number)
    figures = map(tidy, (*plan.values, plan.demand_met, evaluation.money_spent, evaluation.shortage_cost))
    columns = ("instance", "plan", *OBJECTIVES, "demand_met", "money_spent", "shortage_penalty")
    return [columns, (front.instance.name, number, *figures)]


def _layer(
    instance: Instance,
    sheets: list[TripSheet],
    routes: Table,
    osm: Path | None,
    closures: Path | None,
    lorry: Lorry,
) -> str | None:
    columns, *rows = routes
    described = [(sheet.trip, dict(zip(map(str, columns), row))) for sheet, row in zip(sheets, rows)]
    if osm is None:
        return route_layer(instance, described, {})
    from ..roads.shapes import road_shapes

    shapes = road_shapes(
        instance, osm, (leg for sheet in sheets for leg in pairwise(tour(sheet.trip.route))), closures, lorry
    )
    return route_layer(instance, described, shapes.legs, shapes.credit)
