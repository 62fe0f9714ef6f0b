"""String removals and greedy insertion with blinks, after Christiaens and Vanden Berghe (2020)."""

import numpy as np

from ..jit.compiled import helper, hot
from .insertion import cheapest_place, random_new_route, smaller_neighbour
from .records import ABSENT, Routing, below, happens, uniform
from .state import arc, attach, detach, is_call, penalised, take_out, wait
from .working_day import rerank

LONGEST_STRING = 10
MEAN_REMOVED = 10
MOST_RECRUITED = 6
MOST_OUSTED = 3  # in one move
MOST_OVERTAKEN = 1000  # in the sort of the waiting calls, whose time would grow with their number squared


@helper
def remove_strings(state: Routing, centre: int, stops: int, mean_removed: float) -> None:
    """Take runs of consecutive stops out of the routes that pass near `centre`."""
    tally = state.tally[0]
    longest = min(LONGEST_STRING, mean_removed, stops / max(1, tally.routes))
    strings = 1 + int(uniform(state) * max(0.0, 4 * min(mean_removed, 1 + stops / 3) / (1 + longest) - 1))
    tally.ruined = 0
    for call in state.roads.neighbours[centre]:
        if state.nodes[call].route == ABSENT:
            continue
        route = state.routes[state.nodes[call].route]
        if route.rank >= tally.ruined:
            rerank(state.routes, state.ranking, state.nodes[call].route, tally.ruined)
            tally.ruined += 1
        elif route.size < 3 * LONGEST_STRING:  # a longer one passes here more than once, and may lose more
            continue
        _remove_string(state, call, 1 + int(uniform(state) * min(route.size, longest)))
        strings -= 1
        if strings == 0:
            return


@hot
def _remove_string(state: Routing, call: int, length: int) -> None:
    """Half of the time the string is split, and some stops in its middle stay."""
    nodes, size = state.nodes, state.routes[state.nodes[call].route].size
    split = 1 < length < size and happens(state, 0.5)
    kept = 1 + below(state, min(size - length, LONGEST_STRING)) if split else 0
    first = last = call
    lead = below(state, length + kept)
    for step in range(length + kept - 1):
        if is_call(state, nodes[first].previous) and (step < lead or not is_call(state, nodes[last].next)):
            first = nodes[first].previous
        else:
            last = nodes[last].next
    front = 1 + below(state, length - 1) if kept else length
    take_out(state, first, front, True)
    if kept:
        take_out(state, last, length - front, False)


@helper
def recruit(state: Routing, centre: int) -> None:
    """Give some calls near `centre` that were left out another chance."""
    tally, wanted = state.tally[0], below(state, MOST_RECRUITED + 1)
    # A call that wants nothing can still be the way round a long or missing road.
    any_call = happens(state, 0.1)
    for call in state.roads.neighbours[centre, : state.roads.reach + 1]:
        node = state.nodes[call]
        left_out = node.route == ABSENT and node.moved != tally.move
        if wanted and left_out and (node.worth > 0 or (any_call and node.worth == 0)):
            tally.cost -= node.worth
            wait(state, call)
            wanted -= 1


@helper
def recreate(state: Routing, force_new_route: bool, eagerness: float, give_up_above: float) -> bool:
    """Insert each waiting call where it costs least, or leave it out if that costs less.

    `eagerness` is added to the worth of each: a far cluster may pay though none of its stops would alone.
    The last calls often find no room nearby, so they may oust a smaller stop, which is easier to place.
    Returns False if the cost passed `give_up_above`.
    """
    tally = state.tally[0]
    order_waiting(state)
    count, tally.waiting = tally.waiting, 0
    index, oustings = 0, MOST_OUSTED * (give_up_above < np.inf)
    while index < count:
        call = state.waiting[index].call
        worth = state.nodes[call].worth
        after = random_new_route(state, call) if force_new_route and index == 0 else ABSENT
        if after == ABSENT:
            spare = np.inf if eagerness > 0 else give_up_above - penalised(tally)
            after, cost = cheapest_place(state, call, min(worth + eagerness, spare))
            if oustings and index >= count - 2 and cost > 2 * tally.arc:
                other = smaller_neighbour(state, call, cost)
                if other != ABSENT:
                    detach(state, other)
                    attach(state, call, state.nodes[other].previous)
                    state.waiting[index].call, oustings = other, oustings - 1
                    continue
        if after != ABSENT:
            attach(state, call, after)
        elif worth == np.inf and give_up_above < np.inf:  # no later move would bring it back
            return False
        else:
            tally.cost += min(worth, state.roads.no_road)
        if eagerness == 0 and penalised(tally) > give_up_above:
            return False
        index += 1
    for index in range(count if eagerness > 0 else 0):
        _drop_if_cheaper(state, state.waiting[index].call)
    return True


@hot
def _drop_if_cheaper(state: Routing, call: int) -> None:
    node, tally = state.nodes[call], state.tally[0]
    if node.route != ABSENT and node.worth < np.inf:
        before = penalised(tally)
        detach(state, call)
        if penalised(tally) + node.worth < before:
            tally.cost += node.worth
        else:
            attach(state, call, node.previous)


@helper
def order_waiting(state: Routing) -> None:
    """At random, the largest first, the farthest first or the nearest first."""
    waiting, rule = state.waiting, below(state, 11)
    home = state.routes[state.ranking[below(state, state.tally[0].routes)]].depot
    for index in range(state.tally[0].waiting):
        call, key, lowest = waiting[index].call, uniform(state), max(0, index - MOST_OVERTAKEN)
        if rule >= 8:
            key = arc(state, home, state.nodes[call].site) * (1 if rule == 10 else -1)
        elif rule >= 4:
            key = -state.wanted[call, len(state.width) // 2] * (1 + 0.01 * key)
        while index > lowest and waiting[index - 1].key > key:
            waiting[index].call, waiting[index].key = waiting[index - 1].call, waiting[index - 1].key
            index -= 1
        waiting[index].call, waiting[index].key = call, key
