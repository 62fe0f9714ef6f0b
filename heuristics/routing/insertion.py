"""Where a call costs least."""

import numpy as np

from ..jit.compiled import helper, hot
from .records import ABSENT, Routing, below, happens, uniform
from .state import (
    added_loss,
    arc,
    arc_into,
    assign,
    detour,
    free_route,
    lesser,
    ring,
    room_on,
    start_cost,
    surcharge,
)
from .working_day import added_excess, can_reload, free_day, may_leave, new_trip_excess, stop_between

BLINK_EVERY = 64  # one place in so many is overlooked, which varies the insertions
LONGEST_WALK = 40  # stops; a longer route is tried beside the call's neighbours only
ROUTE_ENDS = 8  # of so many routes are tried
OUSTABLE = 11  # of a call's neighbours
DAYS_TRIED = 24  # for a further trip
DEPOTS_TRIED = 6  # the nearest that could be better; now and then all are tried


@helper
def cheapest_place(state: Routing, call: int, best_cost: float) -> tuple[int, float]:
    """The node to go after, if any costs less than `best_cost`, and its cost.

    That is anywhere on a ruined route, beside a neighbour, at either end of a route, or on a new route.
    """
    tally, best = state.tally[0], ABSENT
    tally.stamp += 1
    tally.ruined = min(tally.ruined, tally.routes)
    blink = below(state, BLINK_EVERY) if best_cost < np.inf else ABSENT
    too_little = _too_little_room(state, call, best_cost)
    for rank in range(np.uint64(tally.ruined)):
        index = state.ranking[rank]
        if _is_walked(state, index) & (room_on(state, index) > too_little):
            places = state.routes[np.uint64(index)].size + 1
            best, best_cost = _along(state, call, ring(state, index), places, blink, best, best_cost)
    best, best_cost = _new_vehicle_if_cheaper(state, call, best, best_cost)
    for rank in range(np.uint64(_shortlisted(state, call, _too_little_room(state, call, best_cost)))):
        before = state.nodes[np.uint64(state.shortlist[rank])].previous
        best, best_cost = _along(state, call, before, 2, blink, best, best_cost)
    if state.rules.working_day:
        return _further_trip_if_cheaper(state, call, best, best_cost)
    return best, best_cost


@hot
def _is_walked(state: Routing, index: int) -> bool:
    route = state.routes[np.uint64(index)]
    return (route.rank < state.tally[0].ruined) & (route.size <= LONGEST_WALK)


@hot
def _too_little_room(state: Routing, call: int, best_cost: float) -> float:
    """With no more than this, what the call would lose in the first band alone reaches `best_cost`."""
    room = state.wanted[np.uint64(call), 0] - best_cost / (state.tally[0].loss_weight * state.width[0])
    return room - 1e-9 * room if room > 0 else -np.inf


@hot
def _shortlisted(state: Routing, call: int, too_little: float) -> int:
    """Fill the shortlist, and return its length. Branches here would be guessed wrong too often."""
    tally, count = state.tally[0], 0
    for rank in range(np.uint64(1), np.uint64(state.roads.reach + 1)):
        state.shortlist[np.uint64(count)] = other = state.roads.neighbours[np.uint64(call), rank]
        route = state.nodes[np.uint64(other)].route
        index = max(route, 0)
        count += (route != ABSENT) & ~_is_walked(state, index) & (room_on(state, index) > too_little)
    ends = min(tally.routes, ROUTE_ENDS)
    first = below(state, tally.routes - ends + 1)
    for rank in range(np.uint64(first), np.uint64(first + ends)):
        index = state.ranking[rank]
        state.shortlist[np.uint64(count)] = ring(state, index)
        count += ~_is_walked(state, index) & (room_on(state, index) > too_little)
    return count


@hot
def _along(
    state: Routing, call: int, after: int, places: int, blink: int, best: int, best_cost: float
) -> tuple[int, float]:
    """Try so many places in a row."""
    nodes, tally, site = state.nodes, state.tally[0], state.nodes[np.uint64(call)].site
    index = nodes[np.uint64(after)].route
    route = state.routes[np.uint64(index)]
    if route.seen != tally.stamp:
        route.seen, route.loss = tally.stamp, _carrying_cost(state, call, index, route.depot, route.vehicle)
    loss = route.loss
    for _ in range(places if loss < best_cost else 0):
        before, cost = nodes[np.uint64(after)], loss + detour(state, site, after)
        if state.rules.working_day and cost < best_cost:
            stop = stop_between(state, before.site, site, nodes[before.next].site, 1.0)
            cost += tally.excess_weight * added_excess(state, route, stop, stop)
        cost += np.inf if after % BLINK_EVERY == blink else 0.0
        best, best_cost = (after if cost < best_cost else best), lesser(cost, best_cost)
        after = before.next
    return best, best_cost


@hot
def _carrying_cost(state: Routing, call: int, route: int, depot: int, vehicle: int) -> float:
    loss = added_loss(state, call, route, depot, state.vehicles[vehicle].capacity)
    return state.tally[0].loss_weight * loss + surcharge(state, call, depot, vehicle)


@hot
def _own_trip_cost(state: Routing, call: int, depot: int, vehicle: int, day: int, limit: float) -> float:
    """Of a trip for this call alone; inf if starting and driving it already reach the `limit`."""
    site, further = state.nodes[call].site, bool(state.rules.working_day) and state.days[day].trips > 0
    cost = start_cost(state, depot, vehicle, further)
    if cost < limit:
        cost += arc_into(state, site, depot) + arc(state, site, depot)
    if cost >= limit:
        return np.inf
    cost += _carrying_cost(state, call, free_route(state), depot, vehicle)
    if state.rules.working_day:
        trip = stop_between(state, depot, site, depot, 1.0)
        cost += state.tally[0].excess_weight * new_trip_excess(state, trip, depot, vehicle, day)
    return cost


@hot
def _new_vehicle_if_cheaper(state: Routing, call: int, best: int, best_cost: float) -> tuple[int, float]:
    site, depots, day = state.nodes[call].site, len(state.depots), free_day(state)
    for vehicle in range(len(state.vehicles)):
        fixed_cost = state.vehicles[vehicle].fixed_cost
        if state.vehicles[vehicle].free == 0 or fixed_cost >= best_cost:
            continue
        left = depots if depots <= DEPOTS_TRIED or happens(state, 1 / BLINK_EVERY) else DEPOTS_TRIED
        for depot in state.roads.near_depots[site]:
            if fixed_cost + arc_into(state, site, depot) + arc(state, site, depot) >= best_cost:
                if state.roads.per_time == 0:  # cost follows distance, so the farther ones are dearer still
                    break
                continue
            if state.depots[depot].allowed and may_leave(state, vehicle, depot):
                cost = _own_trip_cost(state, call, depot, vehicle, day, best_cost)
                if cost < best_cost:
                    best, best_cost = assign(state, free_route(state), depot, vehicle, day), cost
                left -= cost < np.inf
                if left == 0:
                    break
    return best, best_cost


@hot
def _further_trip_if_cheaper(state: Routing, call: int, best: int, best_cost: float) -> tuple[int, float]:
    days = state.tally[0].days
    first_rank = below(state, days)
    for trial in range(min(days, DAYS_TRIED)):
        day = int(state.day_ranking[(first_rank + trial) % days])
        if can_reload(state, day):
            depot, vehicle = state.days[day].depot, state.days[day].vehicle
            cost = _own_trip_cost(state, call, depot, vehicle, day, best_cost)
            if cost < best_cost:
                best, best_cost = assign(state, free_route(state), depot, vehicle, day), cost
    return best, best_cost


@hot
def smaller_neighbour(state: Routing, call: int, best_cost: float) -> int:
    """The stop whose place on a full route suits the call best, if that is for less than `best_cost`."""
    nodes, site, wanted, best = state.nodes, state.nodes[call].site, state.wanted[call, 0], ABSENT
    for other in state.roads.neighbours[call, 1 : 1 + OUSTABLE]:
        node, its_load = nodes[other], state.wanted[other, 0]
        if node.route != ABSENT and 0 < wanted - room_on(state, node.route) <= its_load < wanted:
            before = nodes[node.previous]
            cost = arc_into(state, site, before.site) + arc(state, site, nodes[node.next].site)
            cost -= before.onward + node.onward
            if cost < best_cost:
                best, best_cost = other, cost
    return best


@helper
def random_new_route(state: Routing, call: int) -> int:
    """Greedy insertion never starts a route that only pays once several stops share it."""
    vehicle, site = below(state, len(state.vehicles)), state.nodes[call].site
    if state.tally[0].days and (not state.vehicles[vehicle].free or happens(state, 0.5)):
        day = state.day_ranking[below(state, state.tally[0].days)]
        if can_reload(state, day):
            return assign(state, free_route(state), state.days[day].depot, state.days[day].vehicle, day)
    best, best_cost = ABSENT, np.inf
    for depot in range(len(state.depots)):
        home = state.depots[depot]
        cost = (arc(state, depot, site) + (0.0 if home.routes else home.rent)) * uniform(state) ** 2
        usable = home.allowed and state.vehicles[vehicle].free and may_leave(state, vehicle, depot)
        if usable and cost < best_cost:
            best, best_cost = depot, cost
    return ABSENT if best == ABSENT else assign(state, free_route(state), best, vehicle, free_day(state))
