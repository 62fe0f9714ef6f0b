"""One plan for the people who carry it out: tables, a page to print, and a map layer."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..instances.tables.csv_file import write_csv
from ..instances.tables.grid import Cell
from ..instances.tables.xlsx_writer import write_workbook
from ..model.evaluator import Evaluator
from ..model.files import ensure_writable, write_atomically
from ..model.front import Front
from ..model.instance import Site
from ..model.plan import OBJECTIVES, Plan
from .plan_details import headline, period_names, pick_checked, tidy
from .report.rendering import render
from .timetable import Trip, trips

WORKBOOK, PAGE, MAP = "sheets.xlsx", "sheets.html", "routes.geojson"
STOPS, ROUTES = "stops.csv", "routes.csv"
LABEL_COLUMNS = ("period", "route", "depot", "vehicle")
STOP_COLUMNS = (*LABEL_COLUMNS, "stop", "point", "name", "arrival_time", "quantity", "remaining_shortage")
ROUTE_COLUMNS = (*LABEL_COLUMNS, "stops", "load", "capacity", "distance", "start_time", "return_time")


class Sheet(NamedTuple):
    """What one driver is handed. `shortages` is what each stop still lacks afterwards."""

    period: str
    route: int
    trip: Trip
    shortages: list[float]

    @property
    def label(self) -> tuple[Cell, ...]:
        return (self.period, self.route, self.trip.depot.id, self.trip.vehicle.id)

    def route_row(self) -> tuple[Cell, ...]:
        trip = self.trip
        figures = (trip.load, trip.vehicle.capacity, trip.distance, trip.depot.start_time, trip.return_time)
        return (*self.label, len(trip.visits), *map(tidy, figures))

    def stop_rows(self) -> Iterator[tuple[Cell, ...]]:
        for stop, ((point, arrival, quantity), short) in enumerate(zip(self.trip.visits, self.shortages), 1):
            yield (*self.label, stop, point.id, point.name, tidy(arrival), tidy(quantity), tidy(short))


def write_route_sheets(front: Front, choice: str | int, folder: Path) -> list[str]:
    """Returns the names of the files written."""
    number, plan = pick_checked(front, choice)
    ensure_writable(folder, WORKBOOK, STOPS, ROUTES, PAGE, MAP)
    sheets = _sheets(Evaluator(front.instance), plan)
    stops = [STOP_COLUMNS, *(row for sheet in sheets for row in sheet.stop_rows())]
    routes = [ROUTE_COLUMNS, *(sheet.route_row() for sheet in sheets)]
    write_workbook(folder / WORKBOOK, {"stops": stops, "routes": routes, "plan": _summary(front, number)})
    write_csv(folder / STOPS, stops)
    write_csv(folder / ROUTES, routes)
    page = render(
        "sheets.html",
        title=f"{front.instance.name}, plan {number}",
        headline=headline(front, number),
        sheets=sheets,
        amount=_amount,
        clock=_clock,
    )
    write_atomically(folder / PAGE, page)
    if features := _features(front.instance.sites, sheets):
        layer = {"type": "FeatureCollection", "features": features}
        write_atomically(folder / MAP, json.dumps(layer, ensure_ascii=False) + "\n")
    return [WORKBOOK, STOPS, ROUTES, PAGE] + [MAP] * bool(features)


def _sheets(evaluator: Evaluator, plan: Plan) -> list[Sheet]:
    shortages = evaluator.evaluate(plan.periods).shortage
    sheets = []
    for name, period, shortage in zip(period_names(evaluator.instance), plan.periods, shortages):
        short = dict(zip(evaluator.points, shortage))
        for route, trip in enumerate(trips(evaluator, period), 1):
            sheets.append(Sheet(name, route, trip, [short[visit.point.id] for visit in trip.visits]))
    return sheets


def _summary(front: Front, number: int) -> list[tuple[Cell, ...]]:
    plan = front.pick(number)
    figures = map(tidy, (*plan.values, plan.demand_met))
    return [("instance", "plan", *OBJECTIVES, "demand_met"), (front.instance.name, number, *figures)]


def _features(sites: tuple[Site, ...], sheets: list[Sheet]) -> list[dict[str, Any]]:
    """The sites that have a latitude and longitude, and the routes that pass through no others."""
    placed = {site.id: [site.lon, site.lat] for site in sites if site.lat is not None}
    features = [
        _feature("Point", placed[site.id], kind=type(site).__name__.lower(), id=site.id, name=site.name)
        for site in sites
        if site.id in placed
    ]
    for sheet in sheets:
        depot, points = sheet.trip.depot.id, [visit.point.id for visit in sheet.trip.visits]
        line = [placed.get(site) for site in (depot, *points, depot)]
        if None not in line:
            quantities = [tidy(visit.quantity) for visit in sheet.trip.visits]
            figures = dict(zip(ROUTE_COLUMNS, sheet.route_row()), points=points, quantities=quantities)
            features.append(_feature("LineString", line, kind="route", **figures))
    return features


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").removesuffix(".")


def _clock(hours: float) -> str:
    return "{}:{:02}".format(*divmod(round(60 * hours), 60))
