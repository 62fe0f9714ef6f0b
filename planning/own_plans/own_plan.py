"""A planner's own routes, from a table in the form of the sheets' stops.csv."""

import math
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...model.errors import InputError
from ...model.evaluator import Evaluation, Evaluator, plan_of
from ...model.front import OWN_PLAN, Front
from ...model.instance import Instance
from ...model.messages import recorded_notices, some
from ...model.plan import Period, Route, Stop
from ...model.runtime.interpreter import collector_paused
from ..plan_details import period_names
from ..planner_table import PlannerTable

if TYPE_CHECKING:
    import pandas as pd

SHEET, SHORTAGE = "stops", "remaining_shortage"
HEADINGS = {
    "period": ("date", "day"),
    "route": ("route id", "route number", "route no", "tour"),
    "depot": ("depot id", "warehouse"),
    "vehicle": ("vehicle type", "vehicle id", "truck"),
    "unit": ("vehicle number", "vehicle no"),
    "trip": ("trip number", "trip no"),
    "stop": ("stop number", "stop no", "sequence", "seq", "order"),
    "point": ("point id", "site", "site id", "hospital", "destination", "id"),
    "name": ("point name", "site name"),
    "quantity": ("qty", "delivered", "delivery", "amount"),
    # The sheets write these, and the evaluator works them out anew.
    **dict.fromkeys(("arrival_time", "arrival_clock", SHORTAGE, "depot_name"), ()),
}
ADVICE = {
    r"status|cancel|skip|exclude|include|active": "every row is driven, so delete those that are not",
    r"pick|collect|return(s|ed)\b": "a stop only unloads its 'quantity'",
}
NUMBERED_VEHICLE = re.compile(r"(.+?)[ #_-]+(?:no\.? ?|number )?(\d{1,6})", re.IGNORECASE)
EVALUATORS_PLACE = re.compile(r"period (\d+), (?:route (\d+): )?")
ROUNDING = 1e-2  # that the sheets' figures may add up to


class OwnPlan(NamedTuple):
    """`broken` names each broken rule, with the periods and routes as the table has them."""

    periods: tuple[Period, ...]
    evaluation: Evaluation
    broken: list[str]
    notices: list[str]

    def as_front(self, instance: Instance) -> Front:
        """A front of this one plan, even if it breaks rules."""
        return Front(
            instance, OWN_PLAN, [plan_of(self.periods, self.evaluation)], details={"notices": self.notices}
        )


class Label(NamedTuple):
    """What a row says of its route. None where it is silent."""

    route: str | None
    depot: str | None
    vehicle: str | None
    unit: int | None
    trip: int | None

    def differences(self, known: "Label") -> list[str]:
        return [name for name, new, old in zip(self._fields, self, known) if new is not None and new != old]


class ListedRoute(NamedTuple):
    period: int
    row: int
    label: Label
    stops: dict[float, tuple[int, Stop]]  # by their order, with their rows

    def route(self) -> Route:
        stops = tuple(self.stops[order][1] for order in sorted(self.stops))
        return Route(self.label.depot or "", self.label.vehicle or "", stops, self.label.unit)


@collector_paused()
def read_own_plan(
    instance: Instance, source: "str | PathLike[str] | pd.DataFrame", encoding: str | None = None
) -> OwnPlan:
    """The routes in a CSV file, a workbook or a DataFrame. They may break rules, but every id is known."""
    with recorded_notices(source) as notices:
        table = _table(instance, source, encoding)
        routes = _routes(table, instance)
        table.raise_problems()
    by_period: list[list[ListedRoute]] = [[] for _ in range(instance.periods)]
    for route in routes:
        by_period[route.period].append(route)
    listed = [*map(_in_driving_order, by_period)]
    periods = tuple(Period(tuple(route.route() for route in routes)) for routes in listed)
    evaluator = Evaluator(instance)
    if not (result := evaluator.evaluate(periods)).feasible:
        from .unrounding import unrounded

        result = evaluator.evaluate(periods := unrounded(instance, periods))
    _refuse_a_replans_sheet(table, listed, result)
    broken = [_located(fault, table.periods, listed) for fault in result.violations]
    return OwnPlan(periods, result, broken, notices + lacking_periods(instance, periods))


def lacking_periods(instance: Instance, periods: tuple[Period, ...]) -> list[str]:
    """A sentence, if the table has no row in some periods."""
    idle = [name for name, period in zip(period_names(instance), periods) if not period.routes]
    return [f"{_lacks(idle)}, so nothing is delivered then"] if idle else []


def _lacks(periods: Sequence[str]) -> str:
    return f"the table lacks period{'s' * (len(periods) > 1)} {some(periods)}"


def _table(
    instance: Instance, source: "str | PathLike[str] | pd.DataFrame", encoding: str | None
) -> PlannerTable:
    if isinstance(source, str | PathLike):
        source = Path(source).expanduser()
        source = source / f"{SHEET}.csv" if source.is_dir() else source
        if source.suffix.lower() == ".json":
            cause = "a plan's table is a CSV file or a workbook, as `mmrlrp sheets` writes"
            raise InputError(cause, str(source))
    table = PlannerTable(source, instance, HEADINGS, SHEET if isinstance(source, Path) else "plan", encoding)
    # A column may be left out where it could say only one thing.
    needed = {
        "period": instance.periods > 1,
        "route": "unit" not in table.columns and any(each.count not in (0, 1) for each in instance.vehicles),
        "depot": len(instance.depots) > 1 and not all(vehicle.depot for vehicle in instance.vehicles),
        "vehicle": len(instance.vehicles) > 1,
        "point": "name" not in table.columns,
        "quantity": True,
    }
    table.check_columns([name for name, is_needed in needed.items() if is_needed], ADVICE)
    return table


def _routes(table: PlannerTable, instance: Instance) -> list[ListedRoute]:
    """A row that says nothing new of its period and route goes on from the row above."""
    body, problems, routes = table.cells.body, table.cells.problems, {}
    period, current, at_start = 0 if instance.periods == 1 else None, None, len(problems)
    for row in body:
        known = len(problems)
        if table.has(row, "period") or (period is None and row == body[0]):
            period = table.period(row, by_place=True)
        label, stop = _label(table, row), _stop(table, row)
        order = table.number(row, "stop") if "stop" in table.columns else row
        if period is None or len(problems) > known:
            current = None
            continue
        if current is None or current.period != period or label.differences(current.label):
            if known > at_start and not any(label):  # it goes on from a row that was in error
                continue
            current = _route_of(table, instance, ListedRoute(period, row, label, {}), routes)
        if (first := current.stops.setdefault(order, (row, stop))[0]) != row:
            table.report(row, "stop", f"row {first + 1} is stop {order:g} of this route already")
    return list(routes.values())


def _route_of(
    table: PlannerTable, instance: Instance, new: ListedRoute, routes: dict[object, ListedRoute]
) -> ListedRoute:
    """The one among `routes` that a row names, or else `new`, which joins them."""
    period, row, label, _ = new
    if "route" in table.columns and label.route is None:
        table.report(row, "route", "is empty; say which route this stop is on")
        return new
    key = (period, label.route, label.trip)
    if label.route is None or key not in routes:
        whole = _completed(table, instance, row, label)
        key = key if label.route else (period, whole)
        routes.setdefault(key, new._replace(label=whole))
    for name in label.differences((route := routes[key]).label):
        cause = f"row {route.row + 1} gives route {label.route} another {name}"
        table.report(row, name, f"{cause}; each route of a period needs a number of its own")
    return route


def _completed(table: PlannerTable, instance: Instance, row: int, label: Label) -> Label:
    """With what goes without saying: the only depot or type, a vehicle's home, the only one of a type."""

    def only(kind: str) -> str:
        if len(table.names[kind]) > 1:
            table.report(row, kind, f"the {kind} is missing; a route's first row must give it")
        return next(iter(table.names[kind]))

    vehicle = {each.id: each for each in instance.vehicles}[label.vehicle or only("vehicle")]
    depot = label.depot or vehicle.depot or only("depot")
    unit = label.unit or (1 if vehicle.count == 1 and (vehicle.trips > 1 or label.trip) else None)
    if unit is None and (label.trip or 1) > 1:
        table.report(row, "trip", "say in a column 'unit' which vehicle of its type makes this trip")
    return label._replace(depot=depot, vehicle=vehicle.id, unit=unit)


def _label(table: PlannerTable, row: int) -> Label:
    vehicle, unit = _vehicle(table, row) if table.has(row, "vehicle") else (None, None)
    stated = _count(table, row, "unit")
    if unit and stated and unit != stated:
        table.report(row, "unit", f"is {stated}, but the vehicle is number {unit}")
    route = table.text(row, "route") if table.has(row, "route") else None
    depot = table.id(row, "depot", "depot") if table.has(row, "depot") else None
    return Label(route, depot, vehicle, stated or unit, _count(table, row, "trip"))


def _vehicle(table: PlannerTable, row: int) -> tuple[str, int | None]:
    """A type, or one vehicle of it such as 'truck 2'."""
    names, text = table.names["vehicle"], table.text(row, "vehicle")
    numbered = None if text in names else NUMBERED_VEHICLE.fullmatch(text)
    if numbered and int(numbered[2]) and numbered[1] in names:
        return names[numbered[1]], int(numbered[2])
    return table.id(row, "vehicle", "vehicle"), None


def _count(table: PlannerTable, row: int, column: str) -> int | None:
    if not table.has(row, column) or math.isnan(value := table.number(row, column)):
        return None
    if value < 1 or value % 1:
        return table.report(row, column, f"should be a whole number from 1, not {value:g}")
    return int(value)


def _stop(table: PlannerTable, row: int) -> Stop:
    by_name = "point" not in table.columns or (table.has(row, "name") and not table.has(row, "point"))
    column = "name" if by_name else "point"
    if depot := table.depot_among_points(row, column):
        cause = "is a depot; list only the points, and a reload as a new route"
        table.report(row, column, f"'{table.text(row, column)}' {cause}")
    return Stop(depot or table.id(row, column, "point"), table.amount(row, "quantity"))


def _in_driving_order(routes: list[ListedRoute]) -> list[ListedRoute]:
    """By their numbers if all have one, else as listed; but each vehicle's own in the order of its trips."""
    if all((route.label.route or "").isdecimal() for route in routes):
        routes = sorted(routes, key=lambda route: float(route.label.route or 0))
    trips: dict[object, list[ListedRoute]] = {}
    vehicles = [(r.label.vehicle, r.label.unit) if r.label.unit else r.row for r in routes]
    for vehicle, route in sorted(zip(vehicles, routes), key=lambda pair: pair[1].label.trip or 1):
        trips.setdefault(vehicle, []).append(route)
    return [trips[vehicle].pop(0) for vehicle in vehicles]


def _refuse_a_replans_sheet(table: PlannerTable, listed: list[list[ListedRoute]], result: Evaluation) -> None:
    """It starts late, and its shortages count on deliveries that it does not list."""
    first = next((t for t, routes in enumerate(listed) if routes), 0)
    short = dict(zip(table.names["point"], result.shortage[first]))
    stops = [each for route in listed[first] for each in route.stops.values() if first]
    gaps = [
        table.number(row, SHORTAGE) - short[stop.point] for row, stop in stops if table.has(row, SHORTAGE)
    ]
    if 2 * sum(abs(gap) > ROUNDING for gap in gaps) > len(gaps):
        cause = (
            f"{_lacks(table.periods[:first])}, and its shortages are not those of a plan that delivers "
            "nothing then. If it comes from a replan, give that replan's folder in place of this instance "
            "or front. If nothing is delivered then, delete this column"
        )
        table.report(None, SHORTAGE, cause)
    table.raise_problems()


def _located(fault: str, periods: Sequence[str], listed: list[list[ListedRoute]]) -> str:
    if not (place := EVALUATORS_PLACE.match(fault)):
        return fault
    t = int(place[1]) - 1
    where = f"period {periods[t]}"
    if place[2]:
        route = listed[t][int(place[2]) - 1]
        named = f"route {route.label.route}" if route.label.route else "the route"
        where += f", {named} from row {route.row + 1}"
    return f"{where}: {fault[place.end() :]}"
