"""The route model's relaxation, priced over ng-routes, which need no table of all subsets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..program import Offer
from ..weighted import Weighted
from .drop_cuts import DropCuts, counted
from .flows import FlowRelaxation
from .ng_labels import DEPOT, MARGIN, Found, Market, best_ng_routes, memory_table, stops_of
from .relaxation import Departure, KnownRoute
from .route_rows import RouteRelaxation

MOST_LEGS = 400_000  # over all departures; pricing then takes about a second
NEIGHBOURS = 5
LOAD_STEPS = 50
ROUTES_OFFERED = 10


class Walks(NamedTuple):
    """Routes and circles of one departure, as their stops."""

    walk: np.ndarray  # [stop], from 0
    before: np.ndarray  # [stop]: a point, or DEPOT
    point: np.ndarray  # [stop]
    drop: np.ndarray  # [stop]
    last: np.ndarray  # [walk]: the point from which it returns, or DEPOT for a circle, which does not


class NgRoutes(RouteRelaxation, FlowRelaxation):
    """A column is an ng-route with its drops, or a circle of empty stops that no depot serves.

    Drops are whole steps of the capacity. That loses no plan, since any load is a mix of such loads.
    """

    method = "ng-routes"
    smoothing = 0.65
    columns_per_row = 1
    cuts_while_pricing = True

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        self._shifts = self.add_fleet_shifts() if np.isfinite(problem.day.shift).any() else None
        self._cuts, self._columns_made = DropCuts(self.program), 0
        self._step = np.where(problem.capacity > 0, problem.capacity, 1.0) / LOAD_STEPS
        legs = problem.weighted_legs(np.ones(len(problem.constant)))[problem.depots :, problem.depots :]
        self._memory = memory_table(np.minimum(legs, legs.T), NEIGHBOURS)

    @staticmethod
    def suits(problem: Weighted) -> bool:
        legs = problem.day.serves.any(2).sum() * problem.active.size * problem.active.shape[1]
        return bool(problem.demand.any() and legs <= MOST_LEGS)

    def suggest(self, routes: Iterable[KnownRoute]) -> None:
        by_trip: dict[Departure, list[KnownRoute]] = {}
        for route in dict.fromkeys(routes):
            by_trip.setdefault(route.trip, []).append(route)
        for trip, known in by_trip.items():
            walks = Walks(
                np.repeat(np.arange(len(known)), [len(route.points) for route in known]),
                np.concatenate([(DEPOT, *route.points[:-1]) for route in known]),
                np.concatenate([route.points for route in known]),
                np.concatenate([route.quantities for route in known]) / self.problem.load,
                np.array([route.points[-1] for route in known]),
            )
            self.program.accept(self._offer(trip, walks))

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        problem, offers = self.problem, []
        least, tolls = np.zeros(problem.active.shape), np.zeros(problem.active.shape)
        legs, complete = problem.weighted_legs(self.program.weights(duals)), True
        for trip in self.possible_trips():
            found = best_ng_routes(self._market(trip, legs, duals), self._memory)
            least[trip.period] = np.minimum(least[trip.period], found.reduced)
            tolls[trip.period] = np.maximum(tolls[trip.period], found.tolls)
            complete &= found.complete
            if found.reduced.any() or found.tolls.any():
                offers.append(self._offer(trip, self._best_walks(trip, found)))
        # A stop may have been charged a toll, and have lost the margin both on arriving and on leaving.
        forgiven = float((tolls + 2 * MARGIN).sum(1) @ problem.visits.most)
        return self.saving_by_routes(least) - forgiven if complete else -np.inf, offers

    def separate(self, values: np.ndarray) -> int:
        return self._cuts.separate(values, len(self.short), self.all_quotas)

    def _market(self, trip: Departure, legs: np.ndarray, duals: np.ndarray) -> Market:
        problem, depots, (period, depot, vehicle) = self.problem, self.problem.depots, trip
        legs = problem.repeats[period] * legs
        if self._shifts is not None:
            time_price = -duals[self._shifts[trip]] / problem.day.shift[vehicle]
            legs += time_price * np.where(problem.road, problem.day.leg_time, 0.0)
        prizes = duals[self.visited[period]] + duals[self.rented[period, depot]]
        entering = legs[:, depots:] - np.where(self.may_call(trip), prizes, -np.inf)
        first_leg, last_leg = entering[depot] - duals[self.driven[trip]], legs[depots:, depot].copy()
        return Market(first_leg, entering[depots:], last_leg, self._earnings(trip, duals))

    def _earnings(self, trip: Departure, duals: np.ndarray) -> np.ndarray:
        step, cuts, steps = self._step[trip], self._cuts.held(trip.period), np.arange(LOAD_STEPS + 1)
        price = duals[self.arrival[trip.period]] + duals[self.loading[trip.period, trip.depot]]
        earnings, cuts = np.outer(price, steps * step), cuts[duals[cuts["row"]] > 0]
        toward_quotas = counted(steps * step, cuts["quota"][:, None], step)
        np.add.at(earnings, cuts["point"], duals[cuts["row"], None] * toward_quotas)
        largest = np.minimum(self.largest_drop[trip.period], self.problem.capacity[trip])
        earnings[steps > np.ceil(largest / step)[:, None]] = -np.inf
        earnings[steps > earnings.argmax(1)[:, None]] = -np.inf
        return earnings

    def _best_walks(self, trip: Departure, found: Found) -> Walks:
        last = np.argsort(found.reduced)[: min(ROUTES_OFFERED, np.count_nonzero(found.reduced))]
        circled = np.argsort(-found.tolls)[: min(ROUTES_OFFERED, np.count_nonzero(found.tolls))]
        routes = np.column_stack([found.ends[last], np.full(len(last), DEPOT)])
        walk, before, point, steps = stops_of(found.labels, np.vstack([routes, found.circles[circled]])).T
        ends = np.append(last, np.full(len(circled), DEPOT))
        return Walks(walk, before, point, steps * self._step[trip], ends)

    def _offer(self, trip: Departure, walks: Walks) -> Offer:
        problem, (period, depot, vehicle) = self.problem, trip
        count, step, returns = len(walks.last), self._step[trip], walks.last != DEPOT
        own = walks.walk == np.arange(count)[:, None]  # [walk, stop]
        tail, last = (
            np.where(end == DEPOT, depot, end + problem.depots) for end in (walks.before, walks.last)
        )

        def along(legs: np.ndarray) -> np.ndarray:
            return own @ legs[tail, walks.point + problem.depots] + legs[last, depot]

        cuts, stops = self._cuts.held(period), np.eye(problem.active.shape[1])[walks.point]
        toward_quotas = stops[:, cuts["point"]] * counted(walks.drop[:, None], cuts["quota"], step)
        entries = [
            (self.driven[trip], returns),
            (self.visited[period], visits := own @ stops),
            (self.rented[period, depot], visits),
            (self.loading[period, depot], own @ walks.drop),
            (self.arrival[period], own * walks.drop @ stops),
            (cuts["row"], own @ toward_quotas),
        ]
        if self._shifts is not None:
            entries.append((self._shifts[trip], along(problem.day.leg_time) / problem.day.shift[vehicle]))
        rows, values = (
            np.hstack([row for row, _ in entries]),
            np.column_stack([value for _, value in entries]),
        )
        tags = self._columns_made + np.arange(count)
        self._columns_made += count
        self._cuts.note(tags[walks.walk], period, walks.point, walks.drop, step)
        cost = problem.repeats[period] * along(problem.leg_cost)
        return Offer(cost, np.broadcast_to(rows, values.shape), values, tags)
