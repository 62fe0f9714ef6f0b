"""The route model's relaxation, priced exactly by trying every subset of the points."""

from typing import NamedTuple

import numpy as np

from .program import Offer
from .relaxation import Relaxation
from .subsets import Lots, best_routes, cheapest_tours
from .weighted import Weighted

MOST_POINTS = 20
MOST_PERIODS = 31
MOST_ROUTES = 30_000_000
MOST_TOURS = 6_000_000
ROUTES_OFFERED = 4


class Departure(NamedTuple):
    period: int
    depot: int
    vehicle: int


class Routes(Relaxation):
    """A column is a route with its load. The load is made of lots: one point's demand of one period.

    A route holds each lot at most once, so a sliver of a full vehicle cannot stand in for a whole visit.
    """

    method = "routes"

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp = self.program
        self._tours = cheapest_tours(problem.leg_cost, problem.depots)
        self._visited = lp.add_rows(problem.active, problem.active)
        self._driven = lp.add_rows(np.zeros(self.trips.shape), 0.0)
        lp.put(self._driven, self.trips, -1.0)
        self._rented = lp.add_rows(upper=np.zeros((*self.in_use.shape, problem.active.shape[1])))
        lp.put(self._rented, self.in_use[:, :, None], -1.0)
        self._served_once = lp.add_rows(upper=problem.demand)
        lp.soften(self._visited)
        lp.soften(self._driven)
        for trip in self._possible_trips():
            self._add_single_stops(trip)

    @staticmethod
    def suits(problem: Weighted) -> bool:
        periods, points = problem.active.shape
        if points > MOST_POINTS or periods > MOST_PERIODS:
            return False
        return problem.capacity.size << points <= MOST_ROUTES and problem.depots << points <= MOST_TOURS

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        least, offers = np.zeros(self.problem.active.shape), []
        for trip in self._possible_trips():
            reduced, subsets, loads = self._best_routes(trip, duals)
            least[trip.period] = np.minimum(least[trip.period], reduced)
            best = np.argsort(reduced)[: min(ROUTES_OFFERED, np.count_nonzero(reduced))]
            offers.append(self._offer(trip, subsets[best], loads[best]))
        # No two routes of a period have the same highest point.
        most_trips = self.program.columns["upper"][self.all_trips]
        saving = (np.sort(least) * (np.arange(self.problem.active.shape[1]) < most_trips[:, None])).sum()
        return float(saving), offers

    def _possible_trips(self) -> list[Departure]:
        return [Departure(*trip) for trip in np.argwhere(self.program.columns["upper"][self.trips])]

    def _add_single_stops(self, trip: Departure) -> None:
        """A start without artificial columns, whose high price would lead the first duals astray."""
        period, depot, _ = trip
        singles = 1 << np.arange(self.problem.active.shape[1])
        points = np.flatnonzero(self.problem.active[period] & np.isfinite(self._tours[depot, singles]))
        loads = np.zeros((len(points), *self.problem.demand.shape))
        loads[range(len(points)), period, points] = self.problem.demand[period, points]
        loads = loads.reshape(len(points), self.problem.demand.size).clip(max=self.problem.capacity[trip])
        self.program.accept(self._offer(trip, singles[points], loads))

    def _best_routes(self, trip: Departure, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        problem, (period, depot, _) = self.problem, trip
        value = duals[self._credited(period)] + duals[self._served_once] + duals[self.loading[period, depot]]
        worthwhile = np.flatnonzero((value > 0) & (problem.demand > 0) & problem.active[period])
        order = worthwhile[np.argsort(-value.flat[worthwhile])]
        lots = Lots(order % value.shape[1], problem.demand.flat[order], value.flat[order])
        prizes = duals[self._visited[period]] + duals[self._rented[period, depot]]
        prizes[~problem.active[period]] = -np.inf
        fixed, repeats = -float(duals[self._driven[trip]]), problem.repeats[period]
        reduced, subsets, carried = best_routes(
            self._tours[depot], repeats, fixed, prizes, lots, problem.capacity[trip]
        )
        loads = np.zeros((len(subsets), value.size))
        loads[:, order] = carried
        return reduced, subsets, loads

    def _offer(self, trip: Departure, subsets: np.ndarray, loads: np.ndarray) -> Offer:
        period, depot, _ = trip
        stops = subsets[:, None] >> np.arange(self.problem.active.shape[1]) & 1
        rows, values = zip(
            (self._driven[trip], np.ones(len(subsets))),
            (self.loading[period, depot], loads.sum(1)),
            (self._visited[period], stops),
            (self._rented[period, depot], stops),
            (self._credited(period).ravel(), loads),
            (self._served_once.ravel(), loads),
        )
        values = np.column_stack(values)
        cost = self.problem.repeats[period] * self._tours[depot, subsets]
        return Offer(cost, np.broadcast_to(np.hstack(rows), values.shape), values)

    def _credited(self, period: int) -> np.ndarray:
        """Each lot's balance row. It counts when it arrives or when it falls due, whichever is later."""
        return self.balance[np.maximum(period, np.arange(len(self.balance)))]
