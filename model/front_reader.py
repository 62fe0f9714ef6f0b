"""Reading front.json."""

from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from .errors import InputError, Problem
from .evaluator import Evaluator
from .files import read_json
from .front import Bound, Front
from .instance import FORMAT, Instance, Number, parse_instance
from .plan import Period, Plan, Route, Stop
from .segments import segment_problems
from .validation import field_problems, refuse_newer_format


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
        return Route(self.depot, self.vehicle, stops, self.unit)


class _StoredPeriod(BaseModel):
    routes: list[_StoredRoute]


class _StoredPlan(BaseModel):
    time: Number
    cost: Number
    disutility: Number
    demand_met: Number | None = None
    proven: bool = False
    periods: list[_StoredPeriod]

    def restored(self, instance: Instance) -> Plan:
        periods = tuple(Period(tuple(route.restored() for route in period.routes)) for period in self.periods)
        met = Evaluator(instance).evaluate(periods).demand_met if self.demand_met is None else self.demand_met
        return Plan(self.time, self.cost, self.disutility, met, periods, self.proven)


class _StoredBound(BaseModel):
    weights: tuple[Number, Number, Number]
    value: Number
    method: str


class _StoredFront(BaseModel):
    format: int
    instance: dict[str, Any]
    method: str
    complete: bool = False
    details: dict[str, Any] = {}
    bounds: list[_StoredBound] = []
    plans: list[_StoredPlan]
    segments: Any = []


def parse_front(data: Any, source: str = "") -> Front:
    if not isinstance(data, dict) or "plans" not in data:
        raise InputError("not a front: it has no 'plans'. `mmrlrp solve` writes one as front.json", source)
    try:
        refuse_newer_format(data, FORMAT)
        stored = _StoredFront.model_validate(data)
    except ValidationError as error:
        raise InputError(field_problems(error, _StoredFront, {}), source) from None
    except InputError as error:
        raise InputError(error.problems, source) from None
    try:
        instance = parse_instance(stored.instance)
    except InputError as error:
        raise InputError(
            [Problem(("instance", *place), why) for place, why in error.problems], source
        ) from None
    if problems := list(segment_problems(stored.segments, len(stored.plans))):
        raise InputError(problems, source)
    segments = [(int(one), int(other)) for one, other in stored.segments]
    plans = [plan.restored(instance) for plan in stored.plans]
    bounds = [Bound(bound.weights, bound.value, bound.method) for bound in stored.bounds]
    return Front(instance, stored.method, plans, stored.complete, stored.details, bounds, segments)


def front_path(path: str | PathLike[str]) -> Path:
    """A front is named by its file or by the folder that `solve` wrote."""
    return Path(path) / "front.json" if Path(path).is_dir() else Path(path)


def read_front(path: str | PathLike[str]) -> Front:
    """Read a front.json, or the one in a folder."""
    file = front_path(path)
    return parse_front(read_json(file), str(file))
