"""Compiled loops over every subset of the points. Bit j of a subset stands for point j."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...runtime.compiling import cached

LOAD_PRICES = 4


class Lots(NamedTuple):
    """What a vehicle could carry, the most valuable per unit first."""

    point: np.ndarray
    size: np.ndarray
    value: np.ndarray


@cached
def cheapest_tours(leg_cost: np.ndarray, depots: int) -> np.ndarray:
    """[depot, subset]: the cost of the best round trip through exactly these points, by Held and Karp."""
    points = len(leg_cost) - depots
    into = leg_cost[depots:, depots:].T.copy()
    tours = np.full((depots, 1 << points), np.inf)
    paths = np.full((1 << points, points), np.inf)  # [subset, last point]
    for depot in range(depots):
        for subset in range(1, 1 << points):
            for last in range(points):
                if not subset >> last & 1:
                    continue
                before = subset ^ (1 << last)
                best = np.inf if before else leg_cost[depot, depots + last]
                for previous in range(points):
                    best = min(best, paths[before, previous] + into[last, previous])
                paths[subset, last] = best
                tours[depot, subset] = min(tours[depot, subset], best + leg_cost[depots + last, depot])
    return tours


@cached
def best_routes(
    tours: np.ndarray, repeats: float, fixed: float, prizes: np.ndarray, lots: Lots, capacity: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, the route of least negative reduced cost among those whose highest point it is.

    A route's reduced cost is repeats * tour + fixed - its points' prizes - the value of its best load.
    Returns the reduced costs (0 where none is negative), the subsets, and the loads as [route, lot].
    """
    points = len(prizes)
    reduced, subsets = np.zeros(points), np.zeros(points, np.int64)
    loads = np.zeros((points, len(lots.size)))
    half = points // 2
    low, high = _optimistic_earnings(prizes, lots, capacity, half)
    for top in range(points):
        for subset in range(1 << top, 2 << top):
            cost = repeats * tours[subset] + fixed
            first, second = subset & ((1 << half) - 1), subset >> half
            earnings = np.inf
            for price in range(LOAD_PRICES):
                earnings = min(earnings, low[first, price] + high[second, price])
            if cost - earnings < reduced[top]:
                cost -= low[first, LOAD_PRICES] + high[second, LOAD_PRICES]
                cost -= _fill(subset, lots, capacity, loads[top])
                if cost < reduced[top]:
                    reduced[top], subsets[top] = cost, subset
        loads[top] = 0.0
        _fill(subsets[top], lots, capacity, loads[top])
    return reduced, subsets, loads


@partial(cached, inline="always")
def _fill(subset: int, lots: Lots, room: float, load: np.ndarray) -> float:
    value = 0.0
    for lot in range(len(lots.size)):
        load[lot] = min(room, lots.size[lot] * (subset >> lots.point[lot] & 1))
        value += load[lot] * lots.value[lot]
        room -= load[lot]
        if room <= 0:
            break
    return value


@cached
def _optimistic_earnings(
    prizes: np.ndarray, lots: Lots, capacity: float, half: int
) -> tuple[np.ndarray, np.ndarray]:
    """Two tables, for the low and the high bits, that add up to ceilings on what a subset can earn.

    At any price p for room, a load is worth at most p * capacity + what its lots are worth above p.
    Each column but the last takes one such price. The last holds the prizes alone.
    """
    earnings = np.zeros((len(prizes), LOAD_PRICES + 1)) + prizes.reshape(-1, 1)
    room = np.zeros(LOAD_PRICES + 1)
    filled = np.cumsum(lots.size)
    for column in range(LOAD_PRICES):
        marginal = (
            np.searchsorted(filled, capacity * 2.0**column) if column < LOAD_PRICES - 1 else len(filled)
        )
        price = lots.value[marginal] if marginal < len(filled) else 0.0
        room[column] = price * capacity
        for lot in range(marginal):
            earnings[lots.point[lot], column] += lots.size[lot] * (lots.value[lot] - price)
    return subset_sums(earnings[:half]) + room, subset_sums(earnings[half:])


@cached
def subset_sums(rows: np.ndarray) -> np.ndarray:
    sums = np.zeros((1 << len(rows), rows.shape[1]))
    for bit in range(len(rows)):
        for subset in range(1 << bit):
            for column in range(rows.shape[1]):
                sums[subset + (1 << bit), column] = sums[subset, column] + rows[bit, column]
    return sums
