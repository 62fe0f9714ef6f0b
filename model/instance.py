"""The data of one planning problem, and its JSON form."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import (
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
from .fields import FIELD_FORMAT, KEYS, PAPER_FORMAT, Depot, InstanceFields, Point, Site, Uncertainty, Vehicle
from .validation import consistency_problems, field_problems, refuse_newer_format, refuse_oversized

NEWEST_FORMAT = max(key.since for key in KEYS.values())
CLOCK_TIME = re.compile(r"([01]?[0-9]|2[0-3]):[0-5][0-9]")


@dataclass(frozen=True)
class _Origin:
    """How an instance was read. It is no part of the data, so all origins are equal."""

    notices: tuple[str, ...] = field(default=(), compare=False)


class Instance(InstanceFields):
    """Depots, points and vehicles over a number of periods. fields.py declares each key."""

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
        refuse_newer_format(data, NEWEST_FORMAT)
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

    @model_serializer(mode="wrap")
    def _without_unused_rules(self, handler: SerializerFunctionWrapHandler) -> Any:
        """The format is worked out again, since a copy may have gained or lost a rule."""
        data = super()._without_unused_rules(handler)
        return data | {"format": self._format()} if "format" in data else data

    def _format(self) -> int:
        """The earliest that has every rule in use."""
        rules = {rule for record in (self, *self.vehicles, *self.sites) for rule in record.field_rules()}
        return max((KEYS[rule].since for rule in rules), default=PAPER_FORMAT)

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
        return self.model_copy(update={"min_met": floor, "format": max(self.format, FIELD_FORMAT)})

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
