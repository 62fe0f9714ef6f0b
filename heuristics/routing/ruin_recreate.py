"""String removals and greedy insertion with blinks, after Christiaens and Vanden Berghe (2020)."""

import numpy as np

from ..compiled import chance, helper, hot, random_below
from .state import (
    ABSENT,
    Routing,
    added_loss,
    arc,
    arc_into,
    assign,
    attach,
    detour,
    free_route,
    is_point,
    opening_cost,
    ring,
    take_out,
)

LONGEST_STRING = 10
MEAN_REMOVED = 10
BLINK = 0.02
NEIGHBOURS_TRIED = 20
ROUTE_ENDS_TRIED = 24


@helper
def remove_strings(state: Routing, centre: int, stops: int) -> None:
    """Take runs of consecutive stops out of the routes that pass near `centre`."""
    tally = state.tally[0]
    longest = min(LONGEST_STRING, stops / max(1, tally.routes))
    strings = 1 + int(np.random.random() * (4 * min(MEAN_REMOVED, 1 + stops / 3) / (1 + longest) - 1))
    tally.clock += 1
    for point in state.roads.neighbours[centre]:
        if state.nodes[point].route == ABSENT:
            continue
        route = state.routes[state.nodes[point].route]
        # A long route passes the same place more than once, so it may lose several strings.
        if route.seen == tally.clock and route.size < 3 * LONGEST_STRING:
            continue
        route.seen = tally.clock
        _remove_string(state, point, 1 + int(np.random.random() * min(route.size, longest)))
        strings -= 1
        if strings == 0:
            return


@hot
def _remove_string(state: Routing, point: int, length: int) -> None:
    """Half of the time the string is split, and some stops in its middle stay."""
    nodes, size = state.nodes, state.routes[state.nodes[point].route].size
    kept = 1 + random_below(min(size - length, LONGEST_STRING)) if 1 < length < size and chance(0.5) else 0
    first = last = point
    lead = random_below(length + kept)
    for step in range(length + kept - 1):
        if is_point(state, nodes[first].previous) and (step < lead or not is_point(state, nodes[last].next)):
            first = nodes[first].previous
        else:
            last = nodes[last].next
    front = 1 + random_below(length - 1) if kept else length
    take_out(state, first, front, True)
    if kept:
        take_out(state, last, length - front, False)


@helper
def recreate(state: Routing, force_new_route: bool, give_up_above: float) -> bool:
    """Insert every waiting point where it costs least. Returns False if the cost passed `give_up_above`."""
    tally = state.tally[0]
    _order_waiting(state)
    count, tally.waiting = tally.waiting, 0
    for index in range(count):
        point = state.waiting[index].point
        after = _random_new_route(state) if force_new_route and index == 0 else ABSENT
        attach(state, point, _cheapest_place(state, point) if after == ABSENT else after)
        if tally.cost + tally.softness * tally.loss > give_up_above:
            return False
    return True


@hot
def _order_waiting(state: Routing) -> None:
    """At random, the largest first, the farthest first or the nearest first."""
    waiting, rule = state.waiting, random_below(11)
    home = state.routes[state.ranking[random_below(state.tally[0].routes)]].depot
    for index in range(state.tally[0].waiting):
        point, key = waiting[index].point, np.random.random()
        if rule >= 8:
            key = arc(state, home, state.nodes[point].site) * (1 if rule == 10 else -1)
        elif rule >= 4 and len(state.width):
            key = -state.wanted[point, len(state.width) // 2] * (1 + 0.01 * key)
        while index > 0 and waiting[index - 1].key > key:
            waiting[index].point, waiting[index].key = waiting[index - 1].point, waiting[index - 1].key
            index -= 1
        waiting[index].point, waiting[index].key = point, key


@hot
def _cheapest_place(state: Routing, point: int) -> int:
    """Beside a neighbour, at either end of a route, or on a new route."""
    nodes, tally, site = state.nodes, state.tally[0], state.nodes[point].site
    tally.clock += 1
    best, best_cost = ABSENT, np.inf
    near = min(NEIGHBOURS_TRIED, state.roads.neighbours.shape[1] - 1)
    ends = min(tally.routes, ROUTE_ENDS_TRIED)
    first_rank = random_below(tally.routes - ends + 1)
    for trial in range(near + ends):
        if trial < near:
            anchor = state.roads.neighbours[point, trial + 1]
        else:
            anchor = ring(state, state.ranking[first_rank + trial - near])
        index = nodes[np.uint64(anchor)].route
        if index == ABSENT:
            continue
        route = state.routes[np.uint64(index)]
        if route.seen != tally.clock:
            route.seen = tally.clock
            route.loss = tally.softness * added_loss(state, point, index, route.depot, route.capacity)
        if route.loss < best_cost:
            for after in (np.int64(anchor), np.int64(nodes[np.uint64(anchor)].previous)):
                cost = route.loss + detour(state, site, int(after))
                if cost < best_cost and (best == ABSENT or not chance(BLINK)):
                    best, best_cost = int(after), cost
    return _new_route_if_cheaper(state, point, best, best_cost)


@hot
def _new_route_if_cheaper(state: Routing, point: int, best: int, best_cost: float) -> int:
    site, route, softness = state.nodes[point].site, free_route(state), state.tally[0].softness
    for vehicle in range(len(state.vehicles)):
        if state.vehicles[vehicle].free == 0 or state.vehicles[vehicle].fixed_cost >= best_cost:
            continue
        for depot in range(len(state.depots)):
            cost = opening_cost(state, depot, vehicle)
            if state.depots[depot].allowed and cost < best_cost:
                cost += arc_into(state, site, depot) + arc(state, site, depot)
                if cost < best_cost:
                    cost += softness * added_loss(
                        state, point, route, depot, state.vehicles[vehicle].capacity
                    )
                    if cost < best_cost:
                        best, best_cost = assign(state, route, depot, vehicle), cost
    return best


@helper
def _random_new_route(state: Routing) -> int:
    """Greedy insertion never starts a route that only pays once several stops share it."""
    vehicle, site = random_below(len(state.vehicles)), state.nodes[state.waiting[0].point].site
    best, best_cost = ABSENT, np.inf
    for depot in range(len(state.depots)):
        home = state.depots[depot]
        cost = (arc(state, depot, site) + (0.0 if home.routes else home.rent)) * np.random.random() ** 2
        if home.allowed and state.vehicles[vehicle].free and cost < best_cost:
            best, best_cost = depot, cost
    return ABSENT if best == ABSENT else assign(state, free_route(state), best, vehicle)
