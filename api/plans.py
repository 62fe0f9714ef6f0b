"""A plan, from any of the forms in which a caller may give one."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import BaseModel, ValidationError

from ..model.errors import InputError, Mistake
from ..model.evaluator import Evaluator, plan_of
from ..model.files.stored_plans import StoredPeriod
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Period, Plan, Route, Stop
from ..model.validation import field_problems
from .arguments import is_frame, is_path, naming, plain_scalar, wrong_type

if TYPE_CHECKING:
    import pandas as pd

PlanSource: TypeAlias = (
    "Plan | Mapping[str, Any] | Sequence[Sequence[Route] | Period] | pd.DataFrame | str | PathLike[str]"
)
FORMS = "a Plan, a dict, a table of stops, or a list of routes for each period"


class _Routes(BaseModel):
    periods: list[StoredPeriod]


def as_periods(instance: Instance, plan: Any, argument: str = "plan") -> tuple[Period, ...]:
    """The plan's routes, which may break rules."""
    if isinstance(plan, Plan):
        return plan.periods
    if is_path(plan) or is_frame(plan):
        from ..planning.own_plans.own_plan import read_own_plan

        with naming(argument):
            return read_own_plan(instance, plan).periods
    if not isinstance(plan, Mapping | list | tuple):
        raise InputError([wrong_type(argument, FORMS, plan)])
    if not isinstance(plan, Mapping):
        plan = {"periods": [_period(each, f"{argument}[{t}]") for t, each in enumerate(plan)]}
    try:
        return tuple(period.restored() for period in _Routes.model_validate(_as_data(plan)).periods)
    except ValidationError as error:
        raise InputError(field_problems(error, _Routes, {}), argument) from None


def chosen_plan(front: Front, plan: Any) -> Plan:
    """One of the front's by its word or number, or the caller's own. Either must keep every rule."""
    if isinstance(plan, str | int):
        from ..planning.plan_details import pick_checked

        return pick_checked(front, plan)[1]
    periods = as_periods(front.instance, plan)
    result = Evaluator(front.instance).evaluate(periods)
    if result.violations:
        raise InputError(Mistake(("plan",), violation) for violation in result.violations)
    return plan_of(periods, result)


def _period(routes: Any, place: str) -> Any:
    if isinstance(routes, Period | Mapping):
        return routes
    if isinstance(routes, Route) or not isinstance(routes, list | tuple):
        raise InputError([wrong_type(place, "the list of one period's routes", routes)])
    return {"routes": routes}


def _as_data(value: Any) -> Any:
    """In the form of a front file, so that one reader words the mistakes of all forms."""
    if isinstance(value, Route):
        stops = value.stops
        if isinstance(stops, list | tuple):
            stops = [
                Stop(*stop) if type(stop) in (list, tuple) and len(stop) == 2 else stop for stop in stops
            ]
        value = value._asdict() | {"stops": stops}
    elif isinstance(value, Period | Stop):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: _as_data(item) for key, item in value.items()}
    return [*map(_as_data, value)] if isinstance(value, list | tuple) else plain_scalar(value)
