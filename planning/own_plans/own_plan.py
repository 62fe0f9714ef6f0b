"""A planner's own routes, from a table in the form of the sheets' stops.csv."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...instances.tables.values.table import Table
from ...model.errors import InputError
from ...model.evaluator import Evaluation, Evaluator, plan_of
from ...model.front import OWN_PLAN, Front
from ...model.instance import Instance
from ...model.messages import recorded_notices, some
from ...model.plan import Period
from ..one_table import ONE_KIND_OF_GOODS, one_table
from ..plan_details import period_names
from .plan_table import HEADINGS, ListedRoute, RouteReader
from .unrounding import unrounded

if TYPE_CHECKING:
    import pandas as pd

SHEET, SHORTAGE = "stops", "remaining_shortage"
EVALUATORS_PLACE = re.compile(r"period (\d+), (?:route (\d+): )?")
ROUNDING = 1e-2  # that the sheets' figures may add up to
# How a word of an unread heading begins, and what to do about it.
ADVICE = {
    r"status|cancel|skip|exclude|include|active": "every row is driven, so delete those that are not",
    r"pick|collect|return(s|ed)\b": "a stop only unloads its 'quantity'",
    **ONE_KIND_OF_GOODS,
}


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


def read_plan_table(
    instance: Instance, source: "str | PathLike[str] | pd.DataFrame", encoding: str | None = None
) -> tuple[Period, ...]:
    """The routes in a CSV file, a workbook or a DataFrame. They may break rules, but every id is known."""
    return read_own_plan(instance, source, encoding).periods


def read_own_plan(
    instance: Instance, source: "str | PathLike[str] | pd.DataFrame", encoding: str | None = None
) -> OwnPlan:
    listed: list[list[ListedRoute]] = [[] for _ in range(instance.periods)]
    with recorded_notices(source) as notices:
        table, name = _table(source, encoding)
        _require_columns(table, instance)
        table.raise_problems(name)
        for route in RouteReader(table, instance).routes():
            listed[route.period].append(route)
        table.check_unread("plans", advice=ADVICE)
        table.raise_problems(name)
    listed = [_in_driving_order(routes) for routes in listed]
    periods = tuple(Period(tuple(route.route() for route in routes)) for routes in listed)
    evaluator = Evaluator(instance)
    if not (result := evaluator.evaluate(periods)).feasible:
        result = evaluator.evaluate(periods := unrounded(instance, periods))
    _check_start(table, instance, listed, result)
    table.raise_problems(name)
    broken = [_located(fault, instance, listed) for fault in result.violations]
    return OwnPlan(periods, result, broken, notices + lacking_periods(instance, periods))


def lacking_periods(instance: Instance, periods: tuple[Period, ...]) -> list[str]:
    """A sentence, if the table has no row in some periods."""
    idle = [name for name, period in zip(period_names(instance), periods) if not period.routes]
    return [f"the table lacks {_named(idle)}, so nothing is delivered then"] if idle else []


def _named(periods: Sequence[str]) -> str:
    return f"period{'s' * (len(periods) > 1)} {some(periods)}"


def _check_start(
    table: Table, instance: Instance, listed: list[list[ListedRoute]], result: Evaluation
) -> None:
    """The sheets of a replan start late, and their shortages count on deliveries that they do not list."""
    first, column = next((t for t, routes in enumerate(listed) if routes), 0), table.columns.get(SHORTAGE)
    if not first or column is None:
        return
    short = dict(zip((point.id for point in instance.points), result.shortage[first]))
    stops = [each for route in listed[first] for each in route.stops.values()]
    stated = [(table.number(row, column), stop) for row, stop in stops if not table.is_empty(row, column)]
    if 2 * sum(abs(figure - short[stop.point]) > ROUNDING for figure, stop in stated) > len(stated):
        cause = (
            f"the table lacks {_named(period_names(instance)[:first])}, and its shortages are not those of a "
            "plan that delivers nothing then. If it comes from a replan, give that replan's folder in place "
            "of this instance or front. If nothing is delivered then, delete this column"
        )
        table.report(None, column, cause)


def _table(source: "str | PathLike[str] | pd.DataFrame", encoding: str | None) -> tuple[Table, str]:
    if isinstance(source, str | PathLike):
        source = Path(source).expanduser()
        source = source / f"{SHEET}.csv" if source.is_dir() else source
        if source.suffix.lower() == ".json":
            cause = "a plan's table is a CSV file or a workbook, as `mmrlrp sheets` writes"
            raise InputError(cause, str(source))
    return one_table(source, HEADINGS, SHEET if isinstance(source, Path) else "plan", encoding)


def _require_columns(table: Table, instance: Instance) -> None:
    """A column may be left out where it could say only one thing."""
    vehicles, given = instance.vehicles, table.columns
    needed = {
        "period": instance.periods > 1,
        "route": "unit" not in given and any(vehicle.count not in (0, 1) for vehicle in vehicles),
        "depot": len(instance.depots) > 1 and not all(vehicle.depot for vehicle in vehicles),
        "vehicle": len(vehicles) > 1,
        "point": "name" not in given,
        "quantity": True,
    }
    table.require(*(name for name, is_needed in needed.items() if is_needed))


def _in_driving_order(routes: list[ListedRoute]) -> list[ListedRoute]:
    """By their numbers if all have one, else as listed; but each vehicle's own in the order of its trips."""
    if all((route.label.route or "").isdecimal() for route in routes):
        routes = sorted(routes, key=lambda route: float(route.label.route or 0))
    trips: dict[object, list[ListedRoute]] = {}
    vehicles = [(r.label.vehicle, r.label.unit) if r.label.unit else r.row for r in routes]
    for vehicle, route in sorted(zip(vehicles, routes), key=lambda pair: pair[1].label.trip or 1):
        trips.setdefault(vehicle, []).append(route)
    return [trips[vehicle].pop(0) for vehicle in vehicles]


def _located(fault: str, instance: Instance, listed: list[list[ListedRoute]]) -> str:
    if not (place := EVALUATORS_PLACE.match(fault)):
        return fault
    t = int(place[1]) - 1
    where = f"period {period_names(instance)[t]}"
    if place[2]:
        route = listed[t][int(place[2]) - 1]
        named = f"route {route.label.route}" if route.label.route else "the route"
        where += f", {named} from row {route.row + 1}"
    return f"{where}: {fault[place.end() :]}"
