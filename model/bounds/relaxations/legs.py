"""The flow relaxation: vehicles and goods flow along single legs, held together by cuts."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...lp.master import EITHER, IMPROVING, PRICED, UNDER, Offer, dense_offer
from ...lp.weighted import Weighted
from .cuts import detached_sets, violated_sets
from .flows import FlowRelaxation

MOST_VISITS_WITH_GOODS = 3_000
MOST_FLEET_VISITS = 2_000
NEIGHBOURS = 5
NEAREST_DEPOTS = 4


class Layers(NamedTuple):
    """A layer is the legs that one fleet drives in one period. Every table has the layer first."""

    period: np.ndarray
    fleet: np.ndarray  # [layer, depot, vehicle type]
    required: np.ndarray  # [layer, point]: a visit that this fleet must make
    visits: np.ndarray  # [layer, point]: the columns of its other visits
    goods: np.ndarray  # [layer, site]: the rows of what it loads at depots, and leaves at points


class Driven(NamedTuple):
    columns: np.ndarray
    layer: np.ndarray
    tail: np.ndarray
    head: np.ndarray

    def where(self, chosen: np.ndarray) -> "Driven":
        return Driven(*(part[chosen] for part in self))


class Legs(FlowRelaxation):
    """A column is a leg driven empty or full; a mix of the two is any load between.

    Rows are indexed [layer, site], so a leg meets the same ones at a depot as at a point.
    Here all vehicles are one fleet, and so a layer is a period.
    """

    method = "flows"

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        lp, depots = self.lp, weighted.depots
        self.layers = layers = self._add_layers()
        served = np.einsum("ldv,dvp->lp", layers.fleet, weighted.serves)
        self._present = np.hstack([layers.fleet.any(2), served & weighted.active[layers.period]])
        self._most_visits = layers.required + lp.upper(layers.visits)
        visits = np.pad(layers.required, ((0, 0), (depots, 0)))
        self._leaving, self._entering = both = lp.equal([visits, visits], soft=UNDER)
        lp.put(both[..., :depots, None], self.trips[layers.period], -1.0 * layers.fleet)
        lp.put(both[..., depots:], layers.visits, -1.0)
        self._goods_leaving = np.where(np.arange(visits.shape[1]) < depots, 1.0, -1.0)
        self._full_load = (weighted.capacity[layers.period] * layers.fleet).max((1, 2))
        self._hours, self._per_time = np.zeros(len(visits), int), np.zeros(len(visits))
        if weighted.has_shifts and layers.fleet.any():
            layer, depot, vehicle = np.nonzero(layers.fleet)
            self._hours, self._per_time = self.day.add_hours(layer, (layers.period[layer], depot, vehicle))
        self._shape = (len(visits), *weighted.road.shape)
        self._cut_rows = [np.empty(0, int) for _ in visits]
        self._cut_sets = [np.empty((0, visits.shape[1]), bool) for _ in visits]
        lengths = weighted.legs(np.ones(weighted.measures))
        for layer in range(len(visits)):
            self._add_short_legs(layer, lengths)

    @staticmethod
    def suits(weighted: Weighted) -> bool:
        return not weighted.wanted.any() or weighted.active.sum() <= MOST_VISITS_WITH_GOODS

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        saving, offers, depots = 0.0, [], self.weighted.depots
        leg_cost = self.weighted.legs(self.lp.weights(duals))
        for layer, most_visits in enumerate(self._most_visits):
            self._forget_purged_cuts(layer)
            reduced = self._empty_reduced_costs(layer, leg_cost, duals)
            goods = duals[self.layers.goods[layer]] * self._full_load[layer]
            gain = (goods * self._goods_leaving)[:, None] + goods[depots:]
            reduced[:, depots:] -= gain.clip(0)
            # Each visit enters its point once, and leaves it for a depot at most once.
            entering, returning = reduced[:, depots:].min(0), reduced[depots:, :depots].min(1)
            saving += (entering.clip(max=0) + returning.clip(max=0)) @ most_visits
            tail, head = np.nonzero(_least(reduced, 1) & (reduced < IMPROVING))
            full = (head >= depots) & (gain[tail, (head - depots).clip(0)] > 0)
            offers.append(self._offer(layer, tail, head, full))
        return self.lp.lagrangian(duals) + float(saving), offers

    def separate(self, values: np.ndarray) -> int:
        columns, layers = self.lp.of_kind(PRICED), self.layers
        legs = Driven(columns, *np.unravel_index(self.lp.columns["tag"][columns], self._shape))
        found = sum(
            self._add_capacity_cuts(period, values, legs.where(layers.period[legs.layer] == period))
            for period in range(len(self.weighted.active))
        )
        for layer, visits in enumerate(layers.visits):
            if self._most_visits[layer].max() > layers.required[layer].max():
                found += self._add_visit_cuts(layer, visits, values, legs.where(legs.layer == layer))
        return found

    def _add_layers(self) -> Layers:
        weighted, goods = self.weighted, np.hstack([self.loading, self.arrival])
        fleet = np.broadcast_to(weighted.serves.any(2), weighted.capacity.shape)
        return Layers(np.arange(len(fleet)), fleet, weighted.required, self.further_visits, goods)

    def _allowed(self, layer: int) -> np.ndarray:
        return self._present[layer, :, None] & self._present[layer]

    def _costs(self, layer: int, leg_cost: np.ndarray) -> np.ndarray:
        repeats = self.weighted.repeats[self.layers.period[layer]]
        return np.where(self._allowed(layer), repeats * leg_cost, np.inf)

    def _add_short_legs(self, layer: int, leg_cost: np.ndarray) -> None:
        cost, depots = self._costs(layer, leg_cost), self.weighted.depots
        short = _least(cost, NEIGHBOURS)
        short[:depots] |= cost[:depots].argsort(0).argsort(0) < NEAREST_DEPOTS
        short[:, :depots] |= cost[:, :depots].argsort(1).argsort(1) < NEAREST_DEPOTS
        tail, head = np.nonzero(short & np.isfinite(cost))
        self.lp.accept(self._offer(layer, tail, head, np.zeros(len(tail), bool)))
        if self._full_load[layer]:
            tail, head = tail[head >= depots], head[head >= depots]
            self.lp.accept(self._offer(layer, tail, head, np.ones(len(tail), bool)))

    def _empty_reduced_costs(self, layer: int, leg_cost: np.ndarray, duals: np.ndarray) -> np.ndarray:
        prices = duals[self._cut_rows[layer]]
        sets, prices = self._cut_sets[layer][prices != 0], prices[prices != 0]
        reduced = self._costs(layer, leg_cost)
        reduced -= duals[self._leaving[layer], None]
        reduced -= duals[self._entering[layer]] + prices @ sets
        # A leg earns the price of each set that holds its head, unless that set holds its tail too.
        reduced += sparse.csr_array(sets.T) @ (prices[:, None] * sets)
        if time_price := -duals[self._hours[layer]] * self._per_time[layer]:
            reduced += time_price * self.day.leg_time
        return reduced

    def _offer(self, layer: int, tail: np.ndarray, head: np.ndarray, full: np.ndarray) -> Offer:
        goods, sets, cuts = self.layers.goods[layer], self._cut_sets[layer], self._cut_rows[layer]
        load, once = full * self._full_load[layer], np.ones(len(tail))
        rows = [self._leaving[layer, tail], self._entering[layer, head], goods[tail], goods[head]]
        values = [once, once, load * self._goods_leaving[tail], load]
        if self._per_time[layer]:
            rows.append(np.full(len(tail), self._hours[layer]))
            values.append(self._per_time[layer] * self.day.leg_time[tail, head])
        return dense_offer(
            self.weighted.repeats[self.layers.period[layer]] * self.weighted.leg_cost[tail, head],
            np.column_stack([*rows, np.broadcast_to(cuts, (len(tail), len(cuts)))]),
            np.column_stack([*values, (sets[:, head] & ~sets[:, tail]).T]),
            np.ravel_multi_index((layer, tail, head), self._shape),
        )

    def _add_capacity_cuts(self, period: int, values: np.ndarray, legs: Driven) -> int:
        required = self.weighted.required[period]
        visits = required + values[self.further_visits[period]]
        driven, quotas = self._between_points(values, legs), self.nearest_quotas(period, values)
        cuts = violated_sets(driven, required, visits, quotas.amount, quotas.excused(values))
        least = cuts.vehicles - cuts.excuse_weight * (cuts.members @ quotas.offset)
        rows = self._add_cuts(np.flatnonzero(self.layers.period == period), legs, cuts.members, least)
        cut, point = np.nonzero(cuts.members)
        entries = cuts.excuse_weight[cut, None] * quotas.signs[point]
        self.lp.put(rows[cut, None], quotas.columns[point], entries)
        return len(rows)

    def _add_visit_cuts(self, layer: int, visits: np.ndarray, values: np.ndarray, legs: Driven) -> int:
        required = self.layers.required[layer]
        members, points = detached_sets(self._between_points(values, legs), required + values[visits])
        rows = self._add_cuts(np.array([layer]), legs, members, required[points])
        self.lp.put(rows, visits[points], -1.0)
        return len(rows)

    def _between_points(self, values: np.ndarray, legs: Driven) -> sparse.csr_array:
        driven = sparse.csr_array((values[legs.columns], (legs.tail, legs.head)), shape=self._shape[1:])
        return driven[self.weighted.depots :, self.weighted.depots :]

    def _add_cuts(
        self, layers: np.ndarray, legs: Driven, members: np.ndarray, least: np.ndarray
    ) -> np.ndarray:
        """Rows that count these layers' legs into each set of points."""
        lp, sets = self.lp, np.pad(members, ((0, 0), (self.weighted.depots, 0)))
        rows = lp.at_least(least, cut=True)
        cut, leg = np.nonzero(sets[:, legs.head] & ~sets[:, legs.tail])
        lp.put(rows[cut], legs.columns[leg])
        for layer in layers:
            self._cut_rows[layer] = np.append(self._cut_rows[layer], rows)
            self._cut_sets[layer] = np.vstack([self._cut_sets[layer], sets])
        return rows

    def _forget_purged_cuts(self, layer: int) -> None:
        kept = self.lp.holds(self._cut_rows[layer])
        self._cut_rows[layer] = self._cut_rows[layer][kept]
        self._cut_sets[layer] = self._cut_sets[layer][kept]


class FleetLegs(Legs):
    """Each depot's vehicles of each type have legs, a capacity and hours of their own, and return there."""

    method = "fleet flows"

    @staticmethod
    def suits(weighted: Weighted) -> bool:
        """Where every vehicle may go everywhere at any length, the larger program gains too little."""
        fleets = weighted.serves.any(2).sum()
        restricted = weighted.has_shifts or not weighted.serves[:, weighted.fleet > 0].all()
        small = fleets * weighted.active.size <= MOST_FLEET_VISITS
        return bool(restricted and small and fleets > 1 and weighted.active.any())

    def _add_layers(self) -> Layers:
        weighted, lp, most_trips = self.weighted, self.lp, self.lp.upper(self.trips)
        period, depot, vehicle = each = np.nonzero(most_trips)
        layers, fleet = np.arange(len(period)), np.zeros((len(period), *most_trips.shape[1:]), bool)
        fleet[layers, depot, vehicle] = True
        served = weighted.serves[depot, vehicle] & weighted.active[period]
        most_visits = np.minimum(most_trips[each], weighted.most_visits[period])
        self.whole.append(visits := lp.add_columns(0.0, served * most_visits[:, None]))
        lp.put(lp.equal(weighted.required, (-1, self.further_visits), soft=EITHER)[period], visits)

        loaded = lp.add_columns(0.0, weighted.supply[period, depot])
        dropped = lp.add_columns(0.0, served * self.largest_delivery[period])
        goods = lp.equal(np.zeros((len(layers), len(weighted.road))))
        lp.put([goods[layers, depot], self.loading[period, depot]], loaded, [[-1.0], [1.0]])
        lp.put(goods[:, weighted.depots :], dropped, -1.0)
        lp.put(self.arrival[period], dropped)
        largest_drop = np.minimum(weighted.capacity[each][:, None], self.largest_drop[period])
        lp.at_most(0, dropped, (-largest_drop, visits))
        return Layers(period, fleet, np.zeros(served.shape, bool), visits, goods)


def _least(matrix: np.ndarray, count: int) -> np.ndarray:
    """Marks the `count` least entries of each row and of each column."""
    marked, count = np.zeros(matrix.shape, bool), min(count, len(matrix))
    for axis in (0, 1):
        least = matrix.argmin(axis, keepdims=True) if count == 1 else matrix.argpartition(count - 1, axis)
        np.put_along_axis(marked, least.take(range(count), axis), True, axis)
    return marked
