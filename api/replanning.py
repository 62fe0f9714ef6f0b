"""Planning again once some periods are over."""

import inspect
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.front import Front
from ..model.settings import silent
from .arguments import checked, is_frame, is_path, refuse_unknown, well_typed, wrong_type
from .plans import PlanSource, chosen_plan
from .solving import solve
from .sources import FrontSource, InstanceSource, as_front, as_instance

if TYPE_CHECKING:
    import pandas as pd

ADVICE = "To plan with less, pass min_met='auto', or a share of the demand that remains."


@checked
def replan(
    front: FrontSource,
    actuals: "pd.DataFrame | str | PathLike[str]",
    *,
    plan: "int | PlanSource" = "cheapest",
    update: InstanceSource | None = None,
    drop_own_constraints: bool = False,
    **options: Any,
) -> Front:
    """Carry backlog and stock forward, and solve the remaining periods, starting from the plan followed.

    `actuals` has the columns period, point, demand and delivered for the periods that are over. `update` is
    an instance with new forecasts, supply or sites. `options` are those of `solve`, except `start`.
    A front that was swept under your own constraints is refused, unless `drop_own_constraints` is set.
    """
    from ..planning.replanning.remaining_problem import remaining_problem

    options = _solver_options(options)
    if not (is_path(actuals) or is_frame(actuals)):
        raise InputError([wrong_type("actuals", "a DataFrame or a path", actuals)])
    old = as_front(front)
    followed = chosen_plan(old, plan)
    updated = None if update is None else as_instance(update, "update")
    table = Path(actuals).expanduser() if isinstance(actuals, str | PathLike) else actuals
    remaining = remaining_problem(old, followed, table, updated, options, drop_own_constraints)
    for sentence in remaining.sentences():
        options.get("notice", silent)(sentence)
    with remaining.advising(ADVICE):
        new = solve(remaining.instance, start=remaining.start, **options)
    new.details |= remaining.details
    return new


def _solver_options(options: dict[str, Any]) -> dict[str, Any]:
    signature = inspect.signature(solve)
    passed_on = [name for name in signature.parameters if name not in ("instance", "start")]
    refuse_unknown("replan", options, [*passed_on, "plan", "update", "drop_own_constraints"])
    return well_typed(options, signature)
