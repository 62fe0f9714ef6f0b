from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...model.errors import InputError
from ..options import Encoding, FrontArgument, PlanOption, with_solver_flags
from ..outputs import ResultFolder
from ..terminal import say

if TYPE_CHECKING:
    from ...model.front import Front
    from ...model.run import Run

ADVICE = "To plan with less, add --min-met auto, or --min-met with a share of the demand that remains."


@with_solver_flags
def replan(
    run: "Run",
    front: FrontArgument,
    actuals: Annotated[Path, Argument(help="An .xlsx or .csv table of the demand and deliveries so far.")],
    plan: PlanOption = "cheapest",
    template: Annotated[
        bool, Option("--template", help="Write ACTUALS as a table to fill in, and stop.")
    ] = False,
    out: Annotated[Path | None, Option(help="The folder for the new front and its report.")] = None,
    update: Annotated[str | None, Option(help="An instance with new forecasts, supply or sites.")] = None,
    drop_own_constraints: Annotated[
        bool, Option("--drop-own-constraints", help="Go on without those of a custom model's front.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Carry backlog and stock forward, and solve the remaining periods, starting from the old plan."""
    from ... import api
    from ...api.replanning import what_remains
    from ...api.solving import solve_in
    from ...planning.plan_details import pick_checked
    from ...planning.replanning.actuals import write_actuals_template

    old = api.read_front(front)
    number, followed = pick_checked(old, plan)
    if template:
        write_actuals_template(old.instance, followed, actuals)
        say(f"Wrote {actuals} for plan {number}. Fill in demand and delivered for the periods that are over.")
        return
    out = _new_folder(out, front)
    updated = None if update is None else api.read(update, encoding=encoding)
    remaining = what_remains(run, old, followed, actuals, updated, drop_own_constraints, encoding)
    with remaining.advising(ADVICE):
        ResultFolder(out).fill(run, lambda run: solve_in(run, remaining.instance, remaining.start))
    _show_old_plan(remaining.start, number)


def _new_folder(out: Path | None, front: Path) -> Path:
    from ...model.front.reading import front_path

    if out is None:
        raise InputError("name a folder for the new front with --out, or ask for a table with --template")
    if (out / "front.json").resolve() == front_path(front).resolve():
        raise InputError("holds the plan being followed, which would be lost; choose another --out", str(out))
    return out


def _show_old_plan(start: "Front", number: int) -> None:
    from ...api import evaluate
    from ...model.front.wording import figures

    if broken := evaluate(start.instance, start.plans[0]).violations:
        say(f"Old plan {number} no longer fits. Counting the remaining periods from 1: {broken[0]}")
    else:
        say(f"Keeping to old plan {number} would give {figures(start.plans[0])}")
