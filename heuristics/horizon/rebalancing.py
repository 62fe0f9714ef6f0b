"""With split deliveries, an overload can be passed from route to route through the points that they share."""

from ..jit.compiled import Records, helper, hot, record
from ..routing.records import ABSENT, Routing
from ..routing.state import detach, is_call, reload, ring
from .window import Window

# A route reached from the `previous` entry: the call `giver` there would bring less, and `taker` here more.
REACHED = record("route previous giver taker", "amount")


@helper
def rebalance(window: Window, state: Routing, queue: Records, tolerance: float) -> None:
    for rank in range(state.tally[0].routes - 1, -1, -1):
        route = state.ranking[rank]
        while state.route_wants[route, 0] > state.routes[route].capacity + tolerance:
            found = _path_to_room(window, state, queue, route, tolerance)
            if found == ABSENT:
                break
            _pass_on(state, queue, found)


@hot
def _path_to_room(window: Window, state: Routing, queue: Records, start: int, tolerance: float) -> int:
    """Breadth first, among the routes of one depot."""
    tally, depot = state.tally[0], state.routes[start].depot
    tally.stamp += 1
    state.routes[start].seen, queue[0].route = tally.stamp, start
    queue[0].amount = state.route_wants[start, 0] - state.routes[start].capacity
    head, tail = 0, 1
    while head < tail:
        giver = int(state.nodes[ring(state, queue[head].route)].next)
        while is_call(state, giver):
            point = window.points[state.nodes[giver].site - len(state.depots)]
            takers = point.calls if state.wanted[giver, 0] > tolerance else 0
            for taker in range(point.first_call, point.first_call + takers):
                index = state.nodes[taker].route
                unseen = index != ABSENT and state.routes[index].seen != tally.stamp
                if unseen and state.routes[index].depot == depot:
                    state.routes[index].seen, entry = tally.stamp, queue[tail]
                    entry.route, entry.previous, entry.giver, entry.taker = index, head, giver, taker
                    entry.amount = min(queue[head].amount, state.wanted[giver, 0])
                    room = state.routes[index].capacity - state.route_wants[index, 0]
                    if room > tolerance:
                        entry.amount = min(entry.amount, room)
                        return tail
                    tail += 1
            giver = int(state.nodes[giver].next)
        head += 1
    return ABSENT


@hot
def _pass_on(state: Routing, queue: Records, index: int) -> None:
    amount = queue[index].amount
    while index:
        giver, taker, index = queue[index].giver, queue[index].taker, int(queue[index].previous)
        reload(state, taker, state.wanted[taker, 0] + amount)
        reload(state, giver, state.wanted[giver, 0] - amount)
        if state.wanted[giver, 0] == 0:
            detach(state, giver)
