"""Moves of whole routes and long chains, which string removals are too short to make."""

import numpy as np

from ..jit.compiled import helper, hot
from ..segment import Segment
from .records import ABSENT, Routing, below, happens, uniform
from .state import added_loss, arc, assign, free_route, is_call, put_back, ring, start_cost, take_out
from .working_day import can_reload, free_day, leg_hours, may_leave, new_trip_excess, stop_between

ALL = 2**30
MOST_STOPS_OVER = 2  # the overload that a trade of tails may leave, in average stops


@helper
def take_out_route(state: Routing, route: int) -> None:
    take_out(state, state.nodes[ring(state, route)].next, ALL, True)


@helper
def take_out_day(state: Routing, day: int) -> None:
    """Take out all of one vehicle's trips."""
    for rank in range(state.tally[0].routes - 1, -1, -1):
        if state.routes[state.ranking[rank]].day == day:
            take_out_route(state, state.ranking[rank])


@helper
def rehome(state: Routing, route: int, must_change: bool) -> None:
    """Give a route its best depot, vehicle and first stop; with `must_change`, the best other choice."""
    old, whole = state.routes[route], len(state.wanted) - 1
    old_home = int(old.depot), int(old.vehicle), int(old.day)
    for band in range(len(state.width)):
        state.wanted[whole, band] = state.route_wants[route, band]
    take_out_route(state, route)
    tally, route, types = state.tally[0], free_route(state), len(state.vehicles)
    if state.days[old_home[2]].trips == 0:
        old_home = old_home[0], old_home[1], free_day(state)
    barred, ring_hours = _waiting_needs(state)
    best_home, best_first, best_cost = old_home, 0, np.inf
    for depot in range(len(state.depots)):
        if not state.depots[depot].allowed or (must_change and happens(state, 0.2)):
            continue
        first, entry_cost = _best_entry(state, depot)
        entry_cost += state.depots[depot].price * state.wanted[whole, 0]
        hours = ring_hours + _entry_hours(state, depot, first) if state.rules.working_day else 0.0
        # The choices are a new vehicle of each type, and then a further trip by each vehicle at work.
        for choice in range(types + tally.days):
            if choice < types:
                vehicle, day = choice, free_day(state)
                usable = state.vehicles[vehicle].free > 0 and may_leave(state, vehicle, depot)
            else:
                day = int(state.day_ranking[choice - types])
                vehicle = int(state.days[day].vehicle)
                usable = state.days[day].depot == depot and can_reload(state, day)
            if not usable or (must_change and (depot, vehicle, day) == old_home):
                continue
            loss = added_loss(state, whole, route, depot, state.vehicles[vehicle].capacity)
            excess = new_trip_excess(state, Segment(hours, float(tally.waiting)), depot, vehicle, day)
            # A forced change is followed by a ruin, which may well mend an overload.
            weight = uniform(state) ** 2 if must_change else 1.0
            cost = entry_cost + weight * (tally.loss_weight * loss + tally.excess_weight * excess)
            cost += start_cost(state, depot, vehicle, choice >= types)
            cost += state.roads.no_road * (barred >> vehicle & 1)
            if cost < best_cost:
                best_home, best_first, best_cost = (depot, vehicle, day), first, cost
    last = put_back(state, best_first, tally.waiting, assign(state, route, *best_home), True)
    put_back(state, 0, best_first, last, True)
    tally.waiting = 0


@hot
def _waiting_needs(state: Routing) -> tuple[int, float]:
    """The vehicle types barred from any waiting call, and the hours round the ring of them."""
    count, barred, hours = state.tally[0].waiting, 0, 0.0
    before = state.nodes[state.waiting[count - 1].call].site
    for index in range(count if state.rules.surcharges or state.rules.working_day else 0):
        node = state.nodes[state.waiting[index].call]
        barred, hours, before = barred | node.barred, hours + leg_hours(state, before, node.site), node.site
    return barred, hours


@hot
def _entry_hours(state: Routing, depot: int, first: int) -> float:
    last, following = state.waiting[(first or state.tally[0].waiting) - 1].call, state.waiting[first].call
    return stop_between(state, state.nodes[last].site, depot, state.nodes[following].site, 1.0).hours


@hot
def _best_entry(state: Routing, depot: int) -> tuple[int, float]:
    """Where the depot fits best into the ring of waiting calls."""
    count = state.tally[0].waiting
    best, best_cost = 0, np.inf
    before = state.nodes[state.waiting[count - 1].call].site
    for index in range(count):
        site = state.nodes[state.waiting[index].call].site
        cost = arc(state, before, depot) + arc(state, depot, site) - arc(state, before, site)
        if cost < best_cost:
            best, best_cost = index, cost
        before = site
    return best, best_cost


@helper
def swap_homes(state: Routing, first: int, second: int) -> None:
    """Two routes trade vehicles or depots: the only way to change them when none has any to spare."""
    tally, one, other = state.tally[0], state.routes[first], state.routes[second]
    depots, vehicles, days = (one.depot, other.depot), (one.vehicle, other.vehicle), (one.day, other.day)
    tied = state.vehicles[one.vehicle].home >= 0 or state.vehicles[other.vehicle].home >= 0
    if state.rules.working_day:
        tied |= state.days[one.day].trips + state.days[other.day].trips > 2
    trade_vehicles = tied or (vehicles[0] != vehicles[1] and happens(state, 0.7))
    if trade_vehicles:
        vehicles, days = (vehicles[1], vehicles[0]), (days[1], days[0])
    if tied or not trade_vehicles:
        depots = (depots[1], depots[0])
    take_out_route(state, first)
    middle = tally.waiting
    take_out_route(state, second)
    put_back(state, 0, middle, assign(state, first, depots[0], vehicles[0], days[0]), True)
    put_back(state, middle, tally.waiting, assign(state, second, depots[1], vehicles[1], days[1]), True)
    tally.waiting = 0


@helper
def splice(state: Routing, call: int, other: int) -> None:
    """Merge the route of `other`, entered at `other`, into that of `call`, just after `call`."""
    forward, home = happens(state, 0.5), state.nodes[ring(state, state.nodes[other].route)]
    take_out(state, other, ALL, forward)
    take_out(state, home.next if forward else home.previous, ALL, forward)
    put_back(state, 0, state.tally[0].waiting, call, True)
    state.tally[0].waiting = 0


@helper
def cross_tails(state: Routing, call: int) -> bool:
    """2-opt*: a near stop of another route comes next to `call`, and the routes trade what lies beyond.

    It is made however long the new arcs are, if the loads nearly fit: the ruin that follows may mend both.
    """
    nodes, tally, other = state.nodes, state.tally[0], near_neighbour(state, call)
    if other == ABSENT or nodes[other].route == nodes[call].route:
        return False
    ahead, forward = happens(state, 0.5), happens(state, 0.5)
    loose = nodes[call].next if ahead else nodes[call].previous
    cut = nodes[other].previous if forward else nodes[other].next
    gained = _load_from(state, other, forward) - _load_from(state, loose, ahead)
    if not (
        _nearly_fits(state, nodes[call].route, gained) and _nearly_fits(state, nodes[other].route, -gained)
    ):
        return False
    take_out(state, other, ALL, forward)
    middle = tally.waiting
    take_out(state, loose, ALL, ahead)
    put_back(state, 0, middle, call, ahead)
    put_back(state, middle, tally.waiting, cut, forward)
    tally.waiting = 0
    return True


@hot
def _load_from(state: Routing, node: int, forward: bool) -> float:
    load = 0.0
    while is_call(state, node):
        load += state.wanted[node, 0]
        node = state.nodes[node].next if forward else state.nodes[node].previous
    return load


@hot
def _nearly_fits(state: Routing, index: int, gained: float) -> bool:
    route, load = state.routes[index], state.route_wants[index, 0]
    return load + gained <= max(load, route.capacity) + MOST_STOPS_OVER * load / route.size


@helper
def reverse(state: Routing, call: int, other: int, slack: float) -> None:
    """2-opt: make `other`, of the same route, follow `call`, if the two new arcs cost under `slack` more."""
    one, two = state.nodes[call], state.nodes[other]
    added = arc(state, one.site, two.site) + arc(
        state, state.nodes[two.next].site, state.nodes[one.next].site
    )
    if added - one.onward - two.onward < slack and other != one.next:
        length = _steps_to(state, call, other)
        if length == ABSENT:
            call, other = other, call
            length = _steps_to(state, call, other)
        take_out(state, other, length, False)
        put_back(state, 0, length, call, True)
        state.tally[0].waiting = 0


@hot
def near_neighbour(state: Routing, call: int) -> int:
    choices = min(state.roads.reach, max(8, 2 * state.roads.reach // 5))
    other = state.roads.neighbours[call, 1 + below(state, choices)] if choices else call
    return ABSENT if other == call or state.nodes[other].route == ABSENT else other


@hot
def _steps_to(state: Routing, node: int, goal: int) -> int:
    steps = 0
    while node != goal:
        node, steps = state.nodes[node].next, steps + 1
        if not is_call(state, node):
            return ABSENT
    return steps
