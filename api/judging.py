"""How good a plan, a front or a solver is."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from os import fspath
from typing import TYPE_CHECKING, Any

from ..instances import TOYS
from ..model.errors import InputError
from ..model.evaluator import Evaluation, Evaluator
from ..model.front import Front
from ..model.run import new_run
from ..model.settings import Progress, silent
from .arguments import checked, is_frame, is_path, naming, wrong_type
from .plans import PlanSource, as_periods, chosen_plan
from .sources import FrontSource, InstanceSource, as_front, as_instance

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ..analysis.comparison import Comparison
    from ..analysis.validation import Verdict
    from ..planning.simulation import Simulation


@checked
def evaluate(instance: InstanceSource, plan: PlanSource) -> Evaluation:
    """Score a plan from its routes alone. `violations` lists the rules that it breaks.

    `plan` is a Plan, a dict like `Plan.to_dict()`, a table like `Plan.to_frame()` as a DataFrame or a file,
    or a list of Routes for each period.
    """
    instance = as_instance(instance)
    return Evaluator(instance).evaluate(as_periods(instance, plan))


@checked
def simulate(
    front: FrontSource, *, plan: "int | PlanSource" = "cheapest", draws: int = 1000, seed: int = 0
) -> "Simulation":
    """Replay a plan against demands drawn from their intervals, and against the worst case.

    `plan` is a choice for `Front.pick`, or a feasible plan for the front's instance. The result's figures
    are for independent draws, and its `shifts` has them by name for common shifts of demand too.
    """
    from ..planning.simulation import simulate_plan

    front = as_front(front)
    return simulate_plan(front.instance, chosen_plan(front, plan), draws, seed)


@checked
def compare(
    *fronts: "FrontSource | pd.DataFrame | np.ndarray", labels: Sequence[str] | None = None
) -> "Comparison":
    """Hypervolume, IGD+, epsilon, the C-metric and the gaps of fronts of one instance.

    Another tool's front is a DataFrame or a file with the columns time, cost and disutility.
    """
    from ..analysis.comparison import compare_fronts

    if labels is None:
        labels = [_label(front) for front in fronts]
    elif not isinstance(labels, list | tuple) or [isinstance(x, str) for x in labels] != [True] * len(fronts):
        raise InputError(f"labels: must be a list with a text for each of the {len(fronts)} fronts")
    return compare_fronts([_compared(front, f"fronts[{n}]") for n, front in enumerate(fronts)], labels)


def _label(front: Any) -> str:
    return front.method if isinstance(front, Front) else fspath(front) if is_path(front) else "values"


def _compared(front: Any, argument: str) -> "Front | np.ndarray":
    import numpy as np

    from ..analysis.front_sources import frame_values, read_compared

    if isinstance(front, Front):
        return front
    if is_path(front) or is_frame(front):
        with naming(argument):
            return read_compared(front) if is_path(front) else frame_values(front, argument)
    if isinstance(front, np.ndarray | list | tuple):
        with suppress(TypeError, ValueError):
            return np.asarray(front, float)
    raise InputError([wrong_type(argument, "a Front, a path, a library name or a table of values", front)])


@checked
def bound(
    front: FrontSource,
    *,
    time_limit: float = 60,
    resolution: float = 0,
    workers: int | None = None,
    progress: Progress = silent,
    notice: Progress = silent,
) -> Front:
    """A copy of the front with `bounds` on how far it, and each of its best plans, can be from the optimum.

    It stops once every feasible plan is matched within `resolution`. Ctrl-C returns what is proven so far.
    """
    from ..model.bounds.prove import prove_front, with_proof

    front = as_front(front)
    run = new_run(progress, notice, workers, time_limit=time_limit, resolution=resolution)
    return with_proof(front, prove_front(front, run))


@checked
def validate(
    *instances: InstanceSource, time_limit: float = 60, progress: Progress = silent
) -> "pd.DataFrame":
    """Hold the MILPs, brute force, the evaluator and the heuristic against each other.

    Each row is a verdict: instance, subject, result and evidence. `time_limit` is for each solver.
    Without instances, it takes six toys.
    """
    import pandas as pd

    from ..analysis.validation import Verdict

    judged = validated(instances, time_limit, progress)
    rows = [(name, *verdict) for name, verdicts in judged for verdict in verdicts]
    return pd.DataFrame(rows, columns=pd.Index(("instance", *Verdict._fields)))


def validated(
    instances: Sequence[InstanceSource], time_limit: float, progress: Progress
) -> Iterator[tuple[str, "list[Verdict]"]]:
    """Each instance's name and verdicts, as they come."""
    from ..analysis.validation import field_rule_toys, validate_instance
    from .method_choice import find_front

    chosen = [as_instance(each, f"instances[{n}]") for n, each in enumerate(instances or TOYS)]
    for instance in chosen + ([] if instances else field_rule_toys()):
        yield instance.name, validate_instance(instance, time_limit, find_front, progress)
