"""One plan for the people who carry it out: tables, a page to print, and a map layer."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..instances.tables.csv_file import write_csv
from ..instances.tables.grid import Cell
from ..instances.tables.xlsx_writer import write_workbook
from ..model.evaluator import Evaluator
from ..model.files import ensure_writable, write_atomically
from ..model.front import Front
from ..model.instance import Instance, Site
from ..model.plan import OBJECTIVES, Plan
from .plan_details import amount, goes_by_vehicle, headline, period_names, pick_checked, tidy
from .report.rendering import render
from .timetable import Trip, clock_time, hours_and_minutes, trips

WORKBOOK, PAGE, MAP = "sheets.xlsx", "sheets.html", "routes.geojson"
STOPS, ROUTES = "stops.csv", "routes.csv"
LABEL_COLUMNS = ("period", "route", "depot", "vehicle")
STOP_COLUMNS = (*LABEL_COLUMNS, "stop", "point", "name", "arrival_time", "quantity", "remaining_shortage")
ROUTE_COLUMNS = (*LABEL_COLUMNS, "stops", "load", "capacity", "distance", "start_time", "return_time")

Row = dict[str, Cell]


class TripSheet(NamedTuple):
    """One route. `shortages` is what each stop lacks after all of the period's deliveries."""

    period: str
    route: int
    trip: Trip
    shortages: list[float]
    shared: list[bool]  # for each stop: whether another trip calls there too

    def route_row(self, day_starts: str | None) -> Row:
        trip = self.trip
        return self._label() | {
            "stops": len(trip.visits),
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

    def stop_rows(self, day_starts: str | None) -> Iterator[Row]:
        for stop, ((point, arrival, quantity), short) in enumerate(zip(self.trip.visits, self.shortages), 1):
            yield self._label() | {
                "stop": stop,
                "point": point.id,
                "name": point.name,
                "arrival_time": tidy(arrival),
                "quantity": tidy(quantity),
                "remaining_shortage": tidy(short),
                "arrival_clock": day_starts and clock_time(day_starts, arrival),
            }

    def _label(self) -> Row:
        trip = self.trip
        label: Row = dict(zip(LABEL_COLUMNS, (self.period, self.route, trip.depot.id, trip.vehicle.id)))
        return label | {"unit": trip.unit, "trip": trip.number}


def write_route_sheets(front: Front, choice: str | int, folder: Path) -> list[str]:
    """Returns the names of the files written."""
    number, plan = pick_checked(front, choice)
    ensure_writable(folder, WORKBOOK, STOPS, ROUTES, PAGE, MAP)
    instance, day_starts = front.instance, front.instance.day_starts
    days = _working_days(Evaluator(instance), plan)
    sheets = [sheet for day in days for sheet in day]
    stop_columns, route_columns = _columns(instance)
    stops = _table(stop_columns, (row for sheet in sheets for row in sheet.stop_rows(day_starts)))
    routes = _table(route_columns, (sheet.route_row(day_starts) for sheet in sheets))
    write_workbook(folder / WORKBOOK, {"stops": stops, "routes": routes, "plan": _summary(front, number)})
    write_csv(folder / STOPS, stops)
    write_csv(folder / ROUTES, routes)
    page = render(
        "sheets.html",
        title=f"{instance.name}, plan {number}",
        headline=headline(front, number),
        instance=instance,
        days=days,
        idle=[name for name, period in zip(period_names(instance), plan.periods) if not period.routes],
        by_vehicle=goes_by_vehicle(instance),
        amount=amount,
        duration=hours_and_minutes,
        clock=clock_time,
    )
    write_atomically(folder / PAGE, page)
    if features := _features(instance.sites, sheets, routes):
        layer = {"type": "FeatureCollection", "features": features}
        write_atomically(folder / MAP, json.dumps(layer, ensure_ascii=False) + "\n")
    return [WORKBOOK, STOPS, ROUTES, PAGE] + [MAP] * bool(features)


def _working_days(evaluator: Evaluator, plan: Plan) -> list[list[TripSheet]]:
    """What each driver is handed: one vehicle's trips in one period."""
    instance, types = evaluator.instance, list(evaluator.vehicles)
    days = []
    for name, period, shortage in zip(
        period_names(instance), plan.periods, evaluator.evaluate(plan.periods).shortage
    ):
        short = dict(zip(evaluator.points, shortage))
        calls = Counter(stop.point for route in period.routes for stop in route.stops)
        vehicles: dict[tuple[int, int], list[TripSheet]] = {}
        for route, trip in enumerate(trips(evaluator, period), 1):
            points = [visit.point.id for visit in trip.visits]
            sheet = TripSheet(name, route, trip, [short[j] for j in points], [calls[j] > 1 for j in points])
            vehicles.setdefault((types.index(trip.vehicle.id), trip.unit), []).append(sheet)
        days += [vehicles[key] for key in (sorted(vehicles) if goes_by_vehicle(instance) else vehicles)]
    return days


def _columns(instance: Instance) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Of the stops and of the routes. Those of the field rules come last, so that the others never move."""
    stops, routes = STOP_COLUMNS, ROUTE_COLUMNS
    if goes_by_vehicle(instance):
        stops, routes = (*stops, "unit", "trip"), (*routes, "unit", "trip", "shift_used", "shift")
    if instance.day_starts:
        stops, routes = (*stops, "arrival_clock"), (*routes, "start_clock", "return_clock")
    return stops, routes


def _table(columns: tuple[str, ...], rows: Iterable[Row]) -> list[tuple[Cell, ...]]:
    return [columns, *(tuple(row[column] for column in columns) for row in rows)]


def _summary(front: Front, number: int) -> list[tuple[Cell, ...]]:
    plan = front.pick(number)
    figures = map(tidy, (*plan.values, plan.demand_met))
    return [("instance", "plan", *OBJECTIVES, "demand_met"), (front.instance.name, number, *figures)]


def _features(
    sites: tuple[Site, ...], sheets: list[TripSheet], routes: list[tuple[Cell, ...]]
) -> list[dict[str, Any]]:
    """The sites that have a latitude and longitude, and the routes that pass through no others."""
    placed = {site.id: [site.lon, site.lat] for site in sites if site.lat is not None}
    features = [
        _feature("Point", placed[site.id], kind=type(site).__name__.lower(), id=site.id, name=site.name)
        for site in sites
        if site.id in placed
    ]
    columns, *rows = routes
    for sheet, row in zip(sheets, rows):
        depot, points = sheet.trip.depot.id, [visit.point.id for visit in sheet.trip.visits]
        line = [placed.get(site) for site in (depot, *points, depot)]
        if None not in line:
            quantities = [tidy(visit.quantity) for visit in sheet.trip.visits]
            figures = dict(zip(map(str, columns), row), points=points, quantities=quantities)
            features.append(_feature("LineString", line, kind="route", **figures))
    return features


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
