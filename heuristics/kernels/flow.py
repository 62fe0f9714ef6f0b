"""The best deliveries for fixed routes, as a circulation.

Goods flow root -> depot -> route -> point in that period -> the point's later periods -> root. The flow that
leaves a point's period is all that it has received so far, and earns the shortage that it prevents.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import DISUTILITY_KNOTS, DISUTILITY_SLOPES, Arrays
from .compiled import helper, hot, kernel
from .simplex import NONE, UNLIMITED, Graph, grow_leaf, optimise, plant_root
from .tours import route_end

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


class Scale(NamedTuple):
    ticks: float  # integer flow for each unit of goods
    worth: float  # integer cost for each unit of worth
    promise: int


@kernel
def solve_flow(
    data: Arrays,
    tours: np.ndarray,
    worth: Worth,
    promised: np.ndarray,
    scale: Scale,
    graph: Graph,
    out: Deliveries,
) -> None:
    """`promised[period, point]` is a cumulative amount that must arrive whatever it is worth."""
    periods, points = tours.shape
    plant_root(graph)
    # The first arcs feed the point nodes, one each, so that quantities are easy to read back.
    arcs = periods * points
    for visit in range(arcs):
        _add_arc(graph, visit, 0, 0, 0, 0)
    for period in range(periods - 1, -1, -1):
        for point in range(points):
            if data.active[period, point]:
                arcs = _add_stock_arcs(
                    data, period, point, worth, promised[period, point], scale, graph, arcs
                )
    for period in range(periods):
        arcs = _add_routes(data, period, tours[period], scale, graph, arcs)
    optimise(graph, arcs)
    for period in range(periods):
        _read_period(data, period, tours[period], scale, graph, out)


@hot
def _add_arc(graph: Graph, index: int, tail: int, head: int, cost: int, room: int) -> int:
    arc = graph.arcs[index]
    arc.tail, arc.head, arc.cost, arc.room, arc.flow = tail, head, cost, room, 0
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
def _whole_ticks(amount: float, scale: Scale) -> int:
    return int(amount * scale.ticks + 1e-3)


@helper
def _add_stock_arcs(
    data: Arrays,
    period: int,
    point: int,
    worth: Worth,
    promised: float,
    scale: Scale,
    graph: Graph,
    arcs: int,
) -> int:
    """One arc for each linear piece of the worth of cumulative deliveries."""
    tail, first = _point_node(data, period, point), arcs
    continues = period + 1 < len(data.need) and data.active[period + 1, point]
    head = _point_node(data, period + 1, point) if continues else 0
    low = _whole_ticks(promised, scale)
    if low > 0:
        arcs = _add_arc(graph, arcs, tail, head, -scale.promise, low)
    for knot in range(KNOTS - 1, -1, -1):
        bend = _bend(data, period, point, knot, scale)
        # With whole units a bend between two integers makes the unit across it a piece of its own.
        for high in (int(np.floor(bend)), int(np.ceil(bend))):
            if high > low:
                gain = 0.0
                for other in range(KNOTS):
                    covered = (_bend(data, period, point, other, scale) - low) / (high - low)
                    step = worth.fairness * SLOPE_STEPS[other] / data.reference[period, point]
                    gain += (step + (worth.unit if other == 0 else 0.0)) * min(1.0, max(0.0, covered))
                arcs = _add_arc(graph, arcs, tail, head, -int(np.ceil(gain * scale.worth)), high - low)
                low = high
    arcs = _add_arc(graph, arcs, tail, head, HOLDING_COST, UNLIMITED)
    grow_leaf(graph, first)
    return arcs


@hot
def _bend(data: Arrays, period: int, point: int, knot: int, scale: Scale) -> float:
    amount = data.need[period, point] - DISUTILITY_KNOTS[knot] * data.reference[period, point]
    return np.rint(amount * 1e9) / 1e9 if data.whole_units else np.rint(amount * scale.ticks)


@helper
def _add_routes(data: Arrays, period: int, tour: np.ndarray, scale: Scale, graph: Graph, arcs: int) -> int:
    for depot in range(len(data.rent)):
        graph.nodes[_depot_node(data, period, depot)].parent = NONE
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end, route = route_end(tour, start), _route_node(data, period, start)
        keenest = _point_node(data, period, tour[start].point)
        for position in range(start, end):
            node = _point_node(data, period, tour[position].point)
            _add_arc(graph, node - 1, route, node, 0, UNLIMITED)
            if graph.nodes[node].potential > graph.nodes[keenest].potential:
                keenest = node
        grow_leaf(graph, keenest - 1)
        depot = _depot_node(data, period, tour[start].depot)
        capacity = _whole_ticks(data.capacity[tour[start].vehicle], scale)
        if capacity > 0:
            arcs = _add_arc(graph, arcs, depot, route, 0, capacity)
            if graph.nodes[depot].parent == NONE:
                grow_leaf(graph, arcs - 1)
                supply = min(data.supply[period, tour[start].depot], UNLIMITED / 2 / scale.ticks)
                arcs = _add_arc(graph, arcs, 0, depot, 0, _whole_ticks(supply, scale))
        start = end
    return arcs


@helper
def _read_period(
    data: Arrays, period: int, tour: np.ndarray, scale: Scale, graph: Graph, out: Deliveries
) -> None:
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end, load = route_end(tour, start), 0.0
        price = graph.nodes[_route_node(data, period, start)].potential / scale.worth
        for position in range(start, end):
            point = tour[position].point
            out.quantity[period, point] = graph.arcs[_point_node(data, period, point) - 1].flow / scale.ticks
            out.price[period, point] = max(0.0, price)
            load += out.quantity[period, point]
        for position in range(start, end):
            out.spare[period, tour[position].point] = (data.capacity[tour[start].vehicle] - load) / (
                end - start
            )
        start = end
