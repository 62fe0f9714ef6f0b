"""Where a call costs least."""

import numpy as np

from ..jit.compiled import helper, hot
from .records import ABSENT, Routing, below, happens, uniform
from .state import added_loss, arc, arc_into, assign, detour, free_route, ring, start_cost, surcharge
from .working_day import added_excess, can_reload, free_day, may_leave, new_trip_excess, stop_between

BLINK = 0.02  # the chance that a better place is overlooked, which varies the insertions
DAYS_TRIED = 24  # for a further trip
DEPOTS_TRIED = 6  # the nearest that could be better; now and then all are tried


@helper
def cheapest_place(state: Routing, call: int, best_cost: float) -> tuple[int, float]:
    """The node to go after, if any costs less than `best_cost`, and its cost.

    That is beside a neighbour, at either end of a route, or on a new route.
    """
    nodes, tally, site = state.nodes, state.tally[0], state.nodes[call].site
    tally.stamp += 1
    best, near, ends = ABSENT, state.roads.reach, min(tally.routes, state.roads.ends)
    first_rank = below(state, tally.routes - ends + 1)
    for trial in range(near + ends if ends else 0):
        if trial < near:
            anchor = state.roads.neighbours[call, trial + 1]
        else:
            anchor = ring(state, state.ranking[first_rank + trial - near])
        index = nodes[np.uint64(anchor)].route
        if index == ABSENT:
            continue
        route = state.routes[np.uint64(index)]
        if route.seen != tally.stamp:
            route.seen = tally.stamp
            route.loss = _carrying_cost(state, call, index, route.depot, route.vehicle)
        if route.loss < best_cost:
            for after in (np.int64(anchor), np.int64(nodes[np.uint64(anchor)].previous)):
                cost = route.loss + detour(state, site, int(after))
                if cost < best_cost and state.rules.working_day:
                    before = nodes[after]
                    stop = stop_between(state, before.site, site, nodes[before.next].site, 1.0)
                    cost += tally.excess_weight * added_excess(state, route, stop, stop)
                if cost < best_cost and (best == ABSENT or not happens(state, BLINK)):
                    best, best_cost = int(after), cost
    best, best_cost = _new_vehicle_if_cheaper(state, call, best, best_cost)
    if state.rules.working_day:
        return _further_trip_if_cheaper(state, call, best, best_cost)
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
        left = depots if depots <= DEPOTS_TRIED or happens(state, BLINK) else DEPOTS_TRIED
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
