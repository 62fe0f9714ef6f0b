"""The flow relaxation: vehicles and goods flow along single legs, held together by cuts."""

import numpy as np
from scipy import sparse

from .cuts import violated_sets
from .program import IMPROVING, Offer
from .relaxation import FlowRelaxation
from .weighted import Weighted

MOST_VISITS_WITH_GOODS = 3_000
NEIGHBOURS = 5
NEAREST_DEPOTS = 4


class Legs(FlowRelaxation):
    """A column is a leg driven empty or full; a mix of the two is any load between.

    Rows are indexed [period, site], so a leg meets the same ones at a depot as at a point.
    """

    method = "flows"

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp, depots = self.program, problem.depots
        self._present = np.pad(problem.active, ((0, 0), (depots, 0)), constant_values=True)
        visits = np.pad(problem.active, ((0, 0), (depots, 0)))
        self._leaving, self._entering = lp.add_rows([visits, visits], [visits, visits])
        for rows in (self._leaving, self._entering):
            lp.put(rows[:, :depots, None], self.trips, -1.0)
            lp.soften(rows)
        self._goods = np.hstack([self.loading, self.arrival])
        self._goods_leaving = np.where(np.arange(visits.shape[1]) < depots, 1.0, -1.0)
        self._full_load = problem.capacity.max((1, 2))
        self._shape = (len(visits), *problem.leg_cost.shape)
        self._cut_rows = [np.empty(0, int) for _ in visits]
        self._cut_sets = [np.empty((0, visits.shape[1]), bool) for _ in visits]
        for period in range(len(visits)):
            self._add_short_legs(period)

    @staticmethod
    def suits(problem: Weighted) -> bool:
        return not problem.demand.any() or problem.active.sum() <= MOST_VISITS_WITH_GOODS

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        saving, offers, depots = 0.0, [], self.problem.depots
        for period in range(self._shape[0]):
            self._forget_purged_cuts(period)
            reduced = self._empty_reduced_costs(period, duals)
            goods = duals[self._goods[period]] * self._full_load[period]
            gain = (goods * self._goods_leaving)[:, None] + goods[depots:]
            reduced[:, depots:] -= gain.clip(0)
            # Each point is entered once, and left for a depot at most once.
            saving += (
                reduced[:, depots:].min(0).clip(max=0).sum() + reduced[:, :depots].min(1).clip(max=0).sum()
            )
            tail, head = np.nonzero(_least(reduced, 1) & (reduced < IMPROVING))
            full = (head >= depots) & (gain[tail, (head - depots).clip(0)] > 0)
            offers.append(self._offer(period, tail, head, full))
        return float(saving), offers

    def separate(self, values: np.ndarray) -> int:
        columns = self.program.priced_columns()
        periods, tails, heads = np.unravel_index(self.program.columns["tag"][columns], self._shape)
        return sum(
            self._add_cuts(period, values, *(part[periods == period] for part in (columns, tails, heads)))
            for period in range(self._shape[0])
        )

    def _costs(self, period: int) -> np.ndarray:
        present = self._present[period]
        return np.where(
            present[:, None] & present, self.problem.repeats[period] * self.problem.leg_cost, np.inf
        )

    def _add_short_legs(self, period: int) -> None:
        cost, depots = self._costs(period), self.problem.depots
        short = _least(cost, NEIGHBOURS)
        short[:depots] |= cost[:depots].argsort(0).argsort(0) < NEAREST_DEPOTS
        short[:, :depots] |= cost[:, :depots].argsort(1).argsort(1) < NEAREST_DEPOTS
        tail, head = np.nonzero(short & np.isfinite(cost))
        self.program.accept(self._offer(period, tail, head, np.zeros(len(tail), bool)))
        if self._full_load[period]:
            tail, head = tail[head >= depots], head[head >= depots]
            self.program.accept(self._offer(period, tail, head, np.ones(len(tail), bool)))

    def _empty_reduced_costs(self, period: int, duals: np.ndarray) -> np.ndarray:
        prices = duals[self._cut_rows[period]]
        sets, prices = self._cut_sets[period][prices != 0], prices[prices != 0]
        reduced = self._costs(period)
        reduced -= duals[self._leaving[period], None]
        reduced -= duals[self._entering[period]] + prices @ sets
        # A leg earns the price of each set that holds its head, unless that set holds its tail too.
        reduced += sparse.csr_array(sets.T) @ (prices[:, None] * sets)
        return reduced

    def _offer(self, period: int, tail: np.ndarray, head: np.ndarray, full: np.ndarray) -> Offer:
        goods, sets, cuts = self._goods[period], self._cut_sets[period], self._cut_rows[period]
        load, once = full * self._full_load[period], np.ones(len(tail))
        rows = [self._leaving[period, tail], self._entering[period, head], goods[tail], goods[head]]
        values = [once, once, load * self._goods_leaving[tail], load]
        return Offer(
            self.problem.repeats[period] * self.problem.leg_cost[tail, head],
            np.column_stack([*rows, np.broadcast_to(cuts, (len(tail), len(cuts)))]),
            np.column_stack([*values, (sets[:, head] & ~sets[:, tail]).T]),
            np.ravel_multi_index((period, tail, head), self._shape),
        )

    def _add_cuts(
        self, period: int, values: np.ndarray, columns: np.ndarray, tail: np.ndarray, head: np.ndarray
    ) -> int:
        lp, depots = self.program, self.problem.depots
        # Demand that no vehicle brings in this period is short after it, or was in stock before it.
        excuses = np.column_stack([self.short[period], *self.stock[max(0, period - 1) : period]])
        driven = sparse.csr_array((values[columns], (tail, head)), shape=self._shape[1:])[depots:, depots:]
        cuts = violated_sets(
            driven, self.problem.active[period], self.problem.demand[period], values[excuses].sum(1)
        )
        rows, sets = lp.add_rows(lower=cuts.vehicles, cut=True), np.pad(cuts.members, ((0, 0), (depots, 0)))
        cut, leg = np.nonzero(sets[:, head] & ~sets[:, tail])
        lp.put(rows[cut], columns[leg])
        cut, point = np.nonzero(cuts.members)
        lp.put(rows[cut, None], excuses[point], cuts.excuse_weight[cut, None])
        lp.soften(rows)
        self._cut_rows[period] = np.append(self._cut_rows[period], rows)
        self._cut_sets[period] = np.vstack([self._cut_sets[period], sets])
        return len(rows)

    def _forget_purged_cuts(self, period: int) -> None:
        kept = self.program.holds(self._cut_rows[period])
        self._cut_rows[period], self._cut_sets[period] = (
            self._cut_rows[period][kept],
            self._cut_sets[period][kept],
        )


def _least(matrix: np.ndarray, count: int) -> np.ndarray:
    """Marks the `count` least entries of each row and of each column."""
    marked, count = np.zeros(matrix.shape, bool), min(count, len(matrix))
    for axis in (0, 1):
        least = matrix.argmin(axis, keepdims=True) if count == 1 else matrix.argpartition(count - 1, axis)
        np.put_along_axis(marked, least.take(range(count), axis), True, axis)
    return marked
