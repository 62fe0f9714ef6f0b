"""What the relaxations share in which goods reach the points without belonging to a route."""

from typing import NamedTuple

import numpy as np

from ..weighted import Weighted
from .relaxation import Relaxation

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


class FlowRelaxation(Relaxation):
    """Priced columns fill the `arrival` rows. `stock` is what a point has beyond its need so far."""

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp, total = self.program, problem.demand.sum(0) + problem.stock.surplus
        self._kinks = np.pad(problem.shortage_width.cumsum(2), ((0, 0), (0, 0), (1, 0)))
        self.add_deliveries()
        self.stock = lp.add_columns(0.0, (total - problem.demand.cumsum(0)).clip(0))
        lp.put(self.balance, self.delivered)
        lp.put(self.balance, self.stock, -1.0)
        lp.put(self.balance[1:], self.stock[:-1])
        if self.further_visits is None:
            return
        goods_need_visits = lp.add_rows(upper=self.largest_drop * problem.visits.required)
        lp.put(goods_need_visits, self.delivered)
        self.count_visits(goods_need_visits, self.largest_drop)
        if not problem.visits.required.any() and len(problem.demand) * problem.demand.size <= MOST_LOTS:
            self._add_lots()

    def quotas(self, period: int, kink: np.ndarray, earlier_kink: np.ndarray) -> Quotas:
        """From a kink of the shortage's cost in the period before, to one in this. Both are [..., point]."""
        kinks, pieces = self._kinks, np.arange(self.short.shape[2])
        points, kink, earlier_kink = np.broadcast_arrays(np.arange(kinks.shape[1]), kink, earlier_kink)
        columns, signs = self.short[period], 1.0 * (pieces >= kink[..., None])
        offset = np.zeros(kink.shape)
        if period:
            offset = kinks[period - 1, points, earlier_kink]
            columns = np.column_stack([columns, self.short[period - 1], self.stock[period - 1]])
            below = -1.0 * (pieces < earlier_kink[..., None])
            signs = np.concatenate([signs, below, np.ones((*kink.shape, 1))], axis=-1)
        amount = (self.problem.demand[period] - kinks[period, points, kink] + offset).clip(0)
        return Quotas(amount, columns, signs * (amount > 0)[..., None], offset * (amount > 0))

    def all_quotas(self, period: int) -> Quotas:
        kinks = np.arange(self._kinks.shape[2])
        return self.quotas(period, *np.reshape(np.meshgrid(kinks, kinks if period else [0]), (2, -1, 1)))

    def nearest_quotas(self, period: int, values: np.ndarray) -> Quotas:
        nearest = np.abs(self._kinks - values[self.short].sum(2, keepdims=True)).argmin(2)
        return self.quotas(period, nearest[period], nearest[period - 1])

    def _add_lots(self) -> None:
        """`as_needed`: a share of a visit brings at most that share of each lot, as in lot sizing.

        Otherwise a sliver of a visit in each period could bring all of that period's demand.
        """
        problem, lp, periods = self.problem, self.program, np.arange(len(self.problem.demand))
        sizes = np.stack([problem.lots(period) for period in periods.tolist()], axis=1)
        brought = lp.add_columns(0.0, sizes)  # [lot, period, point]
        lots_need_visits = lp.add_rows(upper=np.zeros(sizes.shape))
        lp.put(lots_need_visits, brought)
        self.count_visits(lots_need_visits, sizes)
        add_up = lp.add_rows(np.zeros(self.delivered.shape), 0.0)
        lp.put(add_up, brought)
        lp.put(add_up, self.delivered, -1.0)
        lp.put(lp.add_rows(upper=problem.demand)[:, None], brought[:-1])
        lp.put(self.add_balance()[np.maximum.outer(periods, periods)], brought[:-1])
