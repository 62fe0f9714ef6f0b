"""What a practitioner would script around PyVRP, made as strong as we could make it.

1. Route each period for sensible depot sets and fill levels.
2. For each of a range of weights, pick the best routing for each period, with optimal deliveries.
3. Route those plans again with their actual deliveries as loads, and pick again.

It is for instances with one unlimited vehicle type and no missing road.
"""

import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from ...analysis.indicators import common_scale, non_dominated
from ...heuristics.candidate import Candidate, scored, to_periods
from ...heuristics.deliveries.allocator import Allocator
from ...heuristics.prepared import prepare
from ...heuristics.tours import empty_tours
from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.problem import problem_of
from ..studies.runs import Result
from ..studies.tasks import summary, warm_up
from .peer import Job, PeerRoute, Trucks, route

FILL_LEVELS = (0.3, 0.55, 0.7, 0.85, 0.96)  # as shares of the depots' supply
FEW_DEPOTS = 3  # up to here, every set of them is tried
TRUCKLOAD = 1000  # PyVRP counts in whole numbers
COST_SCALE = 100.0
WEIGHT_STEPS = 5
SMALLEST_WEIGHT = 1e-3
# The shares of the time at which the first three steps end.
ROUTED, MIXED, REROUTED = 0.45, 0.65, 0.85


def solve_like_a_practitioner(instance: Instance, seconds: float, seed: int) -> Result:
    """The evaluator's verdict on the non-dominated plans comes on top of `seconds`."""
    warm_up()
    script = Script(instance, seed)
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # PyVRP's, when a full load cannot be packed
        script.route_grid(started + ROUTED * seconds)
        script.mix_periods(started + MIXED * seconds)
        script.reroute(started + REROUTED * seconds)
        script.mix_periods(started + seconds)
    details = {"seconds": time.perf_counter() - started, "evaluations": len(script.tried)}
    evaluator = Evaluator(instance)
    plans = [evaluator.plan(to_periods(instance, candidate)) for candidate in script.front()]
    return summary(Front(instance, "practitioner", plans, details=details))


class Script:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.data, self.seed, self.rng = problem_of(instance), seed, np.random.default_rng(seed)
        self.problem = prepare(self.data)
        self.allocator = Allocator(self.problem)
        self.periods = range(instance.periods)
        self.routings: list[list[np.ndarray]] = [[] for _ in self.periods]
        self.tried: list[Candidate] = []
        self.weights = np.empty((0, 3))
        self.best: list[Candidate] = []  # for each row of weights

    def route_grid(self, deadline: float) -> None:
        policies = self._policies()
        slices = _time_slices(len(policies) * len(self.periods), deadline)
        for depots, fill in policies:
            jobs = [self._job(period, depots, fill) for period in self.periods]
            tours = [self._routed(period, job, next(slices)) for period, job in enumerate(jobs)]
            self.tried += self.allocator.extremes(
                scored(self.problem, np.array(tours), np.zeros_like(self.data.need))
            )
        values = np.array([candidate.values for candidate in self.tried])
        scale, steps = common_scale(values), range(WEIGHT_STEPS + 1)
        lattice = np.array([row for row in product(steps, repeat=3) if sum(row) == WEIGHT_STEPS])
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
            fleet = [Trucks(int(depot), TRUCKLOAD, int(number)) for depot, number in zip(depots, numbers)]
            start = [
                PeerRoute(list(depots).index(stops["depot"][0]), stops["point"].tolist()) for stops in routes
            ]
            job = Job(self._loads(period, quantity), fleet, COST_SCALE)
            self._try(aim, period, self._routed(period, job, next(slices), start))

    def front(self) -> list[Candidate]:
        by_values = {tuple(candidate.values): candidate for candidate in self.tried}
        return [by_values[tuple(row)] for row in non_dominated(list(by_values))]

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
        data, depots = self.data, len(self.data.rent)
        truckloads = data.demand.mean(0) / data.capacity[0]
        haul = 2 * data.cost_per_distance * data.distance[:depots, depots:] * truckloads
        sensible = set()
        for size in range(1, depots + 1):
            sets = [list(group) for group in combinations(range(depots), size)]
            cheapest = min(sets, key=lambda group: data.rent[group].sum() + haul[group].min(0).sum())
            best_supplied = max(sets, key=lambda group: data.supply[:, group].sum())
            sensible |= set(map(tuple, sets if depots <= FEW_DEPOTS else [cheapest, best_supplied]))
        return [*(((depot,), 0.0) for depot in range(depots)), *product(sorted(sensible), FILL_LEVELS)]

    def _job(self, period: int, depots: tuple[int, ...], fill: float) -> Job:
        """PyVRP knows no depot capacity, so each depot gets trucks that add up to its supply."""
        data, fleet = self.data, []
        for depot in depots:
            full, rest = divmod(round(data.supply[period, depot] / data.capacity[0] * TRUCKLOAD), TRUCKLOAD)
            fleet += [Trucks(depot, TRUCKLOAD, full)] * (full > 0) + [Trucks(depot, rest, 1)]
        shipped = fill * min(data.supply[period, list(depots)].sum(), data.need[period].sum())
        quantity = shipped * data.demand[period] / data.demand[period].sum()
        return Job(self._loads(period, quantity), fleet, COST_SCALE)

    def _loads(self, period: int, quantity: np.ndarray) -> dict[int, int]:
        loads = np.minimum(quantity / self.data.capacity[0], 1.0) * TRUCKLOAD
        return {point: int(loads[point]) for point in np.flatnonzero(self.data.active[period]).tolist()}

    def _routed(
        self, period: int, job: Job, seconds: float, start: list[PeerRoute] | None = None
    ) -> np.ndarray:
        """A new routing, which every period with the same points to visit may use."""
        stops = [
            (point, 0, job.fleet[trucks].depot, 0, position == 0)
            for trucks, points in route(self.data, job, seconds, self.seed, start or ())
            for position, point in enumerate(points)
        ]
        tour = empty_tours(self.data.active.shape[1])
        tour[: len(stops)] = stops
        for other in np.flatnonzero((self.data.active == self.data.active[period]).all(1)):
            self.routings[other].append(tour)
        return tour


def _time_slices(count: int, deadline: float) -> Iterator[float]:
    """Equal shares of the time that is left."""
    return (max(0.0, deadline - time.perf_counter()) / left for left in range(count, 0, -1))
