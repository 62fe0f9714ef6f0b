"""Plans in a front file. There may be millions of stops, so both ways spare memory and time."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from sys import intern
from typing import Any, TypeVar

from pydantic import BaseModel, ValidatorFunctionWrapHandler, field_validator
from pydantic_core import to_json

from ..fields import Number
from ..plan import Period, Plan, Route, Stop, route_dict
from ..runtime.interpreter import collector_paused

FINITE = 1e308
# With the type of its `unit`.
ROUTE_KEYS = ((("depot", "vehicle", "stops"), type(None)), (("depot", "vehicle", "unit", "stops"), int))
Part = TypeVar("Part")


def compact_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def plans_text(plans: Sequence[Plan]) -> Iterator[str]:
    """The items of a JSON list, without its brackets."""

    def route_text(route: Route) -> str:
        return to_json(route_dict(route)).decode()  # pydantic writes floats three times as fast as `json`

    def period_text(period: Period) -> str:
        return f'{{"routes":[{",".join(map(route_once, period.routes))}]}}'

    periods = [period for plan in plans for period in plan.periods]
    distinct = {id(period): period for period in periods}.values()
    period_once = _once_each(period_text, periods)
    route_once = _once_each(route_text, (route for period in distinct for route in period.routes))
    for number, plan in enumerate(plans):
        yield "," * (number > 0) + compact_json(replace(plan, periods=()).to_dict()).removesuffix("]}")
        for t, period in enumerate(plan.periods):
            yield "," * (t > 0) + period_once(period)
        yield "]}"


def _once_each(text_of: Callable[[Part], str], parts: Iterable[Part]) -> Callable[[Part], str]:
    """Plans share periods and routes. The text of a shared one is kept until its last use."""
    uses_left = {key: uses for key, uses in Counter(map(id, parts)).items() if uses > 1}
    texts: dict[int, str] = {}

    def remembered(part: Part) -> str:
        if (key := id(part)) not in uses_left:
            return text_of(part)
        text = texts.pop(key, None) or text_of(part)
        uses_left[key] -= 1
        if uses_left[key]:
            texts[key] = text
        return text

    return remembered


class _StoredStop(BaseModel):
    point: str
    quantity: Number


class _StoredRoute(BaseModel):
    depot: str
    vehicle: str
    unit: int | None = None
    stops: list[_StoredStop]

    def restored(self) -> Route:
        stops = tuple(Stop(stop.point, stop.quantity) for stop in self.stops)
        return Route(intern(self.depot), intern(self.vehicle), stops, self.unit)


class StoredPeriod(BaseModel):
    routes: list[_StoredRoute]

    @field_validator("routes", mode="wrap")
    @classmethod
    def _as_routes(cls, routes: Any, handler: ValidatorFunctionWrapHandler) -> list[Route]:
        """Those that `usual_record` has made need no second check."""
        if type(routes) is list and set(map(type, routes)) == {Route}:
            return routes
        with collector_paused():
            return [route.restored() for route in handler(as_written(routes))]

    def restored(self) -> Period:
        return Period(tuple(self.routes))  # pyright: ignore[reportArgumentType]


def usual_record(pairs: list[tuple[str, Any]]) -> Stop | Route | None:
    """The stop or the route that a JSON object stands for, if it is written as we write one."""
    if len(pairs) == 2:
        (first, point), (second, quantity) = pairs
        named = first == "point" and second == "quantity" and type(point) is str
        if named and type(quantity) is float and -FINITE < quantity < FINITE:
            return tuple.__new__(Stop, (intern(point), quantity))
    elif 2 < len(pairs) < 5:
        keys, (depot, vehicle, *units, stops) = zip(*pairs)
        unit = units[0] if units else None
        named = (keys, type(unit)) in ROUTE_KEYS and type(depot) is type(vehicle) is str
        if named and type(stops) is list and set(map(type, stops)) == {Stop}:
            return tuple.__new__(Route, (intern(depot), intern(vehicle), tuple(stops), unit))
    return None


def as_written(value: Any) -> Any:
    """Undoes `usual_record`."""
    if type(value) is dict:
        return {key: as_written(item) for key, item in value.items()}
    if type(value) is list:
        return [as_written(item) for item in value]
    return value._asdict() if type(value) is Stop else route_dict(value) if type(value) is Route else value
