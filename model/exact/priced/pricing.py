"""Compiled loops over every route. A *fleet* is one period's vehicles of one type at one depot."""

from typing import NamedTuple

import numpy as np

from ...bounds.relaxations.subsets import subset_sums
from ...runtime.compiling import cached

OFFERS = 8  # from each fleet
LOAD_PRICES = 6
WORTH_ADDING = 2e-7  # twice what HiGHS takes for no gain


class Routes(NamedTuple):
    """Sorted by fleet: those of fleet f are first[f]:first[f + 1]. Bit j of `points` stands for point j."""

    column: np.ndarray  # in the routes formulation
    first: np.ndarray
    points: np.ndarray
    time: np.ndarray
    cost: np.ndarray
    room: np.ndarray  # [period, depot, type]


class Goods(NamedTuple):
    point: np.ndarray  # [lot]
    size: np.ndarray  # [lot]
    effect: np.ndarray  # [period, lot, cost or disutility]
    deliverable: np.ndarray  # [period, lot]


class Rows(NamedTuple):
    """The rows in which a route has entries."""

    trips: np.ndarray  # [period, depot, type]
    visit: np.ndarray  # [period, point]
    rent: np.ndarray  # [period, depot, point]: only a depot in use serves the point
    load: np.ndarray  # [period, depot]
    lot: np.ndarray  # [lot]
    objectives: int  # the first of three


class Offers(NamedTuple):
    """Room for the columns on offer, stored by column. `least` is each fleet's lowest reduced cost, or 0."""

    route: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    entries: np.ndarray
    least: np.ndarray


def new_offers(routes: Routes, goods: Goods, points: int) -> Offers:
    columns = OFFERS * routes.room.size
    entries = columns * (len(goods.size) + 2 * points + 5)
    places = np.zeros(columns, np.int64), np.zeros(columns + 1, np.int32), np.zeros(entries, np.int32)
    return Offers(*places, np.zeros(entries), np.zeros(routes.room.size))


@cached
def price(
    routes: Routes,
    goods: Goods,
    rows: Rows,
    allowed: np.ndarray,
    duals: np.ndarray,
    scales: np.ndarray,
    offers: Offers,
) -> int:
    """Fills `offers` with each fleet's best routes, each with its best load, and counts them."""
    periods, depots, types = routes.room.shape
    weights, count = -duals[rows.objectives : rows.objectives + 3] * scales, 0
    for t in range(periods):
        worth = duals[rows.lot] - weights[1] * goods.effect[t, :, 0] - weights[2] * goods.effect[t, :, 1]
        order = np.argsort(-worth)
        order = order[goods.deliverable[t][order]]
        for i in range(depots):
            values = worth[order] + duals[rows.load[t, i]]
            lots, values = order[values > 0], values[values > 0]
            rewards = duals[rows.visit[t]] + duals[rows.rent[t, i]]
            for k in range(types):
                fleet, room = (t * depots + i) * types + k, routes.room[t, i, k]
                best, costs = _best_routes(
                    routes,
                    fleet,
                    allowed,
                    weights,
                    duals[int(rows.trips[t, i, k])],
                    rewards,
                    goods,
                    lots,
                    values,
                )
                offers.least[fleet] = costs[0]
                for n in range(OFFERS):
                    if costs[n] < -WORTH_ADDING:
                        _offer(routes, best[n], (t, i, k), goods, lots, room, rows, scales, offers, count)
                        count += 1
    return count


@cached
def _best_routes(
    routes: Routes,
    fleet: int,
    allowed: np.ndarray,
    weights: np.ndarray,
    trip_reward: float,
    rewards: np.ndarray,
    goods: Goods,
    lots: np.ndarray,
    values: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """With a price on room, a route's worth is at most a sum over its points, which rules most routes out."""
    room, low_bits = routes.room.ravel()[fleet], len(rewards) // 2
    bits, sizes = 1 << goods.point[lots], goods.size[lots]
    # Column 0 holds the rewards alone.
    gains, for_room = np.empty((len(rewards), LOAD_PRICES + 1)), np.zeros(LOAD_PRICES + 1)
    for p in range(LOAD_PRICES + 1):
        gains[:, p] = rewards
        room_price = values[len(lots) * (p - 1) // LOAD_PRICES] if p > 1 and len(lots) else 0.0
        for n in range(len(lots) if p else 0):
            gains[goods.point[lots[n]], p] += sizes[n] * max(0.0, values[n] - room_price)
        for_room[p] = room * room_price
    low, high = subset_sums(gains[:low_bits]), subset_sums(gains[low_bits:])
    best, costs = np.zeros(OFFERS, np.int64), np.zeros(OFFERS)
    for route in range(routes.first[fleet], routes.first[fleet + 1]):
        if not allowed[route]:
            continue
        points = routes.points[route]
        a, b = points & (1 << low_bits) - 1, points >> low_bits
        cost = weights[0] * routes.time[route] + weights[1] * routes.cost[route] - trip_reward
        most = np.inf
        for p in range(1, LOAD_PRICES + 1):
            most = min(most, low[a, p] + high[b, p] + for_room[p])
        if cost - most >= costs[-1]:
            continue
        cost, left = cost - low[a, 0] - high[b, 0], room
        for n in range(len(lots)):
            if points & bits[n]:
                cost -= min(left, sizes[n]) * values[n]
                left -= sizes[n]
                if left <= 0:
                    break
        for n in range(OFFERS):
            if cost < costs[n]:
                cost, costs[n], route, best[n] = costs[n], cost, best[n], route
    return best, costs


@cached
def _offer(
    routes: Routes,
    route: int,
    fleet: tuple[int, int, int],
    goods: Goods,
    lots: np.ndarray,
    room: float,
    rows: Rows,
    scales: np.ndarray,
    offers: Offers,
    number: int,
) -> None:
    (t, i, k), points, end = fleet, routes.points[route], offers.starts[number]
    left, cost, disutility = room, routes.cost[route], 0.0
    end = _put(offers, end, rows.trips[t, i, k], 1.0)
    for j in range(rows.visit.shape[1]):
        if points >> j & 1:
            end = _put(offers, _put(offers, end, rows.visit[t, j], 1.0), rows.rent[t, i, j], 1.0)
    for lot in lots:
        if points >> goods.point[lot] & 1 and left > 0:
            amount = min(left, goods.size[lot])
            left, end = left - amount, _put(offers, end, int(rows.lot[lot]), float(amount))
            cost += amount * goods.effect[t, lot, 0]
            disutility += amount * goods.effect[t, lot, 1]
    end = _put(offers, end, rows.load[t, i], float(room - left))
    for n, value in enumerate((routes.time[route], cost, disutility)):
        end = _put(offers, end, rows.objectives + n, scales[n] * value)
    offers.route[number], offers.starts[number + 1] = route, end


@cached
def _put(offers: Offers, place: int, row: int, entry: float) -> int:
    offers.rows[place], offers.entries[place] = row, entry
    return place + (entry != 0)
