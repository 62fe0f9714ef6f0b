"""The public face: read, solve, evaluate, compare."""

import math
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .model.errors import InputError
from .model.evaluator import Evaluation, Evaluator
from .model.front import Front
from .model.front_reader import read_front
from .model.instance import Instance
from .model.plan import Plan
from .model.settings import Progress, Settings, available_cores, silent

if TYPE_CHECKING:
    from .analysis.comparison import Comparison

__all__ = ["Front", "InputError", "Instance", "Plan", "compare", "evaluate", "read", "read_front", "solve"]


def read(
    source: str | PathLike[str] | Mapping[str, Any], *, unrounded: bool = False, encoding: str | None = None
) -> Instance:
    """Read an instance from a file, a CSV folder, a bundled name, a dict, or a dict of DataFrames.

    `unrounded` keeps exact lengths where a benchmark file's format would round them. `encoding` is the
    code page of CSV files that are not UTF-8.
    """
    from .instances.reading import read_instance

    return read_instance(source, unrounded, encoding)


def solve(
    instance: Instance,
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
    start: Front | None = None,
    seeded: bool = True,
    checkpoint: str | PathLike[str] | None = None,
    progress: Progress = silent,
    notice: Progress = silent,
    min_met: float | str | None = None,
    search: str = "tree",
    _keep: Callable[[Front], None] | None = None,
) -> Front:
    """Find the Pareto front, or with `minimize` the one best plan. The arguments mirror `mmrlrp solve`.

    `resolution=0` asks for the entire front, as plans and `segments` between them.
    `start` is an earlier front to begin from. `seeded=False` keeps the heuristic out of an exact sweep, and
    `checkpoint` is a file in which that sweep saves its progress and from which it resumes. `progress` is
    called with passing status lines and `notice` with lasting ones. Ctrl-C returns the plans found so far.
    """
    from .method_choice import run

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
        keep=_keep,
    )
    instance = instance.with_uncertainty(alpha, gamma).with_min_met(min_met)
    return run(instance, settings, start.plans if start else [], seeded)


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Score a plan from its routes alone. `violations` lists the rules that it breaks."""
    return Evaluator(instance).evaluate(plan.periods)


def compare(*fronts: Front) -> "Comparison":
    """Hypervolume, IGD+, epsilon, the C-metric and the gaps of fronts of one instance."""
    from .analysis.comparison import compare_fronts

    return compare_fronts(fronts)
