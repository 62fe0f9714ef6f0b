"""Between a tour and the linked lists."""

import numpy as np

from ..jit.compiled import Records, helper, hot
from ..tours import put_stop, route_end
from .moves import rehome
from .records import ABSENT, Routing
from .state import assign, attach, free_route, ring
from .working_day import free_day, may_leave


@helper
def load(state: Routing, tour: Records, calls: np.ndarray) -> None:
    """Link the tour's routes as far as the fleet allows. `calls` has each stop's call, or ABSENT."""
    nodes, tally = state.nodes, state.tally[0]
    tally.seed = np.random.randint(2**62)
    for route in range(len(state.routes)):
        home = nodes[ring(state, route)]
        home.next = home.previous = ring(state, route)
        home.route = state.routes[route].rank = state.ranking[route] = route
    for day in range(len(state.days)):
        state.days[day].rank = state.day_ranking[day] = day
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end, depot, vehicle = route_end(tour, start), int(tour[start].depot), int(tour[start].vehicle)
        day = _day_of(state, tour, calls, start)
        if day != ABSENT and may_leave(state, vehicle, depot):
            after = assign(state, free_route(state), depot, vehicle, day)
            for position in range(start, end):
                if calls[position] != ABSENT:
                    attach(state, calls[position], after)
                    after = calls[position]
        start, tally.changes = end, 0
    for route in range(tally.routes):
        if not state.depots[state.routes[route].depot].allowed:
            rehome(state, route, False)
        tally.changes = 0


@hot
def _day_of(state: Routing, tour: Records, calls: np.ndarray, start: int) -> int:
    """That of an earlier trip by the same vehicle, else a free one, else ABSENT."""
    stop = tour[start]
    for position in range(start - 1 if stop.unit and state.rules.working_day else -1, -1, -1):
        if tour[position].unit == stop.unit and calls[position] != ABSENT:
            route = state.nodes[calls[position]].route
            if route != ABSENT:
                day = state.days[state.routes[route].day]
                same = day.depot == stop.depot and day.vehicle == stop.vehicle
                if same and day.trips < state.vehicles[day.vehicle].trips:
                    return state.routes[route].day
                break
    return free_day(state) if state.vehicles[stop.vehicle].free else ABSENT


@helper
def export(state: Routing, tour: Records) -> None:
    """A point's calls on one route become one stop."""
    position, split = 0, len(state.roads.neighbours) + len(state.depots) > len(state.roads.distance)
    for rank in range(state.tally[0].routes):
        route, node, start = state.routes[state.ranking[rank]], ring(state, state.ranking[rank]), position
        unit = 1 + state.days[route.day].rank if state.vehicles[route.vehicle].trips > 1 else 0
        for _ in range(route.size):
            node = state.nodes[node].next
            point, repeated = state.nodes[node].site - len(state.depots), False
            for earlier in range(start, position if split else start):
                repeated |= tour[earlier].point == point
            if not repeated:
                put_stop(tour, position, point, route.depot, route.vehicle, unit, position == start)
                position += 1
    for padding in range(position, len(tour)):
        tour[padding].point = -1
