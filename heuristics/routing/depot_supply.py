"""What each depot offers to one period in each price band: `carry_over` and the depots' `holding_cost`."""

import numpy as np

from ...model.problem import Problem
from .market import OtherPeriods

MOST_SHIFTED = 0.5  # of another period's shipments, for each unit of flexibility


def supply_by_band(data: Problem, period: int, others: OtherPeriods, width: np.ndarray) -> np.ndarray:
    """[depot, band]. Carried stock can be taken from other periods, or left to them, at their prices."""
    if not data.carry_over:
        return np.repeat(data.supply[period, :, None], len(width), axis=1)
    shipped, prices = others.deliveries.shipped, others.deliveries.depot_price
    saved = others.worth.cost * data.depot_holding_cost * (len(shipped) - period)
    tops = width[::-1].cumsum()[::-1] - (others.rebate - saved)[:, None]

    def share_above(price: np.ndarray) -> np.ndarray:
        return ((tops - price[..., None]) / np.maximum(width, 1e-300)).clip(0, 1)

    free = (data.supply - shipped).cumsum(0)[period:].min(0).clip(0)
    offered = (shipped[period] + free)[:, None] * share_above(np.zeros(len(saved)))
    shifted = min(1.0, MOST_SHIFTED * others.flexibility) * shipped[..., None]
    rest = np.arange(len(shipped)) != period
    offered += (shifted[rest] * share_above(prices[rest])).sum(0)
    if period + 1 < len(shipped):
        offered -= shifted[period] * (share_above(np.zeros(len(saved))) - share_above(prices[period + 1]))
    return np.minimum(offered, data.supply[: period + 1].sum(0)[:, None])
