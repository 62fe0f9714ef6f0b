"""Blind changes to tours, each judged with exact deliveries."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays
from ..compiled import Records, chance, helper, kernel, random_below
from ..deliveries.flow import Deliveries, FlowTotals, Order, solve_flow
from ..deliveries.simplex import Graph
from ..tours import MISSING_ROADS, put_stop, route_end, score


class TrialScratch(NamedTuple):
    """Scratch for one trial."""

    graph: Graph
    totals: FlowTotals
    deliveries: Deliveries
    rented: np.ndarray  # [depot]
    trips: np.ndarray  # [vehicle type]
    scores: np.ndarray


@kernel
def perturb(
    data: Arrays,
    pool: Records,
    orders: tuple[Order, Order],
    scratch: TrialScratch,
    trials: Records,
    ideals: np.ndarray,
    seed: int,
) -> None:
    """Change each of the `trials` a little, perhaps with a period from the `pool` of tours.

    `orders` ask for the cheapest and the fairest deliveries. `ideals` gets each trial's time, least cost and
    least disutility, and is left alone where the trial is infeasible.
    """
    np.random.seed(seed)
    for index in range(len(trials)):
        tours, period = trials[index], random_below(pool.shape[1])
        for _ in range(np.random.geometric(0.5)):
            period = period if chance(0.6) else random_below(len(tours))
            if chance(0.2):
                donor = pool[random_below(len(pool)), period]
                for position in range(len(donor)):
                    tours[period, position] = donor[position]
            else:
                _change(data, tours[period])
        if _within_fleet(data, tours, scratch.trips):
            for objective in (1, 2):
                solve_flow(
                    data, tours, orders[objective - 1], scratch.graph, scratch.totals, scratch.deliveries
                )
                score(data, tours, scratch.deliveries.quantity, scratch.rented, scratch.scores)
                if not scratch.scores[MISSING_ROADS]:
                    ideals[index, 0], ideals[index, objective] = scratch.scores[0], scratch.scores[objective]


@helper
def _change(data: Arrays, tour: Records) -> None:
    stops = 0
    while stops < len(tour) and tour[stops].point >= 0:
        stops += 1
    if stops == 0:
        return
    here, there, kind = random_below(stops), random_below(stops), random_below(10)
    if kind < 2:
        tour[here].point, tour[there].point = tour[there].point, tour[here].point
    elif kind < 6:
        _relocate(tour, here, there)
    elif kind < 7:
        low, high = min(here, there), max(here, there)
        for step in range((high - low + 1) // 2):
            left, right = tour[low + step], tour[high - step]
            left.point, right.point = right.point, left.point
    elif kind < 8:
        tour[here].starts_route = here == 0 or not tour[here].starts_route
    if kind >= 8 or (kind == 7 and chance(0.5)):
        while not tour[here].starts_route:
            here -= 1
        tour[here].depot, tour[here].vehicle = random_below(len(data.rent)), random_below(len(data.fleet))
    for position in range(1, stops):
        if not tour[position].starts_route:
            tour[position].depot, tour[position].vehicle = (
                tour[position - 1].depot,
                tour[position - 1].vehicle,
            )


@helper
def _relocate(tour: Records, here: int, there: int) -> None:
    """Move a stop to just before or after another, on that stop's route."""
    point, way = tour[here].point, 1 if there > here else -1
    if here == there:
        return
    if tour[here].starts_route and here + 1 < len(tour):
        tour[here + 1].starts_route = True
    for position in range(here, there, way):
        tour[position] = tour[position + way]
    left = min(there, there - way)
    host = tour[left + 1]
    put_stop(tour, left + 1, host.point, host.depot, host.vehicle, False)
    tour[left + random_below(2)].point = point


@helper
def _within_fleet(data: Arrays, tours: Records, trips: np.ndarray) -> bool:
    for period in range(len(tours)):
        tour, start = tours[period], 0
        for vehicle in range(len(trips)):
            trips[vehicle] = 0
        while start < len(tour) and tour[start].point >= 0:
            trips[tour[start].vehicle] += 1
            if trips[tour[start].vehicle] > data.fleet[tour[start].vehicle]:
                return False
            start = route_end(tour, start)
    return True
