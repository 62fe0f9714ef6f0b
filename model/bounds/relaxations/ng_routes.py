"""The route model's relaxation, priced over ng-routes, which need no table of all subsets."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...instance import Instance
from ...lp.master import Offer, dense_offer
from ...lp.relaxation import Relaxation
from ...lp.routes import RouteRelaxation
from ...lp.weighted import Weighted
from ...plan import Plan, id_numbers
from .drop_cuts import DropCuts, counted
from .flows import FlowRelaxation
from .ng_labels import DEPOT, MARGIN, Found, ReducedCosts, best_ng_routes, memory_table, stops_of

MOST_LEGS = 400_000  # over all departures; pricing then takes about a second
NEIGHBOURS = 5
LOAD_STEPS = 50
ROUTES_OFFERED = 10
PLANS_SUGGESTED = 20

Departure = tuple[int, ...]  # a period, a depot and a vehicle type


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

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        self._hours, self._per_time = self.day.add_fleet_hours()
        self.suggested: list[int] = []  # the plans whose routes it was last given
        self._cuts, self._columns_made = DropCuts(self.lp), 0
        self._step = np.where(weighted.capacity > 0, weighted.capacity, 1.0) / LOAD_STEPS
        legs = weighted.legs(np.ones(weighted.measures))[weighted.depots :, weighted.depots :]
        self._memory = memory_table(np.minimum(legs, legs.T), NEIGHBOURS)

    @staticmethod
    def suits(weighted: Weighted) -> bool:
        legs = weighted.serves.any(2).sum() * weighted.active.size * weighted.active.shape[1]
        return bool(weighted.demand.any() and legs <= MOST_LEGS)

    def suggest(self, trip: Departure, routes: list[tuple[tuple[int, float], ...]]) -> None:
        """Each route is its stops, as (point, quantity)."""
        walk = np.repeat(np.arange(len(routes)), [len(stops) for stops in routes])
        point, quantity = map(np.array, zip(*chain(*routes)))
        before = np.where(np.diff(walk, prepend=-1), DEPOT, np.roll(point, 1))
        last = np.array([stops[-1][0] for stops in routes])
        self.lp.accept(self._offer(trip, Walks(walk, before, point, quantity / self.weighted.load, last)))

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        weighted, offers = self.weighted, []
        least, tolls = np.zeros(weighted.active.shape), np.zeros(weighted.active.shape)
        legs, complete = weighted.legs(self.lp.weights(duals)), True
        for trip in map(tuple, np.argwhere(self.lp.upper(self.trips))):
            found = best_ng_routes(self._reduced_costs(trip, legs, duals), self._memory)
            least[trip[0]] = np.minimum(least[trip[0]], found.reduced)
            tolls[trip[0]] = np.maximum(tolls[trip[0]], found.tolls)
            complete &= found.complete
            if found.reduced.any() or found.tolls.any():
                offers.append(self._offer(trip, self._best_walks(trip, found)))
        # A stop may have been charged a toll, and have lost the margin both on arriving and on leaving.
        forgiven = float((tolls + 2 * MARGIN).sum(1) @ weighted.most_visits)
        saving = self._saving(least) - forgiven if complete else -np.inf
        return self.lp.lagrangian(duals) + saving, offers

    def separate(self, values: np.ndarray) -> int:
        return self._cuts.separate(values, len(self.short), self.all_quotas)

    def _saving(self, least: np.ndarray) -> float:
        """Each route is filed under its last stop, and `least` is the best of each [period, point].

        No more routes are filed under a point than may call there.
        """
        most, most_trips = self.weighted.most_visits[:, None], self.lp.upper(self.all_trips)[:, None]
        return float((np.sort(least) * np.clip(most_trips - most * np.arange(least.shape[1]), 0, most)).sum())

    def _reduced_costs(self, trip: Departure, legs: np.ndarray, duals: np.ndarray) -> ReducedCosts:
        weighted, depots, (period, depot, vehicle) = self.weighted, self.weighted.depots, trip
        time_price = -duals[self._hours[trip]] * self._per_time[trip]
        legs = weighted.repeats[period] * legs + time_price * self.day.leg_time
        prizes = duals[self.visited[period]] + duals[self.rented[period, depot]]
        may_call = weighted.active[period] & weighted.serves[depot, vehicle]
        entering = legs[:, depots:] - np.where(may_call, prizes, -np.inf)
        first_leg, last_leg = entering[depot] - duals[self.driven[trip]], legs[depots:, depot].copy()
        return ReducedCosts(first_leg, entering[depots:], last_leg, self._earnings(trip, duals))

    def _earnings(self, trip: Departure, duals: np.ndarray) -> np.ndarray:
        period, depot, _ = trip
        step, cuts, steps = self._step[trip], self._cuts.held(period), np.arange(LOAD_STEPS + 1)
        price = duals[self.arrival[period]] + duals[self.loading[period, depot]]
        earnings, cuts = np.outer(price, steps * step), cuts[duals[cuts["row"]] > 0]
        toward_quotas = counted(steps * step, cuts["quota"][:, None], step)
        np.add.at(earnings, cuts["point"], duals[cuts["row"], None] * toward_quotas)
        largest = np.minimum(self.largest_drop[period], self.weighted.capacity[trip])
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
        weighted, (period, depot, _) = self.weighted, trip
        count, step, returns = len(walks.last), self._step[trip], walks.last != DEPOT
        own = walks.walk == np.arange(count)[:, None]  # [walk, stop]
        site = np.append(np.arange(weighted.depots, len(weighted.road)), depot)  # of each point, and of DEPOT

        def along(legs: np.ndarray) -> np.ndarray:
            return own @ legs[site[walks.before], site[walks.point]] + legs[site[walks.last], depot]

        cuts, stops = self._cuts.held(period), np.eye(weighted.active.shape[1])[walks.point]
        toward_quotas = stops[:, cuts["point"]] * counted(walks.drop[:, None], cuts["quota"], step)
        rows, values = zip(
            (self.driven[trip], returns),
            (self.visited[period], visits := own @ stops),
            (self.rented[period, depot], visits),
            (self.loading[period, depot], own @ walks.drop),
            (self.arrival[period], own * walks.drop @ stops),
            (cuts["row"], own @ toward_quotas),
            (self._hours[trip], along(self.day.leg_time) * self._per_time[trip]),
        )
        tags = self._columns_made + np.arange(count)
        self._columns_made += count
        self._cuts.note(tags[walks.walk], period, walks.point, walks.drop, step)
        cost = weighted.repeats[period] * along(weighted.leg_cost)
        return dense_offer(cost, np.hstack(rows), np.column_stack(values), tags)


class KnownPlans:
    """A front's plans, whose routes give ng-routes columns to start from. No bound rests on them."""

    def __init__(self, instance: Instance, plans: Sequence[Plan]) -> None:
        self.values, self._plans = np.reshape([plan.values for plan in plans], (-1, 3)), plans
        self._numbers = id_numbers(instance)

    def suggest(self, relaxation: Relaxation, scores: np.ndarray) -> None:
        """The routes of the plans that score least, but for those that it was given last time."""
        if not isinstance(relaxation, NgRoutes):
            return
        (depots, vehicles, points), by_trip = self._numbers, defaultdict(list)
        best = np.argsort(scores, kind="stable")[:PLANS_SUGGESTED].tolist()
        for plan in (self._plans[number] for number in best if number not in relaxation.suggested):
            for t, period in enumerate(plan.periods):
                for route in period.routes:
                    stops = tuple((points[point], quantity) for point, quantity in route.stops)
                    by_trip[t, depots[route.depot], vehicles[route.vehicle]].append(stops)
        for trip, routes in by_trip.items():
            relaxation.suggest(trip, list(dict.fromkeys(routes)))
        relaxation.suggested = best
