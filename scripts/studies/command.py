"""The flags and the ending that `study` and `bench` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..terminal import notice

if TYPE_CHECKING:
    from .runner import Runner

Out = Annotated[Path, typer.Option(help="The folder for results. A rerun skips the runs that it holds.")]
Data = Annotated[
    Path | None, typer.Option(help="Your folder of public benchmark files: solomon/, prodhon/, cvrp/.")
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="PATTERN", help="Only these instances, such as 'C1-*'.")
]
Quick = Annotated[bool, typer.Option("--quick", help="A small version, to see that it works.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
TimeLimit = Annotated[float | None, typer.Option(min=0.01, max=1e8, help="Seconds for each run.")]


@contextmanager
def running(out: Path, workers: int | None, scheduler: str | None) -> Iterator["Runner"]:
    """A runner that stores into `out`. The command exits 1 if a run failed, and 130 on Ctrl-C."""
    from ...model.files.atomic import ensure_writable
    from ...model.settings import available_cores
    from .runner import Runner

    ensure_writable(out)
    runner = Runner(out / "runs", workers or available_cores(), scheduler)
    try:
        yield runner
    except KeyboardInterrupt:
        notice("Stopped. Finished runs are kept: the same command carries on from here.")
        raise typer.Exit(130) from None
    notice(f"Results are in {out}")
    if runner.failures:
        notice(f"{len(runner.failures)} runs failed and are left out; the same command tries them again.")
        raise typer.Exit(1)
