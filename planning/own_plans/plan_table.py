"""The rows of a table of stops, gathered into routes."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...instances.tables.values.periods import certain_dates, period_meant
from ...instances.tables.values.site_names import SiteNames
from ...instances.tables.values.table import Table
from ...model.fields import LARGEST_NUMBER
from ...model.instance import Instance
from ...model.messages import some
from ...model.plan import Route, Stop
from ..plan_details import period_names, period_numbered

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
    **dict.fromkeys(("arrival_time", "arrival_clock", "remaining_shortage", "depot_name"), ()),
}
NUMBERED_VEHICLE = re.compile(r"(.+?)[ #_-]+(?:no\.? ?|number )?(\d{1,6})", re.IGNORECASE)


class Label(NamedTuple):
    """What a row says of its route. None where it is silent."""

    route: str | None
    depot: str | None
    vehicle: str | None
    unit: int | None
    trip: int | None


@dataclass
class ListedRoute:
    period: int
    row: int
    label: Label
    stops: dict[float, tuple[int, Stop]] = field(default_factory=dict)  # by their order, with their rows

    def route(self) -> Route:
        stops = tuple(self.stops[order][1] for order in sorted(self.stops))
        return Route(self.label.depot or "", self.label.vehicle or "", stops, self.label.unit)


class RouteReader:
    """Mistakes are reported to the table, and reading goes on."""

    def __init__(self, table: Table, instance: Instance) -> None:
        self.table, self.instance = table, instance
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.periods = period_names(instance)
        self.dates = certain_dates(self.periods)
        self.names = {
            "depot": SiteNames((depot.id, depot.name) for depot in instance.depots),
            "point": SiteNames((point.id, point.name) for point in instance.points),
            "period": SiteNames((label, None) for label in self.periods),
            "vehicle": SiteNames((vehicle, None) for vehicle in self.vehicles),
        }

    def routes(self) -> list[ListedRoute]:
        table, routes = self.table, {}
        period, current = 0 if self.instance.periods == 1 else None, None
        for row in table.body:
            known = len(table.problems)
            if self._has(row, "period") or (period is None and row == table.body[0]):
                period = self._period(row)
            label, stop = self._label(row), self._stop(row)
            order = table.number(row, table.columns["stop"]) if "stop" in table.columns else row
            if period is None or len(table.problems) > known:
                current = None
                continue
            if current is None or current.period != period or _differences(label, current.label):
                if known and not any(label):  # it goes on from a row that was in error
                    continue
                current = self._route_of(row, period, label, routes)
            if (first := current.stops.setdefault(order, (row, stop))[0]) != row:
                self._report(row, "stop", f"row {first + 1} is stop {order:g} of this route already")
        return list(routes.values())

    def _route_of(
        self, row: int, period: int, label: Label, routes: dict[object, ListedRoute]
    ) -> ListedRoute:
        if "route" in self.table.columns and label.route is None:
            self._report(row, "route", "is empty; say which route this stop is on")
            return ListedRoute(period, row, label)
        key = (period, label.route, label.trip)
        if label.route is None or key not in routes:
            whole = self._completed(row, label)
            key = key if label.route else (period, whole)
            routes.setdefault(key, ListedRoute(period, row, whole))
        for name in _differences(label, (route := routes[key]).label):
            cause = f"row {route.row + 1} gives route {label.route} another {name}"
            self._report(row, name, f"{cause}; each route of a period needs a number of its own")
        return route

    def _completed(self, row: int, label: Label) -> Label:
        """With what goes without saying: the only depot or type, a vehicle's home, the only one of a type."""
        vehicle = self.vehicles[label.vehicle or self._only(row, "vehicle")]
        depot = label.depot or vehicle.depot or self._only(row, "depot")
        unit = label.unit or (1 if vehicle.count == 1 and (vehicle.trips > 1 or label.trip) else None)
        if unit is None and (label.trip or 1) > 1:
            self._report(row, "trip", "say in a column 'unit' which vehicle of its type makes this trip")
        return label._replace(depot=depot, vehicle=vehicle.id, unit=unit)

    def _only(self, row: int, kind: str) -> str:
        if len(ids := list(self.names[kind])) > 1:
            self._report(row, kind, f"the {kind} is missing; a route's first row must give it")
        return ids[0]

    def _label(self, row: int) -> Label:
        vehicle, unit = self._vehicle(row) if self._has(row, "vehicle") else (None, None)
        stated = self._count(row, "unit")
        if unit and stated and unit != stated:
            self._report(row, "unit", f"is {stated}, but the vehicle is number {unit}")
        route = self._text(row, "route") if self._has(row, "route") else None
        depot = self._id(row, "depot", "depot") if self._has(row, "depot") else None
        return Label(route, depot, vehicle, stated or unit, self._count(row, "trip"))

    def _vehicle(self, row: int) -> tuple[str, int | None]:
        """A type, or one vehicle of it such as 'truck 2'."""
        names, text = self.names["vehicle"], self._text(row, "vehicle")
        numbered = None if text in names else NUMBERED_VEHICLE.fullmatch(text)
        if numbered and int(numbered[2]) and numbered[1] in names:
            return names[numbered[1]], int(numbered[2])
        return self._id(row, "vehicle", "vehicle") if text else "", None

    def _stop(self, row: int) -> Stop:
        by_name = "point" not in self.table.columns or (
            self._has(row, "name") and not self._has(row, "point")
        )
        point = self._id(row, "name" if by_name else "point", "point")
        if (quantity := self.table.number(row, self.table.columns["quantity"])) < 0:
            self._report(row, "quantity", f"should be 0 or more, not {quantity:g}")
        elif quantity > LARGEST_NUMBER:
            self._report(row, "quantity", f"should be at most {LARGEST_NUMBER:g}, not {quantity:g}")
        return Stop(point, quantity)

    def _id(self, row: int, column: str, kind: str) -> str:
        text, names = self._text(row, column), self.names[kind]
        if text in names:
            return names[text]
        if kind == "point" and text in self.names["depot"]:
            self._report(
                row, column, f"'{text}' is a depot; list only the points, and a reload as a new route"
            )
        elif text:
            kinds = "vehicle types" if kind == "vehicle" else f"{kind}s"
            hint = names.hint(text) or f": {some(names)}"
            self._report(row, column, f"'{text:.60}' is none of the {kinds}{hint}")
        return ""

    def _period(self, row: int) -> int | None:
        """By its label, or else by its number."""
        text, labels = self._text(row, "period"), self.names["period"]
        try:
            meant = text if text in labels else period_meant(text, self.dates)
        except ValueError as error:
            return self._report(row, "period", str(error))
        if meant in labels:
            return self.periods.index(labels[meant])
        if (place := period_numbered(meant, self.periods)) is not None:
            return place
        cause = f"is none of the periods, which run from {self.periods[0]} to {self.periods[-1]}"
        return self._report(row, "period", f"'{text:.60}' {cause}") if text else None

    def _count(self, row: int, name: str) -> int | None:
        if not self._has(row, name) or math.isnan(value := self.table.number(row, self.table.columns[name])):
            return None
        if value < 1 or value % 1:
            return self._report(row, name, f"should be a whole number from 1, not {value:g}")
        return int(value)

    def _has(self, row: int, name: str) -> bool:
        return name in self.table.columns and not self.table.is_empty(row, self.table.columns[name])

    def _text(self, row: int, name: str) -> str:
        return self.table.text(row, self.table.columns[name])

    def _report(self, row: int, name: str, cause: str) -> None:
        self.table.report(row, self.table.columns.get(name), cause)


def _differences(said: Label, known: Label) -> list[str]:
    return [name for name, new, old in zip(Label._fields, said, known) if new is not None and new != old]
