"""The flags of every command that runs a solver, declared once."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .outputs import ResultFolder, time_left
from .terminal import notice, progress, signs_of_life

if TYPE_CHECKING:
    from ..model.front import Front
    from ..model.instance import Instance

Encoding = Annotated[
    str | None, Option(help="The code page of CSV files that are not UTF-8, such as cp1251.")
]


@dataclass(frozen=True)
class SolverOptions:
    """Each field is a flag, and an argument of `api.solve` under the same name unless it is a negation."""

    method: Annotated[
        str, Option(help="auto, exact, picea-g-td, picea-g, moead, nsga2 or picea-g-td-literal.")
    ] = "auto"
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None
    generations: Annotated[int | None, Option(help="Stop the heuristic after this many generations.")] = None
    seed: Annotated[
        int, Option(help="With the same --generations, and no earlier stop, it gives the same front.")
    ] = 0
    replay: Annotated[
        Path | None, Option(metavar="FRONT", help="Stop where the clock or Ctrl-C stopped that front's run.")
    ] = None
    workers: Annotated[int | None, Option(help="Cores to use; by default all that are available.")] = None
    alpha: Annotated[float | None, Option(help="The largest deviation, as a share of demand.")] = None
    gamma: Annotated[float | None, Option(help="The budget of uncertainty, from 0 to 1.")] = None
    min_met: Annotated[
        str | None, Option(metavar="SHARE", help="A floor on demand met: from 0 to 1, or auto.")
    ] = None
    minimize: Annotated[str | None, Option(help="time, cost or disutility: find the one best plan.")] = None
    max_time: Annotated[float | None, Option(help="Only plans with at most this time.")] = None
    max_cost: Annotated[float | None, Option(help="Only plans with at most this cost.")] = None
    max_disutility: Annotated[float | None, Option(help="Only plans with at most this disutility.")] = None
    resolution: Annotated[
        float, Option(help="exact: match every plan within this share; 0 for the entire front.")
    ] = 0.01
    search: Annotated[str, Option(help="exact: tree, or highs for HiGHS's own branch and cut.")] = "tree"
    formulation: Annotated[str | None, Option(help="exact: arcs or routes; by default the faster.")] = None
    no_local_search: Annotated[bool, Option("--no-local-search", help="The paper's operators alone.")] = False
    unseeded: Annotated[bool, Option("--unseeded", help="exact: take no plans from the heuristic.")] = False

    @property
    def floor(self) -> float | str | None:
        """`--min-met` as a number where it is one. The instance refuses any other word than auto."""
        with suppress(ValueError):
            return None if self.min_met is None else float(self.min_met)
        return self.min_met

    def solve(
        self,
        instance: "Instance",
        started: float,
        start: "Front | None",
        folder: ResultFolder,
        checkpoint: Path | None = None,
    ) -> "Front":
        """Solve into `folder`. The time limit counts from `started`, a reading of `time.monotonic`."""
        from ..api.solving import keeping, solve
        from ..model.plan import OBJECTIVES

        keywords = asdict(self)
        keywords.update(
            time_limit=time_left(self.time_limit, started),
            min_met=self.floor,
            local_search=not keywords.pop("no_local_search"),
            seeded=not keywords.pop("unseeded"),
        )
        limits = zip(OBJECTIVES, (self.max_time, self.max_cost, self.max_disutility))
        if caps := {name: cap for name, cap in limits if cap is not None and cap < math.inf}:
            folder.details["caps"] = caps
        keywords.update(start=start, checkpoint=checkpoint, progress=progress, notice=notice)
        with keeping(folder.keep):
            return folder.fill(lambda: solve(instance, **keywords))


def with_solver_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the fields of `SolverOptions` in place of the command's parameter `options`."""
    shared = inspect.signature(SolverOptions).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "options"]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        options = SolverOptions(**{name: arguments.pop(name) for name in shared})
        with signs_of_life():
            command(options=options, **arguments)

    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathering
