"""PyVRP, the routing solver that ours is measured against."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Arrays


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
    data: Arrays, job: Job, seconds: float, seed: int, start: Sequence[PeerRoute] = ()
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
