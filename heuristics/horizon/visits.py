"""Taking a point out of every period, and putting it back where and when it costs least."""

import numpy as np

from ..jit.compiled import chance, helper, hot
from ..routing.insertion import cheapest_place, random_new_route
from ..routing.records import ABSENT, Routing
from ..routing.state import added_loss, arc, attach, detach, free_stock, reload, room_on, surcharge
from .lot_sizing import LotSizing, add_offer, choose
from .window import COMPULSORY, NEVER, Window, book, enlist, period_of, recount, share_stock

TOLERANCE = 1e-9  # of a load or an arc's cost


@helper
def withdraw(window: Window, point: int) -> None:
    """A further visit that brings nothing is a short cut, and stays."""
    enlist(window, point)
    book(window, point, 0.0, 0.0)
    first, calls = window.points[point].first_call, window.points[point].calls
    for period in range(len(window.periods)):
        state = period_of(window, period)
        for call in range(first, first + calls):
            route = state.nodes[call].route
            if route != ABSENT and (
                calls == 1 or state.wanted[call, 0] > 0 or not _is_short_cut(state, call)
            ):
                detach(state, call)
                share_stock(window, state.routes[route].depot)


@hot
def _is_short_cut(state: Routing, call: int) -> bool:
    node = state.nodes[call]
    before, following = state.nodes[node.previous], state.nodes[node.next]
    saved = arc(state, before.site, following.site) - before.onward - node.onward
    return state.routes[node.route].size > 1 and saved > TOLERANCE * node.onward


@helper
def replan(window: Window, lots: LotSizing, point: int, new_route_in: int) -> None:
    """Each round offers one more visit in each period. Only split deliveries have a second."""
    for round in range(window.points[point].calls):
        offered = False
        for period in range(len(window.periods)):
            offered |= _offer_visit(window, lots, period, point, round == 0, period == new_route_in)
        if (round and not offered) or not deliver(window, lots, point):
            return


@helper
def requantify(window: Window, lots: LotSizing, point: int) -> None:
    """The best loads for the visits that a point has."""
    enlist(window, point)
    for stage in lots.stages:
        stage.new, stage.must, stage.prefer = ABSENT, False, False
    deliver(window, lots, point)


@hot
def _offer_visit(window: Window, lots: LotSizing, period: int, point: int, first: bool, alone: bool) -> bool:
    """Find a place for a likely load. What it can really bring is decided afterwards.

    If the point's other visits have room, only a short cut is of use.
    """
    state, stage, entry = period_of(window, period), lots.stages[period], window.points[point]
    stage.new, stage.must, stage.prefer = ABSENT, False, False
    if window.duty[period, point] == NEVER:
        return False
    call, excess, full = ABSENT, 0.0, first
    for other in range(entry.first_call + entry.calls - 1, entry.first_call - 1, -1):
        index = state.nodes[other].route
        if index == ABSENT:
            call = other
        else:
            over = -room_on(state, index)
            depot = state.routes[index].depot
            over = max(over, state.depot_wants[depot, 0] - state.supply[depot, 0])
            excess, full = excess + max(0.0, min(over, state.wanted[other, 0])), full or over > -TOLERANCE
    if call == ABSENT:
        return False
    before = window.delivered[period, point]
    likely = min(excess or (before if first else 0.0), entry.most_load)
    if likely == 0 or chance(0.6 if entry.calls > 1 else 0.3):
        likely = (likely if entry.calls > 1 and likely > 0 else entry.most_load) * np.random.random()
    state.wanted[call, 0] = likely = likely if full else 0.0
    after, cost = random_new_route(state, call) if alone and first else ABSENT, 0.0
    if after == ABSENT:
        after, cost = cheapest_place(state, call, np.inf)
        if after == ABSENT or _calls_there(state, entry.first_call, entry.calls, state.nodes[after].route):
            return False
        index = state.nodes[after].route
        route = state.routes[index]
        cost -= state.tally[0].loss_weight * added_loss(state, call, index, route.depot, route.capacity)
        cost -= state.depots[route.depot].price * likely
        if not full and cost >= -TOLERANCE * state.tally[0].arc:
            return False
        cost *= window.periods[period].bias if cost < state.roads.no_road / 2 else 1.0
    else:
        route = state.routes[state.nodes[after].route]
        cost = surcharge(state, call, route.depot, route.vehicle) - state.depots[route.depot].price * likely
    stage.new, stage.after, stage.fixed = call - entry.first_call, after, cost
    stage.must, stage.prefer = first and window.duty[period, point] == COMPULSORY, before > 0
    return True


@hot
def _calls_there(state: Routing, first: int, calls: int, route: int) -> bool:
    found = False
    for call in range(first, first + calls):
        found |= state.nodes[call].route == route
    return found


@helper
def deliver(window: Window, lots: LotSizing, point: int) -> bool:
    """Choose among the visits on offer, and set all of the point's loads. Returns whether any was taken."""
    entry, totals, periods = window.points[point], window.totals[0], len(window.periods)
    for period in range(periods):
        state = period_of(window, period)
        for call in range(entry.first_call, entry.first_call + entry.calls):
            if state.nodes[call].route != ABSENT:
                reload(state, call, 0.0)
                share_stock(window, state.routes[state.nodes[call].route].depot)
    for period in range(periods):
        _list_offers(window, lots, period, point)
    lacking = totals.floor - (totals.met - entry.trial_met)
    lots.curves[-2].end, lots.curves[-2].slope = min(entry.owed, lacking), -totals.reward
    choose(lots, window.curve_starts[point], entry.calls)
    taken = False
    for period in range(periods):
        taken |= lots.stages[period].take != 0
        _carry_out(window, lots, period, point)
    recount(window, point)
    return taken


@hot
def _list_offers(window: Window, lots: LotSizing, period: int, point: int) -> None:
    """Each visit offers the room on its route, and more at the price of an overload."""
    state, stage, entry = period_of(window, period), lots.stages[period], window.points[point]
    stage.offers, pooled = 0, len(window.stock) > 0
    for overload in range(2):
        for visit in range(entry.calls):
            index = state.nodes[stage.after if visit == stage.new else entry.first_call + visit].route
            lots.depots[period, visit] = ABSENT if index == ABSENT else state.routes[index].depot
            if index != ABSENT:
                route = state.routes[index]
                on_board = max(0.0, room_on(state, index))
                length = min(on_board, free_stock(state, route.depot))
                price = state.depots[route.depot].price + window.periods[period].shadow_price
                if overload:
                    length = free_stock(state, route.depot) - length if pooled else np.inf
                    price += state.tally[0].loss_weight
                add_offer(lots, period, visit, length, price)
    for earlier in range(period + 1 if pooled else 0):
        for depot in lots.depots[earlier, : entry.calls]:
            if depot != ABSENT:
                lots.stock[period, depot] = free_stock(state, depot)


@hot
def _carry_out(window: Window, lots: LotSizing, period: int, point: int) -> None:
    state, stage, entry = period_of(window, period), lots.stages[period], window.points[point]
    visits = 0
    for visit in range(entry.calls):
        visits += lots.depots[period, visit] != ABSENT and (stage.take or visit != stage.new)
    for visit in range(entry.calls):
        call, depot = entry.first_call + visit, lots.depots[period, visit]
        if depot == ABSENT or (visit == stage.new and not stage.take):
            continue
        amount = lots.amounts[period, visit]
        if len(window.stock) or visits > 1:
            amount = min(amount, free_stock(state, depot))
        if visit == stage.new:
            state.wanted[call, 0], state.nodes[call].moved = amount, state.tally[0].move
            attach(state, call, stage.after)
        elif amount > TOLERANCE * entry.most_load:
            reload(state, call, amount)
        share_stock(window, depot)
    for call in range(entry.first_call, entry.first_call + entry.calls):
        spare = visits > 1 or window.duty[period, point] != COMPULSORY
        empty = state.nodes[call].route != ABSENT and state.wanted[call, 0] == 0
        if spare and empty and not _is_short_cut(state, call):
            detach(state, call)
            visits -= 1
