"""The compiled pricing of sets of stops, each with its best load. Bit j of a set stands for point j.

A *fleet* is one period's vehicles of one type at one depot.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import cached

OFFERS = 8  # from each fleet
LOAD_PRICES = 5  # More rule out more sets, and take longer for each.


class Tours(NamedTuple):
    """Sets of stops. A fleet may drive those in its span, of which the last are too long to drive twice."""

    spans: np.ndarray  # [fleet, 3]: the first tour, the first long one, and the end
    points: np.ndarray
    cost: np.ndarray  # [tour, measure], of the driving
    duration: np.ndarray


class Lots(NamedTuple):
    """`cost[t, lot]` is by measure, for a unit that arrives in period t. The last t means never."""

    point: np.ndarray
    size: np.ndarray
    cost: np.ndarray
    deliverable: np.ndarray  # [period, lot]
    rows: np.ndarray


class Fleets(NamedTuple):
    """For each fleet, what limits its routes and the rows in which they have entries."""

    period: np.ndarray
    repeats: np.ndarray
    room: np.ndarray
    barred: np.ndarray  # the set of points at which it cannot call
    trip_row: np.ndarray
    load_row: np.ndarray
    stop_rows: np.ndarray  # [fleet, point, row]
    hours_row: np.ndarray
    per_time: np.ndarray  # the entry there, for a unit of a tour's duration
    long_row: np.ndarray


@cached
def best_routes(
    fleets: Fleets,
    in_use: np.ndarray,
    tours: Tours,
    driving: np.ndarray,
    lots: Lots,
    worth: np.ndarray,
    order: np.ndarray,
    duals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each fleet's least reduced cost or 0; its best routes' tours and costs; and their (route, row, entry).

    `driving` is each tour's weighted cost, or inf if it is ruled out. `worth` is [period, lot], for a unit,
    and `order` ranks each period's lots by it.
    """
    least, chosen, count = np.zeros(len(in_use)), np.zeros(OFFERS * len(in_use), np.int64), 0
    costs = np.zeros((len(chosen), lots.cost.shape[2]))
    entries = [(0.0, 0.0, 0.0)]  # Numba makes no array of an empty list.
    for fleet in np.flatnonzero(in_use):
        period, for_loading = fleets.period[fleet], duals[fleets.load_row[fleet]]
        paying = order[period, : np.count_nonzero(worth[period] + for_loading > 0)]
        values = worth[period][paying] + for_loading
        best, reduced = _best_tours(fleets, int(fleet), tours, driving, lots, paying, values, duals)
        least[fleet] = reduced[0]
        for tour in best[: np.count_nonzero(reduced)]:
            route, points, left = float(count), tours.points[tour], fleets.room[fleet]
            for measure in range(costs.shape[1]):
                costs[count, measure] = fleets.repeats[fleet] * tours.cost[tour, measure]
            for lot in paying:
                if points >> lots.point[lot] & 1 and left > 0:
                    amount = min(left, lots.size[lot])
                    left -= amount
                    entries.append((route, float(lots.rows[lot]), amount))
                    for measure in range(costs.shape[1]):
                        costs[count, measure] += amount * lots.cost[period, lot, measure]
            for point in range(fleets.stop_rows.shape[1]):
                if points >> point & 1:
                    for row in fleets.stop_rows[fleet, point]:
                        entries.append((route, float(row), 1.0))
            entries.append((route, float(fleets.trip_row[fleet]), 1.0))
            entries.append((route, float(fleets.load_row[fleet]), fleets.room[fleet] - left))
            if fleets.per_time[fleet]:
                hours = fleets.per_time[fleet] * tours.duration[tour]
                entries.append((route, float(fleets.hours_row[fleet]), hours))
                entries.append((route, float(fleets.long_row[fleet]), 1.0 * (tour >= tours.spans[fleet, 1])))
            chosen[count], count = tour, count + 1
    return least, chosen[:count], costs[:count], np.array(entries)[1:]


@cached
def _best_tours(
    fleets: Fleets,
    fleet: int,
    tours: Tours,
    driving: np.ndarray,
    lots: Lots,
    paying: np.ndarray,
    values: np.ndarray,
    duals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A tour's best load is a fractional knapsack of the `paying` lots. A ceiling spares most of those."""
    prizes, room = np.zeros(fleets.stop_rows.shape[1]), fleets.room[fleet]
    for stop in range(len(prizes)):
        for row in fleets.stop_rows[fleet, stop]:
            prizes[stop] += duals[row]
    half, point, size = len(prizes) // 2, lots.point[paying], lots.size[paying]
    earned, for_room = _most_earned(prizes, point, size, values, room)
    low, high = _subset_sums(earned[:half]), _subset_sums(earned[half:])
    first, first_long, end = tours.spans[fleet]
    barred, repeats, for_trip = fleets.barred[fleet], fleets.repeats[fleet], duals[fleets.trip_row[fleet]]
    for_time = duals[fleets.hours_row[fleet]] * fleets.per_time[fleet]
    for_long = duals[fleets.long_row[fleet]] if fleets.per_time[fleet] else 0.0
    best, reduced = np.zeros(OFFERS, np.int64), np.zeros(OFFERS)
    for tour in range(first, end):
        points = tours.points[tour]
        if points & barred or driving[tour] == np.inf:
            continue
        cost = repeats * driving[tour] - for_trip - for_time * tours.duration[tour]
        cost -= for_long * (tour >= first_long)
        a, b, most = points & (1 << half) - 1, points >> half, np.inf
        for price in range(LOAD_PRICES):
            most = min(most, low[a, price] + high[b, price] + for_room[price])
        if cost - most >= reduced[-1]:
            continue
        cost, left = cost - low[a, -1] - high[b, -1], room
        for lot in range(len(size)):
            amount = min(left, size[lot] * (points >> point[lot] & 1))
            cost, left = cost - amount * values[lot], left - amount
            if left <= 0:
                break
        for place in range(OFFERS):
            if cost < reduced[place]:
                cost, reduced[place], tour, best[place] = reduced[place], cost, best[place], tour
    return best, reduced


@cached
def _most_earned(
    prizes: np.ndarray, point: np.ndarray, size: np.ndarray, values: np.ndarray, room: float
) -> tuple[np.ndarray, np.ndarray]:
    """[point, price] and [price]: ceilings on what a set earns, if the first is summed over its points.

    At any price p for room, a load is worth at most p * room + what its lots are worth above p.
    The prices are those at which 1, 2, 4... loads are filled, and 0. A last column holds the prizes alone.
    """
    earned, for_room = np.zeros((len(prizes), LOAD_PRICES + 1)) + prizes.reshape(-1, 1), np.zeros(LOAD_PRICES)
    marginal, filled = 0, 0.0
    for column in range(LOAD_PRICES):
        enough = room * 2**column if column < LOAD_PRICES - 1 else np.inf
        while marginal < len(size) and filled + size[marginal] < enough:
            marginal, filled = marginal + 1, filled + size[marginal]
        price = values[marginal] if marginal < len(size) else 0.0
        for_room[column] = price * room
        for lot in range(marginal):
            earned[point[lot], column] += size[lot] * (values[lot] - price)
    return earned, for_room


@cached
def _subset_sums(rows: np.ndarray) -> np.ndarray:
    sums = np.zeros((1 << len(rows), rows.shape[1]))
    for bit in range(len(rows)):
        for subset in range(1 << bit):
            for column in range(rows.shape[1]):
                sums[subset + (1 << bit), column] = sums[subset, column] + rows[bit, column]
    return sums
