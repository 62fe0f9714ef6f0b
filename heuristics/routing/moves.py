"""Moves of whole routes and long chains, which string removals are too short to make."""

import numpy as np

from ..compiled import chance, helper, hot, random_below
from .state import (
    ABSENT,
    Routing,
    added_loss,
    arc,
    assign,
    free_route,
    is_point,
    opening_cost,
    put_back,
    ring,
    take_out,
)

ALL = 2**30


@helper
def take_out_route(state: Routing, route: int) -> None:
    take_out(state, state.nodes[ring(state, route)].next, ALL, True)


@helper
def rehome(state: Routing, route: int, must_change: bool) -> None:
    """Give a route its best depot, vehicle and first stop; with `must_change`, the best other choice."""
    old = (state.routes[route].depot, state.routes[route].vehicle)
    whole = len(state.wanted) - 1
    for band in range(len(state.width)):
        state.wanted[whole, band] = state.route_wants[route, band]
    take_out_route(state, route)
    tally, route = state.tally[0], free_route(state)
    best_depot, best_vehicle, best_first, best_cost = old[0], old[1], 0, np.inf
    for depot in range(len(state.depots)):
        if not state.depots[depot].allowed or (must_change and chance(0.2)):
            continue
        first, entry_cost = _best_entry(state, depot)
        for vehicle in range(len(state.vehicles)):
            if state.vehicles[vehicle].free and not (must_change and depot == old[0] and vehicle == old[1]):
                loss = added_loss(state, whole, route, depot, state.vehicles[vehicle].capacity)
                # A forced change is followed by a ruin, which may well mend an overload.
                weight = tally.softness * (np.random.random() ** 2 if must_change else 1.0)
                cost = entry_cost + opening_cost(state, depot, vehicle) + weight * loss
                if cost < best_cost:
                    best_depot, best_vehicle, best_first, best_cost = depot, vehicle, first, cost
    last = put_back(state, best_first, tally.waiting, assign(state, route, best_depot, best_vehicle))
    put_back(state, 0, best_first, last)
    tally.waiting = 0


@hot
def _best_entry(state: Routing, depot: int) -> tuple[int, float]:
    """Where the depot fits best into the ring of waiting points."""
    count = state.tally[0].waiting
    best, best_cost = 0, np.inf
    before = state.nodes[state.waiting[count - 1].point].site
    for index in range(count):
        site = state.nodes[state.waiting[index].point].site
        cost = arc(state, before, depot) + arc(state, depot, site) - arc(state, before, site)
        if cost < best_cost:
            best, best_cost = index, cost
        before = site
    return best, best_cost


@helper
def swap_homes(state: Routing, first: int, second: int) -> None:
    """Two routes trade vehicles or depots: the only way to change them when none has any to spare."""
    tally = state.tally[0]
    depots = (state.routes[first].depot, state.routes[second].depot)
    vehicles = (state.routes[first].vehicle, state.routes[second].vehicle)
    if vehicles[0] != vehicles[1] and chance(0.7):
        vehicles = (vehicles[1], vehicles[0])
    else:
        depots = (depots[1], depots[0])
    take_out_route(state, first)
    middle = tally.waiting
    take_out_route(state, second)
    put_back(state, 0, middle, assign(state, first, depots[0], vehicles[0]))
    put_back(state, middle, tally.waiting, assign(state, second, depots[1], vehicles[1]))
    tally.waiting = 0


@helper
def splice(state: Routing, point: int, other: int) -> None:
    """Merge the route of `other`, entered at `other`, into that of `point`, just after `point`."""
    forward, home = chance(0.5), state.nodes[ring(state, state.nodes[other].route)]
    take_out(state, other, ALL, forward)
    take_out(state, home.next if forward else home.previous, ALL, forward)
    put_back(state, 0, state.tally[0].waiting, point)
    state.tally[0].waiting = 0


@helper
def reconnect(state: Routing, point: int, slack: float) -> bool:
    """2-opt and 2-opt*: make a near neighbour follow `point`, if the two new arcs cost under `slack` more."""
    nodes, tally = state.nodes, state.tally[0]
    other = near_neighbour(state, point)
    if other == ABSENT or other == nodes[point].next:
        return False
    same_route = nodes[other].route == nodes[point].route
    forward = not same_route and chance(0.5)
    cut = nodes[other].previous if forward else other
    loose, following = cut if forward else nodes[other].next, nodes[point].next
    added = arc(state, nodes[point].site, nodes[other].site) + arc(
        state, nodes[loose].site, nodes[following].site
    )
    if added - nodes[point].onward - nodes[cut].onward >= slack:
        return False
    if same_route:
        _reverse_between(state, point, other)
    else:
        home = ring(state, nodes[other].route)
        take_out(state, other, ALL, forward)
        middle = tally.waiting
        tail_end = nodes[ring(state, nodes[point].route)].previous
        take_out(state, following if forward else tail_end, _steps_to(state, point, tail_end), forward)
        put_back(state, 0, middle, point)
        put_back(state, middle, tally.waiting, cut if forward else home)
    tally.waiting = 0
    return True


@hot
def near_neighbour(state: Routing, point: int) -> int:
    choices = min(8, state.roads.neighbours.shape[1] - 1)
    other = state.roads.neighbours[point, 1 + random_below(choices)] if choices else point
    return ABSENT if other == point or state.nodes[other].route == ABSENT else other


@helper
def _reverse_between(state: Routing, first: int, last: int) -> None:
    length = _steps_to(state, first, last)
    if length == ABSENT:
        first, last = last, first
        length = _steps_to(state, first, last)
    take_out(state, last, length, False)
    put_back(state, 0, length, first)


@hot
def _steps_to(state: Routing, node: int, goal: int) -> int:
    steps = 0
    while node != goal:
        node, steps = state.nodes[node].next, steps + 1
        if not is_point(state, node):
            return ABSENT
    return steps
