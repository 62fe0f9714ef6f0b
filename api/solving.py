"""Finding a front."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

from ..model.front import Front
from ..model.settings import Progress, Settings, available_cores, silent
from .arguments import checked
from .sources import FrontSource, InstanceSource, as_front, as_instance

_keep: ContextVar[Callable[[Front], None] | None] = ContextVar("keep", default=None)


@contextmanager
def keeping(keep: Callable[[Front], None]) -> Iterator[None]:
    """For the commands: within this block, a long `solve` hands `keep` its front so far, every minute."""
    token = _keep.set(keep)
    try:
        yield
    finally:
        _keep.reset(token)


@checked
def solve(
    instance: InstanceSource,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    alpha: float | None = None,
    gamma: float | None = None,
    minimize: str | None = None,
    max_time: float | None = None,
    max_cost: float | None = None,
    max_disutility: float | None = None,
    resolution: float = 0.01,
    formulation: str | None = None,
    local_search: bool = True,
    start: FrontSource | None = None,
    seeded: bool = True,
    checkpoint: str | PathLike[str] | None = None,
    progress: Progress = silent,
    notice: Progress = silent,
    min_met: float | str | None = None,
    search: str = "tree",
) -> Front:
    """Find the Pareto front, or with `minimize` the one best plan. The arguments mirror `mmrlrp solve`.

    `resolution=0` asks for the entire front, as plans and `segments` between them.
    `start` is an earlier front to begin from. `seeded=False` keeps the heuristic out of an exact sweep, and
    `checkpoint` is a file in which that sweep saves its progress and from which it resumes. `progress` is
    called with passing status lines and `notice` with lasting ones. Ctrl-C returns the plans found so far.
    """
    from ..method_choice import run

    time, cost, disutility = (
        math.inf if cap is None else cap for cap in (max_time, max_cost, max_disutility)
    )
    settings = Settings(
        method=method,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        workers=available_cores() if workers is None else workers,
        minimize=minimize,
        caps=(time, cost, disutility),
        resolution=resolution,
        formulation=formulation,
        local_search=local_search,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        progress=progress,
        notice=notice,
        search=search,
        keep=_keep.get(),
    )
    instance = as_instance(instance).with_uncertainty(alpha, gamma).with_min_met(min_met)
    return run(instance, settings, [] if start is None else as_front(start, "start").plans, seeded)
