import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .outputs import deliver, prepare
from .solver_options import SolverOptions, with_solver_options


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
) -> None:
    """Find the Pareto front of an instance. Ctrl-C keeps the plans found so far."""
    started = time.monotonic()
    from .. import api

    problem = api.read(instance, unrounded=unrounded)
    earlier = None if start is None else api.read_front(start)
    prepare(out)
    deliver(options.solve(problem, started, earlier, checkpoint=out / "sweep.json"), out)
