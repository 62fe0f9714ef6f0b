"""The quickest relaxation: each unit pays its share of a full vehicle's round trip to its point."""

import numpy as np
from scipy.sparse import csgraph

from ...lp.master import IMPROVING, Offer, dense_offer
from ...lp.weighted import Weighted
from .flows import FlowRelaxation

NEAREST_DEPOTS = 3


class Shipments(FlowRelaxation):
    """A route is no shorter than the round trip to any of its stops, and so than their mean by load."""

    method = "shipments"

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        largest = np.zeros((*weighted.supply.shape, weighted.active.shape[1]))
        for vehicle, serves in enumerate(weighted.serves.swapaxes(0, 1)):
            largest = np.maximum(largest, weighted.capacity[:, :, vehicle, None] * serves)
        usable = (largest > 0) & (self.largest_delivery[:, None, :] > 0)
        self._cost = np.zeros((*usable.shape, weighted.measures))  # [period, depot, point, measure]
        if usable.any():
            round_trips = np.stack([_round_trips(weighted, one) for one in np.eye(weighted.measures)], -1)
            usable &= np.isfinite(round_trips).all(2)
            np.divide(round_trips, largest[..., None], out=self._cost, where=usable[..., None])
        self._unusable = np.where(usable, 0.0, np.inf)
        # Where driving is free all depots tie, and the first few would be offered to every point.
        self._tie_break = 1e-9 * np.random.default_rng(0).random(usable.shape)
        near = (self._cost.sum(3) + self._unusable + self._tie_break).argsort(1).argsort(1) < NEAREST_DEPOTS
        self.lp.accept(self._offer(near & usable))

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        reduced = np.dot(self._cost, self.lp.weights(duals)) + self._unusable
        reduced -= duals[self.loading][:, :, None] + duals[self.arrival][:, None, :]
        saving = float((reduced.min(1).clip(max=0) * self.largest_delivery).sum())
        best = (reduced + self._tie_break).argmin(1, keepdims=True) == np.arange(self.weighted.depots)[
            :, None
        ]
        return self.lp.lagrangian(duals) + saving, [self._offer(best & (reduced < IMPROVING))]

    def _offer(self, chosen: np.ndarray) -> Offer:
        period, depot, point = np.nonzero(chosen)
        rows = np.column_stack([self.loading[period, depot], self.arrival[period, point]])
        return dense_offer(self._cost[chosen], rows, np.ones(rows.shape))


def _round_trips(weighted: Weighted, weights: np.ndarray) -> np.ndarray:
    """[depot, point], by shortest paths, since a detour may beat the direct road."""
    roads = csgraph.csgraph_from_dense(weighted.legs(weights), null_value=np.inf)
    out, back = (csgraph.dijkstra(way, indices=np.arange(weighted.depots)) for way in (roads, roads.T))
    return (out + back)[:, weighted.depots :]
