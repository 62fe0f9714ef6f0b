"""A heuristic run from instance to front."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial

from ..model.errors import require_extra
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import OBJECTIVES, Plan
from ..model.problem import Problem
from ..model.run import Run
from ..model.settings import Settings
from .algorithms.moead import run_moead
from .algorithms.picea_g_td import run_picea
from .algorithms.racing import Race
from .candidate import from_periods
from .halting import Abandoned
from .search import BudgetSpent, Search
from .search.handover import Handover
from .warm_up import warm_up

DEFAULT_TIME_LIMIT = 600.0


def solve_heuristic(instance: Instance, problem: Problem, run: Run, seeds: Sequence[Plan] = ()) -> Front:
    replayed = run.cuts_to_replay.pop(0) if run.cuts_to_replay else None
    run = run.stage(**replayed.budget() if replayed else _default_budget(run.settings, problem))
    algorithm = chosen_algorithm(run.settings)
    with run.signal.unguarded():
        warm_up(problem, run)
        if seeds and not run.settings.local_search:  # they are repaired by local search all the same
            warm_up(problem, run.stage(local_search=True))
        search = Search(problem, run, replayed=replayed)
        handover = Handover(search, Evaluator(instance))
    with run.searching(partial(search.stop, "Ctrl-C")):
        with closing(search), search.stopping_if_interrupted(), suppress(BudgetSpent, Abandoned), handover:
            _adopt(search, handover.evaluator, seeds)
            algorithm(search)
        search.settle()
        return handover.last_front()


def chosen_algorithm(settings: Settings) -> Callable[[Search], None]:
    if settings.method == "nsga2":
        require_extra("pymoo", "baselines", "--method nsga2")
        from .algorithms.nsga2 import run_nsga2

        return run_nsga2
    if settings.method == "moead":
        return run_moead
    if settings.minimize and settings.local_search:
        objective = OBJECTIVES.index(settings.minimize)
        return lambda search: Race(search, objective).run()
    return partial(run_picea, method=settings.method)


def _default_budget(settings: Settings, problem: Problem) -> dict[str, float]:
    """A count of generations, so that a run with no limits is repeatable too."""
    if settings.time_limit is not None or settings.generations is not None:
        return {}
    generations = 2000 / math.sqrt(100 + problem.need.size)
    if not settings.local_search:
        generations *= 10
    elif settings.minimize:
        generations /= 6
    return {"generations": int(generations), "time_limit": DEFAULT_TIME_LIMIT}


def _adopt(search: Search, evaluator: Evaluator, seeds: Sequence[Plan]) -> None:
    search.scale.guess(search.problem)
    for plan in seeds:
        own = from_periods(search.problem, evaluator.instance, search.units.counted(plan.periods))
        search.adopt(own.tours, own if own.feasible and evaluator.evaluate(plan.periods).feasible else None)
        if search.watch.halted():
            return
