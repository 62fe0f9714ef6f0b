"""The rows for `carry_over`, `storage`, holding costs and `min_met`, which all relaxations share."""

import numpy as np

from ..program import STRICT, Program
from ..weighted import Weighted


def add_carry_over(lp: Program, problem: Weighted, shipped: np.ndarray) -> None:
    """What a depot keeps is what it had, and what arrives, less what it ships."""
    if (arrived := problem.stock.arrived) is None:
        return
    kept, arriving = lp.add_columns(problem.stock.depot_cost, arrived), np.diff(arrived, axis=0, prepend=0.0)
    depot_stock = lp.add_rows(arriving, arriving)
    lp.put(depot_stock, [kept, shipped])
    lp.put(depot_stock[1:], kept[:-1], -1.0)


def add_receipts(lp: Program, problem: Weighted, delivered: np.ndarray) -> None:
    """The rules on all that a point has received so far. `storage` is the limit of that column."""
    stock = problem.stock
    if not stock.limits_receipts:
        return
    most = np.minimum(stock.most_received, problem.demand.sum(0) + stock.surplus)
    received, adds_up = lp.add_columns(0.0, most), lp.add_rows(np.zeros(most.shape), 0.0)
    lp.put(adds_up, received, -1.0)
    lp.put(adds_up, delivered)
    lp.put(adds_up[1:], received[:-1])
    if stock.point_cost.any():
        holding = lp.add_rows(upper=stock.used)
        lp.put(holding, received)
        lp.put(holding, lp.add_columns(stock.point_cost, (most - stock.used).clip(0)), -1.0)
    if stock.least_met:
        met, met_is_received = lp.add_columns(0.0, stock.used[-1]), lp.add_rows(np.zeros(most.shape[1]))
        lp.put(met_is_received, received[-1])
        lp.put(met_is_received, met, -1.0)
        min_met = lp.add_rows(lower=[stock.least_met])
        lp.put(min_met, met)
        lp.soften(min_met, STRICT)
