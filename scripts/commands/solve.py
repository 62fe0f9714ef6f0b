from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...model.messages import counted
from ..options import Encoding, InstanceArgument, Unrounded, with_solver_flags
from ..outputs import ResultFolder
from ..terminal import notice

if TYPE_CHECKING:
    from ...model.front import Front
    from ...model.instance import Instance
    from ...model.run import Run


@with_solver_flags
def solve(
    run: "Run",
    instance: InstanceArgument,
    out: Annotated[Path, Option(help="The folder for front.json, front.csv and report.html.")],
    start: Annotated[
        Path | None, Option(help="An earlier front to start from, or a table of your own routes.")
    ] = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
) -> None:
    """Find the Pareto front of an instance. Ctrl-C keeps the plans found so far; a second cuts the wait."""
    from ... import api
    from ...api.solving import solve_in
    from ...model.front.reading import front_path

    loaded = api.read(instance, unrounded=unrounded, encoding=encoding)
    earlier = None if start is None else _read_start(start, loaded, encoding)
    in_place = start is not None and front_path(start).resolve() == (out / "front.json").resolve()
    folder = ResultFolder(out, earlier if in_place else None)
    folder.fill(run, lambda run: solve_in(run.stage(checkpoint=out / "sweep.json"), loaded, earlier))


def _read_start(start: Path, instance: "Instance", encoding: str | None) -> "Front":
    from ...instances.tables.files.workbooks import READ_SUFFIXES
    from ...instances.tables.sources import CSV_SUFFIXES
    from ...model.front.reading import read_front

    if start.is_dir():
        is_table = (start / "stops.csv").exists() and not (start / "front.json").exists()
    else:
        is_table = start.suffix.lower() in (*CSV_SUFFIXES, *READ_SUFFIXES)
    if not is_table:
        return read_front(start)
    from ...model.front.wording import figures
    from ...planning.own_plans.own_plan import read_own_plan

    own = read_own_plan(instance, start, encoding)
    front = own.as_front(instance)
    if broken := len(own.broken):
        rules = counted(broken, "rule")
        notice(f"Your plan breaks {rules}, so it needs repair; `mmrlrp check INSTANCE --plan` names each.")
    else:
        notice(f"Starting from your plan: {figures(front.plans[0])}")
    return front
