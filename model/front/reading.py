"""Reading front.json."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ..errors import InputError, Mistake
from ..evaluator import Evaluator
from ..fields import Number
from ..files.atomic import read_json
from ..files.distance_rule import DistanceRule, with_distances
from ..files.stored_plans import StoredPeriod, as_written, usual_record
from ..instance import parse_instance
from ..plan import Plan
from ..runtime.interpreter import collector_paused
from ..validation import field_problems, refuse_newer_format
from . import FRONT_FORMAT, Bound, Front
from .checking import segment_problems


class _StoredPlan(BaseModel):
    time: Number
    cost: Number
    disutility: Number
    demand_met: Number | None = None
    proven: bool = False
    periods: list[StoredPeriod]

    def restored(self, evaluator: Callable[[], Evaluator]) -> Plan:
        periods = tuple(period.restored() for period in self.periods)
        met = evaluator().evaluate(periods).demand_met if self.demand_met is None else self.demand_met
        return Plan(self.time, self.cost, self.disutility, met, periods, self.proven)


class _StoredBound(BaseModel):
    weights: tuple[Number, Number, Number]
    value: Number
    method: str


class _StoredFront(BaseModel):
    format: int
    notices: list[str] = []
    instance: dict[str, Any]
    distance_rule: DistanceRule | None = None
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
        refuse_newer_format(data, FRONT_FORMAT)
        return _restored(_StoredFront.model_validate(data))
    except ValidationError as error:
        raise InputError(field_problems(error, _StoredFront, {}), source) from None
    except InputError as error:
        raise InputError(error.problems, source) from None


def _restored(stored: _StoredFront) -> Front:
    try:
        instance = parse_instance(stored.instance).with_notices(stored.notices)
    except InputError as error:
        raise InputError(Mistake(("instance", *place), why) for place, why in error.problems) from None
    if stored.distance_rule:
        instance = with_distances(instance, stored.distance_rule)
    if mistakes := list(segment_problems(stored.segments, len(stored.plans))):
        raise InputError(mistakes)
    segments = [(int(one), int(other)) for one, other in stored.segments]
    evaluator = cache(lambda: Evaluator(instance))
    plans = [plan.restored(evaluator) for plan in stored.plans]
    bounds = [Bound(bound.weights, bound.value, bound.method) for bound in stored.bounds]
    details = as_written(stored.details)
    return Front(instance, stored.method, plans, stored.complete, details, bounds, segments)


def front_path(path: str | PathLike[str]) -> Path:
    """A front is named by its file or by the folder that `solve` wrote."""
    return Path(path) / "front.json" if os.path.isdir(Path(path)) else Path(path)


def read_front(path: str | PathLike[str]) -> Front:
    """Read a front.json, or the one in a folder."""
    file = front_path(path)
    with collector_paused():
        data = read_json(file, usual_record)
        with suppress(InputError):
            return parse_front(data)
        del data
        return parse_front(read_json(file), str(file))  # so that the errors quote the file as it is written
