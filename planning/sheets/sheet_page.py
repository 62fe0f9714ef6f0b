"""The pages that drivers are handed. The report prints the same ones, with templates/sheets.js."""

from collections import Counter
from typing import NamedTuple

from ...model.evaluator import Evaluation, Evaluator
from ...model.front import Front
from ...model.plan import Plan
from ...model.schedule import Trip, timetable
from ..clock import Clock
from ..plan_details import (
    amount,
    goes_by_vehicle,
    headline,
    period_names,
    sheet_notes,
    site_details,
    site_names,
    tidy,
)
from ..report.rendering import render


class TripSheet(NamedTuple):
    """One route. `shortages` is what each stop lacks after all of the period's deliveries."""

    period: str
    route: int
    trip: Trip
    shortages: list[float]
    shared: list[bool]  # for each stop: whether another trip calls there too


def working_days(evaluator: Evaluator, plan: Plan, evaluation: Evaluation) -> list[list[TripSheet]]:
    """What each driver is handed: one vehicle's trips in one period."""
    instance, types = evaluator.instance, list(evaluator.vehicles)
    by_vehicle, days = goes_by_vehicle(instance), []
    for name, period, shortage in zip(period_names(instance), plan.periods, evaluation.shortage):
        short = dict(zip(evaluator.points, shortage))
        calls = Counter(stop.point for route in period.routes for stop in route.stops)
        vehicles: dict[tuple[int, int], list[TripSheet]] = {}
        for route, trip in enumerate(timetable(evaluator, period.routes), 1):
            points = [stop.point for stop in trip.route.stops]
            sheet = TripSheet(name, route, trip, [short[j] for j in points], [calls[j] > 1 for j in points])
            vehicles.setdefault((types.index(trip.vehicle.id), trip.unit), []).append(sheet)
        days += [vehicles[key] for key in (sorted(vehicles) if by_vehicle else vehicles)]
    return days


def sheet_page(front: Front, number: int, days: list[list[TripSheet]]) -> str:
    instance, periods = front.instance, front.pick(number).periods
    ids = [site.id for site in instance.sites]
    return render(
        "sheets.html",
        title=f"{instance.name}, plan {number}",
        headline=headline(front, number),
        notices=front.notices,
        days=days,
        idle=[name for name, period in zip(period_names(instance), periods) if not period.routes],
        by_vehicle=goes_by_vehicle(instance),
        names=dict(zip(ids, site_names(instance))),
        details=dict(zip(ids, site_details(instance))),
        notes=sheet_notes(instance),
        amount=lambda figure: amount(tidy(figure) + 1e-6),  # a half goes up, as in the report
        clock=Clock(instance),
    )
