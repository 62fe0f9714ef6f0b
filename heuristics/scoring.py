"""The objective values of tours and their deliveries, and how far they are from keeping the rules."""

from typing import NamedTuple

import numpy as np

from ..model.problem import Problem
from .jit.compiled import Records, helper, hot, kernel, record
from .jit.references import by_reference
from .segment import NOTHING, SEGMENT_FIELDS, Segment, excess, joined, store, stored
from .tours import load_column, route_end

# Scores are time, cost and disutility, and then these.
FAULTS, MET, SCORES = 3, 4, 5
SLACK = 5e-7  # on a limit or the floor; half of what the evaluator allows
DAY = record("trips first", SEGMENT_FIELDS)


class Counters(NamedTuple):
    """Scratch."""

    rented: np.ndarray  # [depot]
    vehicles: np.ndarray  # [vehicle type]
    days: Records  # [unit]


def counters_for(problem: Problem, stops: int) -> Counters:
    """For tours with room for so many stops in a period."""
    rented, vehicles = np.empty(len(problem.rent), bool), np.empty(len(problem.fleet), np.int64)
    return Counters(rented, vehicles, np.empty(stops + 2, DAY))


@kernel
def score(
    arrays: Problem,
    tours: Records,
    quantity: np.ndarray,
    loads: np.ndarray,
    counters: Counters,
    out: np.ndarray,
) -> None:
    problem, fairness = by_reference(arrays), arrays.fairness
    score_routes(problem, tours, counters, out)
    cost = problem.idle_stock_cost
    if cost > 0:
        cost -= _holding_saved(problem, tours, loads)
    disutility = met = 0.0
    for point in range(quantity.shape[1]):
        received = 0.0
        for period in range(len(tours)):
            received += quantity[period, point]
            short = problem.need[period, point] - received
            if problem.active[period, point] and short > 0:
                share, level = short / fairness.scale[period, point], 0.0
                for knot in range(len(fairness.knots)):
                    level += fairness.steps[knot] * max(0.0, share - fairness.knots[knot])
                cost += problem.shortage_penalty * problem.priority[point] * short
                disutility += fairness.weight[period, point] * level
            if problem.point_holding_cost[point] > 0:
                cost += problem.point_holding_cost[point] * max(
                    0.0, received - problem.nominal_need[period, point]
                )
        met += max(0.0, min(received, problem.nominal_need[-1, point]))
    out[1] += cost
    out[2], out[MET] = disutility, met


@helper
def score_routes(problem: Problem, tours: Records, counters: Counters, out: np.ndarray) -> None:
    """Time, the routes' part of cost, and faults."""
    for index in range(len(out)):
        out[index] = 0.0
    for period in range(len(tours)):
        for depot in range(len(problem.rent)):
            counters.rented[depot] = False
        for vehicle in range(len(problem.fleet)):
            counters.vehicles[vehicle] = 0
        tour, start = tours[period], 0
        for stop in tour:
            counters.days[stop.unit].trips = 0
        while start < len(tour) and tour[start].point >= 0:
            end, depot = route_end(tour, start), int(tour[start].depot)
            out[1] += 0.0 if counters.rented[depot] else problem.rent[depot]
            counters.rented[depot] = True
            _add_to_day(problem, tour, start, _drive(problem, tour, start, end, out), counters, out)
            start = end


@hot
def _drive(problem: Problem, tour: Records, start: int, end: int, out: np.ndarray) -> Segment:
    depot, vehicle = int(tour[start].depot), int(tour[start].vehicle)
    here, hours, distance, faults = depot, 0.0, 0.0, 0
    for position in range(start, end + 1):
        there = len(problem.rent) + tour[position].point if position < end else depot
        if position < end:
            hours += float(problem.service_time[tour[position].point])
            faults += not problem.access[tour[position].point, vehicle]
            for earlier in range(start, position if problem.split_deliveries else start):
                faults += tour[earlier].point == tour[position].point
        if problem.distance[here, there] == np.inf:
            faults += 1
        else:
            distance += problem.distance[here, there]
            hours += float(problem.travel_time[here, there])
        here = there
    out[1] += problem.fixed_cost[vehicle] + problem.cost_per_distance * distance
    out[FAULTS] += faults + (0 <= problem.home[vehicle] != depot)
    return Segment(hours, float(end - start))


@hot
def _add_to_day(
    problem: Problem, tour: Records, start: int, trip: Segment, counters: Counters, out: np.ndarray
) -> None:
    stop, added = tour[start], trip
    day = counters.days[stop.unit]
    if stop.unit == 0 or day.trips == 0:
        day.trips, day.first = 0, start
        store(day, NOTHING)
        counters.vehicles[stop.vehicle] += 1
        out[0] += problem.start_time[stop.depot]
        out[FAULTS] += counters.vehicles[stop.vehicle] > problem.fleet[stop.vehicle]
    else:
        added = joined(Segment(float(problem.reload_time[stop.depot]), 0.0), trip)
        same = tour[day.first].depot == stop.depot and tour[day.first].vehicle == stop.vehicle
        out[FAULTS] += not same or day.trips >= problem.trips[stop.vehicle]
    store(day, joined(stored(day), added))
    day.trips += 1
    out[0] += added.hours
    beyond = excess(problem, stop.vehicle, trip, stored(day))
    if beyond > SLACK:
        out[FAULTS] += 1 + beyond / (beyond + day.hours)


@hot
def _holding_saved(problem: Problem, tours: Records, loads: np.ndarray) -> float:
    saved = 0.0
    for period in range(len(tours)):
        for position, stop in enumerate(tours[period]):
            if stop.point >= 0:
                load = loads[period, load_column(problem.split_deliveries, tours[period], position)]
                saved += load * problem.depot_holding_cost[stop.depot] * (len(tours) - period)
    return saved
