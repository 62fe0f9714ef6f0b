"""Where a call costs least."""

import numpy as np

from ..jit.compiled import helper, hot
from .dice import below, happens, uniform
from .records import ABSENT, Routing
from .state import (
    added_loss,
    arc,
    arc_into,
    assign,
    detour,
    free_route,
    opening_cost,
    reloading_cost,
    ring,
    surcharge,
)
from .working_day import can_reload, detour_hours, free_unit, may_leave, overtime_cost

BLINK = 0.02
UNITS_TRIED = 24
DEPOTS_TRIED = 6  # the nearest that could be better; now and then all are tried


@helper
def cheapest_place(state: Routing, call: int, best_cost: float) -> tuple[int, float]:
    """The node to go after, if any costs less than `best_cost`, and its cost.

    That is beside a neighbour, at either end of a route, or on a new route.
    """
    nodes, tally, site = state.nodes, state.tally[0], state.nodes[call].site
    tally.clock += 1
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
        if route.seen != tally.clock:
            route.seen = tally.clock
            route.loss = _carrying_cost(state, call, index, route.depot, route.vehicle)
        if route.loss < best_cost:
            for after in (np.int64(anchor), np.int64(nodes[np.uint64(anchor)].previous)):
                cost = route.loss + detour(state, site, int(after))
                if cost < best_cost and state.rules.working_day:
                    cost += added_overtime(state, site, int(after))
                if cost < best_cost and (best == ABSENT or not happens(state, BLINK)):
                    best, best_cost = int(after), cost
    best, best_cost = _new_vehicle_if_cheaper(state, call, best, best_cost)
    if state.rules.working_day:
        return _further_trip_if_cheaper(state, call, best, best_cost)
    return best, best_cost


@hot
def added_overtime(state: Routing, site: int, after: int) -> float:
    node = state.nodes[after]
    route, hours = state.routes[node.route], detour_hours(state, node.site, site, state.nodes[node.next].site)
    return overtime_cost(state, route.vehicle, state.units[route.unit].hours, hours)


@hot
def _carrying_cost(state: Routing, call: int, route: int, depot: int, vehicle: int) -> float:
    loss = added_loss(state, call, route, depot, state.vehicles[vehicle].capacity)
    return state.tally[0].softness * loss + surcharge(state, call, depot, vehicle)


@hot
def _new_vehicle_if_cheaper(state: Routing, call: int, best: int, best_cost: float) -> tuple[int, float]:
    site, route = state.nodes[call].site, free_route(state)
    for vehicle in range(len(state.vehicles)):
        if state.vehicles[vehicle].free == 0 or state.vehicles[vehicle].fixed_cost >= best_cost:
            continue
        left = (
            len(state.depots) if len(state.depots) <= DEPOTS_TRIED or happens(state, BLINK) else DEPOTS_TRIED
        )
        for depot in state.roads.near_depots[site]:
            cost = opening_cost(state, depot, vehicle)
            if state.depots[depot].allowed and cost < best_cost:
                cost += arc_into(state, site, depot) + arc(state, site, depot)
                if cost < best_cost and may_leave(state, vehicle, depot):
                    cost += _carrying_cost(state, call, route, depot, vehicle)
                    if state.rules.working_day:
                        cost += overtime_cost(state, vehicle, 0.0, detour_hours(state, depot, site, depot))
                    if cost < best_cost:
                        best, best_cost = assign(state, route, depot, vehicle, free_unit(state)), cost
                    left -= 1
                    if left == 0:
                        break
    return best, best_cost


@hot
def _further_trip_if_cheaper(state: Routing, call: int, best: int, best_cost: float) -> tuple[int, float]:
    site, route, units = state.nodes[call].site, free_route(state), state.tally[0].units
    first_rank = below(state, units)
    for trial in range(min(units, UNITS_TRIED)):
        unit = int(state.unit_ranking[(first_rank + trial) % units])
        if can_reload(state, unit):
            depot, vehicle = state.units[unit].depot, state.units[unit].vehicle
            cost = (
                reloading_cost(state, depot, vehicle) + arc_into(state, site, depot) + arc(state, site, depot)
            )
            if cost < best_cost:
                hours = state.depots[depot].reload_hours + detour_hours(state, depot, site, depot)
                cost += overtime_cost(state, vehicle, state.units[unit].hours, hours)
                cost += _carrying_cost(state, call, route, depot, vehicle)
                if cost < best_cost:
                    best, best_cost = assign(state, route, depot, vehicle, unit), cost
    return best, best_cost


@helper
def random_new_route(state: Routing, call: int) -> int:
    """Greedy insertion never starts a route that only pays once several stops share it."""
    vehicle, site = below(state, len(state.vehicles)), state.nodes[call].site
    if state.tally[0].units and (not state.vehicles[vehicle].free or happens(state, 0.5)):
        unit = state.unit_ranking[below(state, state.tally[0].units)]
        if can_reload(state, unit):
            return assign(state, free_route(state), state.units[unit].depot, state.units[unit].vehicle, unit)
    best, best_cost = ABSENT, np.inf
    for depot in range(len(state.depots)):
        home = state.depots[depot]
        cost = (arc(state, depot, site) + (0.0 if home.routes else home.rent)) * uniform(state) ** 2
        if (
            home.allowed
            and state.vehicles[vehicle].free
            and cost < best_cost
            and may_leave(state, vehicle, depot)
        ):
            best, best_cost = depot, cost
    return ABSENT if best == ABSENT else assign(state, free_route(state), best, vehicle, free_unit(state))
