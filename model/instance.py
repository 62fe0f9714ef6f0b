"""The data of one planning problem, and its JSON form."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)
from pydantic_core import PydanticCustomError

from .errors import InputError
from .validation import consistency_problems, field_problems, refuse_newer_format, refuse_oversized

PAPER_FORMAT, FORMAT = 1, 2  # a file is format 2 if it sets a field rule
LARGEST_NUMBER = 1e12
MOST_TRIPS = 100
CLOCK_TIME = re.compile(r"([01]?[0-9]|2[0-3]):[0-5][0-9]")

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Signed = Annotated[Number, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[Number, Field(gt=0, le=LARGEST_NUMBER)]
Share = Annotated[Number, Field(ge=0, le=1)]
Id = Annotated[str, Field(min_length=1)]
Matrix = tuple[tuple[Amount | None, ...], ...]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)
    _RULE_KEYS: ClassVar[tuple[str, ...]] = ()

    def field_rules(self) -> list[str]:
        """This record's own field-rule keys that are not at their defaults."""
        given = self.model_fields_set.intersection(self._RULE_KEYS)
        return [key for key in given if getattr(self, key) != type(self).model_fields[key].default]

    @model_serializer(mode="wrap")
    def _without_unused_rules(self, handler: SerializerFunctionWrapHandler) -> Any:
        """Without field rules, a file stays format 1 and keeps its fingerprint."""
        unused = set(self._RULE_KEYS).difference(self.field_rules())
        data = {key: value for key, value in handler(self).items() if key not in unused}
        return data | {"format": self._format()} if "format" in data and isinstance(self, Instance) else data


class Site(Record):
    id: Id
    name: str | None = None
    x: Signed | None = None
    y: Signed | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None


class Depot(Site):
    rent: Amount
    start_time: Amount = 0.0
    supply: tuple[Amount, ...]
    stock: Amount = 0.0
    holding_cost: Amount = 0.0
    reload_time: Amount = 0.0

    _RULE_KEYS = ("stock", "holding_cost", "reload_time")


class Point(Site):
    service_time: Amount = 0.0
    demand: tuple[Amount, ...]
    deviation: tuple[Amount, ...] | None = None
    backlog: Signed = 0.0
    storage: Amount | None = None
    holding_cost: Amount = 0.0
    priority: Amount = 1.0
    access: tuple[Id, ...] | None = None

    _RULE_KEYS = ("storage", "holding_cost", "priority", "access")


class Vehicle(Record):
    id: Id
    count: Annotated[int, Field(ge=0)] | None = None
    capacity: Positive
    fixed_cost: Amount = 0.0
    depot: Id | None = None
    trips: Annotated[int, Field(ge=1, le=MOST_TRIPS)] = 1
    shift: Positive | None = None

    _RULE_KEYS = ("depot", "trips", "shift")


class Uncertainty(Record):
    alpha: Share = 0.0
    gamma: Share = 0.0


@dataclass(frozen=True)
class _Origin:
    """How an instance was read. It is no part of the data, so all origins are equal."""

    notices: tuple[str, ...] = field(default=(), compare=False)


class Instance(Record):
    """Depots, points and vehicles over a number of periods. docs/formats.md describes each field."""

    format: Annotated[int, Field(ge=1)] = PAPER_FORMAT
    name: str = "instance"
    description: str | None = None
    periods: Annotated[int, Field(ge=1)]
    period_labels: tuple[str, ...] | None = None
    speed: Positive | None = None
    cost_per_distance: Amount
    shortage_penalty: Amount
    road_factor: Positive = 1.0
    whole_units: bool = False
    visits: Literal["every_period", "as_needed"] = "every_period"
    split_deliveries: bool = False
    min_met: Share | Literal["auto"] | None = None
    carry_over: bool = False
    fairness: Literal["per_site", "proportional"] = "per_site"
    day_starts: str | None = None
    uncertainty: Uncertainty = Uncertainty()
    vehicles: tuple[Vehicle, ...]
    depots: tuple[Depot, ...]
    points: tuple[Point, ...]
    distances: Matrix | None = None
    travel_times: Matrix | None = None

    _RULE_KEYS = ("visits", "split_deliveries", "min_met", "carry_over", "fairness", "day_starts")
    _origin: _Origin = _Origin()

    @field_validator("min_met", mode="wrap")
    @classmethod
    def _share_or_auto(cls, value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise PydanticCustomError("min_met", "should be a share from 0 to 1, or 'auto'") from None

    @field_validator("day_starts")
    @classmethod
    def _clock_time(cls, value: str | None) -> str | None:
        if value is not None and not CLOCK_TIME.fullmatch(value):
            raise PydanticCustomError("day_starts", "should be a time of day such as '08:00'")
        return value

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_mistakes(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict):
            raise InputError("an instance must be a JSON object")
        refuse_newer_format(data, FORMAT)
        refuse_oversized(data)
        problems = list(consistency_problems(data))
        try:
            instance = handler(data)
        except ValidationError as error:
            records = {"depots": Depot, "points": Point, "vehicles": Vehicle, "uncertainty": Uncertainty}
            raise InputError([*field_problems(error, cls, records), *problems]) from None
        if problems:
            raise InputError(problems)
        object.__setattr__(instance, "format", instance._format())
        return instance

    def _format(self) -> int:
        records = (self, *self.vehicles, *self.sites)
        return FORMAT if any(record.field_rules() for record in records) else PAPER_FORMAT

    @property
    def sites(self) -> tuple[Site, ...]:
        """The depots and then the points: the order of a matrix's rows and columns."""
        return (*self.depots, *self.points)

    @property
    def notices(self) -> tuple[str, ...]:
        """What was converted, skipped or assumed in making it."""
        return self._origin.notices

    def with_notices(self, notices: Iterable[str]) -> "Instance":
        """A copy with these notices after its own."""
        copy = self.model_copy()
        copy._origin = _Origin(tuple(dict.fromkeys((*self.notices, *notices))))
        return copy

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def with_uncertainty(self, alpha: float | None = None, gamma: float | None = None) -> "Instance":
        changes = {key: value for key, value in {"alpha": alpha, "gamma": gamma}.items() if value is not None}
        try:
            uncertainty = Uncertainty.model_validate(
                self.uncertainty.model_dump(exclude_unset=True) | changes
            )
        except ValidationError as error:
            raise InputError(field_problems(error, Uncertainty, {})) from None
        return self.model_copy(update={"uncertainty": uncertainty})

    def with_min_met(self, min_met: float | str | None) -> "Instance":
        """A copy with this floor on demand met in place of its own; None changes nothing."""
        if min_met is None:
            return self
        number = isinstance(min_met, int | float) and not isinstance(min_met, bool)
        if min_met != "auto" and not (number and 0 <= float(min_met) <= 1):
            raise InputError(f"min_met: should be a share from 0 to 1, or 'auto', not {min_met!r}")
        floor = min_met if min_met == "auto" else float(min_met)
        return self.model_copy(update={"min_met": floor, "format": FORMAT})

    def fingerprint(self) -> str:
        """A digest that is equal for instances that differ in display names alone."""
        unnamed = {"__all__": {"name"}}
        cosmetic: Any = dict.fromkeys(("name", "description", "period_labels"), True)
        data = self.model_copy(update={"day_starts": None}).model_dump(
            exclude_none=True, exclude=cosmetic | {"depots": unnamed, "points": unnamed}
        )
        return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def parse_instance(data: Any, source: str = "") -> Instance:
    """Build an instance from JSON-like data, or raise one InputError with all of its mistakes."""
    try:
        return Instance.model_validate(data)
    except InputError as error:
        raise InputError(error.problems, source) from None
