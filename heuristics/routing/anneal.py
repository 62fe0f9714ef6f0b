"""Simulated annealing on one period's routes."""

from typing import NamedTuple

import numpy as np

from ..compiled import Records, chance, helper, kernel, random_below
from ..tours import route_end
from .moves import near_neighbour, reconnect, rehome, splice, swap_homes, take_out_route
from .ruin_recreate import LONGEST_STRING, recreate, remove_strings
from .state import ABSENT, Routing, assign, attach, export, free_route, ring, undo, wait

ADAPT_EVERY = 100
SERVED_SHARE = 0.3


class Schedule(NamedTuple):
    seed: int
    kicks: int  # random moves made first, whatever they cost
    iterations: int
    first_heat: float  # temperatures, as shares of the mean cost of an arc
    last_heat: float


@kernel
def anneal(
    state: Routing, tour: Records, due: np.ndarray, focus: np.ndarray, schedule: Schedule, halt: np.ndarray
) -> None:
    """Make `tour` visit the `due` points from allowed depots, and improve it around the `focus` points."""
    np.random.seed(schedule.seed)
    tally, stops = state.tally[0], 0
    for wanted in due:
        stops += wanted
    _load(state, tour, due)
    for _ in range(schedule.kicks):
        _propose(state, focus[random_below(len(focus))], stops, np.inf, True)
        tally.changes = 0
    export(state, tour)
    best = tally.cost + tally.loss
    mean_arc, mean_worth = _mean_arc(state), _total_worth(state) / stops
    if len(state.width) == 1:
        # All demand has one price. If that is high, charging less lets the search cross overloaded plans.
        tally.softness = min(1.0, max(1e-12, 10 * mean_arc / mean_worth))
    heat = schedule.first_heat * (mean_arc + 0.01 * tally.softness * mean_worth)
    cooling = (schedule.last_heat / schedule.first_heat) ** (1 / max(1, schedule.iterations))
    served = 0
    for iteration in range(1, schedule.iterations + 1):
        cost, loss = tally.cost, tally.loss
        ceiling = cost + tally.softness * loss - heat * np.log(1.0 - np.random.random())
        finished = _propose(state, focus[random_below(len(focus))], stops, ceiling, False)
        if finished and tally.cost + tally.loss < best - 1e-10 * abs(best):
            best = tally.cost + tally.loss
            export(state, tour)
        if not finished or tally.cost + tally.softness * tally.loss > ceiling:
            undo(state)
            tally.cost, tally.loss = cost, loss
        tally.changes = 0
        heat *= cooling
        served += tally.loss < 1e-3 * mean_arc
        if iteration % ADAPT_EVERY == 0:
            tally.softness = min(1.0, tally.softness * (1.1 if served < SERVED_SHARE * ADAPT_EVERY else 0.95))
            tally.softness = max(tally.softness, 1e-12) if len(state.width) == 1 else 1.0
            served = 0
            if halt[0]:
                return


@helper
def _propose(state: Routing, point: int, stops: int, ceiling: float, wild: bool) -> bool:
    """Make one random move near `point`. Returns False if it was abandoned half-way."""
    tally, route = state.tally[0], state.nodes[point].route
    # Moves of a whole route take time in proportion to its length, so long routes get fewer.
    draw = np.random.random() * (0.15 if wild else max(1.0, state.routes[route].size / (3 * LONGEST_STRING)))
    other = near_neighbour(state, point)
    other_route = route if other == ABSENT else state.nodes[other].route
    if draw < 0.01:
        take_out_route(state, route)
    elif draw < 0.05:
        rehome(state, route, wild or draw < 0.04)
    elif draw < 0.06 and other_route != route:
        splice(state, point, other)
    elif draw < 0.08 and tally.routes > 1:
        if other_route == route:
            other_route = int(state.ranking[(state.routes[route].rank + 1) % tally.routes])
        swap_homes(state, route, other_route)
    elif wild or chance(0.5):
        slack = ceiling - tally.cost - tally.softness * tally.loss
        reconnect(state, point, slack)
    if (
        tally.changes
        and not tally.waiting
        and (chance(0.5) or tally.cost + tally.softness * tally.loss < ceiling)
    ):
        return True
    remove_strings(state, point, stops)
    return recreate(state, chance(0.3 if wild else 0.04), ceiling)


@helper
def _load(state: Routing, tour: Records, due: np.ndarray) -> None:
    nodes, tally = state.nodes, state.tally[0]
    tally.softness = 1.0
    for point in range(len(due)):
        nodes[point].route, nodes[point].site = ABSENT, len(state.depots) + point
    for route in range(len(state.routes)):
        home = nodes[ring(state, route)]
        home.next = home.previous = ring(state, route)
        home.route = state.routes[route].rank = state.ranking[route] = route
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end = route_end(tour, start)
        if state.vehicles[tour[start].vehicle].free:
            after = assign(state, free_route(state), tour[start].depot, tour[start].vehicle)
            for stop in tour[start:end]:
                if due[stop.point] and nodes[stop.point].route == ABSENT:
                    attach(state, stop.point, after)
                    after = stop.point
        start = end
    for route in range(tally.routes):
        tally.changes = 0
        if not state.depots[state.routes[route].depot].allowed:
            rehome(state, route, False)
    for point in range(len(due)):
        if due[point] and nodes[point].route == ABSENT:
            wait(state, point)
    recreate(state, False, np.inf)
    tally.changes = 0


@helper
def _mean_arc(state: Routing) -> float:
    total, count = 0.0, 0
    for node in state.nodes:
        if 0 < node.onward < state.roads.no_road and node.route != ABSENT:
            total, count = total + node.onward, count + 1
    return total / max(1, count)


@helper
def _total_worth(state: Routing) -> float:
    worth = 0.0
    for point in range(len(state.wanted) - 1):
        for band in range(len(state.width)):
            worth += state.width[band] * state.wanted[point, band]
    return worth
