"""The exact method's entry points. Pyomo and HiGHS load only when there is something to solve."""

import math
from collections.abc import Sequence

from ..demand import total_owed
from ..errors import InputError
from ..formulations.size import choose_formulation, points_by_period, route_count
from ..front import Front
from ..instance import Instance
from ..plan import Plan
from ..problem import Problem, problem_of
from ..rules import rules_in_use
from ..run import Run
from ..settings import Settings
from .magnitudes import refuse_unsafe_magnitudes
from .sweep.checkpoint import read_checkpoint

FINEST_RESOLUTION = 1e-4
# The routings that a sweep at resolution 0.01 gets through in about a minute; see docs/exact.md.
QUICK_VISITS, QUICK_ROUTES = 12, 300
QUICK_VISITS_FOR_ONE_PLAN, QUICK_ROUTES_FOR_ONE_PLAN = 16, 5_000
# What a rule adds to the weight of each visit, since it adds choices or lengthens the front.
EXTRA_WEIGHT = {"visits": 0.5, "split_deliveries": 0.5, "holding_cost": 0.25, "shift": 0.25}


def solve_exact(
    instance: Instance, run: Run, seeds: Sequence[Plan] = (), problem: Problem | None = None
) -> Front:
    run = run.stage()
    refuse_oversized_exact(instance, run.settings)
    refuse_unsafe_magnitudes(instance, problem := problem or problem_of(instance))
    from ..formulations.arcs import build_arcs
    from ..formulations.routes import build_routes
    from .front_run import ExactRun

    exact = ExactRun(instance, run, choose_formulation(instance, run.settings.formulation), seeds, problem)
    if exact.formulation == "arcs":
        return exact.front(lambda _: build_arcs(instance, problem=problem))
    return exact.front(lambda run: build_routes(instance, run.check, problem))


def refuse_oversized_exact(instance: Instance, settings: Settings) -> None:
    """Refuse, before any work, what cannot be done: the size, the resolution, or another instance's sweep."""
    choose_formulation(instance, settings.formulation)
    refuse_too_fine(settings)
    read_checkpoint(settings.checkpoint, instance)


def refuse_too_fine(settings: Settings) -> None:
    if 0 < settings.resolution < FINEST_RESOLUTION and not settings.minimize:
        cause = "a finer one would take endless plans. 0 gives the entire front, as plans and segments"
        raise InputError(f"resolution: must be at least {FINEST_RESOLUTION:g}, since {cause}")


def finishes_soon(instance: Instance, settings: Settings) -> bool:
    visits, routes = _weighed_visits(instance), route_count(instance)
    if settings.minimize in ("time", "cost"):
        return visits <= QUICK_VISITS_FOR_ONE_PLAN and routes <= QUICK_ROUTES_FOR_ONE_PLAN
    return visits <= QUICK_VISITS and routes <= QUICK_ROUTES and settings.resolution >= 1e-3


def _weighed_visits(instance: Instance) -> float:
    visits = sum(points_by_period(instance))
    if instance.split_deliveries:
        visits = max(visits, _most_full_loads(instance))
    return visits * (1 + sum(EXTRA_WEIGHT.get(rule, 0.0) for rule in rules_in_use(instance)))


def _most_full_loads(instance: Instance) -> float:
    """The trips that it takes to carry the demand, with the smallest vehicles first."""
    goods, loads = sum(map(total_owed, instance.points)), 0.0
    for vehicle in sorted(instance.vehicles, key=lambda vehicle: vehicle.capacity):
        most = math.inf if vehicle.count is None else vehicle.count * vehicle.trips * instance.periods
        trips = min(most, goods / vehicle.capacity)
        goods, loads = goods - trips * vehicle.capacity, loads + trips
    return loads
