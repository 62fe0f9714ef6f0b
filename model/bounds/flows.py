"""What the relaxations share in which goods reach the points without belonging to a route."""

import numpy as np

from .relaxation import Relaxation
from .weighted import Weighted

MOST_LOTS = 20_000


class FlowRelaxation(Relaxation):
    """Priced columns fill the `arrival` rows. `stock` is what a point has beyond its need so far."""

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp, total = self.program, problem.demand.sum(0) + problem.stock.surplus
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
