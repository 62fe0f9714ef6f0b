"""Chooses the solver for a run, and lets the heuristic seed the exact one."""

import time
from collections.abc import Sequence
from dataclasses import replace

from .model.arrays import to_arrays
from .model.errors import InputError
from .model.feasibility import refuse_infeasible
from .model.front import Front
from .model.instance import Instance
from .model.plan import OBJECTIVES, Plan
from .model.settings import Settings

SEEDING_GENERATIONS, SEEDING_GENERATIONS_FOR_ONE_PLAN = 60, 8
# On the smallest instances a longer search for seeds costs more than it saves the sweep.
FEW_VISITS, SEEDING_GENERATIONS_FOR_FEW_VISITS = 12, 15
SEEDING_SHARE_OF_TIME = 0.2


def run(instance: Instance, settings: Settings, start: Sequence[Plan], seeded: bool) -> Front:
    if settings.method == "auto":
        settings = _chosen_method(instance, settings)
    if settings.method == "exact":
        front = _solve_exactly(instance, settings, start, seeded)
    else:
        front = _solve_heuristically(instance, settings, start)
    caps = {name: cap for name, cap in zip(OBJECTIVES, settings.caps) if cap < float("inf")}
    if caps:
        front.details["caps"] = caps
    if not front.plans and front.method != "exact" and front.details.get("stopped") != "Ctrl-C":
        raise InputError(_why_empty(front))
    return front


def _chosen_method(instance: Instance, settings: Settings) -> Settings:
    from .model.exact.solve import finishes_soon

    if settings.generations is not None or not settings.local_search:
        method, reason = "picea-g-td", "the options given are the heuristic's"
    elif settings.formulation or finishes_soon(instance, settings):
        method, reason = (
            "exact",
            "a formulation was given" if settings.formulation else "the instance is small",
        )
    else:
        method, reason = "picea-g-td", "an exact solution would take long"
    settings.notice(f"Method: {method}, since {reason}.")
    return replace(settings, method=method)


def _solve_heuristically(instance: Instance, settings: Settings, start: Sequence[Plan]) -> Front:
    started = time.monotonic()
    from .heuristics.solve import solve_heuristic

    return solve_heuristic(instance, _after(time.monotonic() - started, settings), start)


def _after(seconds: float, settings: Settings) -> Settings:
    """The settings with `seconds` of the time limit spent, but never more than half of it."""
    limit = settings.time_limit
    return replace(settings, time_limit=limit and max(limit / 2, limit - seconds))


def _solve_exactly(instance: Instance, settings: Settings, start: Sequence[Plan], seeded: bool) -> Front:
    from .model.exact.solve import refuse_oversized_exact, solve_exact

    refuse_oversized_exact(instance, settings)
    arrays = to_arrays(instance)
    refuse_infeasible(instance, arrays)
    if not seeded:
        return solve_exact(instance, settings, start)
    limit = settings.time_limit
    if settings.minimize:
        generations = SEEDING_GENERATIONS_FOR_ONE_PLAN
    elif arrays.active.sum() <= FEW_VISITS:
        generations = SEEDING_GENERATIONS_FOR_FEW_VISITS
    else:
        generations = SEEDING_GENERATIONS
    brief = replace(
        settings,
        generations=generations if settings.generations is None else settings.generations,
        time_limit=limit and SEEDING_SHARE_OF_TIME * limit,
        local_search=True,
    )
    seeds = _solve_heuristically(instance, brief, start)
    if seeds.details.get("stopped") == "Ctrl-C":
        return seeds
    started = time.monotonic() - seeds.details["seconds"]
    front = solve_exact(instance, _after(seeds.details["seconds"], settings), seeds.plans)
    front.details["seconds"] = round(time.monotonic() - started, 3)
    return front


def _why_empty(front: Front) -> str:
    if least := front.details.get("least_seen"):
        seen = ", ".join(f"{name} {value:,.6g}" for name, value in zip(OBJECTIVES, least))
        return f"no plan was found within the caps. The least seen were {seen}; raise a cap or the time limit"
    return (
        "no feasible plan was found: every plan tried needs a missing road. There may be too few vehicles or "
        "roads to visit every point once; on a small instance --method exact decides it"
    )
