"""Finding a front."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..model.demand import is_uncertain
from ..model.errors import InputError
from ..model.front import OWN_PLAN, Front
from ..model.instance import Instance
from ..model.messages import notify, recorded_notices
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
    replay: FrontSource | None = None,
) -> Front:
    """Find the Pareto front, or with `minimize` the one best plan. The arguments mirror `mmrlrp solve`.

    `resolution=0` asks for the entire front, as plans and `segments` between them.
    `start` is an earlier front to begin from. `seeded=False` keeps the heuristic out of an exact sweep, and
    `checkpoint` is a file in which that sweep saves its progress and from which it resumes. `progress` is
    called with passing status lines and `notice` with lasting ones. Ctrl-C returns the plans found so far.
    `replay` is a front from the same call: the heuristic stops where the clock or Ctrl-C stopped it then.
    """
    from ..heuristics.method_choice import run
    from ..heuristics.replay import journalled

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
    )
    instance = as_instance(instance).with_uncertainty(alpha, gamma).with_min_met(min_met)
    earlier = Front(instance, method, []) if start is None else as_front(start, "start")
    if own := earlier.listed("own_constraints"):
        raise InputError(
            f"start: its plans meet your own constraints ({', '.join(own)}), which a front only names, so "
            "new plans could break them. To keep them, sweep your model again. To go on without them, leave "
            "out --start, or start from the stops.csv that `mmrlrp sheets` writes for one of its plans"
        )
    with recorded_notices(checkpoint) as notices:
        notices += earlier.listed("notices") if earlier.method == OWN_PLAN else []

        def noted(front: Front) -> Front:
            return replace(front, details=front.details | {"notices": [*notices]}) if notices else front

        if keep := _keep.get():
            settings = replace(settings, keep=lambda front: keep(noted(front)))
        _check_protection(instance, alpha, gamma)
        replayed = None if replay is None else as_front(replay, "replay")
        return noted(journalled(lambda own: run(instance, own, earlier.plans, seeded), settings, replayed))


def _check_protection(instance: Instance, alpha: float | None, gamma: float | None) -> None:
    """Gamma and the deviations work only together. Where the other is a stated 0, that is no doubt."""
    uncertainty, stated = instance.uncertainty, instance.uncertainty.model_fields_set
    own_deviations = all(point.deviation is not None for point in instance.points)
    if uncertainty.gamma and not is_uncertain(instance):
        cause = f"{uncertainty.gamma:g} protects against nothing, since no demand has a deviation"
        if (gamma and alpha is None) or not ("alpha" in stated or own_deviations):
            advice = "Give alpha too, such as --alpha 0.2 for 20% either way, or the points a `deviation`"
            raise InputError(f"gamma: {cause}. {advice}; or plan for the forecast with --gamma 0")
        notify(f"gamma {cause}")
    elif alpha and own_deviations:
        notify("alpha changes nothing, since every point has its own deviation")
    if (
        not uncertainty.gamma
        and gamma is None
        and (alpha or "gamma" not in stated)
        and is_uncertain(instance)
    ):
        notify("plans are unprotected against deviations, since gamma is 0; --gamma sets it, up to 1")
