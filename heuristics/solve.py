"""A heuristic run from instance to front: limits, seeds, and the evaluator's last word."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..model.arrays import Arrays, to_arrays
from ..model.errors import require_extra
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Instance
from ..model.interrupts import on_ctrl_c
from ..model.plan import OBJECTIVES, Period, Plan
from ..model.settings import Settings
from .archive import non_dominated, spread
from .candidate import Candidate, from_periods, to_periods
from .picea import run_picea
from .racing import Race
from .search import BudgetSpent, GenerationHook, Search
from .warm_up import warm_up

FEWEST_PLANS, MOST_PLANS, MOST_STOPS = 30, 600, 250_000
SECONDS_TO_DELIVER_A_STOP = 16e-6  # to evaluate it and to write it out
MOST_TIME_FOR_DELIVERY = 0.3  # of the limit
SHORTEST_SEARCH = 0.3  # seconds; loading alone can use up a very short limit
DEFAULT_TIME_LIMIT = 600.0


def solve_heuristic(
    instance: Instance,
    settings: Settings,
    seeds: Sequence[Plan] = (),
    on_generation: GenerationHook | None = None,
    data: Arrays | None = None,
) -> Front:
    """`data` spares deriving the instance's arrays again."""
    started = time.monotonic()
    data = data or to_arrays(instance)
    algorithm = chosen_algorithm(settings)
    started += _seconds_compiling(settings, data, bool(seeds))
    settings = _with_default_budget(settings, data)
    evaluator = Evaluator(instance)
    size = int(np.clip(MOST_STOPS // data.need.size, FEWEST_PLANS, MOST_PLANS))
    search = Search(data, settings, 3 * size, on_generation)
    size_in_time, alarm = _set_alarm(search, size, started)
    with on_ctrl_c(partial(search.stop, "Ctrl-C")):
        try:
            _adopt(search, evaluator, seeds)
            algorithm(search)
        except BudgetSpent:
            pass
        except KeyboardInterrupt:  # from a program's own handler or callback
            search.stop("Ctrl-C")
        finally:
            alarm.cancel()
            search.close()
        plans = _judged(search, evaluator, size_in_time if search.stopped == "time limit" else size)
        method = "picea-g-td" if settings.method in ("auto", "exact") else settings.method
        return Front(instance, method, plans, details=_details(search, evaluator, time.monotonic() - started))


def _seconds_compiling(settings: Settings, data: Arrays, repairs_seeds: bool) -> float:
    """Loading cached kernels counts against the time limit; compiling them does not."""
    started = time.monotonic()
    compiled = warm_up(data, settings.local_search, settings.notice)
    if repairs_seeds and not settings.local_search:
        compiled |= warm_up(data, True, settings.notice)
    return time.monotonic() - started if compiled else 0.0


def _set_alarm(search: Search, size: int, started: float) -> tuple[int, threading.Timer]:
    """Stop early enough to hand the plans over within the time limit, and say how many plans that allows."""
    limit = search.settings.time_limit or 0.0
    seconds_a_plan = search.data.need.size * SECONDS_TO_DELIVER_A_STOP
    affordable = int(np.clip(MOST_TIME_FOR_DELIVERY * limit / seconds_a_plan, 3, size))
    reserve = seconds_a_plan * (1 if search.settings.minimize else affordable)
    left = max(started + limit - reserve - time.monotonic(), min(limit, SHORTEST_SEARCH))
    alarm = threading.Timer(left, search.stop, ["time limit"])
    alarm.daemon = True
    if limit:
        alarm.start()
    return affordable, alarm


def _details(search: Search, evaluator: Evaluator, seconds: float) -> dict[str, Any]:
    least = [
        float(champion.values[k] * search.units.of_values[k])
        for k, champion in enumerate(search.scale.champions)
    ]
    details = {
        "seed": search.seed,
        "local_search": search.settings.local_search,
        "generations": max(0, search.generation),
        "evaluations": search.evaluations,
        "seconds": round(seconds, 3),
        "minimize": search.settings.minimize,
        "stopped": search.stopped,
        "least_seen": None if search.archive.members else least,
    }
    if not least and (miss := search.nearest_miss):
        result = evaluator.evaluate(_periods(search, evaluator, miss))
        if miss.drivable:
            details["most_met"] = result.demand_met
        details["nearest_miss"] = "; ".join(result.violations[:3])
    return {key: value for key, value in details.items() if value is not None}


def chosen_algorithm(settings: Settings) -> Callable[[Search], None]:
    if settings.method in ("moead", "nsga2"):
        require_extra("pymoo", "baselines", f"--method {settings.method}")
        from .pymoo_baselines import run_moead, run_nsga2

        return run_moead if settings.method == "moead" else run_nsga2
    if settings.minimize and settings.local_search:
        objective = OBJECTIVES.index(settings.minimize)
        return lambda search: Race(search, objective).run()
    return partial(run_picea, tchebycheff=settings.method != "picea-g")


def _with_default_budget(settings: Settings, data: Arrays) -> Settings:
    """A count of generations, so that a run with no limits is repeatable too."""
    if settings.time_limit is not None or settings.generations is not None:
        return settings
    generations = 2000 / np.sqrt(100 + data.need.size)
    if not settings.local_search:
        generations *= 10
    elif settings.minimize:
        generations /= 6
    return replace(settings, generations=int(generations), time_limit=DEFAULT_TIME_LIMIT)


def _adopt(search: Search, evaluator: Evaluator, seeds: Sequence[Plan]) -> None:
    search.scale.guess(search.data)
    for plan in seeds:
        own = from_periods(search.problem, evaluator.instance, search.units.counted(plan.periods))
        search.adopt(own.tours, own if own.feasible and evaluator.evaluate(plan.periods).feasible else None)
        if search.halt[0]:
            return


def _judged(search: Search, evaluator: Evaluator, size: int) -> list[Plan]:
    settings, members = search.settings, search.archive.members
    if not members:
        return []
    if settings.minimize:
        chosen = [_best(members, OBJECTIVES.index(settings.minimize))]
    else:
        chosen = [members[index] for index in spread(search.archive.values, size)]
    if not settings.local_search:
        chosen = [search.memetic.allocator.tidied(candidate) for candidate in chosen]
    plans = [evaluator.plan(_periods(search, evaluator, candidate)) for candidate in chosen]
    kept = non_dominated(np.array([plan.values for plan in plans]) / search.units.of_values)
    return sorted((plan for plan, keep in zip(plans, kept) if keep), key=lambda plan: plan.values)


def _periods(search: Search, evaluator: Evaluator, candidate: Candidate) -> tuple[Period, ...]:
    return search.units.restored(to_periods(evaluator.instance, candidate))


def _best(members: Sequence[Candidate], objective: int) -> Candidate:
    least = min(member.values[objective] for member in members)
    tied = [member for member in members if member.values[objective] <= least + 1e-9 * max(1.0, least)]
    return min(tied, key=lambda member: tuple(np.delete(member.values, objective)))
