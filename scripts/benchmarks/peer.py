"""PyVRP, the routing solver that ours is measured against: alone, and in a practitioner's script."""

import math
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby, product
from typing import Any

import numpy as np

from ...analysis.indicators import common_scale, non_dominated
from ...heuristics.candidate import Candidate, scored, to_periods
from ...heuristics.deliveries.allocator import Allocator
from ...heuristics.search import weight_lattice
from ...heuristics.tours import empty_tours
from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Route, Stop
from ...model.problem import problem_of
from ...model.rules import refuse_rules
from ..studies.runner import Result
from ..studies.tasks import summary, warm_up
from .field_rules import PYVRP_RULES, Trucks, pyvrp_data

ADVICE = "Leave that instance out with --only"
# PyVRP counts in whole numbers: of unrounded data, and of the script's loads and costs.
SCALE, TRUCKLOAD, COST_SCALE = 10_000, 1000, 100
FILL_LEVELS = (0.3, 0.55, 0.7, 0.85, 0.96)  # as shares of the depots' supply
FEW_DEPOTS = 3  # up to here, every set of them is tried
WEIGHT_STEPS, SMALLEST_WEIGHT = 5, 1e-3
ROUTED, MIXED, REROUTED = 0.45, 0.65, 0.85  # the shares of the time at which the first three steps end


def best_days(data: Any, seconds: float, seed: int, start: Sequence = ()) -> Iterator[tuple[int, list]]:
    """At PyVRP's default parameters: each vehicle's type, and the clients of each of its trips.

    They are overloaded if it found no others. `start` holds each vehicle's clients and type.
    """
    import pyvrp
    from pyvrp.stop import MaxRuntime

    initial = pyvrp.Solution(data, [pyvrp.Route(data, *route) for route in start]) if start else None
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, initial_solution=initial)
    for day in result.best.routes():
        trips = groupby((visit for visit in day if visit.is_client()), lambda visit: visit.trip)
        yield day.vehicle_type(), [[visit.idx for visit in visits] for _, visits in trips]


def solve_with_pyvrp(instance: Instance, time_limit: float, seed: int) -> Result:
    """PyVRP's routes for one period, judged by our evaluator.

    It is for instances with ample supply, no rent, one fixed cost, and homes if there are several depots.
    """
    refuse_rules(instance, PYVRP_RULES, "PyVRP", ADVICE)
    problem = problem_of(instance)
    figures = (problem.distance * problem.cost_per_distance, problem.fixed_cost[0], problem.travel_time)
    scale = 1 if problem.whole_units and not any((each % 1).any() for each in figures) else SCALE
    loads = {point: math.ceil(load * scale) for point, load in enumerate(problem.demand[0]) if load}
    fleet = [
        Trucks(kind, home, math.floor(problem.capacity[kind] * scale), int(problem.fleet[kind]))
        for kind, home in enumerate(problem.home.clip(0).tolist())
    ]
    stops = [Stop(point.id, point.demand[0]) for point in instance.points if point.demand[0]]
    routes, used = [], [0] * len(fleet)
    for kind, trips in best_days(pyvrp_data(problem, loads, fleet, scale), time_limit, seed):
        used[kind] += 1
        depot, vehicle = instance.depots[fleet[kind].depot].id, instance.vehicles[kind].id
        routes += [
            Route(depot, vehicle, tuple(stops[client] for client in trip), used[kind]) for trip in trips
        ]
    return summary(Front(instance, "pyvrp", [Evaluator(instance).plan([Period(tuple(routes))])]))


def solve_like_a_practitioner(instance: Instance, time_limit: float, seed: int) -> Result:
    """The evaluator's verdict on the non-dominated plans comes on top of the time limit."""
    refuse_rules(instance, (), "The practitioner's script", ADVICE)
    warm_up()
    script, started = Script(instance, seed), time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # PyVRP's, when a full load cannot be packed
        script.route_grid(started + ROUTED * time_limit)
        script.mix_periods(started + MIXED * time_limit)
        script.reroute(started + REROUTED * time_limit)
        script.mix_periods(started + time_limit)
    details = {"seconds": time.perf_counter() - started, "evaluations": len(script.tried)}
    evaluator, by_values = Evaluator(instance), {tuple(found.values): found for found in script.tried}
    plans = [
        evaluator.plan(to_periods(instance, by_values[tuple(row)])) for row in non_dominated([*by_values])
    ]
    return summary(Front(instance, "practitioner", plans, details=details))


class Script:
    """What a practitioner would script around PyVRP, made as strong as we could make it.

    1. Route each period for sensible depot sets and fill levels.
    2. For each of a range of weights, pick the best routing for each period, with optimal deliveries.
    3. Route those plans again with their actual deliveries as loads, and pick again.

    It is for instances with one unlimited vehicle type and no missing road.
    """

    def __init__(self, instance: Instance, seed: int) -> None:
        self.problem, self.seed, self.rng = problem_of(instance), seed, np.random.default_rng(seed)
        self.periods = range(instance.periods)
        self.allocator = Allocator(self.problem)
        self.routings: list[list[np.ndarray]] = [[] for _ in self.periods]
        self.tried: list[Candidate] = []
        self.weights = np.empty((0, 3))
        self.best: list[Candidate] = []  # for each row of weights

    def route_grid(self, deadline: float) -> None:
        policies = self._policies()
        slices = _time_slices(len(policies) * len(self.periods), deadline)
        for depots, fill in policies:
            tours = [self._routed(t, *self._filled(t, depots, fill), next(slices)) for t in self.periods]
            empty = scored(self.problem, np.array(tours), np.zeros_like(self.problem.need))
            self.tried += self.allocator.extremes(empty)
        values = np.array([candidate.values for candidate in self.tried])
        scale, lattice = common_scale(values), WEIGHT_STEPS * weight_lattice(WEIGHT_STEPS)
        self.weights = np.maximum(lattice, SMALLEST_WEIGHT) / (scale.nadir - scale.ideal)
        self.best = [self.tried[index] for index in (values @ self.weights.T).argmin(0)]

    def mix_periods(self, deadline: float) -> None:
        while time.perf_counter() < deadline:
            aim, period = self.rng.integers(len(self.best)), self.rng.integers(len(self.periods))
            choices = self.routings[period]
            self._try(int(aim), int(period), choices[self.rng.integers(len(choices))])

    def reroute(self, deadline: float) -> None:
        aims = {id(candidate): aim for aim, candidate in enumerate(self.best)}.values()
        slices = _time_slices(len(aims) * len(self.periods), deadline)
        for aim, period in product(aims, self.periods):
            tour, quantity = self.best[aim].tours[period], self.best[aim].quantity[period]
            routes = np.split(tour[tour["point"] >= 0], np.flatnonzero(tour["starts_route"])[1:])
            depots, numbers = np.unique([stops["depot"][0] for stops in routes], return_counts=True)
            fleet = [Trucks(0, int(depot), TRUCKLOAD, int(number)) for depot, number in zip(depots, numbers)]
            clients = self.problem.active[period].cumsum() - 1
            start = [(clients[trip["point"]].tolist(), [*depots].index(trip["depot"][0])) for trip in routes]
            self._try(aim, period, self._routed(period, quantity, fleet, next(slices), start))

    def _try(self, aim: int, period: int, tour: np.ndarray) -> None:
        tours = self.best[aim].tours.copy()
        tours[period] = tour
        candidate = self.allocator.best(replace(self.best[aim], tours=tours), self.weights[aim])
        self.tried.append(candidate)
        excess = (self.weights * (candidate.values - [best.values for best in self.best])).sum(1)
        for improved in np.flatnonzero(excess < 0):
            self.best[improved] = candidate

    def _policies(self) -> list[tuple[tuple[int, ...], float]]:
        """One tour from each depot, and every fill level for the sensible depot sets of each size."""
        problem, depots = self.problem, len(self.problem.rent)
        truckloads = problem.demand.mean(0) / problem.capacity[0]
        haul = 2 * problem.cost_per_distance * problem.distance[:depots, depots:] * truckloads
        sensible = set()
        for size in range(1, depots + 1):
            sets = [list(group) for group in combinations(range(depots), size)]
            cheapest = min(sets, key=lambda group: problem.rent[group].sum() + haul[group].min(0).sum())
            best_supplied = max(sets, key=lambda group: problem.supply[:, group].sum())
            sensible |= set(map(tuple, sets if depots <= FEW_DEPOTS else [cheapest, best_supplied]))
        return [*(((depot,), 0.0) for depot in range(depots)), *product(sorted(sensible), FILL_LEVELS)]

    def _filled(self, period: int, depots: tuple[int, ...], fill: float) -> tuple[np.ndarray, list[Trucks]]:
        """PyVRP knows no depot capacity, so each depot gets trucks that add up to its supply."""
        problem, supply, fleet = self.problem, self.problem.supply[period], []
        for depot in depots:
            full, rest = divmod(round(supply[depot] / problem.capacity[0] * TRUCKLOAD), TRUCKLOAD)
            fleet += [Trucks(0, depot, TRUCKLOAD, full)] * (full > 0) + [Trucks(0, depot, rest, 1)]
        shipped = fill * min(supply[list(depots)].sum(), problem.need[period].sum())
        return shipped * problem.demand[period] / problem.demand[period].sum(), fleet

    def _routed(
        self, period: int, quantity: np.ndarray, fleet: list[Trucks], seconds: float, start: Sequence = ()
    ) -> np.ndarray:
        """A new routing, which every period with the same points to visit may use."""
        problem, points = self.problem, np.flatnonzero(self.problem.active[period]).tolist()
        loads = {point: int(min(quantity[point] / problem.capacity[0], 1.0) * TRUCKLOAD) for point in points}
        days = best_days(pyvrp_data(problem, loads, fleet, COST_SCALE), seconds, self.seed, start)
        stops = [
            (points[client], 0, fleet[trucks].depot, 0, position == 0)
            for trucks, (trip,) in days
            for position, client in enumerate(trip)
        ]
        tour = empty_tours(problem.active.shape[1])
        tour[: len(stops)] = stops
        for other in np.flatnonzero((problem.active == problem.active[period]).all(1)):
            self.routings[other].append(tour)
        return tour


def _time_slices(count: int, deadline: float) -> Iterator[float]:
    """Equal shares of the time that is left."""
    return (max(0.0, deadline - time.perf_counter()) / left for left in range(count, 0, -1))
