"""One plan for the people who carry it out: tables, a page to print, and a map layer."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from ...instances.tables.files.csv_file import csv_bytes
from ...instances.tables.files.grid import Cell
from ...instances.tables.files.xlsx_writer import workbook_bytes
from ...model.evaluator import Evaluation, Evaluator
from ...model.files.atomic import ensure_writable
from ...model.files.derived_files import write_derived
from ...model.front import Front
from ...model.front.checking import FrontCheck
from ...model.instance import Instance
from ...model.plan import OBJECTIVES, Plan
from ...model.runtime.interpreter import collector_paused
from ...model.schedule import Trip, timetable
from .. import plan_details as details
from ..plan_details import goes_by_vehicle, period_names, tidy
from ..report.rendering import render
from ..roads.lorry import MapSource
from ..working_day import SHIFT_COLUMNS, TimeFormat, sheet_notes, shift_cells
from .route_layer import route_layer

# A row's cells: those that it always has, those under any field rule, and those with `day_starts`.
Row = tuple[tuple[Cell, ...], tuple[Cell, ...], tuple[Cell, ...]]

WORKBOOK, PAGE, MAP = "sheets.xlsx", "sheets.html", "routes.geojson"
STOPS, ROUTES = "stops.csv", "routes.csv"
LABEL = ("period", "route", "depot", "vehicle")
STOP_COLUMNS = (
    (*LABEL, "stop", "point", "name", "arrival_time", "quantity", "remaining_shortage"),
    ("unit", "trip"),
    ("arrival_clock",),
)
ROUTE_COLUMNS = (
    (*LABEL, "stops", "load", "capacity", "distance", "start_time", "return_time"),
    ("unit", "trip", *SHIFT_COLUMNS),
    ("start_clock", "return_clock"),
)
PLAN_COLUMNS = ("instance", "plan", *OBJECTIVES, "demand_met", "money_spent", "shortage_penalty")


class TripSheet(NamedTuple):
    """One route. `shortages` is what each stop lacks after all of the period's deliveries."""

    period: str
    route: int
    trip: Trip
    shortages: list[float]
    shared: list[bool]  # for each stop: whether another trip calls there too

    def route_row(self, clock: TimeFormat) -> Row:
        trip, times = self.trip, (self.trip.departure, self.trip.return_time)
        figures = map(tidy, (len(trip.route.stops), trip.load, trip.vehicle.capacity, trip.distance, *times))
        label = (self.period, self.route, trip.depot.id, trip.vehicle.id)
        return (*label, *figures), (trip.unit, trip.number, *shift_cells(trip)), (*map(clock.moment, times),)

    def stop_rows(self, clock: TimeFormat, evaluator: Evaluator) -> Iterator[Row]:
        trip, label = self.trip, (self.period, self.route, self.trip.depot.id, self.trip.vehicle.id)
        calls = zip(trip.route.stops, trip.arrivals, self.shortages)
        for stop, ((point, quantity), arrival, short) in enumerate(calls, 1):
            call = (stop, point, evaluator.points[point].name, *map(tidy, (arrival, quantity, short)))
            yield (*label, *call), (trip.unit, trip.number), (clock.moment(arrival),)


@collector_paused()
def write_route_sheets(
    front: Front, choice: str | int, folder: Path, osm: MapSource | None = None
) -> list[str]:
    """All of the files change or none. Returns their names. With `osm`, the map layer follows the roads."""
    number, judge = front.number(choice), FrontCheck(front)
    details.refuse_faulty(judge, [number])
    ensure_writable(folder, WORKBOOK, STOPS, ROUTES, PAGE, MAP)
    instance, evaluator, clock = front.instance, judge.evaluator, TimeFormat(front.instance)
    plan, result = front.pick(number), judge.evaluation(number)
    days = _working_days(evaluator, plan, result)
    sheets = [sheet for day in days for sheet in day]
    stops = _table(
        instance, STOP_COLUMNS, (row for each in sheets for row in each.stop_rows(clock, evaluator))
    )
    routes = _table(instance, ROUTE_COLUMNS, (sheet.route_row(clock) for sheet in sheets))
    figures = map(tidy, (*plan.values, plan.demand_met, result.money_spent, result.shortage_cost))
    tabs = {"stops": stops, "routes": routes, "plan": [PLAN_COLUMNS, (instance.name, number, *figures)]}
    if front.notices:
        tabs["notices"] = [("notice",), *((notice,) for notice in front.notices)]
    files = {
        WORKBOOK: workbook_bytes(folder / WORKBOOK, tabs),
        STOPS: csv_bytes(stops),
        ROUTES: csv_bytes(routes),
        PAGE: _page(front, number, days),
        MAP: route_layer(instance, [sheet.trip.route for sheet in sheets], routes, osm),
    }
    write_derived(folder, files, front)
    return [name for name, content in files.items() if content is not None]


def _working_days(evaluator: Evaluator, plan: Plan, result: Evaluation) -> list[list[TripSheet]]:
    """What each driver is handed: one vehicle's trips in one period."""
    instance, types, days = evaluator.instance, list(evaluator.vehicles), []
    in_order = sorted if goes_by_vehicle(instance) else list
    for name, period, shortage in zip(period_names(instance), plan.periods, result.shortage):
        short = dict(zip(evaluator.points, shortage))
        calls = Counter(stop.point for route in period.routes for stop in route.stops)
        vehicles: dict[tuple[int, int], list[TripSheet]] = {}
        for route, trip in enumerate(timetable(evaluator, period.routes), 1):
            points = [stop.point for stop in trip.route.stops]
            sheet = TripSheet(name, route, trip, [short[j] for j in points], [calls[j] > 1 for j in points])
            vehicles.setdefault((types.index(trip.vehicle.id), trip.unit), []).append(sheet)
        days += [vehicles[key] for key in in_order(vehicles)]
    return days


def _table(instance: Instance, columns: Row, rows: Iterable[Row]) -> list[tuple[Cell, ...]]:
    """The columns of the field rules come last, so that the others never move."""
    parts = 3 if instance.day_starts else 2 if goes_by_vehicle(instance) else 1
    return [sum(row[:parts], ()) for row in (columns, *rows)]


def _page(front: Front, number: int, days: list[list[TripSheet]]) -> str:
    """The report prints the same pages, with templates/sheets.js."""
    instance, periods, clock = front.instance, front.pick(number).periods, TimeFormat(front.instance)
    ids, names = [site.id for site in instance.sites], details.site_names(instance)
    places = map(Markup("<b>{}</b> <small>{}</small>").format, names, details.site_details(instance))
    return render(
        "sheets.html",
        title=f"{instance.name}, plan {number}",
        headline=details.headline(front, number),
        notices=front.notices,
        days=days,
        idle=[name for name, period in zip(period_names(instance), periods) if not period.routes],
        by_vehicle=goes_by_vehicle(instance),
        names=dict(zip(ids, names)),
        places=dict(zip(ids, places)),
        notes=sheet_notes(instance),
        filters={"amount": _amount, "moment": clock.moment, "duration": clock.duration, "zip": zip},
    )


def _amount(figure: float) -> str:
    return details.amount(tidy(figure) + 1e-6)  # a half goes up, as in the report
