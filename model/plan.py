"""A plan: for each period, routes with their stops and quantities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from .instance import Instance

OBJECTIVES = ("time", "cost", "disutility")
SUPERLATIVES = {"time": "fastest", "cost": "cheapest", "disutility": "fairest"}
PLAN_NAMES = (*SUPERLATIVES.values(), "balanced")
STOP_COLUMNS = ("period", "route", "depot", "vehicle", "unit", "stop", "point", "quantity")
Values = tuple[float, float, float]


class Stop(NamedTuple):
    point: str
    quantity: float


class Route(NamedTuple):
    """One trip. `unit` numbers its vehicle within the type, from 1; else it is a vehicle of its own."""

    depot: str
    vehicle: str
    stops: tuple[Stop, ...]
    unit: int | None = None


class Period(NamedTuple):
    routes: tuple[Route, ...]


@dataclass(frozen=True, repr=False)
class Plan:
    """Routes with the evaluator's values for them. `proven`: Pareto-optimal within the solver's gap."""

    time: float
    cost: float
    disutility: float
    demand_met: float
    periods: tuple[Period, ...]
    proven: bool = False
    _period_labels: tuple[str, ...] | None = field(default=None, init=False, compare=False)

    @property
    def values(self) -> Values:
        return (self.time, self.cost, self.disutility)

    def __repr__(self) -> str:
        return f"Plan(time={self.time:.6g}, cost={self.cost:.8g}, disutility={self.disutility:.6g})"

    def to_dict(self) -> dict[str, Any]:
        return {
            **dict(zip(OBJECTIVES, self.values)),
            "demand_met": self.demand_met,
            "proven": self.proven,
            "periods": [
                {"routes": [route_dict(route) for route in period.routes]} for period in self.periods
            ],
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each stop. Periods go by the instance's labels if it has any."""
        import pandas as pd

        rows = [
            (name, number, route.depot, route.vehicle, route.unit, order, *stop)
            for name, period in zip(self._period_names(), self.periods)
            for number, route in enumerate(period.routes, 1)
            for order, stop in enumerate(route.stops, 1)
        ]
        return pd.DataFrame(rows, columns=pd.Index(STOP_COLUMNS)).astype({"unit": "Int64", "quantity": float})

    def _period_names(self) -> Sequence[str | int]:
        names = distinct_names(self._period_labels, len(self.periods))
        are_numbers = all(name.isdecimal() and str(int(name)) == name for name in names)
        return [*map(int, names)] if are_numbers else names


def distinct_names(labels: Sequence[str] | None, periods: int) -> tuple[str, ...]:
    """A label that comes again is numbered, as in 'Mon (2)', so that our own tables can be read back."""
    names: dict[str, None] = {}
    for label in labels if labels and len(labels) == periods else map(str, range(1, periods + 1)):
        name, copies = label, count(2)
        while name in names:
            name = f"{label} ({next(copies)})"
        names[name] = None
    return tuple(names)


def labelled(plan: Plan, period_labels: tuple[str, ...] | None) -> Plan:
    """The plan, knowing what its periods are called: a replanned horizon may start at 3."""
    if plan._period_labels == period_labels:
        return plan
    plan = replace(plan)
    object.__setattr__(plan, "_period_labels", period_labels)
    return plan


def id_numbers(instance: "Instance") -> list[dict[str, int]]:
    """Of the depots, the vehicle types and the points. Plans go by ids, and arrays by these."""
    groups = instance.depots, instance.vehicles, instance.points
    return [{record.id: number for number, record in enumerate(group)} for group in groups]


def routes_of(plan: Plan) -> tuple[Any, ...]:
    """All of a plan but its quantities."""
    return tuple(
        tuple((*route[:2], route.unit, *(point for point, _ in route.stops)) for route in period.routes)
        for period in plan.periods
    )


def same_routes(one: Plan, other: Plan) -> bool:
    """Whether two plans differ in their quantities alone, with the routes listed in the same order."""
    return routes_of(one) == routes_of(other)


def quantities_of(periods: Sequence[Period]) -> list[float]:
    return [stop.quantity for period in periods for route in period.routes for stop in route.stops]


def with_quantities(periods: Sequence[Period], quantities: Iterable[float]) -> tuple[Period, ...]:
    """The same routes. The quantities are in the order of `quantities_of`."""
    waiting = iter(quantities)

    def loaded(route: Route) -> Route:
        return route._replace(stops=tuple(Stop(stop.point, next(waiting)) for stop in route.stops))

    return tuple(Period(tuple(map(loaded, period.routes))) for period in periods)


def mixed(one: Plan, other: Plan, share: float) -> tuple[Period, ...]:
    """The routes that two plans share, with quantities this share of the way from the one to the other."""
    pairs = zip(quantities_of(one.periods), quantities_of(other.periods), strict=True)
    return with_quantities(one.periods, (a + share * (b - a) for a, b in pairs))


def route_dict(route: Route) -> dict[str, Any]:
    stops = [{"point": point, "quantity": quantity} for point, quantity in route.stops]
    unit = {} if route.unit is None else {"unit": route.unit}
    return {"depot": route.depot, "vehicle": route.vehicle, **unit, "stops": stops}
