"""What the relaxations share in which goods reach the points without belonging to a route."""

from typing import NamedTuple

import numpy as np

from ...lp.master import STRICT
from ...lp.relaxation import TripRelaxation
from ...lp.weighted import Weighted

MOST_LOTS = 20_000


class Quotas(NamedTuple):
    """In one period each point gets at least `amount`, less its excuse: `offset` + `signs` x `columns`.

    The excuse is how far it ends the period below one level, plus how far it began above another.
    """

    amount: np.ndarray  # [point]
    columns: np.ndarray  # [point, entry]
    signs: np.ndarray  # [point, entry]
    offset: np.ndarray  # [point]

    def excused(self, values: np.ndarray) -> np.ndarray:
        return self.offset + (self.signs * values[self.columns]).sum(-1)


class FlowRelaxation(TripRelaxation):
    """Priced columns fill the `arrival` rows. `stock` is what a point has beyond its need so far."""

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        lp, most = self.lp, weighted.most_received
        self.largest_drop = np.minimum(weighted.capacity.max((1, 2))[:, None], most) * weighted.active
        self.largest_delivery = np.minimum(self.largest_drop * weighted.most_visits[:, None], most)
        self.delivered = lp.add_columns(0.0, self.largest_delivery)
        self.short = lp.add_columns(weighted.shortage_cost, np.diff(weighted.kinks))
        self.stock = lp.add_columns(0.0, (weighted.wanted - weighted.demand.cumsum(0)).clip(0))
        self.arrival = lp.equal(0, (-1, self.delivered))
        balance = self._add_balance()
        lp.put(balance, self.delivered)
        lp.put(balance, self.stock, -1.0)
        lp.put(balance[1:], self.stock[:-1])
        if weighted.least_met or weighted.point_holding_cost.any() or (most < weighted.wanted).any():
            self._add_receipts()
        if lp.upper(self.further_visits).any():
            drop = self.largest_drop
            lp.at_most(drop * weighted.required, self.delivered, (-drop, self.further_visits))
            if not weighted.required.any() and len(most) * most.size <= MOST_LOTS:
                self._add_lots()

    def quotas(self, period: int, kink: np.ndarray, earlier_kink: np.ndarray) -> Quotas:
        """From a kink of the shortage's cost in the period before, to one in this. Both are [..., point]."""
        kinks, pieces = self.weighted.kinks, np.arange(self.short.shape[2])
        points, kink, earlier_kink = np.broadcast_arrays(np.arange(kinks.shape[1]), kink, earlier_kink)
        columns, signs = self.short[period], 1.0 * (pieces >= kink[..., None])
        offset = np.zeros(kink.shape)
        if period:
            offset = kinks[period - 1, points, earlier_kink]
            columns = np.column_stack([columns, self.short[period - 1], self.stock[period - 1]])
            below = -1.0 * (pieces < earlier_kink[..., None])
            signs = np.concatenate([signs, below, np.ones((*kink.shape, 1))], axis=-1)
        amount = (self.weighted.demand[period] - kinks[period, points, kink] + offset).clip(0)
        return Quotas(amount, columns, signs * (amount > 0)[..., None], offset * (amount > 0))

    def all_quotas(self, period: int) -> Quotas:
        kinks = np.arange(self.weighted.kinks.shape[2])
        return self.quotas(period, *np.reshape(np.meshgrid(kinks, kinks if period else [0]), (2, -1, 1)))

    def nearest_quotas(self, period: int, values: np.ndarray) -> Quotas:
        nearest = np.abs(self.weighted.kinks - values[self.short].sum(2, keepdims=True)).argmin(2)
        return self.quotas(period, nearest[period], nearest[period - 1])

    def _add_balance(self) -> np.ndarray:
        """What is served in a period, plus the growth of the shortage, is that period's demand."""
        balance = self.lp.equal(self.weighted.demand, self.short)
        self.lp.put(balance[1:, :, None], self.short[:-1], -1.0)
        return balance

    def _add_receipts(self) -> None:
        """The rules on all that a point has received so far: the most, its holding cost, and `min_met`."""
        weighted, lp, consumed = self.weighted, self.lp, self.weighted.consumed
        received = lp.add_columns(0.0, weighted.most_received)
        lp.put(lp.equal(0, self.delivered, (-1, received))[1:], received[:-1])
        if weighted.point_holding_cost.any():
            held = lp.add_columns(weighted.point_holding_cost, (weighted.most_received - consumed).clip(0))
            lp.at_most(consumed, received, (-1, held))
        if weighted.least_met:
            met = lp.add_columns(0.0, consumed[-1])
            lp.at_most(0, met, (-1, received[-1]))
            lp.add_rows([weighted.least_met], np.inf, met[None], soft=(STRICT,))

    def _add_lots(self) -> None:
        """`as_needed`: a share of a visit brings at most that share of each demand, as in lot sizing.

        Otherwise a sliver of a visit in each period could bring all of that period's demand.
        Goods meet the earliest demand first, so a limit on what is received cuts off the latest.
        """
        weighted, lp, periods = self.weighted, self.lp, np.arange(len(self.short))
        sizes = np.vstack([weighted.demand, weighted.surplus])[:, None]
        room = weighted.most_received - (sizes.cumsum(0) - sizes)
        sizes = np.minimum(sizes, room.clip(0)) * weighted.active
        brought = lp.add_columns(0.0, sizes)  # [lot, period, point]
        lp.at_most(0, brought, (-sizes, self.further_visits))
        lp.equal(0, (-1, self.delivered), np.moveaxis(brought, 0, -1))
        lp.at_most(weighted.demand, brought[:-1].swapaxes(1, 2))
        lp.put(self._add_balance()[np.maximum.outer(periods, periods)], brought[:-1])
