"""A heuristic run from instance to front: limits, seeds, and the evaluator's last word."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..model.errors import require_extra
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Instance
from ..model.messages import counted
from ..model.plan import OBJECTIVES, Plan
from ..model.problem import Problem, problem_of
from ..model.runtime.interrupts import on_ctrl_c
from ..model.settings import Settings
from .algorithms.picea_g_td import run_picea
from .algorithms.racing import Race
from .candidate import from_periods
from .clock import Clock
from .halting import Abandoned
from .handover import Handover, front_size
from .jit.warm_up import warm_up
from .replay import current_journal
from .search import BudgetSpent, GenerationHook, Search

DEFAULT_TIME_LIMIT = 600.0


def solve_heuristic(
    instance: Instance,
    settings: Settings,
    seeds: Sequence[Plan] = (),
    on_generation: GenerationHook | None = None,
    data: Problem | None = None,
) -> Front:
    """`data` spares deriving the instance's arrays again."""
    started = time.monotonic()
    data = data or problem_of(instance)
    algorithm, journal = chosen_algorithm(settings), current_journal()
    with on_ctrl_c(_interrupt):
        started += _seconds_compiling(settings, data, bool(seeds))
        settings, replayed = journal.next_search(_with_default_budget(settings, data))
        evaluator = Evaluator(instance)
        search = Search(data, settings, 3 * front_size(data.need.size), on_generation, replayed)
    handover = Handover(search, evaluator)
    clock = Clock(search, handover, started)

    def front_of(plans: list[Plan]) -> Front:
        method = "picea-g-td" if settings.method in ("auto", "exact") else settings.method
        return Front(instance, method, plans, details=_details(handover, time.monotonic() - started))

    def is_enough() -> bool:
        clock.answer_ctrl_c()
        return stops.insisted or handover.checked == search.cut.checked

    search.while_waiting = partial(clock.attend, front_of)
    with on_ctrl_c(partial(search.stop, "Ctrl-C")) as stops:
        with (
            closing(search),
            search.stopping_if_interrupted(),
            suppress(BudgetSpent, Abandoned),
            clock.alarm(),
        ):
            _adopt(search, evaluator, seeds)
            algorithm(search)
        search.settle()
        clock.answer_ctrl_c()
        plans = handover.plans(search.archive, is_enough, clock.seconds_to_hand_over())
        if handover.left_out:
            search.cut.checked = handover.checked
            settings.notice(
                f"There was time to check {counted(len(plans), 'plan')}, spread over the front, "
                f"which leaves out {handover.left_out:,}."
            )
        front = front_of(plans)
        ending = {key: front.details.get(key) for key in ("generations", "stopped")}
        journal.made.append(search.cut.model_copy(update=ending))
        front.details |= journal.details()
        return front


def _seconds_compiling(settings: Settings, data: Problem, repairs_seeds: bool) -> float:
    """Loading cached kernels counts against the time limit; compiling them does not."""
    started = time.monotonic()
    compiled = warm_up(data, settings)
    if repairs_seeds and not settings.local_search:
        compiled |= warm_up(data, replace(settings, local_search=True))
    return time.monotonic() - started if compiled else 0.0


def _interrupt() -> None:
    """There is no plan to lose yet."""
    raise KeyboardInterrupt


def _details(handover: Handover, seconds: float) -> dict[str, Any]:
    search = handover.search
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
        "stopped": search.stopped or search.cut.stopped,
        "least_seen": None if search.archive.members else least,
    }
    if not least and (miss := search.nearest_miss):
        result = handover.evaluator.evaluate(handover.periods(miss))
        if miss.drivable:
            details["most_met"] = result.demand_met
        details["nearest_miss"] = "; ".join(result.violations[:3])
    return {key: value for key, value in details.items() if value is not None}


def chosen_algorithm(settings: Settings) -> Callable[[Search], None]:
    if settings.method in ("moead", "nsga2"):
        require_extra("pymoo", "baselines", f"--method {settings.method}")
        from .algorithms.pymoo_baselines import run_moead, run_nsga2

        return run_moead if settings.method == "moead" else run_nsga2
    if settings.minimize and settings.local_search:
        objective = OBJECTIVES.index(settings.minimize)
        return lambda search: Race(search, objective).run()
    return partial(run_picea, method=settings.method)


def _with_default_budget(settings: Settings, data: Problem) -> Settings:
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
        if search.watch.halted():
            return
