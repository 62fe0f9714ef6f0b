"""Blind changes to tours, each judged with exact deliveries."""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..deliveries.flow import Deliveries, FlowNetwork, FlowRequest, FlowTotals, solve_flow
from ..deliveries.simplex import Graph
from ..jit.compiled import Records, chance, helper, hot, kernel, random_below
from ..jit.references import by_reference
from ..scoring import FAULTS, MET, Counters, score, score_routes
from ..tours import calls_at, put_stop, remove_stop, route_end, stop_count

MOST_CHANGES = 6  # of a trial, which is changed until it is both new and drivable
SCRAMBLER = 0x2545F4914F6CDD1D  # the multiplier of xorshift*
STRAIGHTENED = 0.9  # of the changes; an order that is longer may still be quicker


class TrialScratch(NamedTuple):
    graph: Graph
    totals: FlowTotals
    deliveries: Deliveries
    counters: Counters
    scores: np.ndarray
    seen: np.ndarray  # a hash table of fingerprints, in which a newcomer takes the place of another


@kernel
def perturb(
    arrays: Problem,
    network: FlowNetwork,
    pool: Records,
    requests: tuple[FlowRequest, FlowRequest],
    scratch: TrialScratch,
    trials: Records,
    ideals: np.ndarray,
    seed: int,
) -> None:
    """Change each of the `trials` a little, perhaps with a period from the `pool` of tours.

    The `requests` are for the cheapest and the fairest deliveries. `ideals` gets each trial's time, least
    cost and least disutility, and is left alone where the trial is infeasible.
    """
    np.random.seed(seed)
    problem, found, scores = by_reference(arrays), scratch.deliveries, scratch.scores
    for index in range(len(trials)):
        tours, period = trials[index], random_below(pool.shape[1])
        for _ in range(MOST_CHANGES):
            if len(tours) > 1 and chance(0.2):
                origin = random_below(len(tours)) if problem.as_needed and chance(0.4) else period
                donor = pool[random_below(len(pool)), origin]
                for position in range(len(donor)):
                    tours[period, position] = donor[position]
            elif (problem.as_needed or problem.split_deliveries) and chance(0.45):
                _change_visits(problem, tours, period)
            else:
                _change(problem, tours[period])
            if chance(STRAIGHTENED):
                _straighten(problem, tours[period])
            score_routes(problem, tours, scratch.counters, scores)
            if not scores[FAULTS] and _is_new(tours, scores, scratch.seen):
                break
            period = period if chance(0.6) else random_below(len(tours))
        for objective in range(1, 1 if scores[FAULTS] else 3):
            request = requests[objective - 1]
            solve_flow(network, tours, request, scratch.graph, scratch.totals, found)
            score(arrays, tours, found.quantity, found.loads, scratch.counters, scores)
            if scores[MET] < request.floor - (1.0 if problem.whole_units else 1e-6):
                break
            ideals[index, 0], ideals[index, objective] = scores[0], scores[objective]


@hot
def _is_new(tours: Records, scores: np.ndarray, seen: np.ndarray) -> bool:
    """Note their fingerprint. It is of each route's set of points; the scores stand for the order."""
    mark = int(1e9 * (1 / (1 + scores[0]) + 1e3 / (1e3 + scores[1])))  # bounded, and blind to rounding noise
    for period in range(len(tours)):
        tour, start = tours[period], 0
        while start < len(tour) and tour[start].point >= 0:
            end, first = route_end(tour, start), tour[start]
            route = period << 48 | first.depot << 32 | first.vehicle << 24
            for position in range(start, end):
                route += 1 << tour[position].point
            route *= SCRAMBLER
            mark, start = mark + (route ^ route >> 32) * SCRAMBLER, end
    slot = (mark ^ mark >> 32) % len(seen)
    known, seen[slot] = seen[slot], mark
    return known != mark


@hot
def _change_visits(problem: Problem, tours: Records, period: int) -> None:
    """Drop a visit, add one, or both; the new one may be the old one in another period."""
    tour, kind = tours[period], random_below(5)
    point, stops = random_below(len(problem.calls)), stop_count(tour)
    if kind < 4 and stops:
        here = random_below(stops)
        if kind == 3:
            point, period = int(tour[here].point), random_below(len(tours))
        if problem.as_needed or calls_at(tour, tour[here].point) > 1:
            remove_stop(tour, here)
    tour = tours[period]
    may_call = problem.active[period, point] and calls_at(tour, point) < problem.calls[point]
    if (kind >= 2 or not stops) and may_call:
        stops = stop_count(tour)
        if stops < len(tour):
            put_stop(tour, stops, point, 0, 0, 0, True)
            _random_home(problem, tour, stops, stops + 1)
            if stops and chance(0.6):
                _relocate(tour, stops, random_below(stops))
                _follow_first_stops(tour, stops + 1)


@helper
def _change(problem: Problem, tour: Records) -> None:
    stops = stop_count(tour)
    if stops == 0:
        return
    here, there, kind = random_below(stops), random_below(stops), random_below(10)
    if kind < 2:
        tour[here].point, tour[there].point = tour[there].point, tour[here].point
    elif kind < 6:
        for _ in range(np.random.geometric(0.7)):  # its neighbours follow it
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
        _random_home(problem, tour, here, stops)
    _follow_first_stops(tour, stops)


@hot
def _straighten(problem: Problem, tour: Records) -> None:
    """Move stops to their cheapest places in their own routes, which leaves the deliveries as they are."""
    depots, distance, start = len(problem.rent), problem.distance, 0
    while start < len(tour) and tour[start].point >= 0:
        last, depot = route_end(tour, start) - 1, int(tour[start].depot)
        for here in range(start, last + 1):
            point, before, best, least = tour[here].point, depot, here, np.inf
            for position in range(here, last):
                tour[position].point = tour[position + 1].point
            for position in range(start, last + 1):
                site, after = depots + point, depots + tour[position].point if position < last else depot
                detour = distance[before, site] + distance[site, after] - distance[before, after]
                if detour < least:
                    best, least = position, detour
                before = after
            for position in range(last, best, -1):
                tour[position].point = tour[position - 1].point
            tour[best].point = point
        start = last + 1


@helper
def _random_home(problem: Problem, tour: Records, start: int, stops: int) -> None:
    """Make a route a further trip of another's vehicle, move its vehicle's day, or give it a new one."""
    stop, other = tour[start], tour[random_below(stops)]
    if other.unit and other.unit != stop.unit and chance(0.5):
        stop.depot, stop.vehicle, stop.unit = other.depot, other.vehicle, other.unit
        return
    vehicle, day = random_below(len(problem.fleet)), stop.unit if stop.unit and chance(0.4) else -1
    depot = problem.home[vehicle] if problem.home[vehicle] >= 0 else random_below(len(problem.rent))
    unit, taken = 0, problem.trips[vehicle] > 1
    while taken:
        unit, taken = unit + 1, False
        for position in range(stops):
            taken |= tour[position].unit == unit
    for position in range(stops):
        if position == start or tour[position].unit == day:
            tour[position].depot, tour[position].vehicle, tour[position].unit = depot, vehicle, unit


@hot
def _follow_first_stops(tour: Records, stops: int) -> None:
    for position in range(1, stops):
        if not tour[position].starts_route:
            before = tour[position - 1]
            put_stop(tour, position, tour[position].point, before.depot, before.vehicle, before.unit, False)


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
    put_stop(tour, left + 1, host.point, host.depot, host.vehicle, host.unit, False)
    tour[left + random_below(2)].point = point
