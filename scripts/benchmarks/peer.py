"""PyVRP, the routing solver that ours is measured against."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Route, Stop
from ...model.problem import Problem, problem_of
from ...model.rules import refuse_rules
from ..studies.runs import Result
from ..studies.tasks import summary

SCALE = 10_000  # for unrounded data, since PyVRP counts in whole numbers
RULES = ("depot", "trips", "shift", "reload_time")


class Trucks(NamedTuple):
    depot: int
    capacity: int
    number: int


class PeerRoute(NamedTuple):
    trucks: int  # which of the groups of trucks drives it
    points: list[int]


class Job(NamedTuple):
    """One period's routing in PyVRP's terms: whole loads, by point, and costs scaled to whole numbers."""

    loads: dict[int, int]
    fleet: Sequence[Trucks]
    cost_scale: float = 1.0


def route(
    data: Problem, job: Job, seconds: float, seed: int, start: Sequence[PeerRoute] = ()
) -> list[PeerRoute]:
    """PyVRP's best trips at its default parameters. They are overloaded if it found no others."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    depots, points = len(data.rent), list(job.loads)
    arc_costs: Any = np.rint(data.distance * (data.cost_per_distance * job.cost_scale)).astype(np.int64)
    fixed_cost = round(data.fixed_cost[0] * job.cost_scale)
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in arc_costs],
        clients=[pyvrp.Client(depots + point, delivery=[load]) for point, load in job.loads.items()],
        depots=[pyvrp.Depot(depot) for depot in range(depots)],
        vehicle_types=[
            pyvrp.VehicleType(number, [capacity], depot, depot, fixed_cost)
            for depot, capacity, number in job.fleet
        ],
        distance_matrices=[arc_costs],
        duration_matrices=[np.zeros_like(arc_costs)],
    )
    routes = [pyvrp.Route(problem, [points.index(j) for j in trip.points], trip.trucks) for trip in start]
    initial = pyvrp.Solution(problem, routes) if routes else None
    result = pyvrp.solve(problem, MaxRuntime(seconds), seed, collect_stats=False, initial_solution=initial)
    return [
        PeerRoute(found.vehicle_type(), [points[visit.idx] for visit in found if visit.is_client()])
        for found in result.best.routes()
    ]


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> Result:
    """PyVRP's routes for one period, judged by our evaluator.

    It is for instances with ample supply, no rent, one fixed cost, and homes if there are several depots.
    """
    import pyvrp
    from pyvrp.stop import MaxRuntime

    refuse_rules(instance, RULES, "PyVRP", "Leave that instance out with --only")
    data = problem_of(instance)
    points = [point for point in instance.points if point.demand[0]]
    result = pyvrp.solve(_working_day_problem(data), MaxRuntime(seconds), seed, collect_stats=False)
    routes, used = [], [0] * len(instance.vehicles)
    for day in result.best.routes():
        vehicle, depot = instance.vehicles[day.vehicle_type()], instance.depots[day.start_depot()]
        used[day.vehicle_type()] += 1
        for _, visits in groupby((visit for visit in day if visit.is_client()), lambda visit: visit.trip):
            stops = tuple(Stop(points[visit.idx].id, points[visit.idx].demand[0]) for visit in visits)
            routes.append(Route(depot.id, vehicle.id, stops, used[day.vehicle_type()]))
    return summary(Front(instance, "pyvrp", [Evaluator(instance).plan([Period(tuple(routes))])]))


def _working_day_problem(data: Problem) -> Any:
    """Times are rounded up and shifts down, so that a day that fits there also fits here."""
    import pyvrp

    depots = len(data.rent)
    arc_costs = data.distance * data.cost_per_distance
    arc_costs[:depots, depots:] += data.fixed_cost[0]  # ours is paid for each trip, and PyVRP's for each day
    is_whole = data.whole_units and not (arc_costs % 1).any() and not (data.travel_time % 1).any()
    scale = 1 if is_whole else SCALE
    is_timed = bool(np.isfinite(data.shift).any())
    durations: Any = np.ceil(data.travel_time * scale * is_timed).astype(np.int64)
    service, reload = (
        [math.ceil(t * scale * is_timed) for t in times] for times in (data.service_time, data.reload_time)
    )
    vehicle_types = []
    for kind, home in enumerate(data.home.clip(0).tolist()):
        day: dict[str, Any] = {}
        if data.trips[kind] > 1:
            day |= {"reload_depots": [home], "max_reloads": int(data.trips[kind]) - 1}
        if data.shift[kind] < np.inf:  # PyVRP also loads before the first trip
            day["shift_duration"] = math.floor(data.shift[kind] * scale) + reload[home]
        capacity = math.floor(data.capacity[kind] * scale)
        vehicle_types.append(pyvrp.VehicleType(int(data.fleet[kind]), [capacity], home, home, **day))
    costs: Any = np.rint(arc_costs * scale).astype(np.int64)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in costs],
        clients=[
            pyvrp.Client(depots + point, delivery=[math.ceil(load * scale)], service_duration=service[point])
            for point, load in enumerate(data.demand[0])
            if load
        ],
        depots=[pyvrp.Depot(depot, service_duration=reload[depot]) for depot in range(depots)],
        vehicle_types=vehicle_types,
        distance_matrices=[costs],
        duration_matrices=[durations],
    )
