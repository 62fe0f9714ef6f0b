"""A short search for the plan that meets the most demand. It is the same for every run on one instance."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.evaluator import Evaluator
from ..model.feasibility.most_met import most_met
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Period, Plan
from ..model.problem import Problem
from ..model.settings import Settings
from .solve import solve_heuristic

SMALL = 500  # points x periods, up to which the whole search takes a few seconds
# For a small instance and for a large one: the generations of each later stage, and the share of the
# ceiling that spares them.
EFFORT_WHEN_SMALL, EFFORT_WHEN_LARGE = (3, 0.9999), (1, 0.99)
# So dear that a thousandth of a usual demand is worth a trip. What is spent still keeps the routes short.
PENALTY_IN_TRIPS = 1000


def fullest(instance: Instance, arrays: Problem, settings: Settings, seeds: Sequence[Plan] = ()) -> Front:
    """A front of that one plan, or of none. The run's floor, caps and seed have no say in it."""
    instance, arrays = instance.with_min_met(0), arrays._replace(min_met=0.0)
    started, ceiling, limit = time.monotonic(), most_met(arrays), settings.time_limit
    short = Settings("picea-g-td", workers=settings.workers, minimize="cost")
    short = replace(short, progress=settings.progress, notice=settings.notice)
    generations, enough = EFFORT_WHEN_SMALL if arrays.need.size <= SMALL else EFFORT_WHEN_LARGE
    # Shortages in every period lead the search well. Only those at the end are demand that is not met.
    last_visit_is_due = arrays.active[::-1].cumsum(0)[::-1] <= 1
    at_the_end = np.where(last_visit_is_due, arrays.nominal_need, np.minimum(0.0, arrays.nominal_need))
    best, details = [*seeds], {}
    for need, count in (
        (arrays.nominal_need, 0),
        (arrays.nominal_need, generations),
        (at_the_end, generations),
    ):
        stage = replace(short, generations=count, time_limit=limit)
        front = solve_heuristic(instance, stage, best, data=_needing(arrays, need))
        best, details = sorted([*front.plans, *best], key=lambda plan: -plan.demand_met)[:1], front.details
        if not best and arrays.as_needed:
            best = [Evaluator(instance).plan((Period(()),) * instance.periods)]
        if details.get("stopped") or (best and best[0].demand_met >= enough * ceiling):
            break
        limit = limit and max(1e-3, limit - details["seconds"])
    return Front(instance, "picea-g-td", best, details=details | {"seconds": time.monotonic() - started})


def _needing(arrays: Problem, need: np.ndarray) -> Problem:
    """With every unit short of `need` alike, and far dearer than all else."""
    legs = arrays.distance[: len(arrays.rent)]
    trip = 2 * arrays.cost_per_distance * legs.max(where=np.isfinite(legs), initial=0.0)
    trip += arrays.rent.max() + arrays.fixed_cost.max()
    return arrays._replace(
        need=need,
        priority=np.ones_like(arrays.priority),
        shortage_penalty=float(PENALTY_IN_TRIPS * (trip or 1.0) * need.size / (arrays.owed.sum() or 1.0)),
        depot_holding_cost=np.zeros_like(arrays.depot_holding_cost),
        point_holding_cost=np.zeros_like(arrays.point_holding_cost),
        idle_stock_cost=0.0,
    )
