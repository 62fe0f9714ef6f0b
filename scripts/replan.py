import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..model.errors import InputError
from .outputs import deliver, prepare, time_left
from .plan_options import FrontArgument, PlanOption
from .terminal import notice, progress, say

if TYPE_CHECKING:
    from ..model.front import Front


def replan(
    front: FrontArgument,
    actuals: Annotated[Path, Argument(help="An .xlsx or .csv table of the demand and deliveries so far.")],
    plan: PlanOption = "cheapest",
    template: Annotated[
        bool, Option("--template", help="Write ACTUALS as a table to fill in, and stop.")
    ] = False,
    out: Annotated[Path | None, Option(help="The folder for the new front and its report.")] = None,
    update: Annotated[str | None, Option(help="An instance with new forecasts, supply or sites.")] = None,
    method: Annotated[str, Option(help="This and the options below are as for solve.")] = "auto",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    alpha: float | None = None,
    gamma: float | None = None,
    minimize: str | None = None,
    max_time: float | None = None,
    max_cost: float | None = None,
    max_disutility: float | None = None,
) -> None:
    """Carry backlog and stock forward, and solve the remaining periods, starting from the old plan."""
    started = time.monotonic()
    from .. import api
    from ..planning.actuals import read_actuals, write_actuals_template
    from ..planning.plan_details import pick_checked
    from ..planning.replanning import carried_forward, old_plan_as_start, remaining_instance

    old = api.read_front(front)
    number, followed = pick_checked(old, plan)
    if template:
        write_actuals_template(old.instance, followed, actuals)
        say(f"Wrote {actuals} for plan {number}. Fill in demand and delivered for the periods that are over.")
        return
    out = _new_folder(out, front)
    record = read_actuals(actuals, old.instance)
    updated = None if update is None else api.read(update).with_uncertainty(alpha, gamma)
    remaining = remaining_instance(old.instance, record, updated).with_uncertainty(alpha, gamma)
    prepare(out)
    for sentence in carried_forward(remaining):
        notice(sentence)
    if old.details.get("caps") and max_time is max_cost is max_disutility is None:
        notice("The old front's caps were for more periods and do not carry over; set new ones with --max-*.")
    start = old_plan_as_start(followed, len(record), remaining)
    new = api.solve(
        remaining,
        method,
        time_limit=time_left(time_limit, started),
        generations=generations,
        seed=seed,
        workers=workers,
        minimize=minimize,
        max_time=max_time,
        max_cost=max_cost,
        max_disutility=max_disutility,
        start=start,
        progress=progress,
        notice=notice,
    )
    deliver(new, out)
    _show_old_plan(start, number)


def _new_folder(out: Path | None, front: Path) -> Path:
    from ..model.front_reader import front_path

    if out is None:
        raise InputError("name a folder for the new front with --out, or ask for a table with --template")
    if (out / "front.json").resolve() == front_path(front).resolve():
        raise InputError("holds the plan being followed, which would be lost; choose another --out", str(out))
    return out


def _show_old_plan(start: "Front", number: int) -> None:
    from ..api import evaluate
    from ..planning.plan_details import figures

    if broken := evaluate(start.instance, start.plans[0]).violations:
        say(f"Old plan {number} no longer fits. Counting the remaining periods from 1: {broken[0]}")
    else:
        say(f"Keeping to old plan {number} would give {figures(start.plans[0])}")
