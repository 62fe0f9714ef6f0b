from pathlib import Path
from typing import Annotated

import typer

from ...model.errors import InputError, suggestion
from ..studies.table import publish
from ..terminal import notice, say
from .study import Data, Only, Out, Quick, Scheduler, TimeLimit, running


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
    from ..benchmarks.catalogue import BENCHMARKS
    from ..benchmarks.protocol import Context
    from ..benchmarks.quick import earlier_rows

    known = sorted(BENCHMARKS)
    if not names:
        width = max(map(len, known)) + 2
        for name in known:
            say(f"{name:<{width}}{BENCHMARKS[name].about}")
        return
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is none of {', '.join(known)}{suggestion(name, known)}")
    if against and "quick" not in names:
        raise InputError("--against is only for `mmrlrp bench quick`; leave it out")
    context, slips = Context(out, data, quick, only or (), time_limit, seed), []
    if against:
        context = context._replace(earlier=earlier_rows(against, out, BENCHMARKS["quick"].chosen(context)))
    with running(out, workers, scheduler) as runner:
        for name in names:
            publish({name: (table := BENCHMARKS[name].measure(context, runner))}, out)
            if against and name == "quick":
                slips = [str(row[0]) for row in table.rows if not {"holds", "new"}.intersection(row)]
    if slips:
        notice(f"Slipped since {against}: {'; '.join(slips)}")
        raise typer.Exit(1)
