import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.errors import InputError, suggestion
from .. import benchmarks
from ..studies.command import Data, Only, Out, Quick, Scheduler, TimeLimit, running
from ..terminal import say

if TYPE_CHECKING:
    from ..benchmarks.protocol import Context, Table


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
) -> None:
    """Measure the figures that the docs state."""
    from ..benchmarks.protocol import Context

    known = _benchmarks()
    if not names:
        width = max(map(len, known)) + 2
        for name, benchmark in sorted(known.items()):
            say(f"{name:<{width}}{(benchmark.__doc__ or ' ').splitlines()[0]}")
        return
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is none of {', '.join(sorted(known))}{suggestion(name, known)}")
    with running(out, workers, scheduler) as runner:
        context = Context(out, runner, data, quick, tuple(only or ()), time_limit, seed)
        for name in names:
            known[name](context).publish(out, name)


def _benchmarks() -> dict[str, Callable[["Context"], "Table"]]:
    modules = [
        import_module(f".{module.name}", benchmarks.__name__)
        for module in pkgutil.iter_modules(benchmarks.__path__)
    ]
    return {name: run for module in modules for name, run in getattr(module, "BENCHMARKS", {}).items()}
