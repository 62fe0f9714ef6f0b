"""The best deliveries for fixed routes, as a circulation.

Goods flow root -> depot -> route -> point in that period -> the point's later periods -> root. The flow that
leaves a point's period is all that it has received so far, and earns the shortage that it prevents. With
`carry_over` a depot also passes goods to its next period. With `min_met` the goods that count as met return
through one node, whose arc to the root pays for the floor before anything else.
"""

import threading
from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, helper, hot, kernel
from ..tours import load_column, route_end
from .simplex import ARC, NODE, UNLIMITED, Graph, optimise, span

# Integer costs, far enough apart to rank the floor first, then promises, then the objectives, and only
# then shipping late.
FLOOR_WORTH, PROMISE_WORTH, TOP_WORTH = 2**52, 2**45, 2**35
EARLINESS = 1
ROOT, MET_NODE = 0, 1
_scratch = threading.local()


class FlowNetwork(NamedTuple):
    pieces: Records  # [period, point, piece], see curves.py
    active: np.ndarray  # [period, point]
    supply: np.ndarray  # [period, depot]
    capacity: np.ndarray  # [vehicle type]
    holding_cost: np.ndarray  # [depot]
    carry_over: bool
    split_deliveries: bool
    ticks: float  # integer flow for each unit of goods
    taken: np.ndarray  # [period, position of a route's first stop]: room that loads outside this flow take up
    horizon: int  # the periods from the first to the end of the plan


class Worth(NamedTuple):
    """Weights on the fields of a piece."""

    cost: float
    disutility: float
    met: float = 0.0


class Deliveries(NamedTuple):
    quantity: np.ndarray  # [period, point]
    loads: np.ndarray  # see tours.load_column
    price: np.ndarray  # [period, point]: what one more unit on its route would be worth; inf if unvisited
    spare: np.ndarray  # [period, point]: its share of what its route could still carry
    shipped: np.ndarray  # [period, depot]
    depot_price: np.ndarray  # [period, depot]: what one more unit of supply would be worth
    floor_price: np.ndarray  # [1]: what the last unit of the floor costs


class FlowRequest(NamedTuple):
    worth: Worth
    promised: np.ndarray  # [period, point]: a cumulative amount that must arrive whatever it is worth
    floor: float  # the goods that must count as met, as far as the routes allow
    guess: np.ndarray  # [period, point]: quantities to start from, feasible or not
    cost_scale: float  # integer cost for each unit of worth


class FlowTotals(NamedTuple):
    """Scratch, in ticks."""

    received: np.ndarray  # [period, point]
    shipped: np.ndarray  # [period, depot]
    left: np.ndarray  # [depot]
    met: np.ndarray  # [1]


@kernel
def solve_flow(
    net: FlowNetwork, tours: Records, request: FlowRequest, graph: Graph, totals: FlowTotals, out: Deliveries
) -> None:
    periods, points = net.active.shape
    arcs = totals.met[0] = 0
    for period in range(periods):
        arcs = _add_routes(net, period, tours[period], request, graph, totals, arcs)
    first_point_arc = arcs = _add_depots(net, graph, totals, arcs)
    arcs += 2
    for period in range(periods - 1, -1, -1):
        for point in range(points):
            if net.active[period, point]:
                arcs = _add_point(net, period, point, request, graph, totals, arcs)
    floor = int(np.ceil(request.floor * net.ticks - 1e-7))
    _add_arc(graph, first_point_arc, MET_NODE, ROOT, -FLOOR_WORTH, floor, totals.met[0])
    _add_arc(graph, first_point_arc + 1, MET_NODE, ROOT, 0, UNLIMITED, totals.met[0] - floor)
    span(graph, arcs, first_point_arc)
    optimise(graph, arcs)
    arcs, out.floor_price[0] = 0, graph.nodes[MET_NODE].potential / request.cost_scale
    for period in range(periods):
        arcs = _read_period(net, period, tours[period], request, graph, out, arcs)


@hot
def _add_arc(graph: Graph, index: int, tail: int, head: int, cost: int, capacity: int, flow: int) -> int:
    arc = graph.arcs[index]
    arc.tail, arc.head, arc.cost, arc.flow = tail, head, cost, max(0, min(flow, capacity))
    arc.room = capacity - arc.flow
    return index + 1


@hot
def _point_node(net: FlowNetwork, period: int, point: int) -> int:
    return 2 + period * net.active.shape[1] + point


@hot
def _depot_node(net: FlowNetwork, period: int, depot: int) -> int:
    return 2 + net.active.size + period * net.supply.shape[1] + depot


@hot
def _route_node(net: FlowNetwork, period: int, tour: Records, start: int) -> int:
    return 2 + net.active.size + net.supply.size + period * len(tour) + start


@hot
def _whole_ticks(amount: float, net: FlowNetwork) -> int:
    return int(min(amount * net.ticks + 1e-3, UNLIMITED / 2))


@hot
def _nearest_ticks(amount: float, net: FlowNetwork) -> int:
    return int(min(np.rint(amount * net.ticks), UNLIMITED / 2))


@hot
def _add_routes(
    net: FlowNetwork,
    period: int,
    tour: Records,
    request: FlowRequest,
    graph: Graph,
    totals: FlowTotals,
    arcs: int,
) -> int:
    """For each route an arc to each stop, and one from its depot."""
    received, left, start = totals.received, totals.left, 0
    for depot in range(len(left)):
        kept = min(left[depot], UNLIMITED // 2) if period and net.carry_over else 0
        left[depot], totals.shipped[period, depot] = (kept + _whole_ticks(net.supply[period, depot], net), 0)
    for point in range(received.shape[1]):
        received[period, point] = 0
    while start < len(tour) and tour[start].point >= 0:
        end, depot = route_end(tour, start), int(tour[start].depot)
        route = _route_node(net, period, tour, start)
        capacity = _whole_ticks(max(0.0, net.capacity[tour[start].vehicle] - net.taken[period, start]), net)
        most, load = min(capacity, left[depot]), 0
        for stop in tour[start:end]:
            wanted = int(request.guess[period, stop.point] * net.ticks + 0.5) - received[period, stop.point]
            amount = max(0, min(most - load, wanted))
            arcs = _add_arc(graph, arcs, route, _point_node(net, period, stop.point), 0, UNLIMITED, amount)
            received[period, stop.point] += amount
            load += amount
        saved = int(np.rint(request.worth.cost * net.holding_cost[depot] * request.cost_scale))
        cost = -saved * (net.horizon - period)
        arcs = _add_arc(graph, arcs, _depot_node(net, period, depot), route, cost, capacity, load)
        left[depot] -= load
        totals.shipped[period, depot] += load
        start = end
    for point in range(received.shape[1] if period else 0):
        full = _nearest_ticks(net.pieces[period - 1, point, -1].end, net)
        received[period, point] += min(received[period - 1, point], full)
    return arcs


@hot
def _add_depots(net: FlowNetwork, graph: Graph, totals: FlowTotals, arcs: int) -> int:
    for depot in range(net.supply.shape[1]):
        owed = 0
        for period in range(len(net.supply) - 1, -1, -1):
            node, supply = (_depot_node(net, period, depot), _whole_ticks(net.supply[period, depot], net))
            owed += totals.shipped[period, depot]
            arcs = _add_arc(graph, arcs, ROOT, node, 0, supply, owed)
            owed = max(0, owed - supply)
            if period and net.carry_over:
                arcs = _add_arc(graph, arcs, _depot_node(net, period - 1, depot), node, 0, UNLIMITED, owed)
    return arcs


@hot
def _add_point(
    net: FlowNetwork,
    period: int,
    point: int,
    request: FlowRequest,
    graph: Graph,
    totals: FlowTotals,
    arcs: int,
) -> int:
    """One arc for each straight piece of the worth of cumulative deliveries."""
    tail, received = _point_node(net, period, point), totals.received[period, point]
    continues = period + 1 < len(net.active) and net.active[period + 1, point]
    onward = _point_node(net, period + 1, point) if continues else ROOT
    promised, low = _whole_ticks(request.promised[period, point], net), 0
    for piece in net.pieces[period, point]:
        gain = (
            request.worth.cost * piece.cost + request.worth.disutility * piece.disutility
        ) * request.cost_scale
        cost = -int(np.ceil(gain)) if gain > 0 else int(np.rint(-gain)) + EARLINESS
        head, end = MET_NODE if piece.met > 0 else onward, _nearest_ticks(piece.end, net)
        for high, bonus in ((min(end, promised), PROMISE_WORTH), (end, 0)):
            if high > low:
                arcs = _add_arc(graph, arcs, tail, head, cost - bonus, high - low, received - low)
                totals.met[0] += graph.arcs[arcs - 1].flow * (head == MET_NODE)
                low = high
    if low < UNLIMITED // 2:
        # A guess may overfill the point. The excess is thrown away at a loss, so the optimum has none.
        arcs = _add_arc(graph, arcs, tail, ROOT, PROMISE_WORTH, UNLIMITED, received - low)
    return arcs


@helper
def _read_period(
    net: FlowNetwork,
    period: int,
    tour: Records,
    request: FlowRequest,
    graph: Graph,
    out: Deliveries,
    arcs: int,
) -> int:
    for point in range(out.quantity.shape[1]):
        out.quantity[period, point], out.price[period, point], out.spare[period, point] = 0.0, np.inf, 0.0
    for depot in range(out.shipped.shape[1]):
        price = graph.nodes[_depot_node(net, period, depot)].potential / request.cost_scale
        out.shipped[period, depot], out.depot_price[period, depot] = 0.0, max(0.0, price)
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end = route_end(tour, start)
        trip = graph.arcs[arcs + end - start]
        price = max(trip.cost, graph.nodes[trip.head].potential) / request.cost_scale
        for position in range(start, end):
            point, load = tour[position].point, graph.arcs[arcs].flow / net.ticks
            out.quantity[period, point] += load
            out.loads[period, load_column(net.split_deliveries, tour, position)] = load
            out.price[period, point] = min(out.price[period, point], price)
            out.spare[period, point] += trip.room / net.ticks / (end - start)
            arcs += 1
        out.shipped[period, tour[start].depot] += trip.flow / net.ticks
        start, arcs = end, arcs + 1
    return arcs


def workspace(net: FlowNetwork) -> tuple[Graph, FlowTotals, Deliveries]:
    """This thread's scratch, and fresh arrays for a result."""
    visits, depots, stops = net.active, net.supply, net.taken
    if getattr(_scratch, "shapes", None) != (shapes := (net.pieces.shape, depots.shape, stops.shape)):
        arcs = 2 + net.pieces.size + 2 * (visits.size + stops.size + depots.size)
        nodes = 2 + visits.size + depots.size + stops.size
        _scratch.graph = Graph(np.empty(arcs, ARC), np.empty(nodes, NODE), np.empty((arcs, 2), np.int32))
        totals = visits.shape, depots.shape, depots.shape[1], 1
        _scratch.totals = FlowTotals(*(np.empty(shape, np.int64) for shape in totals))
        _scratch.shapes = shapes
    quantity, price, spare = np.zeros(visits.shape), np.empty(visits.shape), np.empty(visits.shape)
    loads = np.zeros(stops.shape) if net.split_deliveries else quantity
    by_depot = np.empty(depots.shape), np.empty(depots.shape)
    return _scratch.graph, _scratch.totals, Deliveries(quantity, loads, price, spare, *by_depot, np.empty(1))


def solved(net: FlowNetwork, tours: np.ndarray, request: FlowRequest) -> Deliveries:
    graph, totals, deliveries = workspace(net)
    solve_flow(net, tours, request, graph, totals, deliveries)
    return deliveries
