"""The best deliveries for fixed routes, as a circulation.

Goods flow root -> depot -> route -> point in that period -> the point's later periods -> root. The flow that
leaves a point's period is all that it has received so far, and earns the shortage that it prevents.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import DISUTILITY_KNOTS, DISUTILITY_SLOPES, Arrays
from ..compiled import Records, helper, hot, kernel
from ..tours import route_end
from .simplex import UNLIMITED, Graph, optimise, span

KNOTS = len(DISUTILITY_KNOTS)
SLOPE_STEPS = np.diff(DISUTILITY_SLOPES, prepend=0.0)
MOST_ARCS_PER_VISIT = 2 * KNOTS + 4
# Integer costs, far enough apart to rank promises first, then shortages, and only then shipping late.
PROMISE_WORTH = 2**42
TOP_WORTH = 2**32
HOLDING_COST = 1


class Worth(NamedTuple):
    """What preventing shortage earns in one period."""

    unit: float  # for each unit
    fairness: float  # for each point of disutility


class Deliveries(NamedTuple):
    """All [period, point]."""

    quantity: np.ndarray
    price: np.ndarray  # what one more unit on the point's route would be worth
    spare: np.ndarray  # the point's share of what its route could still deliver


class Order(NamedTuple):
    worth: Worth
    promised: np.ndarray  # [period, point]: a cumulative amount that must arrive whatever it is worth
    guess: np.ndarray  # [period, point]: quantities to start from, feasible or not
    ticks: float  # integer flow for each unit of goods
    cents: float  # integer cost for each unit of worth


class FlowTotals(NamedTuple):
    """Scratch, in ticks."""

    received: np.ndarray  # [period, point], cumulative, zeroed
    shipped: np.ndarray  # [depot]


@kernel
def solve_flow(
    data: Arrays, tours: Records, order: Order, graph: Graph, totals: FlowTotals, out: Deliveries
) -> None:
    periods, points = tours.shape
    arcs = 0
    for period in range(periods):
        arcs = _add_routes(data, period, tours[period], order, graph, totals, arcs)
    first_stock_arc = arcs
    for period in range(periods - 1, -1, -1):
        for point in range(points):
            if data.active[period, point]:
                arcs = _add_stock_arcs(
                    data, period, point, order, graph, totals.received[period, point], arcs
                )
    span(graph, arcs, first_stock_arc)
    optimise(graph, arcs)
    arcs = 0
    for period in range(periods):
        arcs = _read_period(data, period, tours[period], order, graph, out, arcs)


@hot
def _add_arc(graph: Graph, index: int, tail: int, head: int, cost: int, capacity: int, flow: int) -> int:
    arc = graph.arcs[index]
    arc.tail, arc.head, arc.cost, arc.flow = tail, head, cost, max(0, min(flow, capacity))
    arc.room = capacity - arc.flow
    return index + 1


@hot
def _point_node(data: Arrays, period: int, point: int) -> int:
    return 1 + period * data.need.shape[1] + point


@hot
def _route_node(data: Arrays, period: int, start: int) -> int:
    return data.need.size + _point_node(data, period, start)


@hot
def _depot_node(data: Arrays, period: int, depot: int) -> int:
    return 1 + 2 * data.need.size + period * len(data.rent) + depot


@hot
def _whole_ticks(amount: float, order: Order) -> int:
    return int(min(amount * order.ticks + 1e-3, UNLIMITED / 2))


@helper
def _add_routes(
    data: Arrays, period: int, tour: Records, order: Order, graph: Graph, totals: FlowTotals, arcs: int
) -> int:
    """For each route an arc to each stop and one from its depot; then an arc to each depot."""
    shipped, start = totals.shipped, 0
    for depot in range(len(shipped)):
        shipped[depot] = 0
    while start < len(tour) and tour[start].point >= 0:
        end, route, depot = route_end(tour, start), _route_node(data, period, start), int(tour[start].depot)
        capacity = _whole_ticks(data.capacity[int(tour[start].vehicle)], order)
        most, load = min(capacity, _whole_ticks(data.supply[period, depot], order) - shipped[depot]), 0
        for stop in tour[start:end]:
            amount = min(most - load, int(order.guess[period, stop.point] * order.ticks + 0.5))
            arcs = _add_arc(graph, arcs, route, _point_node(data, period, stop.point), 0, UNLIMITED, amount)
            totals.received[period, stop.point] = amount + (
                totals.received[period - 1, stop.point] if period else 0
            )
            load += amount
        arcs = _add_arc(graph, arcs, _depot_node(data, period, depot), route, 0, capacity, load)
        shipped[depot] += load
        start = end
    for depot in range(len(shipped)):
        supply = _whole_ticks(data.supply[period, depot], order)
        arcs = _add_arc(graph, arcs, 0, _depot_node(data, period, depot), 0, supply, shipped[depot])
    return arcs


@hot
def _add_stock_arcs(
    data: Arrays, period: int, point: int, order: Order, graph: Graph, received: int, arcs: int
) -> int:
    """One arc for each linear piece of the worth of cumulative deliveries."""
    tail = _point_node(data, period, point)
    continues = period + 1 < len(data.need) and data.active[period + 1, point]
    head = _point_node(data, period + 1, point) if continues else 0
    low = _whole_ticks(order.promised[period, point], order)
    if low > 0:
        arcs = _add_arc(graph, arcs, tail, head, -PROMISE_WORTH, low, received)
    for knot in range(KNOTS - 1, -1, -1):
        bend = _bend(data, period, point, knot, order)
        # With whole units a bend between two integers makes the unit across it a piece of its own.
        for high in (int(np.floor(bend)), int(np.ceil(bend))):
            if high > low:
                gain = 0.0
                for other in range(KNOTS):
                    covered = (_bend(data, period, point, other, order) - low) / (high - low)
                    step = order.worth.fairness * SLOPE_STEPS[other] / data.reference[period, point]
                    gain += (step + (order.worth.unit if other == 0 else 0.0)) * min(1.0, max(0.0, covered))
                cost = -int(np.ceil(gain * order.cents))
                arcs = _add_arc(graph, arcs, tail, head, cost, high - low, received - low)
                low = high
    return _add_arc(graph, arcs, tail, head, HOLDING_COST, UNLIMITED, received - low)


@hot
def _bend(data: Arrays, period: int, point: int, knot: int, order: Order) -> float:
    amount = data.need[period, point] - DISUTILITY_KNOTS[knot] * data.reference[period, point]
    return np.rint(amount * 1e9) / 1e9 if data.whole_units else np.rint(amount * order.ticks)


@helper
def _read_period(
    data: Arrays, period: int, tour: Records, order: Order, graph: Graph, out: Deliveries, arcs: int
) -> int:
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end = route_end(tour, start)
        price = graph.nodes[_route_node(data, period, start)].potential / order.cents
        spare = graph.arcs[arcs + end - start].room / order.ticks / (end - start)
        for stop in tour[start:end]:
            out.quantity[period, stop.point] = graph.arcs[arcs].flow / order.ticks
            out.price[period, stop.point], out.spare[period, stop.point] = max(0.0, price), spare
            arcs += 1
        start, arcs = end, arcs + 1
    return arcs + len(data.rent)
