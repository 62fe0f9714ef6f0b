"""Chooses the solver for a run, settles an "auto" floor, and lets the heuristic seed the exact method."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..model.errors import InputError
from ..model.exact.magnitudes import refuse_unsafe_magnitudes, unsafe_magnitudes
from ..model.feasibility.checks import refuse_infeasible, warn_of_unreachable
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import OBJECTIVES, Plan
from ..model.problem import Problem, problem_of
from ..model.rules import refuse_rules
from ..model.run import Run
from ..model.settings import Settings

SEEDING_GENERATIONS, SEEDING_GENERATIONS_FOR_ONE_PLAN = 60, 8
# On the smallest instances a longer search for seeds costs more than it saves the sweep.
FEW_VISITS, SEEDING_GENERATIONS_FOR_FEW_VISITS = 12, 15
SEEDING_SHARE_OF_TIME = 0.2
# The paper's chromosome has one visit for each point and one trip for each vehicle.
PAPER_FORM_RULES = ("min_met", "stock", "priority", "fairness")


def run(instance: Instance, settings: Settings, start: Sequence[Plan], seeded: bool) -> Front:
    started = time.monotonic()
    if settings.method == "auto":
        settings = _chosen_method(instance, settings)
    _refuse_unsuited(instance, settings)
    if settings.method == "exact":
        return _run(instance, _after(time.monotonic() - started, settings), start, seeded)
    from .ordering import in_map_order

    def as_given(front: Front) -> Front:
        return replace(front, instance=instance.with_min_met(front.instance.min_met))

    if keep := settings.keep:
        settings = replace(settings, keep=lambda front: keep(as_given(front)))
    ordered = in_map_order(instance)
    return as_given(_run(ordered, _after(time.monotonic() - started, settings), start, seeded))


def _run(instance: Instance, settings: Settings, start: Sequence[Plan], seeded: bool) -> Front:
    started = time.monotonic()
    arrays = problem_of(instance)
    if settings.method == "exact":
        refuse_unsafe_magnitudes(instance, arrays)
    refuse_infeasible(instance, arrays)
    warn_of_unreachable(instance, arrays)
    settings, details = _after(time.monotonic() - started, settings), {}
    if _wants_auto_floor(instance, settings):
        from .floors import auto_floor

        best, floor, details = auto_floor(instance, arrays, settings)
        if not best.plans or best.details.get("stopped") == "Ctrl-C":
            return _unless_empty(best)
        instance, arrays = instance.with_min_met(floor), arrays._replace(min_met=floor)
        settings = _after(best.details["seconds"], settings)
        if settings.local_search and (seeded or settings.method != "exact"):
            start = [*start, *best.plans]
    if settings.method == "exact":
        with _naming_what_binds(instance, arrays, settings):
            front = _solve_exactly(instance, arrays, settings, start, seeded)
    else:
        front = _solve_heuristically(instance, arrays, settings, start)
        if arrays.min_met and "nearest_miss" in front.details and front.details.get("stopped") != "Ctrl-C":
            front = _after_a_missed_floor(front, arrays, settings)
    if caps := {name: cap for name, cap in zip(OBJECTIVES, settings.caps) if cap < math.inf}:
        front.details["caps"] = caps
    front.details |= details
    return _unless_empty(front)


def _chosen_method(instance: Instance, settings: Settings) -> Settings:
    from ..model.exact.solve import finishes_soon

    if settings.generations is not None or not settings.local_search:
        method, reason = "picea-g-td", "the options given are the heuristic's"
    elif settings.formulation:
        method, reason = "exact", "a formulation was given"
    elif not settings.resolution or settings.search != "tree":
        method, reason = "exact", "the options given are the exact method's"
    elif finishes_soon(instance, settings):
        method, reason = "exact", "the instance is small"
        if unsafe_magnitudes(problem_of(instance)):
            method, reason = "picea-g-td", "its numbers are beyond the exact method's precision"
    else:
        method, reason = "picea-g-td", "an exact solution would take long"
    settings.notice(f"Method: {method}, since {reason}.")
    return replace(settings, method=method)


def _refuse_unsuited(instance: Instance, settings: Settings) -> None:
    if settings.method == "exact":
        from ..model.exact.solve import refuse_oversized_exact

        # A saved sweep can be held against the instance only once its floor is known.
        unsettled = _wants_auto_floor(instance, settings)
        refuse_oversized_exact(instance, replace(settings, checkpoint=None) if unsettled else settings)
    elif not settings.local_search:
        refuse_rules(instance, PAPER_FORM_RULES, "the paper's form", "Leave out --no-local-search")


def _wants_auto_floor(instance: Instance, settings: Settings) -> bool:
    """With visits as needed and no floor, the fastest plan would do nothing."""
    unbounded = instance.visits == "as_needed" and settings.minimize not in ("cost", "disutility")
    return instance.min_met == "auto" or (instance.min_met is None and unbounded)


@contextmanager
def _naming_what_binds(instance: Instance, arrays: Problem, settings: Settings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if "reaches `min_met`" not in str(error):
            raise
        from .floors import with_cause

        raise with_cause(error, instance, arrays, settings) from None


def _after_a_missed_floor(missed: Front, arrays: Problem, settings: Settings) -> Front:
    from .floors import plans_that_reach_the_floor

    if not (seeds := plans_that_reach_the_floor(missed, arrays, settings)):
        return missed
    again = replace(settings, generations=0) if missed.details.get("stopped") else settings
    return _solve_heuristically(missed.instance, arrays, again, seeds)


def _solve_heuristically(
    instance: Instance, arrays: Problem, settings: Settings, start: Sequence[Plan]
) -> Front:
    started = time.monotonic()
    from .solve import solve_heuristic

    return solve_heuristic(instance, _after(time.monotonic() - started, settings), start, data=arrays)


def _after(seconds: float, settings: Settings) -> Settings:
    """The settings with `seconds` of the time limit spent, but never more than half of it."""
    limit = settings.time_limit
    return replace(settings, time_limit=limit and max(limit / 2, limit - seconds))


def _solve_exactly(
    instance: Instance, arrays: Problem, settings: Settings, start: Sequence[Plan], seeded: bool
) -> Front:
    from ..model.exact.solve import solve_exact

    if not seeded:
        return solve_exact(instance, Run(settings, settings.progress, settings.notice), start, arrays=arrays)
    limit = settings.time_limit
    if settings.minimize:
        generations = SEEDING_GENERATIONS_FOR_ONE_PLAN
    elif arrays.active.sum() <= FEW_VISITS:
        generations = SEEDING_GENERATIONS_FOR_FEW_VISITS
    else:
        generations = SEEDING_GENERATIONS
    short = replace(
        settings,
        generations=generations if settings.generations is None else settings.generations,
        time_limit=limit and SEEDING_SHARE_OF_TIME * limit,
        local_search=True,
    )
    seeds = _solve_heuristically(instance, arrays, short, start)
    if seeds.details.get("stopped") == "Ctrl-C":
        return seeds
    started = time.monotonic() - seeds.details["seconds"]
    rest = Run(_after(seeds.details["seconds"], settings), settings.progress, settings.notice)
    front = solve_exact(instance, rest, seeds.plans, arrays=arrays)
    front.details["seconds"] = round(time.monotonic() - started, 3)
    return front


def _unless_empty(front: Front) -> Front:
    if front.plans or front.method == "exact" or front.details.get("stopped") == "Ctrl-C":
        return front
    raise InputError(_why_empty(front))


def _why_empty(front: Front) -> str:
    if least := front.details.get("least_seen"):
        seen = ", ".join(f"{name} {value:,.6g}" for name, value in zip(OBJECTIVES, least))
        remedies = ["raise a cap", *["lower min_met"] * bool(front.instance.min_met)]
        remedies += ["raise the time limit"] * bool(front.details.get("stopped"))
        return f"no plan was found within the caps. The least seen were {seen}; {' or '.join(remedies)}"
    return (
        f"no feasible plan was found. In the best one tried, {front.details['nearest_miss']}. There may be "
        "too few vehicles or roads to visit every point in every period. With `visits: as_needed` those out "
        "of reach stay short, and on a small instance --method exact decides it"
    )
