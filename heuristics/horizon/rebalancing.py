"""An overload can be passed from route to route through the points that they share.

With split deliveries those routes may be of one period. Otherwise a point takes its goods earlier, as far as
it can store them, or later or never, as far as it can do without.
"""

from ..jit.compiled import Records, helper, hot, record
from ..routing.records import ABSENT
from ..routing.state import detach, free_stock, is_call, reload, ring, room_on
from .window import COMPULSORY, Tuning, Window, enlist, load_of, period_of, recount, share_stock

# A route reached from the `previous` entry: the call `giver` there would bring less, and `taker` here more.
REACHED = record("period route previous giver taker", "amount")


@helper
def rebalance(window: Window, period: int, queue: Records, tuning: Tuning) -> None:
    state = period_of(window, period)
    for rank in range(state.tally[0].routes - 1, -1, -1):
        route = state.ranking[rank]
        while room_on(state, route) < -tuning.tolerance:
            queue[0].period, queue[0].route, queue[0].amount = period, route, -room_on(state, route)
            found = _path_to_room(window, queue, tuning)
            if found == ABSENT:
                break
            _pass_on(window, queue, found)


@hot
def _path_to_room(window: Window, queue: Records, tuning: Tuning) -> int:
    """Breadth first, and through each point once."""
    for period in range(len(window.periods)):
        window.tallies[period, 0].stamp += 1
    state = period_of(window, queue[0].period)
    state.routes[queue[0].route].seen = state.tally[0].stamp
    head, tail, stamp = 0, 1, window.tallies[0, 0].stamp
    while head < tail:
        state = period_of(window, queue[head].period)
        giver = int(state.nodes[ring(state, queue[head].route)].next)
        while is_call(state, giver):
            point = state.nodes[giver].site - len(state.depots)
            if window.points[point].seen != stamp and state.wanted[giver, 0] > tuning.tolerance:
                window.points[point].seen = stamp
                tail, found = _through(window, queue, head, tail, point, giver, tuning)
                if found:
                    return tail
            giver = int(state.nodes[giver].next)
        head += 1
    return ABSENT


@hot
def _through(
    window: Window, queue: Records, head: int, tail: int, point: int, giver: int, tuning: Tuning
) -> tuple[int, bool]:
    """Queue the point's other routes. Returns the new tail, and whether the entry there ends the path."""
    origin, periods, first = queue[head].period, len(window.periods), window.points[point].first_call
    most = min(queue[head].amount, period_of(window, origin).wanted[giver, 0])
    _find_leeway(window, point, origin, most, window.tallies[0, 0].loss_weight if tuning.soft else 0.0)
    for period in range(periods):
        state, amount = period_of(window, period), window.leeway[period]
        for taker in range(first, first + window.points[point].calls if amount > tuning.tolerance else 0):
            index = state.nodes[taker].route
            if index != ABSENT and state.routes[index].seen != state.tally[0].stamp:
                route, entry = state.routes[index], queue[tail]
                route.seen, entry.period, entry.route = state.tally[0].stamp, period, index
                entry.previous, entry.giver, entry.taker, entry.amount = head, giver, taker, amount
                room = min(room_on(state, index), free_stock(state, route.depot))
                if room > tuning.tolerance:
                    entry.amount = min(amount, room)
                    return tail, True
                tail += 1
    entry = queue[tail]  # the point may do without
    entry.previous, entry.giver, entry.taker, entry.amount = head, giver, ABSENT, window.leeway[periods]
    return tail, entry.amount > tuning.tolerance


@hot
def _find_leeway(window: Window, point: int, origin: int, most: float, price: float) -> None:
    """How much of its load the point could take in each other period, or last not at all.

    It keeps the goods that are worth more than `price` to it.
    """
    leeway, received = window.leeway, 0.0
    leeway[origin] = most
    for period in range(len(window.periods)):
        received += load_of(window, period, point)
        needed = stored = 0.0
        for piece in window.curves[
            window.curve_starts[point, period] : window.curve_starts[point, period + 1]
        ]:
            needed, stored = (piece.end if piece.slope < -price else needed), piece.end
        if period < origin:
            leeway[period] = stored - received
        else:
            leeway[period + 1] = min(leeway[period], received - needed)
    for period in range(origin - 1, -1, -1):
        leeway[period] = min(leeway[period], leeway[period + 1])


@hot
def _pass_on(window: Window, queue: Records, index: int) -> None:
    amount = queue[index].amount
    while index:
        entry, index = queue[index], int(queue[index].previous)
        period, state = queue[index].period, period_of(window, queue[index].period)
        point = state.nodes[entry.giver].site - len(state.depots)
        enlist(window, point)
        if entry.taker != ABSENT:
            _add_load(window, entry.period, entry.taker, amount)
        _add_load(window, period, entry.giver, -amount)
        spare = window.duty[period, point] != COMPULSORY or load_of(window, period, point) > 0
        if spare and state.wanted[entry.giver, 0] == 0:
            detach(state, entry.giver)
        recount(window, point)


@helper
def _add_load(window: Window, period: int, call: int, amount: float) -> None:
    state = period_of(window, period)
    reload(state, call, state.wanted[call, 0] + amount)
    share_stock(window, state.routes[state.nodes[call].route].depot)
