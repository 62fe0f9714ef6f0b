"""The objective values of tours and their deliveries, and how far they are from keeping the rules."""

from typing import NamedTuple

import numpy as np

from ..model.problem import Problem
from .jit.compiled import Records, helper, hot, kernel
from .jit.references import by_reference
from .prepared import Prepared
from .tours import load_column, route_end

# Scores are time, cost and disutility, and then these.
FAULTS, MET, SCORES = 3, 4, 5
SLACK = 5e-7  # on a shift or the floor; half of what the evaluator allows
DAY = np.dtype([("hours", "f8"), ("trips", "i4"), ("first", "i4")])


class Counters(NamedTuple):
    """Scratch."""

    rented: np.ndarray  # [depot]
    vehicles: np.ndarray  # [vehicle type]
    days: Records  # [unit]


def counters_for(problem: Prepared) -> Counters:
    data, units = problem.data, problem.tour_shape[1] + 2
    return Counters(np.empty(len(data.rent), bool), np.empty(len(data.fleet), np.int64), np.empty(units, DAY))


@kernel
def score(
    problem: Prepared,
    tours: Records,
    quantity: np.ndarray,
    loads: np.ndarray,
    counters: Counters,
    out: np.ndarray,
) -> None:
    data, fairness = by_reference(problem.data), problem.fairness
    score_routes(data, tours, counters, out)
    cost = data.idle_stock_cost
    if cost > 0:
        cost -= _holding_saved(data, tours, loads)
    disutility = met = 0.0
    for point in range(quantity.shape[1]):
        received = 0.0
        for period in range(len(tours)):
            received += quantity[period, point]
            short = data.need[period, point] - received
            if data.active[period, point] and short > 0:
                share, level = short / fairness.scale[period, point], 0.0
                for knot in range(len(fairness.knots)):
                    level += fairness.steps[knot] * max(0.0, share - fairness.knots[knot])
                cost += data.shortage_penalty * data.priority[point] * short
                disutility += fairness.weight[period, point] * level
            if data.point_holding_cost[point] > 0:
                cost += data.point_holding_cost[point] * max(0.0, received - data.nominal_need[period, point])
        met += max(0.0, min(received, data.nominal_need[-1, point]))
    out[1] += cost
    out[2], out[MET] = disutility, met


@helper
def score_routes(data: Problem, tours: Records, counters: Counters, out: np.ndarray) -> None:
    """Time, the routes' part of cost, and faults."""
    for index in range(len(out)):
        out[index] = 0.0
    for period in range(len(tours)):
        for depot in range(len(data.rent)):
            counters.rented[depot] = False
        for vehicle in range(len(data.fleet)):
            counters.vehicles[vehicle] = 0
        tour, start = tours[period], 0
        for stop in tour:
            counters.days[stop.unit].trips = 0
        while start < len(tour) and tour[start].point >= 0:
            end, depot = route_end(tour, start), int(tour[start].depot)
            out[1] += 0.0 if counters.rented[depot] else data.rent[depot]
            counters.rented[depot] = True
            _add_to_day(data, tour, start, _drive(data, tour, start, end, out), counters, out)
            start = end


@hot
def _drive(data: Problem, tour: Records, start: int, end: int, out: np.ndarray) -> float:
    depot, vehicle = int(tour[start].depot), int(tour[start].vehicle)
    here, hours, distance, faults = depot, 0.0, 0.0, 0
    for position in range(start, end + 1):
        there = len(data.rent) + tour[position].point if position < end else depot
        if position < end:
            hours += float(data.service_time[tour[position].point])
            faults += not data.access[tour[position].point, vehicle]
            for earlier in range(start, position if data.split_deliveries else start):
                faults += tour[earlier].point == tour[position].point
        if data.distance[here, there] == np.inf:
            faults += 1
        else:
            distance += data.distance[here, there]
            hours += float(data.travel_time[here, there])
        here = there
    out[1] += data.fixed_cost[vehicle] + data.cost_per_distance * distance
    out[FAULTS] += faults + (0 <= data.home[vehicle] != depot)
    return hours


@hot
def _add_to_day(
    data: Problem, tour: Records, start: int, hours: float, counters: Counters, out: np.ndarray
) -> None:
    stop = tour[start]
    day, shift = counters.days[stop.unit], data.shift[stop.vehicle]
    if stop.unit == 0 or day.trips == 0:
        day.hours, day.trips, day.first = 0.0, 0, start
        counters.vehicles[stop.vehicle] += 1
        out[0] += data.start_time[stop.depot]
        out[FAULTS] += counters.vehicles[stop.vehicle] > data.fleet[stop.vehicle]
    else:
        hours += float(data.reload_time[stop.depot])
        same = tour[day.first].depot == stop.depot and tour[day.first].vehicle == stop.vehicle
        out[FAULTS] += not same or day.trips >= data.trips[stop.vehicle]
    day.hours += hours
    day.trips += 1
    out[0] += hours
    if day.hours > shift + SLACK:
        out[FAULTS] += day.hours / shift


@hot
def _holding_saved(data: Problem, tours: Records, loads: np.ndarray) -> float:
    saved = 0.0
    for period in range(len(tours)):
        for position, stop in enumerate(tours[period]):
            if stop.point >= 0:
                load = loads[period, load_column(data.split_deliveries, tours[period], position)]
                saved += load * data.depot_holding_cost[stop.depot] * (len(tours) - period)
    return saved
