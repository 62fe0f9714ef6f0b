"""Ceilings on the share of demand that any plan can meet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..problem import Problem
from .reach import quickest_allowed_trips, reachable, shares_of_a_day

# Periods x depots x vehicle types x points. The linear program takes about a tenth of a second at this size.
MOST_SHIPMENTS = 10_000
MOST_ENTRIES = 200_000  # a shipment counts in the totals of every later period


class Ceiling(NamedTuple):
    share: float
    cause: str


def most_met(problem: Problem) -> float:
    """No plan meets a larger share of the demand."""
    return min((ceiling.share for ceiling in ceilings(problem)), default=1.0)


def ceilings(problem: Problem) -> list[Ceiling]:
    """Each cause that lowers the ceiling, on top of those before it. The best plan may meet less."""
    found, owed = [Ceiling(1.0, "")], problem.owed.sum()
    for amount, cause in _amounts(problem) if owed else ():
        if amount / owed < found[-1].share - 1e-7:
            found.append(Ceiling(float(amount / owed), cause))
    return found[1:]


def _amounts(problem: Problem) -> Iterator[tuple[float, str]]:
    yield problem.supply.sum(), "the depots' supply"
    intake, room = problem.active * problem.owed, np.broadcast_to(problem.owed, problem.active.shape)
    yield _pooled(problem, intake, room), "the periods in which supply arrives and points are active"
    room = np.minimum(room, problem.most_received)
    lost = "" if problem.carry_over else ", without `carry_over`"
    yield _pooled(problem, intake, room), f"the points' `storage`{lost}"
    intake = intake * reachable(problem)
    yield _pooled(problem, intake, room), "the points that no vehicle can reach"
    if not problem.split_deliveries:
        intake = np.minimum(intake, problem.largest_load)
        cause = "one load for each point in a period, without `split_deliveries`"
        yield _pooled(problem, intake, room), cause
    loads = problem.capacity * problem.fleet * problem.trips
    yield _pooled(problem, intake, room, loads.sum()), "the vehicles' capacity, `count` and `trips`"
    shipments = problem.active.size * len(problem.rent) * len(loads)
    if shipments <= MOST_SHIPMENTS and shipments * len(intake) <= MOST_ENTRIES:
        cause = "what each vehicle type can bring from each depot"
        yield _by_depot_and_vehicle(problem, intake, room), cause


def _pooled(problem: Problem, intake: np.ndarray, room: np.ndarray, fleet_load: float = np.inf) -> float:
    """With all depots as one. A point takes at most `intake` in a period, and `room` up to its end."""
    supply, total, each = problem.supply.sum(1), 0.0, np.zeros(intake.shape[1])
    for period, so_far in enumerate(supply.cumsum()):
        each = np.minimum(each + intake[period], room[period])
        shipped = min(np.inf if problem.carry_over else supply[period], fleet_load, intake[period].sum())
        total = min(total + shipped, so_far, each.sum())
    return float(total)


def _by_depot_and_vehicle(problem: Problem, intake: np.ndarray, room: np.ndarray) -> float:
    """A linear program in which each unit takes its share of a full vehicle's quickest trip to its point."""
    from scipy import sparse
    from scipy.optimize import linprog

    trips, periods = quickest_allowed_trips(problem), len(intake)
    possible = np.isfinite(trips) & (problem.capacity > 0)[:, None] & (intake > 0)[:, None, None, :]
    period, depot, vehicle, point = np.nonzero(possible)
    if not len(period):
        return 0.0
    unit = problem.owed.mean()  # keeps the solver's tolerances apart from the units of goods

    def totals(owner: np.ndarray, limit: np.ndarray, so_far: bool, use: np.ndarray | float = 1.0) -> tuple:
        """A row for each [period, owner] of `limit`, over that period or over all up to it."""
        owners = limit.shape[1]
        entries = (np.broadcast_to(use, period.shape), (period * owners + owner, np.arange(len(period))))
        rows = sparse.csr_array(entries, shape=(limit.size, len(period)))
        if so_far:
            rows = sparse.kron(np.tri(periods), sparse.identity(owners), format="csr") @ rows
        return rows, limit.ravel() / unit

    fleet_load = np.tile(problem.capacity * problem.fleet, (periods, 1))
    limits = [
        totals(depot, problem.supply.cumsum(0) if problem.carry_over else problem.supply, problem.carry_over),
        totals(point, room, True),
        totals(vehicle, fleet_load * problem.trips, False),
        totals(vehicle, fleet_load, False, shares_of_a_day(problem, trips)[depot, vehicle, point]),
    ]
    if not problem.split_deliveries:
        limits.append(totals(point, np.full(intake.shape, unit), False, unit / problem.capacity[vehicle]))
    rows, sides = zip(*limits)
    result = linprog(-np.ones(len(period)), sparse.vstack(rows), np.concatenate(sides))
    return -result.fun * unit if result.success else np.inf
