"""What the depots ship, and what `carry_over` lets them ship in some periods when the others are fixed."""

import numpy as np

from .flow import Network


def shipments(network: Network, tours: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """[period, depot]"""
    points, (periods, depots) = tours["point"], network.supply.shape
    carried = (loads if network.split_deliveries else np.take_along_axis(loads, points, 1)) * (points >= 0)
    cells = tours["depot"] + depots * np.arange(periods)[:, None]
    return np.bincount(cells.ravel(), carried.ravel(), periods * depots).reshape(periods, depots)


def stock_for(supply: np.ndarray, shipped: np.ndarray, span: slice) -> np.ndarray:
    """[period of the span, depot]: the most that it can ship so far, beyond what is `shipped` already."""
    return np.minimum.accumulate((supply - shipped).cumsum(0)[::-1])[::-1][span].clip(0)
