"""Vehicles' days: their homes, their trips, and their segments. Excess is allowed at a price."""

import numpy as np

from ..jit.compiled import Records, hot
from ..segment import NOTHING, Segment, excess, joined, store, stored
from .records import Routing

SLACK = 2e-7  # less than scoring allows, since running sums drift


@hot
def leg_hours(state: Routing, origin: int, destination: int) -> float:
    """With the service at its end. A missing road has a cost of its own, and takes no time."""
    hours = state.roads.travel_time[np.uint64(origin), np.uint64(destination)]
    service = state.roads.service_time[np.uint64(destination)] if origin != destination else 0.0
    return service + (hours if hours < np.inf else 0.0)


@hot
def stop_between(state: Routing, before: int, site: int, after: int, sign: float) -> Segment:
    """What a stop there adds (1) or, by going, takes away (-1)."""
    hours = leg_hours(state, before, site) + leg_hours(state, site, after) - leg_hours(state, before, after)
    return Segment(sign * hours, sign)


@hot
def may_leave(state: Routing, vehicle: int, depot: int) -> bool:
    return state.vehicles[vehicle].home < 0 or state.vehicles[vehicle].home == depot


@hot
def free_day(state: Routing) -> int:
    return int(state.day_ranking[state.tally[0].days])


@hot
def can_reload(state: Routing, index: int) -> bool:
    day = state.days[index]
    return day.trips < state.vehicles[day.vehicle].trips and state.depots[day.depot].allowed != 0


@hot
def added_excess(state: Routing, route: Records, to_trip: Segment, to_day: Segment) -> float:
    trip, day = stored(route), stored(state.days[route.day])
    longer = excess(state.limits, route.vehicle, joined(trip, to_trip), joined(day, to_day))
    return longer - excess(state.limits, route.vehicle, trip, day)


@hot
def new_trip_excess(state: Routing, trip: Segment, depot: int, vehicle: int, index: int) -> float:
    """What a trip would add, as the first of that day or as a further one."""
    day, added = stored(state.days[index]), trip
    if state.days[index].trips:
        added = joined(Segment(state.depots[depot].reload_hours, 0.0), trip)
    longer = excess(state.limits, vehicle, trip, joined(day, added))
    return longer - excess(state.limits, vehicle, NOTHING, day)


@hot
def extend(state: Routing, route: Records, to_trip: Segment, to_day: Segment) -> None:
    day, tally = state.days[route.day], state.tally[0]
    before, after = day.excess, day.excess + added_excess(state, route, to_trip, to_day)
    day.excess = after = after if after > SLACK else 0.0
    tally.excess += after - before
    tally.breaches += int(after > 0) - int(before > 0)
    store(route, joined(stored(route), to_trip))
    store(day, joined(stored(day), to_day))


@hot
def count_trip(state: Routing, route: Records, change: int) -> bool:
    """Start (1) or end (-1) an empty route as a trip of its day. Returns whether the day has others."""
    day, tally = state.days[route.day], state.tally[0]
    store(route, NOTHING)
    day.trips += change
    if day.trips > (change > 0):
        extend(state, route, NOTHING, Segment(change * state.depots[route.depot].reload_hours, 0.0))
        return True
    day.depot, day.vehicle = route.depot, route.vehicle
    store(day, NOTHING)
    rerank(state.days, state.day_ranking, route.day, tally.days + min(0, change))
    tally.days += change
    return False


@hot
def rerank(records: Records, ranking: np.ndarray, index: int, rank: int) -> None:
    """Trade places with the record of that rank."""
    other, old_rank = ranking[rank], records[index].rank
    ranking[old_rank], ranking[rank] = other, index
    records[other].rank, records[index].rank = old_rank, rank
