"""What the algorithms pass around, and its way in from and out to a plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.plan import Period, Route, Stop, id_numbers
from ..model.problem import Problem
from .scoring import FAULTS, SCORES, SLACK, counters_for, score
from .tours import empty_tours, tour_shape

FAULT_PENALTY = 1e15


@dataclass(eq=False, slots=True)
class Candidate:
    tours: np.ndarray  # see tours.py
    quantity: np.ndarray  # [period, point]
    loads: np.ndarray  # see tours.load_column
    values: np.ndarray  # time, cost, disutility; huge if it is infeasible, so that any plan beats it
    drivable: bool  # it keeps every rule, but perhaps not the floor on demand met
    feasible: bool
    met: float  # in units of goods
    genes: bytes = b""  # in the paper's form only; see PaperBreeder.genes_of


class Mating(NamedTuple):
    first: Candidate
    second: Candidate
    weights: np.ndarray | None = None
    aimed: bool = False  # with local search, the archive may offer parents that suit the front's needs better


def floor_of(problem: Problem) -> float:
    """`min_met` in units of goods, less what rounding may cost a sum of that size."""
    return problem.min_met * float(problem.owed.sum()) * (1 - 5e-13)


def penalty(problem: Problem, faults: Any, met: Any) -> Any:
    """0 if feasible. Any fault counts for more than a missed floor. Takes numbers, or arrays of them."""
    if problem.min_met and (floor := floor_of(problem)):
        return FAULT_PENALTY * (2 * faults + (met < floor - SLACK) * (2 - met / floor))
    return FAULT_PENALTY * (2 * faults)


def scored(
    problem: Problem, tours: np.ndarray, quantity: np.ndarray, loads: np.ndarray | None = None
) -> Candidate:
    scores, loads = np.empty(SCORES), quantity if loads is None else loads
    score(problem, tours, quantity, loads, counters_for(problem, tours.shape[1]), scores)
    faults, met = scores[FAULTS:].tolist()
    extra = penalty(problem, faults, met)
    return Candidate(tours, quantity, loads, scores[:FAULTS] + extra, not faults, not extra, met)


def weighted(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Over the three objectives, which are the last axis of `values` and the first of `weights`.

    `@` would hand its work to BLAS, which rounds as the processor suggests. One last digit can turn a search.
    """
    return values[..., 0] * weights[0] + values[..., 1] * weights[1] + values[..., 2] * weights[2]


def periods_served(problem: Problem, plan: Candidate) -> np.ndarray:
    """[period]: whether nobody is short."""
    return np.all(plan.quantity.cumsum(0) >= problem.need - 1e-6, axis=1)


def serves_everyone(problem: Problem, plan: Candidate) -> bool:
    return bool(periods_served(problem, plan).all())


def open_depots(tour: np.ndarray, depots: int) -> np.ndarray:
    """Which depots one period's tour uses."""
    return np.bincount(tour["depot"][tour["point"] >= 0], minlength=depots) > 0


def to_periods(instance: Instance, candidate: Candidate) -> tuple[Period, ...]:
    ids = np.array([point.id for point in instance.points], object)
    periods = []
    for tour, loads in zip(candidate.tours, candidate.loads):
        tour = tour[tour["point"] >= 0]
        amounts = loads if instance.split_deliveries else loads[tour["point"]]
        stops = list(map(Stop._make, zip(ids[tour["point"]].tolist(), amounts.tolist())))
        starts = np.flatnonzero(tour["starts_route"]).tolist()
        days: dict[int, list[Route]] = {}
        numbers: Counter[int] = Counter()
        for (depot, kind, unit), start, end in zip(
            tour[["depot", "vehicle", "unit"]][starts].tolist(), starts, [*starts[1:], len(stops)]
        ):
            vehicle, day = instance.vehicles[kind], days.setdefault(unit or -1 - start, [])
            numbers[kind] += not day
            number = day[0].unit if day else numbers[kind] if vehicle.trips > 1 else None
            day.append(Route(instance.depots[depot].id, vehicle.id, tuple(stops[start:end]), number))
        periods.append(Period(tuple(route for day in days.values() for route in day)))
    return tuple(periods)


def from_periods(problem: Problem, instance: Instance, periods: Sequence[Period]) -> Candidate:
    """A plan, perhaps one for an earlier instance. Unknown ids and surplus visits are left out."""
    depots, vehicles, points = id_numbers(instance)
    tours = empty_tours(*tour_shape(problem))
    quantity, loads = np.zeros(problem.need.shape), np.zeros(tours.shape)
    for t, period in zip(range(len(tours)), periods):
        calls_left, position = problem.calls.tolist(), 0
        units: dict[tuple[str, int | None], int] = {}
        for route in period.routes:
            start, vehicle = position, vehicles.get(route.vehicle, 0)
            numbered = route.unit is not None and problem.trips[vehicle] > 1
            for stop in route.stops if route.depot in depots else ():
                if (point := points.get(stop.point)) is not None and calls_left[point]:
                    unit = units.setdefault((route.vehicle, route.unit), len(units) + 1) if numbered else 0
                    tours[t, position] = point, unit, depots[route.depot], vehicle, position == start
                    loads[t, position] = stop.quantity
                    quantity[t, point] += stop.quantity
                    calls_left[point] -= 1
                    position += 1
    return scored(problem, tours, quantity, loads if instance.split_deliveries else None)
