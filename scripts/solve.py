import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .outputs import deliver, prepare, time_left
from .terminal import notice, progress


def solve(
    instance: Annotated[
        str, Argument(help="A .json, .xlsx, .dat or .vrp file, a CSV folder, or a bundled name.")
    ],
    out: Annotated[Path, Option(help="The folder for front.json, front.csv and report.html.")],
    method: Annotated[str, Option(help="auto, exact, picea-g-td, picea-g, moead or nsga2.")] = "auto",
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    generations: Annotated[int | None, Option(help="Stop the heuristic after this many generations.")] = None,
    seed: Annotated[int, Option(help="The same seed and generations give the same front.")] = 0,
    workers: Annotated[int | None, Option(help="Cores to use; by default all that are available.")] = None,
    alpha: Annotated[float | None, Option(help="The largest deviation, as a share of demand.")] = None,
    gamma: Annotated[float | None, Option(help="The budget of uncertainty, from 0 to 1.")] = None,
    minimize: Annotated[str | None, Option(help="time, cost or disutility: find the one best plan.")] = None,
    max_time: Annotated[float | None, Option(help="Only plans with at most this time.")] = None,
    max_cost: Annotated[float | None, Option(help="Only plans with at most this cost.")] = None,
    max_disutility: Annotated[float | None, Option(help="Only plans with at most this disutility.")] = None,
    resolution: Annotated[float, Option(help="exact: match every plan within this share.")] = 0.01,
    formulation: Annotated[str | None, Option(help="exact: arcs or routes; by default the faster.")] = None,
    no_local_search: Annotated[
        bool, Option("--no-local-search", help="The paper's operators alone.")
    ] = False,
    start: Annotated[Path | None, Option(help="An earlier front to start from.")] = None,
    unseeded: Annotated[bool, Option("--unseeded", help="exact: take no plans from the heuristic.")] = False,
) -> None:
    """Find the Pareto front of an instance. Ctrl-C keeps the plans found so far."""
    started = time.monotonic()
    from .. import api

    problem = api.read(instance)
    earlier = None if start is None else api.read_front(start)
    prepare(out)
    front = api.solve(
        problem,
        method,
        time_limit=time_left(time_limit, started),
        generations=generations,
        seed=seed,
        workers=workers,
        alpha=alpha,
        gamma=gamma,
        minimize=minimize,
        max_time=max_time,
        max_cost=max_cost,
        max_disutility=max_disutility,
        resolution=resolution,
        formulation=formulation,
        local_search=not no_local_search,
        start=earlier,
        seeded=not unseeded,
        checkpoint=out / "sweep.json",
        progress=progress,
        notice=notice,
    )
    deliver(front, out)
