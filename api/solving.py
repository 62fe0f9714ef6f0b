"""Finding a front."""

from os import PathLike

from ..model.demand import is_uncertain
from ..model.errors import InputError
from ..model.front import OWN_PLAN, Front
from ..model.instance import Instance
from ..model.messages import notify, recorded_notices
from ..model.run import Run, new_run
from ..model.settings import Progress, silent
from .arguments import checked
from .sources import FrontSource, InstanceSource, as_front, as_instance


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
    options = {name: value for name, value in locals().items() if name not in ("instance", "start")}
    return solve_in(new_run(**options), instance, start)


def solve_in(run: Run, instance: InstanceSource, start: FrontSource | None = None) -> Front:
    """As `solve`, for a caller who holds the run, and so can stop it and receive its saves."""
    from .method_choice import find_front

    settings = run.settings
    instance = as_instance(instance).with_uncertainty(settings.alpha, settings.gamma)
    instance = instance.with_min_met(settings.min_met)
    earlier = Front(instance, settings.method, []) if start is None else as_front(start, "start")
    if own := earlier.listed("own_constraints"):
        raise InputError(
            f"start: its plans meet your own constraints ({', '.join(own)}), which a front only names, so "
            "new plans could break them. To keep them, sweep your model again. To go on without them, leave "
            "out --start, or start from the stops.csv that `mmrlrp sheets` writes for one of its plans"
        )
    if caps := settings.named_caps():
        run.details["caps"] = caps
    with run.signal.listening(), recorded_notices(settings.checkpoint) as run.notices:
        run.notices += earlier.listed("notices") if earlier.method == OWN_PLAN else []
        _check_protection(instance, settings.alpha, settings.gamma)
        if settings.replay is None:
            return run.recorded(find_front(instance, run, earlier.plans))
        from ..heuristics.search.replay import replaying

        replayed = as_front(settings.replay, "replay")
        front = find_front(instance, replaying(run, replayed), earlier.plans)
        if [plan.values for plan in front.plans] != [plan.values for plan in replayed.plans]:
            notify(
                "these are not the plans of the front that was replayed. That takes the same instance, "
                "options, start and version, on the same platform"
            )
        return run.recorded(front)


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
    is_oversight = gamma is None and (alpha or "gamma" not in stated)
    if not uncertainty.gamma and is_oversight and is_uncertain(instance):
        notify("plans are unprotected against deviations, since gamma is 0; --gamma sets it, up to 1")
