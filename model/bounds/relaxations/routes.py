"""The route model's relaxation, priced exactly by trying every subset of the points."""

import numpy as np

from ...feasibility.reach import within_shift
from ..program import Offer
from ..weighted import Weighted
from .fleet_legs import FleetLegs
from .relaxation import Departure
from .route_rows import RouteRelaxation
from .subsets import Lots, best_routes, cheapest_tours

MOST_POINTS = 20
MOST_PERIODS = 31
MOST_ROUTES = 30_000_000
MOST_TOURS = 6_000_000
ROUTES_OFFERED = 4


class Routes(RouteRelaxation):
    """A column is a route with its load. The load is made of lots: one point's demand of one period.

    A route holds each lot at most once, so a sliver of a full vehicle cannot stand in for a whole visit.
    """

    method = "routes"

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp = self.program
        # Each measure takes its own best order of the stops, which can only flatter a route.
        alone = np.eye(len(problem.constant))
        tours = np.stack([cheapest_tours(problem.weighted_legs(one), problem.depots) for one in alone], -1)
        self._no_tour = np.where(np.isinf(tours[..., 0]), np.inf, 0.0)
        self._tours = np.nan_to_num(tours, copy=False, posinf=0.0)  # [depot, subset, measure]
        self._served_once = lp.add_rows(upper=np.vstack([problem.demand, problem.stock.surplus]))
        # Stands in wherever a rule has no row. It has no limits, so its price is 0.
        self._no_row = lp.add_rows()
        self.arrival = np.full(problem.active.shape, self._no_row)
        if problem.stock.limits_receipts:
            self.add_deliveries()
        self._add_working_days()
        self._add_fleet_visits()
        for trip in self.possible_trips():
            self._add_single_stops(trip)

    @staticmethod
    def suits(problem: Weighted) -> bool:
        periods, points = problem.active.shape
        if points > MOST_POINTS or periods > MOST_PERIODS:
            return False
        tables = problem.depots * len(problem.constant)
        return problem.capacity.size << points <= MOST_ROUTES and tables << points <= MOST_TOURS

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        least, offers = np.zeros(self.problem.active.shape), []
        tours = np.dot(self._tours, self.program.weights(duals)) + self._no_tour
        for trip in self.possible_trips():
            reduced, subsets, loads = self._best_routes(trip, tours[trip.depot], duals)
            least[trip.period] = np.minimum(least[trip.period], reduced)
            best = np.argsort(reduced)[: min(ROUTES_OFFERED, np.count_nonzero(reduced))]
            offers.append(self._offer(trip, subsets[best], loads[best]))
        return self.saving_by_routes(least), offers

    def _add_working_days(self) -> None:
        """`shift`: trips fit the shifts in all, and no two that take over half a day share a vehicle."""
        lp, day, shape = self.program, self.problem.day, self.trips.shape
        self._day_rows = np.full((*shape, 2), self._no_row)
        if np.isinf(day.shift).all():
            return
        self._durations = cheapest_tours(
            np.where(self.problem.road, day.leg_time, np.inf), self.problem.depots
        )
        long_trips = lp.add_rows(upper=np.zeros(shape))
        lp.put(long_trips, self.vehicles, -1.0)
        self._day_rows = np.stack([self.add_fleet_shifts(), long_trips], axis=-1)

    def _add_fleet_visits(self) -> None:
        """Which fleet calls where is worth branching on once fleets differ in where they may go."""
        lp, problem, shape = self.program, self.problem, (*self.trips.shape, self.problem.active.shape[1])
        self._called = np.broadcast_to(self._no_row, shape)
        if not FleetLegs.suits(problem):
            return
        most = np.minimum(lp.columns["upper"][self.trips], problem.visits.most[:, None, None])
        visits = lp.add_columns(0.0, most[..., None] * problem.day.serves * problem.active[:, None, None])
        self._called = lp.add_rows(np.zeros(shape), 0.0)
        lp.put(self._called, visits, -1.0)
        lp.soften(self._called)
        self.whole.append(visits)

    def _day_use(self, trip: Departure, subsets: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
        """Whether each subset's quickest tour fits the shift, and its entries in the day's two rows."""
        day, shift = self.problem.day, self.problem.day.shift[trip.vehicle]
        duration = self._durations[trip.depot, subsets]
        fits = within_shift(duration, shift)
        alone = ~within_shift(2 * duration + day.reload_time[trip.depot], shift)
        return fits, np.column_stack([np.where(fits, duration / shift, 0.0), alone])

    def _has_shift(self, trip: Departure) -> bool:
        return bool(np.isfinite(self.problem.day.shift[trip.vehicle]))

    def _add_single_stops(self, trip: Departure) -> None:
        """A start without artificial columns, whose high price would lead the first duals astray."""
        period, depot, _ = trip
        singles = 1 << np.arange(self.problem.active.shape[1])
        possible = self.may_call(trip) & np.isfinite(self._no_tour[depot, singles])
        if self._has_shift(trip):
            possible &= self._day_use(trip, singles)[0]
        points, sizes = np.flatnonzero(possible), self.problem.lots(period)
        loads = np.zeros((len(points), *sizes.shape))
        loads[range(len(points)), period, points] = sizes[period, points]
        loads = loads.reshape(len(points), sizes.size).clip(max=self.problem.capacity[trip])
        self.program.accept(self._offer(trip, singles[points], loads))

    def _best_routes(
        self, trip: Departure, tours: np.ndarray, duals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        problem, (period, depot, _) = self.problem, trip
        value = duals[self._credited(period)] + duals[self._served_once] + duals[self.loading[period, depot]]
        value += duals[self.arrival[period]]
        sizes = problem.lots(period) * self.may_call(trip)
        worthwhile = np.flatnonzero((value > 0) & (sizes > 0))
        order = worthwhile[np.argsort(-value.flat[worthwhile])]
        lots = Lots(order % value.shape[1], sizes.flat[order], value.flat[order])
        prizes = duals[self.visited[period]] + duals[self.rented[period, depot]] + duals[self._called[trip]]
        prizes[~self.may_call(trip)] = -np.inf
        fixed, repeats = -float(duals[self.driven[trip]]), problem.repeats[period]
        if self._has_shift(trip):
            fits, use = self._day_use(trip, slice(None))
            tours = np.where(fits, tours - use @ duals[self._day_rows[trip]] / repeats, np.inf)
        reduced, subsets, carried = best_routes(tours, repeats, fixed, prizes, lots, problem.capacity[trip])
        loads = np.zeros((len(subsets), value.size))
        loads[:, order] = carried
        return reduced, subsets, loads

    def _offer(self, trip: Departure, subsets: np.ndarray, loads: np.ndarray) -> Offer:
        period, depot, _ = trip
        stops = subsets[:, None] >> np.arange(self.problem.active.shape[1]) & 1
        day_use = self._day_use(trip, subsets)[1] if self._has_shift(trip) else np.zeros((len(subsets), 2))
        rows, values = zip(
            (self._day_rows[trip], day_use),
            (self.arrival[period], loads.reshape(len(subsets), *self._served_once.shape).sum(1)),
            (self.driven[trip], np.ones(len(subsets))),
            (self.loading[period, depot], loads.sum(1)),
            (self.visited[period], stops),
            (self._called[trip], stops),
            (self.rented[period, depot], stops),
            (self._credited(period).ravel(), loads),
            (self._served_once.ravel(), loads),
        )
        values = np.column_stack(values)
        cost = self.problem.repeats[period] * self._tours[depot, subsets]
        return Offer(cost, np.broadcast_to(np.hstack(rows), values.shape), values)

    def _credited(self, period: int) -> np.ndarray:
        """Each lot's balance row. It counts when it arrives or when it falls due, whichever is later."""
        rows = self.balance[np.maximum(period, np.arange(len(self.balance)))]
        return np.pad(rows, ((0, 1), (0, 0)), constant_values=self._no_row)  # the surplus meets no demand
