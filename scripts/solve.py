import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .outputs import ResultFolder
from .solver_options import Encoding, SolverOptions, with_solver_options


@with_solver_options
def solve(
    options: SolverOptions,
    instance: Annotated[
        str, Argument(help="A .json or .xlsx file, a CSV folder, a benchmark file, or a bundled name.")
    ],
    out: Annotated[Path, Option(help="The folder for front.json, front.csv and report.html.")],
    start: Annotated[Path | None, Option(help="An earlier front to start from.")] = None,
    unrounded: Annotated[
        bool, Option("--unrounded", help="A benchmark file: take its distances without rounding.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Find the Pareto front of an instance. Ctrl-C keeps the plans found so far."""
    started = time.monotonic()
    from .. import api
    from ..model.front_reader import front_path

    problem = api.read(instance, unrounded=unrounded, encoding=encoding)
    earlier = None if start is None else api.read_front(start)
    in_place = start is not None and front_path(start).resolve() == (out / "front.json").resolve()
    folder = ResultFolder(out, earlier if in_place else None)
    options.solve(problem, started, earlier, folder, checkpoint=out / "sweep.json")
