"""The relaxation in which a column is a whole route with its load.

All that a point could receive is cut into *lots*, at every kink of its cost and disutility. Both are convex
in what it has received so far, so the best way to fill the lots is in order, and that way gives the
evaluator's values. A route holds a lot at most once, which keeps a share of a visit from bringing more than
that share of the goods that matter most.
"""

from functools import cached_property

import numpy as np

from .master import AUXILIARY, EITHER, STRICT, UNDER, Offer
from .pricing import Fleets, Lots, Tours, best_routes
from .relaxation import TripRelaxation
from .weighted import Weighted

SAME_KINK = 1e-12  # of all that a point could receive


class RouteRelaxation(TripRelaxation):
    """A route enters `driven` for its fleet, and `visited` and `rented` for each of its stops."""

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        lp, most = self.lp, weighted.most_visits[:, None, None]
        self.visited = lp.equal(weighted.required, (-1, self.further_visits), soft=UNDER)
        self.driven = lp.equal(0, (-1, self.trips), soft=UNDER)
        none = np.zeros((*self.in_use.shape, weighted.active.shape[1]))
        calls_allowed = -most, self.in_use[:, :, None]
        if self.branches_on_totals:
            # The calls that a depot in use does not make. They settle which depot serves a point.
            self.whole.append(left_out := lp.add_columns(0.0, none + most))
            self.rented = lp.equal(none, calls_allowed, left_out, soft=EITHER)
        else:
            self.rented = lp.at_most(none, calls_allowed)


class LoadedRoutes(RouteRelaxation):
    """Priced by trying every one of the `tours`, which a subclass lists. A column's tag is its tour."""

    method = "routes"
    tours: Tours

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        self.allowed: np.ndarray | bool = True  # by tour
        self.stop_rows = [self.visited[:, None, None], self.rented[:, :, None]]
        self.lots = self._add_lots()
        # Each tour fits a day by itself, so only a vehicle with several trips needs rows for its hours.
        self._day_rows = self.driven, np.zeros(self.driven.shape), self.driven  # with entries of 0
        if weighted.has_shifts and weighted.several_trips:
            one_long_trip_each = self.lp.at_most(0, (-1, self.day.vehicles))
            self._day_rows = *self.day.add_fleet_hours(), one_long_trip_each

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        weights, lots, in_use = self.lp.weights(duals), self.lots, self.lp.upper(self.trips).ravel() > 0
        driving = np.where(self.allowed, self.tours.cost @ weights, np.inf)
        worth = np.where(lots.deliverable, duals[lots.rows] - lots.cost[:-1] @ weights, -np.inf)
        least, tours, costs, entries = best_routes(
            self._fleets, in_use, self.tours, driving, lots, worth, np.argsort(-worth), duals
        )
        # With each fleet's trips worth that much less, no route has a negative reduced cost.
        duals, (route, row, value) = duals.copy(), entries.T
        duals[self.driven.ravel()] += least
        return self.lp.lagrangian(duals), [Offer(costs, route.astype(int), row.astype(int), value, tours)]

    @cached_property
    def _fleets(self) -> Fleets:
        weighted, (period, depot, vehicle) = self.weighted, np.indices(self.trips.shape).reshape(3, -1)
        barred = ~(weighted.active[period] & weighted.serves[depot, vehicle])
        stop_rows = [np.broadcast_to(rows, (*self.trips.shape, barred.shape[1])) for rows in self.stop_rows]
        return Fleets(
            period,
            weighted.repeats[period],
            weighted.capacity.ravel(),
            barred @ (1 << np.arange(barred.shape[1])),
            self.driven.ravel(),
            self.loading[period, depot],
            np.stack([rows[period, depot, vehicle] for rows in stop_rows], axis=-1),
            *(part.ravel() for part in self._day_rows),
        )

    def _add_lots(self) -> Lots:
        weighted, lp = self.weighted, self.lp
        point, size, middle, cost = cut_into_lots(weighted)
        deliverable = weighted.active[:, point] & (middle < weighted.most_received[:, point])
        never = lp.add_columns(cost[-1], size)
        rows, met = lp.equal(size, never), (middle < weighted.consumed[-1, point]) & (weighted.least_met > 0)
        if weighted.least_met:
            lp.at_most([size[met].sum() - weighted.least_met], never[None, met], soft=(-STRICT,))
        # Goods may count for a neighbouring lot, at no less than that would truly cost. This keeps the lots'
        # duals in order, which spares pricing more than half of its rounds.
        lower = np.flatnonzero(~np.diff(np.vstack([point, met, deliverable])).any(0))
        brought, counted = np.append(lower, lower + 1), np.append(lower + 1, lower)
        moved = lp.add_columns((cost[:, counted] - cost[:, brought]).max(0), np.inf, AUXILIARY)
        lp.put([rows[brought], rows[counted]], moved, [[-1.0], [1.0]])
        return Lots(point, size, cost, np.ascontiguousarray(deliverable), rows)


def cut_into_lots(weighted: Weighted) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each lot's point, size and middle, and its cost as in `Lots`."""
    need, wanted, held = weighted.demand.cumsum(0), weighted.wanted, weighted.point_holding_cost
    of_shortage = (need[:, :, None] - weighted.kinks) * weighted.active[:, :, None]
    of_stock = weighted.most_received, weighted.consumed * held.any(1)
    of_floor = weighted.consumed[-1] * (weighted.least_met > 0)
    kinks = np.vstack([0 * wanted, wanted, of_floor, *of_stock, *of_shortage.swapaxes(1, 2)])
    ends = np.sort(kinks.clip(0, wanted).T)
    point, place = np.nonzero(np.diff(ends) > SAME_KINK * wanted[:, None])
    size = np.diff(ends)[point, place]
    middle = ends[point, place] + size / 2
    short = (need[:, point] - middle)[:, :, None]
    piece = (short > weighted.kinks[:, point, 1:-1]).sum(2)
    lacking = weighted.shortage_cost[np.arange(len(need))[:, None], point, piece] * (short > 0)
    holding = held[point] * (middle > weighted.consumed[:, point])[:, :, None]
    cost = np.zeros((len(need) + 1, *lacking.shape[1:]))
    cost[1:] += lacking.cumsum(0)
    cost[:-1] += holding[::-1].cumsum(0)[::-1]
    return point.copy(), size, middle, cost
