"""The kernels for a user's plans. The search keeps loads within their limits; here they must be checked."""

from typing import NamedTuple

import numpy as np

from ..heuristics.jit.compiled import Records, hot, kernel
from ..heuristics.scoring import FAULTS, MET, Counters, score
from ..heuristics.tours import put_stop, route_end
from ..model.problem import Problem


class Limits(NamedTuple):
    goods: float  # the search's unit
    slack: float  # on an amount of goods, in that unit
    floor: float


class Scratch(NamedTuple):
    """For one plan."""

    tours: Records  # [period, position]
    loads: np.ndarray  # [period, position]
    quantity: np.ndarray  # [period, point]
    visits: np.ndarray  # [point]
    received: np.ndarray  # [point]
    stock: np.ndarray  # [depot]
    shipped: np.ndarray  # [depot]


@kernel
def pack(plan: Records, order: np.ndarray, tours: Records) -> None:
    """`order` is from `encoding.route_order`. Vehicles are numbered from 1 in each period."""
    for period in range(len(plan)):
        unit, before = 0, plan[period, order[period, 0]]
        for position in range(plan.shape[1]):
            stop = plan[period, order[period, position]]
            if stop.point < 0:
                put_stop(tours[period], position, -1, 0, 0, 0, False)
                continue
            same = stop.depot == before.depot and stop.vehicle == before.vehicle and stop.unit == before.unit
            same = same and position > 0
            unit += not same
            starts = not same or stop.trip != before.trip
            put_stop(tours[period], position, stop.point, stop.depot, stop.vehicle, unit, starts)
            before = stop


@kernel
def score_batch(
    problem: Problem,
    plans: Records,
    order: np.ndarray,
    limits: Limits,
    scratch: Scratch,
    counters: Counters,
    out: np.ndarray,
) -> None:
    """Each row of `out` is as from `score`, with all broken rules among its faults."""
    tours, loads, quantity, visits, received, stock, shipped = scratch
    for member in range(len(plans)):
        pack(plans[member], order[member], tours)
        faults = 0.0
        for period in range(len(tours)):
            tour, start = tours[period], 0
            for point in range(len(visits)):
                visits[point], quantity[period, point] = 0, 0.0
            for depot in range(len(stock)):
                shipped[depot] = 0.0
            while start < len(tour) and tour[start].point >= 0:
                end, carried = route_end(tour, start), 0.0
                for position in range(start, end):
                    load = plans[member, period, order[member, period, position]].quantity / limits.goods
                    faults += problem.whole_units and abs(load - np.rint(load)) > limits.slack
                    loads[period, position] = load
                    quantity[period, tour[position].point] += load
                    visits[tour[position].point] += 1
                    carried += load
                faults += _excess(carried, problem.capacity[int(tour[start].vehicle)], limits.slack)
                shipped[tour[start].depot] += carried
                start = end
            for depot in range(len(stock)):
                held = problem.supply[period, depot] + (
                    stock[depot] if period and problem.carry_over else 0.0
                )
                faults += _excess(shipped[depot], held, limits.slack)
                stock[depot] = max(0.0, held - shipped[depot])
            for point in range(len(visits)):
                if not problem.active[period, point]:
                    faults += visits[point]
                elif visits[point] == 0:
                    faults += not problem.as_needed
                elif not problem.split_deliveries:
                    faults += visits[point] - 1
                received[point] = quantity[period, point] + (received[point] if period else 0.0)
                faults += _excess(received[point], problem.most_received[period, point], limits.slack)
        score(
            problem, tours, quantity, loads if problem.split_deliveries else quantity, counters, out[member]
        )
        out[member, FAULTS] += faults + _excess(limits.floor, out[member, MET], limits.slack)


@hot
def _excess(amount: float, limit: float, slack: float) -> float:
    """The share of the amount that lies beyond the limit."""
    return 1 - limit / amount if amount > limit + slack + 5e-13 * limit else 0.0
