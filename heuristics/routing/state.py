"""One period's routes as linked lists, with a running cost and an undo journal.

Every move is made of two steps, `detach` and `attach`, which price exactly the arcs that they change. That
keeps all moves right on one-way, non-metric and missing roads.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import Records, helper, hot
from ..tours import put_stop


def _record(integers: str, floats: str = "") -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# Nodes are the points, then one for each route, which stands for its depot and closes the ring.
NODE = _record("next previous route site", "onward")
ROUTE = _record("depot vehicle size rank seen", "capacity loss")
DEPOT = _record("routes allowed", "rent departure supply")
VEHICLE = _record("free", "fixed_cost capacity")
CHANGE = _record("point after route depot vehicle")
WAITING = _record("point", "key")
TALLY = _record("routes changes waiting clock", "cost loss softness")
ABSENT = -1


class Roads(NamedTuple):
    distance: np.ndarray
    distance_to: np.ndarray  # the transpose: the arcs into a site are read from one row, which stays in cache
    travel_time: np.ndarray
    neighbours: np.ndarray  # [point, rank], the point itself first
    per_distance: float  # above 0, so that a missing road stays infinite
    per_time: float  # 0 when time is proportional to distance and folded into per_distance
    no_road: float  # dearer than any plan that keeps to the roads


class Routing(NamedTuple):
    roads: Roads
    nodes: Records  # `onward` is the cost of the arc to `next`
    routes: Records
    ranking: np.ndarray  # routes in use first, then the free ones; `rank` points back
    depots: Records
    vehicles: Records
    wanted: np.ndarray  # [point, band], see market.py; one extra row is scratch
    width: np.ndarray  # [band]
    route_wants: np.ndarray  # [route, band]
    depot_wants: np.ndarray  # [depot, band], after the vehicles' capacities
    journal: Records
    waiting: Records  # the points taken out
    tally: Records  # one record; `loss` is the worth of what is wanted but cannot be carried


@hot
def arc(state: Routing, origin: int, destination: int) -> float:
    roads = state.roads
    cost = roads.per_distance * roads.distance[np.uint64(origin), np.uint64(destination)]
    if roads.per_time > 0:
        cost += roads.per_time * roads.travel_time[np.uint64(origin), np.uint64(destination)]
    return min(cost, roads.no_road)


@hot
def arc_into(state: Routing, destination: int, origin: int) -> float:
    roads = state.roads
    cost = roads.per_distance * roads.distance_to[np.uint64(destination), np.uint64(origin)]
    if roads.per_time > 0:
        cost += roads.per_time * roads.travel_time[np.uint64(origin), np.uint64(destination)]
    return min(cost, roads.no_road)


@hot
def ring(state: Routing, route: int) -> int:
    return len(state.roads.neighbours) + route


@hot
def is_point(state: Routing, node: int) -> bool:
    return node < len(state.roads.neighbours)


@hot
def detour(state: Routing, site: int, after: int) -> float:
    node = state.nodes[np.uint64(after)]
    return (
        arc_into(state, site, node.site)
        + arc(state, site, state.nodes[np.uint64(node.next)].site)
        - node.onward
    )


@hot
def opening_cost(state: Routing, depot: int, vehicle: int) -> float:
    home = state.depots[depot]
    return state.vehicles[vehicle].fixed_cost + home.departure + (0.0 if home.routes else home.rent)


@hot
def added_loss(state: Routing, point: int, route: int, depot: int, capacity: float) -> float:
    """The worth of the part of this point's wants that the route or its depot could not carry."""
    supply, loss = state.depots[depot].supply, 0.0
    for band in range(len(state.width)):
        wanted = state.wanted[np.uint64(point), band]
        room = min(
            capacity - state.route_wants[np.uint64(route), band],
            supply - state.depot_wants[np.uint64(depot), band],
        )
        loss += state.width[band] * max(0.0, wanted - max(0.0, room))
    return loss


@hot
def free_route(state: Routing) -> int:
    return int(state.ranking[state.tally[0].routes])


@hot
def assign(state: Routing, index: int, depot: int, vehicle: int) -> int:
    """Give an empty route its depot and vehicle, and return the node to attach its first stop after."""
    route = state.routes[index]
    route.depot, route.vehicle, route.capacity = depot, vehicle, state.vehicles[vehicle].capacity
    state.nodes[ring(state, index)].site = depot
    return ring(state, index)


@hot
def attach(state: Routing, point: int, after: int) -> None:
    nodes, tally = state.nodes, state.tally[0]
    node, before = nodes[point], nodes[after]
    route = state.routes[before.route]
    _record_change(state, point, ABSENT, before.route)
    if route.size == 0:
        tally.cost += opening_cost(state, route.depot, route.vehicle)
        _count_route(state, before.route, 1)
    tally.loss += added_loss(state, point, before.route, route.depot, route.capacity)
    _add_wants(state, point, before.route, 1.0)
    route.size += 1
    node.route, node.previous, node.next = before.route, after, before.next
    nodes[node.next].previous = before.next = point
    tally.cost -= before.onward
    before.onward, node.onward = (
        arc_into(state, node.site, before.site),
        arc(state, node.site, nodes[node.next].site),
    )
    tally.cost += before.onward + node.onward


@hot
def detach(state: Routing, point: int) -> None:
    nodes, tally = state.nodes, state.tally[0]
    node = nodes[point]
    before, route = nodes[node.previous], state.routes[node.route]
    _record_change(state, point, node.previous, node.route)
    before.next, nodes[node.next].previous = node.next, node.previous
    tally.cost -= before.onward + node.onward
    before.onward = arc(state, before.site, nodes[node.next].site)
    tally.cost += before.onward
    route.size -= 1
    _add_wants(state, point, node.route, -1.0)
    tally.loss -= added_loss(state, point, node.route, route.depot, route.capacity)
    if route.size == 0:
        _count_route(state, node.route, -1)
        tally.cost -= opening_cost(state, route.depot, route.vehicle)
    node.route = ABSENT


@helper
def take_out(state: Routing, node: int, count: int, forward: bool) -> int:
    """Move up to `count` stops in a row to the waiting list, stopping at the depot. Returns the next node."""
    while count > 0 and is_point(state, node):
        following = state.nodes[node].next if forward else state.nodes[node].previous
        detach(state, node)
        wait(state, node)
        node, count = following, count - 1
    return node


@hot
def wait(state: Routing, point: int) -> None:
    state.waiting[state.tally[0].waiting].point = point
    state.tally[0].waiting += 1


@helper
def put_back(state: Routing, first: int, end: int, after: int) -> int:
    """Attach waiting points in their order, and return the last."""
    for index in range(first, end):
        attach(state, state.waiting[index].point, after)
        after = state.waiting[index].point
    return after


@helper
def undo(state: Routing) -> None:
    """Take back the journal's changes. The steps that do so write behind it, and are dropped."""
    for index in range(state.tally[0].changes - 1, -1, -1):
        change = state.journal[index]
        if change.after == ABSENT:
            detach(state, change.point)
        else:
            if state.routes[change.route].size == 0:
                assign(state, change.route, change.depot, change.vehicle)
            attach(state, change.point, change.after)
    state.tally[0].changes = 0


@helper
def export(state: Routing, tour: Records) -> None:
    position = 0
    for rank in range(state.tally[0].routes):
        route, node = state.routes[state.ranking[rank]], ring(state, state.ranking[rank])
        for stop in range(route.size):
            node = state.nodes[node].next
            put_stop(tour, position, node, route.depot, route.vehicle, stop == 0)
            position += 1
    for padding in range(position, len(tour)):
        tour[padding].point = -1


@hot
def _record_change(state: Routing, point: int, after: int, route: int) -> None:
    change = state.journal[state.tally[0].changes]
    change.point, change.after, change.route = point, after, route
    change.depot, change.vehicle = state.routes[route].depot, state.routes[route].vehicle
    state.tally[0].changes += 1


@hot
def _add_wants(state: Routing, point: int, route: int, sign: float) -> None:
    capacity, depot = state.routes[route].capacity, state.routes[route].depot
    for band in range(len(state.width)):
        before = state.route_wants[route, band]
        after = state.route_wants[route, band] = before + sign * state.wanted[point, band]
        state.depot_wants[depot, band] += min(after, capacity) - min(before, capacity)


@hot
def _count_route(state: Routing, index: int, change: int) -> None:
    tally, route = state.tally[0], state.routes[index]
    boundary = tally.routes if change > 0 else tally.routes - 1
    other = state.ranking[boundary]
    state.ranking[route.rank], state.ranking[boundary] = other, index
    state.routes[other].rank, route.rank = route.rank, boundary
    tally.routes += change
    state.depots[route.depot].routes += change
    state.vehicles[route.vehicle].free -= change
