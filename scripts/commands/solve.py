import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...model.messages import counted
from ..outputs import ResultFolder
from ..solver_options import Encoding, SolverOptions, with_solver_options
from ..terminal import notice

if TYPE_CHECKING:
    from ...model.front import Front
    from ...model.instance import Instance


@with_solver_options
def solve(
    options: SolverOptions,
    instance: Annotated[
        str, Argument(help="A .json or .xlsx file, a CSV folder, a benchmark file, or a bundled name.")
    ],
    out: Annotated[Path, Option(help="The folder for front.json, front.csv and report.html.")],
    start: Annotated[
        Path | None, Option(help="An earlier front to start from, or a table of your own routes.")
    ] = None,
    unrounded: Annotated[
        bool, Option("--unrounded", help="A benchmark file: take its distances without rounding.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Find the Pareto front of an instance. Ctrl-C keeps the plans found so far; a second cuts the wait."""
    started = time.monotonic()
    from ... import api
    from ...model.front.reading import front_path

    problem = api.read(instance, unrounded=unrounded, encoding=encoding)
    earlier = None if start is None else _read_start(start, problem, encoding)
    in_place = start is not None and front_path(start).resolve() == (out / "front.json").resolve()
    folder = ResultFolder(out, earlier if in_place else None)
    options.solve(problem, started, earlier, folder, checkpoint=out / "sweep.json")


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
    from ...planning.own_plans.own_plan import read_own_plan
    from ...planning.plan_details import figures

    own = read_own_plan(instance, start, encoding)
    front = own.as_front(instance)
    if broken := len(own.broken):
        rules = counted(broken, "rule")
        notice(f"Your plan breaks {rules}, so it needs repair; `mmrlrp check INSTANCE --plan` names each.")
    else:
        notice(f"Starting from your plan: {figures(front.plans[0])}")
    return front
