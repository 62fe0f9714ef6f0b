"""Chooses the solver for a run, settles an "auto" floor, and lets the heuristic seed the exact method."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..model.errors import InputError
from ..model.exact.magnitudes import refuse_unsafe_magnitudes, unsafe_magnitudes
from ..model.exact.solve import finishes_soon, refuse_oversized_exact, solve_exact
from ..model.feasibility.checks import refuse_infeasible, warn_of_unreachable
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import OBJECTIVES, Plan
from ..model.problem import Problem, problem_of
from ..model.rules import refuse_rules
from ..model.run import Run
from ..model.runtime.interpreter import spare_scipy_stats
from ..model.settings import Settings
from . import floors

SEEDING_GENERATIONS, SEEDING_GENERATIONS_FOR_ONE_PLAN = 60, 8
# On the smallest instances a longer search for seeds costs more than it saves the sweep.
FEW_VISITS, SEEDING_GENERATIONS_FOR_FEW_VISITS = 12, 15
SEEDING_SHARE_OF_TIME = 0.2
# Up to these visits a sweep is over before seeds could pay. In fewer seconds it might find no plan.
TINY_VISITS, SECONDS_FOR_A_TINY_SWEEP = 10, 2.0
# The paper's chromosome has one visit for each point and one trip for each vehicle.
PAPER_FORM_RULES = ("min_met", "stock", "priority", "fairness")


def find_front(instance: Instance, run: Run, start: Sequence[Plan] = ()) -> Front:
    method, problem = _chosen_method(instance, run)
    _refuse_unsuited(instance, replace(run.settings, method=method))
    if problem or method == "exact":
        return _solved(instance, problem or problem_of(instance), run.stage(method=method), start)
    from ..heuristics.search.ordering import in_map_order

    def as_given(front: Front) -> Front:
        return replace(front, instance=instance.with_min_met(front.instance.min_met))

    problem = problem_of(ordered := in_map_order(instance))
    stage = run.stage(method=method)
    if save := run.save:
        stage.save = lambda front: save(as_given(front))
    return as_given(_solved(ordered, problem, stage, start))


def _chosen_method(instance: Instance, run: Run) -> tuple[str, Problem | None]:
    """With the problem, if the choice took that."""
    settings, problem = run.settings, None
    if settings.method != "auto":
        return settings.method, None
    if settings.generations is not None or not settings.local_search:
        method, reason = "picea-g-td", "the options given are the heuristic's"
    elif settings.formulation:
        method, reason = "exact", "a formulation was given"
    elif not settings.resolution or settings.search != "tree":
        method, reason = "exact", "the options given are the exact method's"
    elif not finishes_soon(instance, settings):
        method, reason = "picea-g-td", "an exact solution would take long"
    elif unsafe_magnitudes(problem := problem_of(instance)):
        method, reason = "picea-g-td", "its numbers are beyond the exact method's precision"
    else:
        method, reason = "exact", "the instance is small"
    run.notice(f"Method: {method}, since {reason}.")
    return method, problem


def _refuse_unsuited(instance: Instance, settings: Settings) -> None:
    if settings.method == "exact":
        # A saved sweep can be held against the instance only once its floor is known.
        unsettled = floors.is_automatic(instance, settings)
        refuse_oversized_exact(instance, replace(settings, checkpoint=None) if unsettled else settings)
    elif not settings.local_search:
        refuse_rules(instance, PAPER_FORM_RULES, "the paper's form", "Leave out --no-local-search")


def _solved(instance: Instance, problem: Problem, run: Run, start: Sequence[Plan]) -> Front:
    settings, is_exact = run.settings, run.settings.method == "exact"
    if is_exact:
        spare_scipy_stats()
        refuse_unsafe_magnitudes(instance, problem)
    refuse_infeasible(instance, problem)
    warn_of_unreachable(instance, problem)
    if floors.is_automatic(instance, settings):
        is_alone = is_exact and not _seeds_pay(instance, problem, settings)
        exact = floors.exactly_at_the_ceiling(instance, problem, run) if is_alone else None
        best = exact or floors.fullest_for_a_floor(instance, problem, run)
        if not best.plans or best.interrupted:
            return _unless_empty(best)
        floor = floors.automatic_floor(best, problem, run)
        instance, problem = instance.with_min_met(floor), problem._replace(min_met=floor)
        if not exact and settings.local_search and (settings.seeded or not is_exact):
            start = [*start, *best.plans]
    return _unless_empty((_exactly if is_exact else _heuristically)(instance, problem, run.stage(), start))


def _heuristically(instance: Instance, problem: Problem, run: Run, start: Sequence[Plan]) -> Front:
    from ..heuristics.solve import solve_heuristic

    front = solve_heuristic(instance, problem, run, start)
    has_missed = problem.min_met and "nearest_miss" in front.details and not front.interrupted
    if has_missed and (seeds := floors.plans_that_reach_the_floor(front, problem, run)):
        again = run.stage(generations=0) if front.details.get("stopped") else run
        return solve_heuristic(instance, problem, again, seeds)
    return front


def _exactly(instance: Instance, problem: Problem, run: Run, start: Sequence[Plan]) -> Front:
    if run.settings.seeded and (start or _seeds_pay(instance, problem, run.settings)):
        from ..heuristics.solve import solve_heuristic

        seeds = solve_heuristic(instance, problem, _seeding(problem, run), start)
        if seeds.interrupted:
            return seeds
        start = seeds.plans
    with floors.naming_what_binds(instance, problem, run):
        front = solve_exact(instance, run, start, problem)
    front.details["seconds"] = round(run.elapsed(), 3)
    return front


def _seeds_pay(instance: Instance, problem: Problem, settings: Settings) -> bool:
    is_tiny = problem.active.sum() <= TINY_VISITS and finishes_soon(instance, Settings())
    is_slow = settings.formulation == "arcs" or settings.search != "tree"
    is_hurried = (settings.time_limit or math.inf) < SECONDS_FOR_A_TINY_SWEEP
    return not is_tiny or is_slow or is_hurried or settings.generations is not None


def _seeding(problem: Problem, run: Run) -> Run:
    settings = run.settings
    if settings.generations is not None:
        generations = settings.generations
    elif settings.minimize:
        generations = SEEDING_GENERATIONS_FOR_ONE_PLAN
    elif problem.active.sum() <= FEW_VISITS:
        generations = SEEDING_GENERATIONS_FOR_FEW_VISITS
    else:
        generations = SEEDING_GENERATIONS
    limit = settings.time_limit and SEEDING_SHARE_OF_TIME * settings.time_limit
    return run.stage(generations=generations, time_limit=limit, local_search=True)


def _unless_empty(front: Front) -> Front:
    if front.plans or front.method == "exact" or front.interrupted:
        return front
    if least := front.details.get("least_seen"):
        seen = ", ".join(f"{name} {value:,.6g}" for name, value in zip(OBJECTIVES, least))
        remedies = ["raise a cap", *["lower min_met"] * bool(front.instance.min_met)]
        remedies += ["raise the time limit"] * bool(front.details.get("stopped"))
        raise InputError(
            f"no plan was found within the caps. The least seen were {seen}; {' or '.join(remedies)}"
        )
    raise InputError(
        f"no feasible plan was found. In the best one tried, {front.details['nearest_miss']}. There may be "
        "too few vehicles or roads to visit every point in every period. With `visits: as_needed` those out "
        "of reach stay short, and on a small instance --method exact decides it"
    )
