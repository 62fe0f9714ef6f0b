"""The moves over a window of periods.

Some reroute one period and keep the loads. The others take nearby points out of every period and plan
each anew, which adds, drops and moves visits and splits and merges deliveries.
"""

import numpy as np

from ..jit.compiled import chance, hot, random_below
from ..routing.moves import take_out_route
from ..routing.proposing import propose
from ..routing.records import ABSENT
from ..routing.ruin_recreate import order_waiting, remove_strings
from ..routing.state import calls_made, penalised
from .lot_sizing import LotSizing
from .visits import replan, requantify, withdraw
from .window import Tuning, Window, enlist, penalised_cost, period_of, plain_cost, share_changed_stock

STRING_SHARE = 0.7  # of the ruins; the others take a point's nearest neighbours, visited or not


@hot
def move(window: Window, lots: LotSizing, point: int, ceiling: float, tuning: Tuning) -> bool:
    """Returns False if it was abandoned half-way."""
    period, entry = random_below(len(window.periods)), window.points[point]
    state, call = period_of(window, period), entry.first_call + random_below(entry.calls)
    for _ in range(entry.calls):
        if state.nodes[call].route == ABSENT:
            call = entry.first_call + (call + 1 - entry.first_call) % entry.calls
    stops = calls_made(state)
    if stops and chance(tuning.moves.rerouting):
        others = penalised_cost(window) - penalised(state.tally[0])
        finished = propose(state, call, stops, ceiling - others, False)
        share_changed_stock(window, period, state.tally[0].changes)
        return finished
    route = state.nodes[call].route
    if route != ABSENT and chance(0.3 / (tuning.moves.removed + state.routes[route].size)):
        take_out_route(state, route)
    elif stops and chance(STRING_SHARE):
        remove_strings(state, call, stops, tuning.moves.removed)
    share_changed_stock(window, period, state.tally[0].changes)
    for index in range(state.tally[0].waiting):
        enlist(window, state.nodes[state.waiting[index].call].site - len(state.depots))
    more = random_below(3) if state.tally[0].waiting else 1 + random_below(int(tuning.moves.removed))
    state.tally[0].waiting = 0
    for neighbour in state.roads.neighbours[call]:
        other = state.nodes[neighbour].site - len(state.depots)
        if more and window.points[other].listed != window.totals[0].move and chance(0.7):
            enlist(window, other)
            more -= 1
    return _replan_listed(window, lots, period, ceiling, tuning)


@hot
def _replan_listed(window: Window, lots: LotSizing, ruined: int, ceiling: float, tuning: Tuning) -> bool:
    listed, periods = window.listed[: window.totals[0].listed], window.periods
    state = period_of(window, ruined)
    for index, point in enumerate(listed):
        withdraw(window, point)
        state.waiting[index].call = window.points[point].first_call
    state.tally[0].waiting = len(listed)
    order_waiting(state)
    state.tally[0].waiting = 0
    for index in range(len(listed)):
        listed[index] = state.nodes[state.waiting[index].call].site - len(state.depots)
    # Points that move one at a time would never leave a period together, nor open one.
    favoured = random_below(len(periods)) if chance(tuning.moves.biased) else ABSENT
    if favoured != ABSENT:
        periods[favoured].bias = np.random.random()
    if len(periods) > 1 and chance(tuning.moves.biased):
        periods[ruined].bias = 1 + 4 * np.random.random()
    # With goods for nothing, the first point back would take all that the others have given up.
    price_share = np.random.random() * 1.2 if chance(tuning.moves.goods_priced) else 0.0
    for period in periods:
        period.shadow_price = price_share * period.going_price
    new_route_in = favoured if chance(0.4) else ABSENT
    for point in listed:
        replan(window, lots, point, new_route_in)
        new_route_in = ABSENT
        if price_share == 0 and plain_cost(window) > ceiling:
            return False
    for period in periods:
        period.shadow_price = 0.0
    for point in listed[: len(listed) if price_share else 0]:
        requantify(window, lots, point)
    return True
