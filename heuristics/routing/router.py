"""Local search on one period's routes: sets up the compiled annealer."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays
from . import market
from . import state as routing
from .anneal import Schedule, anneal
from .market import Market, OtherPeriods

NEIGHBOURS = 100
BANDS, BANDS_WHEN_SMALL, SMALL = 8, 16, 20


class Subproblem(NamedTuple):
    """What one annealing run is to achieve."""

    period: int
    weights: np.ndarray
    market: Market
    allowed: np.ndarray  # [depot]
    paid: np.ndarray  # [depot]: its rent is taken as spent, so that the search gives it a chance
    centre: int | None = None  # search only among this point's neighbours


class Router:
    def __init__(self, data: Arrays, halt: np.ndarray) -> None:
        """Setting `halt[0]` makes running searches return their best so far."""
        self.data, self.halt = data, halt
        road = np.isfinite(data.distance)
        self._longest = float(data.distance.max(where=road, initial=0.0))
        self._slowest = float(data.travel_time.max(where=road, initial=0.0))
        self._pace = _common_pace(data, self._slowest / (self._longest or 1.0))
        symmetric = np.array_equal(data.distance, data.distance.T)
        self._distance_to = data.distance if symmetric else np.ascontiguousarray(data.distance.T)
        self.neighbours = self._nearest_points()

    def survey(self, period: int, others: OtherPeriods) -> Market:
        periods, points = self.data.need.shape
        bands = BANDS_WHEN_SMALL if points <= SMALL else BANDS
        found = Market(np.zeros((points + 1, bands)), np.zeros(bands))
        steps = np.empty(2 * market.MOST_STEPS * points, market.STEP)
        scratch = market.Scratch(
            steps, np.zeros(market.BINS, market.BIN), np.empty(periods), np.empty(periods)
        )
        bands = market.survey(self.data, period, others, scratch, found)
        return Market(np.ascontiguousarray(found.wanted[:, :bands]), found.width[:bands])

    def improve(self, tour: np.ndarray, subproblem: Subproblem, schedule: Schedule) -> None:
        """Complete and improve `tour` in place."""
        due = self.data.active[subproblem.period]
        near = (
            ()
            if subproblem.centre is None
            else self.neighbours[subproblem.centre][due[self.neighbours[subproblem.centre]]]
        )
        focus = near if len(near) else np.flatnonzero(due)
        if len(focus):
            anneal(self.state(subproblem), tour, due, np.asarray(focus, np.int32), schedule, self.halt)
        else:
            tour["point"] = -1

    def state(self, subproblem: Subproblem) -> routing.Routing:
        data, (per_hour, per_cost, _) = self.data, subproblem.weights
        points, bands = len(self.neighbours), len(subproblem.market.width)
        depots = np.zeros(len(data.rent), routing.DEPOT)
        depots["allowed"], depots["supply"] = subproblem.allowed, data.supply[subproblem.period]
        depots["rent"], depots["departure"] = (
            per_cost * data.rent * ~subproblem.paid,
            per_hour * data.start_time,
        )
        vehicles = np.zeros(len(data.fleet), routing.VEHICLE)
        vehicles["free"], vehicles["capacity"] = data.fleet, data.capacity
        vehicles["fixed_cost"] = per_cost * data.fixed_cost
        return routing.Routing(
            roads=self._roads(subproblem),
            nodes=np.zeros(2 * points + 1, routing.NODE),
            routes=np.zeros(points + 1, routing.ROUTE),
            ranking=np.empty(points + 1, np.int32),
            depots=depots,
            vehicles=vehicles,
            wanted=subproblem.market.wanted,
            width=subproblem.market.width,
            route_wants=np.zeros((points + 1, bands)),
            depot_wants=np.zeros((len(depots), bands)),
            journal=np.empty(8 * points, routing.CHANGE),
            waiting=np.empty(points, routing.WAITING),
            tally=np.zeros(1, routing.TALLY),
        )

    def _roads(self, subproblem: Subproblem) -> routing.Roads:
        data, per_hour, per_cost = self.data, float(subproblem.weights[0]), float(subproblem.weights[1])
        per_distance = max(1e-200, per_cost * data.cost_per_distance + per_hour * (self._pace or 0.0))
        per_time = per_hour if self._pace is None else 0.0
        dearest_route = 2 * (per_distance * self._longest + per_time * self._slowest) + (
            per_cost * (data.rent.max() + data.fixed_cost.max()) + per_hour * data.start_time.max()
        )
        no_road = (
            len(self.neighbours) * dearest_route + (subproblem.market.wanted @ subproblem.market.width).sum()
        )
        return routing.Roads(
            data.distance,
            self._distance_to,
            data.travel_time,
            self.neighbours,
            per_distance,
            per_time,
            float(no_road) + 1e-9,
        )

    def _nearest_points(self) -> np.ndarray:
        data, depots = self.data, len(self.data.rent)
        points = data.need.shape[1]
        neighbours = np.empty((points, min(points, NEIGHBOURS)), np.int32)
        for point, site in enumerate(range(depots, depots + points)):
            apart = np.minimum(data.distance[site, depots:], self._distance_to[site, depots:]) / (
                self._longest or 1
            )
            if self._pace is None:
                hours = np.minimum(data.travel_time[site, depots:], data.travel_time[depots:, site])
                apart += hours / (self._slowest or 1)
            apart[point] = -1
            nearest = np.sort(np.argpartition(apart, neighbours.shape[1] - 1)[: neighbours.shape[1]])
            neighbours[point] = nearest[np.argsort(apart[nearest], kind="stable")]
        return neighbours


def _common_pace(data: Arrays, pace: float) -> float | None:
    """The time per distance, if it is the same on every road."""
    rows = zip(data.distance, data.travel_time)
    return (
        pace if pace and all(np.allclose(far * pace, long, rtol=1e-9, atol=0) for far, long in rows) else None
    )
