"""Planning again once some periods are over."""

import inspect
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Plan
from ..model.run import Run, new_run
from .arguments import checked, is_frame, is_path, refuse_unknown, well_typed, wrong_type
from .plans import PlanSource, chosen_plan
from .solving import solve, solve_in
from .sources import FrontSource, InstanceSource, as_front, as_instance

if TYPE_CHECKING:
    import pandas as pd

    from ..planning.replanning.remaining_problem import RemainingProblem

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
    signature = inspect.signature(solve)
    passed_on = [name for name in signature.parameters if name not in ("instance", "start")]
    refuse_unknown("replan", options, [*passed_on, "plan", "update", "drop_own_constraints"])
    run = new_run(**well_typed(options, signature))
    if not (is_path(actuals) or is_frame(actuals)):
        raise InputError([wrong_type("actuals", "a DataFrame or a path", actuals)])
    old = as_front(front)
    followed = chosen_plan(old, plan)
    updated = None if update is None else as_instance(update, "update")
    table = Path(actuals).expanduser() if isinstance(actuals, str | PathLike) else actuals
    remaining = what_remains(run, old, followed, table, updated, drop_own_constraints)
    with remaining.advising(ADVICE):
        return solve_in(run, remaining.instance, remaining.start)


def what_remains(
    run: Run,
    old: Front,
    followed: Plan,
    actuals: "Path | pd.DataFrame",
    update: Instance | None,
    drop_own_constraints: bool,
    encoding: str | None = None,
) -> "RemainingProblem":
    """Also tells the user where it starts from, and has the run record what the next replan needs."""
    from ..planning.replanning.remaining_problem import remaining_problem

    options = vars(run.settings) | {f"max_{name}": cap for name, cap in run.settings.named_caps().items()}
    remaining = remaining_problem(old, followed, actuals, update, options, drop_own_constraints, encoding)
    run.details.update(remaining.details)
    for sentence in remaining.sentences():
        run.notice(sentence)
    return remaining
