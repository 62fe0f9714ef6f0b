from pathlib import Path
from typing import Annotated

import typer

from ...model.errors import InputError, suggestion
from ..studies.command import Data, Only, Out, Quick, Scheduler, TimeLimit, running
from ..terminal import notice, say


def bench(
    names: Annotated[list[str] | None, typer.Argument(help="The benchmarks to run. None lists them.")] = None,
    data: Data = None,
    out: Out = Path("bench-results"),
    quick: Quick = False,
    only: Only = None,
    time_limit: TimeLimit = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of each run.")] = 0,
    workers: Annotated[int, typer.Option(min=1, help="Runs at a time on this machine.")] = 1,
    scheduler: Scheduler = None,
    against: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="For `quick`: an earlier run's quick.csv to compare with."),
    ] = None,
) -> None:
    """Measure the figures that the docs state."""
    from ..benchmarks.catalogue import BENCHMARKS, about
    from ..benchmarks.protocol import Context

    known = sorted(BENCHMARKS)
    if not names:
        width = max(map(len, known)) + 2
        for name in known:
            say(f"{name:<{width}}{about(name)}")
        return
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is none of {', '.join(known)}{suggestion(name, known)}")
    if against and "quick" not in names:
        raise InputError("--against is only for `mmrlrp bench quick`; leave it out")
    with running(out, workers, scheduler) as runner:
        context = Context(out, runner, data, quick, tuple(only or ()), time_limit, seed, against)
        for name in names:
            BENCHMARKS[name](context).publish(out, name)
    if context.slips:
        notice(f"Slipped since {against}: {'; '.join(context.slips)}")
        raise typer.Exit(1)
