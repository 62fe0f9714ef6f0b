"""One random move: perhaps a change of whole routes, and unless that pays, a ruin and its repair."""

import numpy as np

from ..jit.compiled import helper, hot
from .moves import (
    cross_tails,
    near_neighbour,
    rehome,
    reverse,
    splice,
    swap_homes,
    take_out_day,
    take_out_route,
)
from .records import ABSENT, Routing, below, happens, uniform
from .ruin_recreate import LONGEST_STRING, MEAN_REMOVED, recreate, recruit, remove_strings
from .state import penalised

TAILS_TRIED = 5


@helper
def propose(state: Routing, call: int, stops: int, ceiling: float, wild: bool) -> bool:
    """Make one random move near `call`. Returns False if it was abandoned half-way."""
    tally = state.tally[0]
    tally.move += 1
    if state.nodes[call].route != ABSENT:
        _move_route(state, call, ceiling, wild)
    if tally.changes and not tally.waiting and penalised(tally) < ceiling:
        return True
    remove_strings(state, call, stops, MEAN_REMOVED)
    eagerness = 0.0
    if state.rules.optional_calls:
        recruit(state, call)
        if happens(state, 0.15):
            worth = min(state.nodes[call].worth, ceiling)
            eagerness = np.inf if happens(state, 0.5) else worth * uniform(state)
    return recreate(state, happens(state, 0.3 if wild else 0.04), max(0.0, eagerness), ceiling)


@hot
def _move_route(state: Routing, call: int, ceiling: float, wild: bool) -> None:
    tally, route = state.tally[0], state.nodes[call].route
    # Moves of a whole route take time in proportion to its length, so long routes get fewer.
    draw = uniform(state) * (0.15 if wild else max(1.0, state.routes[route].size / (3 * LONGEST_STRING)))
    other = near_neighbour(state, call)
    other_route = route if other == ABSENT else state.nodes[other].route
    if draw < 0.002 and tally.days < tally.routes and state.rules.working_day:
        take_out_day(state, state.routes[route].day)
    elif draw < 0.01:
        take_out_route(state, route)
    elif draw < 0.05:
        rehome(state, route, wild or draw < 0.04)
    elif draw < 0.06 and other_route != route:
        splice(state, call, other)
    elif draw < 0.08 and tally.routes > 1:
        if other_route == route or (state.rules.working_day and happens(state, 0.5)):
            rank = state.routes[route].rank + 1 + below(state, tally.routes - 1)
            other_route = int(state.ranking[rank % tally.routes])
        swap_homes(state, route, other_route)
    elif draw < 0.38:
        for _ in range(TAILS_TRIED):
            if cross_tails(state, call):
                return
    if not tally.changes and other != ABSENT and other_route == route:
        reverse(state, call, other, ceiling - penalised(tally))
