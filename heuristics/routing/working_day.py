"""Vehicles' days: `depot`, `trips`, `reload_time` and `shift`. Overtime is allowed at a price."""

import numpy as np

from ..jit.compiled import hot
from .records import Routing

SLACK = 2e-7  # less than scoring allows, since running sums drift


@hot
def leg_hours(state: Routing, origin: int, destination: int) -> float:
    """With the service at its end. A missing road has a cost of its own, and takes no time."""
    hours = state.roads.travel_time[np.uint64(origin), np.uint64(destination)]
    service = state.roads.service_time[np.uint64(destination)] if origin != destination else 0.0
    return service + (hours if hours < np.inf else 0.0)


@hot
def detour_hours(state: Routing, before: int, site: int, after: int) -> float:
    return leg_hours(state, before, site) + leg_hours(state, site, after) - leg_hours(state, before, after)


@hot
def may_leave(state: Routing, vehicle: int, depot: int) -> bool:
    return state.vehicles[vehicle].home < 0 or state.vehicles[vehicle].home == depot


@hot
def free_unit(state: Routing) -> int:
    return int(state.unit_ranking[state.tally[0].units])


@hot
def can_reload(state: Routing, unit: int) -> bool:
    day = state.units[unit]
    return day.trips < state.vehicles[day.vehicle].trips and state.depots[day.depot].allowed != 0


@hot
def overtime_cost(state: Routing, vehicle: int, worked: float, more: float) -> float:
    limit = state.vehicles[vehicle].shift
    return state.tally[0].strictness * (max(0.0, worked + more - limit) - max(0.0, worked - limit))


@hot
def add_hours(state: Routing, unit: int, hours: float) -> None:
    day, tally = state.units[unit], state.tally[0]
    limit, before = state.vehicles[day.vehicle].shift, day.hours
    day.hours += hours
    tally.overtime += max(0.0, day.hours - limit) - max(0.0, before - limit)
    tally.late += int(day.hours > limit + SLACK) - int(before > limit + SLACK)


@hot
def count_trip(state: Routing, index: int, change: int) -> bool:
    """Start (1) or end (-1) a route as a trip of its unit. Returns whether it is the unit's only one."""
    route, tally = state.routes[index], state.tally[0]
    day = state.units[route.unit]
    day.trips += change
    if day.trips > (change > 0):
        add_hours(state, route.unit, change * state.depots[route.depot].reload_hours)
        return False
    day.depot, day.vehicle, day.hours = route.depot, route.vehicle, 0.0
    boundary = tally.units if change > 0 else tally.units - 1
    other = state.unit_ranking[boundary]
    state.unit_ranking[day.rank], state.unit_ranking[boundary] = other, route.unit
    state.units[other].rank, day.rank = day.rank, boundary
    tally.units += change
    return True
