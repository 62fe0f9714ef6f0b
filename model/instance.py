"""The data of one planning problem, and its JSON form."""

import hashlib
import json
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from .errors import InputError
from .validation import consistency_problems, field_problems, refuse_newer_format, refuse_oversized

FORMAT = 1
LARGEST_NUMBER = 1e12

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Signed = Annotated[Number, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[Number, Field(gt=0, le=LARGEST_NUMBER)]
Share = Annotated[Number, Field(ge=0, le=1)]
Id = Annotated[str, Field(min_length=1)]
Matrix = tuple[tuple[Amount | None, ...], ...]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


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


class Point(Site):
    service_time: Amount = 0.0
    demand: tuple[Amount, ...]
    deviation: tuple[Amount, ...] | None = None
    backlog: Signed = 0.0


class Vehicle(Record):
    id: Id
    count: Annotated[int, Field(ge=0)] | None = None
    capacity: Positive
    fixed_cost: Amount = 0.0


class Uncertainty(Record):
    alpha: Share = 0.0
    gamma: Share = 0.0


class Instance(Record):
    """Depots, points and vehicles over a number of periods. docs/formats.md describes each field."""

    format: Annotated[int, Field(ge=1)] = FORMAT
    name: str = "instance"
    description: str | None = None
    periods: Annotated[int, Field(ge=1)]
    period_labels: tuple[str, ...] | None = None
    speed: Positive | None = None
    cost_per_distance: Amount
    shortage_penalty: Amount
    road_factor: Positive = 1.0
    whole_units: bool = False
    uncertainty: Uncertainty = Uncertainty()
    vehicles: tuple[Vehicle, ...]
    depots: tuple[Depot, ...]
    points: tuple[Point, ...]
    distances: Matrix | None = None
    travel_times: Matrix | None = None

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
        return instance

    @property
    def sites(self) -> tuple[Site, ...]:
        """The depots and then the points: the order of a matrix's rows and columns."""
        return (*self.depots, *self.points)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def with_uncertainty(self, alpha: float | None = None, gamma: float | None = None) -> "Instance":
        changes = {key: value for key, value in {"alpha": alpha, "gamma": gamma}.items() if value is not None}
        try:
            uncertainty = Uncertainty.model_validate(self.uncertainty.model_dump() | changes)
        except ValidationError as error:
            raise InputError(field_problems(error, Uncertainty, {})) from None
        return self.model_copy(update={"uncertainty": uncertainty})

    def fingerprint(self) -> str:
        """A digest that is equal for instances that differ in display names alone."""
        unnamed = {"__all__": {"name"}}
        cosmetic: Any = dict.fromkeys(("name", "description", "period_labels"), True)
        data = self.model_dump(exclude_none=True, exclude=cosmetic | {"depots": unnamed, "points": unnamed})
        return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def parse_instance(data: Any, source: str = "") -> Instance:
    """Build an instance from JSON-like data, or raise one InputError with all of its mistakes."""
    try:
        return Instance.model_validate(data)
    except InputError as error:
        raise InputError(error.problems, source) from None
