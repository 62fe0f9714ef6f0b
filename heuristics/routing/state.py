"""One period's routes as linked lists, with a running cost and an undo journal.

Every move is made of two steps, `detach` and `attach`, which price exactly the arcs that they change. That
keeps all moves right on one-way, non-metric and missing roads.
"""

import numpy as np

from ..jit.compiled import Records, helper, hot
from .records import ABSENT, Routing
from .working_day import count_trip, extend, rerank, stop_between

RELOADED = -2  # in the journal: the call stayed, and what it wants changed


@hot
def penalised(tally: Records) -> float:
    return tally.cost + tally.loss_weight * tally.loss + tally.excess_weight * tally.excess


@hot
def lesser(one: float, other: float) -> float:
    """One instruction, where `min` takes several to mind NaN."""
    return one if one < other else other


@hot
def _weighted(state: Routing, distance: float, origin: int, destination: int) -> float:
    roads = state.roads
    cost = roads.per_distance * distance
    if roads.per_time > 0:
        cost += roads.per_time * roads.travel_time[np.uint64(origin), np.uint64(destination)]
    if state.rules.service_varies and origin != destination:
        cost += roads.per_service * roads.service_time[np.uint64(destination)]
    return lesser(cost, roads.no_road)


@hot
def arc(state: Routing, origin: int, destination: int) -> float:
    distance = state.roads.distance[np.uint64(origin), np.uint64(destination)]
    return _weighted(state, distance, origin, destination)


@hot
def arc_into(state: Routing, destination: int, origin: int) -> float:
    distance = state.roads.distance_to[np.uint64(destination), np.uint64(origin)]
    return _weighted(state, distance, origin, destination)


@hot
def ring(state: Routing, route: int) -> int:
    return len(state.roads.neighbours) + route


@hot
def is_call(state: Routing, node: int) -> bool:
    return node < len(state.roads.neighbours)


@hot
def detour(state: Routing, site: int, after: int) -> float:
    node = state.nodes[np.uint64(after)]
    following = state.nodes[np.uint64(node.next)]
    return arc_into(state, site, node.site) + arc(state, site, following.site) - node.onward


@hot
def start_cost(state: Routing, depot: int, vehicle: int, further: bool) -> float:
    """Of a vehicle's first trip, or of a further one."""
    home, fixed_cost = state.depots[depot], state.vehicles[vehicle].fixed_cost
    if further:
        return fixed_cost + home.reload
    return fixed_cost + home.departure + (0.0 if home.routes else home.rent)


@hot
def surcharge(state: Routing, call: int, depot: int, vehicle: int) -> float:
    if not state.rules.surcharges:
        return 0.0
    barred = state.nodes[call].barred >> vehicle & 1
    return barred * state.roads.no_road + state.depots[depot].price * state.wanted[call, 0]


@hot
def room_on(state: Routing, route: int) -> float:
    """In the first band; negative if the route is overloaded."""
    return state.routes[np.uint64(route)].capacity - state.route_wants[np.uint64(route), 0]


@hot
def free_stock(state: Routing, depot: int) -> float:
    return max(0.0, state.supply[depot, 0] - state.depot_wants[depot, 0])


@hot
def added_loss(state: Routing, call: int, route: int, depot: int, capacity: float) -> float:
    """The worth of the part of this call's wants that the route or its depot could not carry."""
    wanted, on_board = state.wanted[np.uint64(call)], state.route_wants[np.uint64(route)]
    supply, shipped = state.supply[np.uint64(depot)], state.depot_wants[np.uint64(depot)]
    loss = 0.0
    for band in range(np.uint64(len(wanted))):
        free = lesser(capacity - on_board[band], supply[band] - shipped[band])
        loss += state.width[band] * (wanted[band] - lesser(wanted[band], free if free > 0 else 0.0))
    return loss


@hot
def calls_made(state: Routing) -> int:
    calls = 0
    for rank in range(state.tally[0].routes):
        calls += state.routes[state.ranking[rank]].size
    return calls


@hot
def free_route(state: Routing) -> int:
    return int(state.ranking[state.tally[0].routes])


@hot
def assign(state: Routing, index: int, depot: int, vehicle: int, day: int) -> int:
    """Give an empty route its depot and vehicle, and return the node to attach its first stop after."""
    route = state.routes[index]
    route.depot, route.vehicle, route.day = depot, vehicle, day
    route.capacity = state.vehicles[vehicle].capacity
    state.nodes[ring(state, index)].site = depot
    return ring(state, index)


@hot
def attach(state: Routing, call: int, after: int) -> None:
    _link(state, call, after, True)


@hot
def detach(state: Routing, call: int) -> None:
    _unlink(state, call, True)


@hot
def _link(state: Routing, call: int, after: int, priced: bool) -> None:
    nodes, tally = state.nodes, state.tally[0]
    node, before = nodes[call], nodes[after]
    route, following = state.routes[before.route], nodes[before.next]
    if priced:
        _record_change(state, call, ABSENT, before.route)
    if route.size == 0:
        _count_route(state, before.route, 1)
    _load(state, call, before.route, priced)
    if state.rules.working_day:
        stop = stop_between(state, before.site, node.site, following.site, 1.0)
        extend(state, route, stop, stop)
    route.size += 1
    node.route, node.previous, node.next = before.route, after, before.next
    following.previous = before.next = call
    tally.cost -= before.onward
    before.onward = arc_into(state, node.site, before.site)
    node.onward = arc(state, node.site, following.site)
    tally.cost += before.onward + node.onward


@hot
def _unlink(state: Routing, call: int, priced: bool) -> None:
    nodes, tally = state.nodes, state.tally[0]
    node = nodes[call]
    before, following, route = nodes[node.previous], nodes[node.next], state.routes[node.route]
    if priced:
        _record_change(state, call, node.previous, node.route)
    before.next, following.previous = node.next, node.previous
    tally.cost -= before.onward + node.onward
    before.onward = arc(state, before.site, following.site)
    tally.cost += before.onward
    route.size -= 1
    _unload(state, call, node.route, priced)
    if state.rules.working_day:
        stop = stop_between(state, before.site, node.site, following.site, -1.0)
        extend(state, route, stop, stop)
    if route.size == 0:
        _count_route(state, node.route, -1)
    node.route = ABSENT


@helper
def reload(state: Routing, call: int, wanted: float) -> None:
    """Change what a call that stays on its route wants in the first band."""
    node = state.nodes[call]
    route = node.route
    if node.moved != state.tally[0].move:
        node.moved = state.tally[0].move
        _record_change(state, call, RELOADED, route)
    _unload(state, call, route, True)
    state.wanted[call, 0] = wanted
    _load(state, call, route, True)


@helper
def take_out(state: Routing, node: int, count: int, forward: bool) -> int:
    """Move up to `count` stops in a row to the waiting list, stopping at the depot. Returns the next node."""
    while count > 0 and is_call(state, node):
        following = state.nodes[node].next if forward else state.nodes[node].previous
        detach(state, node)
        wait(state, node)
        node, count = following, count - 1
    return node


@hot
def wait(state: Routing, call: int) -> None:
    tally = state.tally[0]
    state.waiting[tally.waiting].call, state.nodes[call].moved = call, tally.move
    tally.waiting += 1


@helper
def put_back(state: Routing, first: int, end: int, node: int, forward: bool) -> int:
    """Attach waiting calls in their order, onwards or backwards from `node`, and return the last."""
    for index in range(first, end):
        attach(state, state.waiting[index].call, node if forward else state.nodes[node].previous)
        node = state.waiting[index].call
    return node


@helper
def undo(state: Routing) -> None:
    """Take back the journal's changes. The caller restores the tally's cost, loss and excess."""
    for index in range(state.tally[0].changes - 1, -1, -1):
        change = state.journal[index]
        if change.after == ABSENT:
            _unlink(state, change.call, False)
        elif change.after == RELOADED:
            reload(state, change.call, change.wanted)
        else:
            if state.routes[change.route].size == 0:
                assign(state, change.route, change.depot, change.vehicle, change.day)
            state.wanted[change.call, 0] = change.wanted
            _link(state, change.call, change.after, False)
    state.tally[0].changes = 0


@hot
def _record_change(state: Routing, call: int, after: int, index: int) -> None:
    change, route = state.journal[state.tally[0].changes], state.routes[index]
    change.call, change.after, change.route, change.wanted = call, after, index, state.wanted[call, 0]
    change.depot, change.vehicle, change.day = route.depot, route.vehicle, route.day
    state.tally[0].changes += 1


@hot
def _load(state: Routing, call: int, index: int, priced: bool) -> None:
    route, tally = state.routes[index], state.tally[0]
    if priced:
        tally.cost += surcharge(state, call, route.depot, route.vehicle)
        tally.loss += added_loss(state, call, index, route.depot, route.capacity)
    _add_wants(state, call, index, 1.0)


@hot
def _unload(state: Routing, call: int, index: int, priced: bool) -> None:
    route, tally = state.routes[index], state.tally[0]
    _add_wants(state, call, index, -1.0)
    if priced:
        tally.loss -= added_loss(state, call, index, route.depot, route.capacity)
        tally.cost -= surcharge(state, call, route.depot, route.vehicle)


@hot
def _add_wants(state: Routing, call: int, route: int, sign: float) -> None:
    capacity, depot = state.routes[route].capacity, state.routes[route].depot
    wanted, on_board = state.wanted[np.uint64(call)], state.route_wants[np.uint64(route)]
    shipped = state.depot_wants[np.uint64(depot)]
    for band in range(np.uint64(len(wanted))):
        before = on_board[band]
        after = on_board[band] = before + sign * wanted[band]
        shipped[band] += lesser(after, capacity) - lesser(before, capacity)


@hot
def _count_route(state: Routing, index: int, change: int) -> None:
    tally, route = state.tally[0], state.routes[index]
    rerank(state.routes, state.ranking, index, tally.routes + min(0, change))
    tally.routes += change
    state.depots[route.depot].routes += min(0, change)
    further = bool(state.rules.working_day) and count_trip(state, route, change)
    tally.cost += change * start_cost(state, route.depot, route.vehicle, further)
    state.vehicles[route.vehicle].free -= 0 if further else change
    state.depots[route.depot].routes += max(0, change)
