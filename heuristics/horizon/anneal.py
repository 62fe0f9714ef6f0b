"""Simulated annealing over a window of periods.

Some moves reroute one period and keep the loads. The others take nearby points out of every period and plan
each anew, which adds, drops and moves visits and splits and merges deliveries.
"""

import numpy as np

from ..compiled import Records, chance, helper, hot, kernel, random_below, section
from ..references import by_reference, nth, overwrite
from ..routing.anneal import Schedule, adaptation, adapted_strictness, first_strictness, propose
from ..routing.moves import take_out_route
from ..routing.records import ABSENT
from ..routing.ruin_recreate import order_waiting, remove_strings
from ..routing.state import penalised, undo
from ..routing.transfer import export, load
from .lot_sizing import Lots
from .rebalancing import rebalance
from .tuning import Tuning
from .visits import replan, requantify, withdraw
from .window import Window, enlist, load_of, period_of, recount, share_stock, unstacked

ADAPT_EVERY = 40
STRING_SHARE = 0.7  # of the ruins; the others take a point's nearest neighbours, visited or not
MOST_RELIEVERS = 40


@kernel
def anneal_window(
    arrays: Window,
    scratch: Lots,
    tours: Records,
    calls: np.ndarray,
    quantity: np.ndarray,
    stale: np.ndarray,
    focus: np.ndarray,
    tuning: Tuning,
    schedule: Schedule,
    halt: np.ndarray,
) -> None:
    """Plan the `stale` points anew, then search around the `focus`. `tours` and `quantity` get the best."""
    np.random.seed(schedule.seed)
    first = by_reference(unstacked(arrays.first, 0))
    for period in range(len(tours)):
        overwrite(nth(first, period), unstacked(arrays.first, period))
    window, lots = by_reference(Window(*((first,) + arrays[1:]))), by_reference(scratch)
    totals, tallies = window.totals[0], window.tallies
    splits = len(first.waiting) > len(window.points)
    _load(window, tours, calls)
    for point in stale:
        _begin(window)
        withdraw(window, point)
        replan(window, lots, point, ABSENT)
        _commit(window)
    _export(window, tours, quantity)
    best = _judged(window, tuning.dust)
    heat = schedule.first_heat * tuning.stop_cost
    cooling = (schedule.last_heat / schedule.first_heat) ** (1 / max(1, schedule.iterations))
    strictness = tallies[0, 0].strictness
    for period in range(len(tallies)):
        strictness = min(strictness, first_strictness(period_of(window, period), tuning.stop_cost))
    _set_prices(window, tallies[0, 0].softness, strictness)
    carried = on_time = floor_kept = 0
    for iteration in range(1, schedule.iterations + 1):
        ceiling = _penalised(window) - heat * np.log(1.0 - np.random.random())
        cost, met = totals.cost, totals.met
        _begin(window)
        finished = _move(window, lots, focus[random_below(len(focus))], ceiling, tuning)
        if finished and splits and _cost(window) < ceiling:
            for period in range(len(tallies)):
                if tallies[period, 0].changes:
                    rebalance(window, period_of(window, period), lots.queue, tuning.dust)
                    _share_changed_stock(window, period, tallies[period, 0].changes)
        accepted = finished and _penalised(window) <= ceiling
        if finished and _judged(window, tuning.dust) < best - 1e-10 * abs(best):
            best = _judged(window, tuning.dust)
            _export(window, tours, quantity)
        if accepted:
            _commit(window)
        else:
            _reject(window)
            totals.cost, totals.met = cost, met
        heat *= cooling
        overload, late = _breaches(window)
        carried, on_time = carried + (overload < tuning.dust), on_time + (late == 0)
        floor_kept += totals.met > totals.floor - tuning.dust
        if iteration % ADAPT_EVERY == 0:
            if totals.floor > 0:
                totals.reward *= adaptation(floor_kept / ADAPT_EVERY) if floor_kept else 1.3
                totals.reward = min(max(totals.reward, 1e-6 * tuning.hard_price), 1e6 * tuning.hard_price)
            softness = hard = tuning.hard_price + 2 * totals.reward
            if tuning.soft:
                softness = min(
                    hard, max(1e-12 * hard, tallies[0, 0].softness * adaptation(carried / ADAPT_EVERY))
                )
            _set_prices(window, softness, adapted_strictness(period_of(window, 0), on_time / ADAPT_EVERY))
            carried = on_time = floor_kept = 0
        if halt[0]:
            return


@section
def _move(window: Window, lots: Lots, point: int, ceiling: float, tuning: Tuning) -> bool:
    """Returns False if it was abandoned half-way."""
    period, entry = random_below(len(window.periods)), window.points[point]
    state, call = period_of(window, period), entry.first_call + random_below(entry.calls)
    for _ in range(entry.calls):
        if state.nodes[call].route == ABSENT:
            call = entry.first_call + (call + 1 - entry.first_call) % entry.calls
    stops = 0
    for rank in range(state.tally[0].routes):
        stops += state.routes[state.ranking[rank]].size
    if stops and chance(tuning.moves.rerouting):
        finished = propose(
            state, call, stops, ceiling - _penalised(window) + penalised(state.tally[0]), False
        )
        _share_changed_stock(window, period, state.tally[0].changes)
        return finished
    if state.nodes[call].route != ABSENT and chance(
        0.3 / (tuning.moves.removed + state.routes[state.nodes[call].route].size)
    ):
        take_out_route(state, state.nodes[call].route)
    elif stops and chance(STRING_SHARE):
        remove_strings(state, call, stops, tuning.moves.removed)
    _share_changed_stock(window, period, state.tally[0].changes)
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


@section
def _replan_listed(window: Window, lots: Lots, ruined: int, ceiling: float, tuning: Tuning) -> bool:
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
    lured = random_below(len(periods)) if chance(tuning.moves.lure) else ABSENT
    if lured != ABSENT:
        periods[lured].bias = np.random.random()
    if len(periods) > 1 and chance(tuning.moves.lure):
        periods[ruined].bias = 1 + 4 * np.random.random()
    # With goods for nothing, the first point back would take all that the others have given up.
    thrift = np.random.random() * 1.2 if chance(tuning.moves.thrift) else 0.0
    for period in periods:
        period.shadow = thrift * period.going_price
    new_route_in = lured if chance(0.4) else ABSENT
    for point in listed:
        replan(window, lots, point, new_route_in)
        new_route_in = ABSENT
        if thrift == 0 and _cost(window) > ceiling:
            return False
    for period in periods:
        period.shadow = 0.0
    for point in listed[: len(listed) if thrift else 0]:
        requantify(window, lots, point)
    if tuning.soft and len(periods) > 1 and _cost(window) < ceiling < _penalised(window):
        for point in listed:
            _relieve(window, lots, point, tuning)
    return True


@section
def _relieve(window: Window, lots: Lots, point: int, tuning: Tuning) -> None:
    """Where the point's route is overloaded, let its other stops take less, or take it in another period."""
    entry, budget = window.points[point], MOST_RELIEVERS
    for period in range(len(window.periods)):
        state = period_of(window, period)
        for call in range(entry.first_call, entry.first_call + entry.calls):
            route, node = state.nodes[call].route, state.nodes[call].next
            while route != ABSENT and budget and state.nodes[node].route == route and node != call:
                if state.route_wants[route, 0] < state.routes[route].capacity + tuning.dust:
                    break
                other, node = node, state.nodes[node].next
                if other < len(state.roads.neighbours):
                    requantify(window, lots, state.nodes[other].site - len(state.depots))
                budget -= 1


@section
def _load(window: Window, tours: Records, calls: np.ndarray) -> None:
    for period in range(len(tours)):
        load(period_of(window, period), tours[period], calls[period])
        for depot in range(len(window.first.depots)):
            share_stock(window, depot)
    _begin(window)
    for point in range(len(window.points)):
        enlist(window, point)
        recount(window, point)
    _commit(window)


@hot
def _begin(window: Window) -> None:
    window.totals[0].listed = 0
    window.totals[0].move += 1
    for index, period in enumerate(window.periods):
        tally = window.tallies[index, 0]
        tally.changes, tally.move, period.bias, period.shadow = 0, tally.move + 1, 1.0, 0.0
        period.cost, period.loss, period.overtime = (
            tally.cost,
            tally.loss,
            tally.overtime if tally.late else 0.0,
        )


@hot
def _commit(window: Window) -> None:
    for point in window.listed[: window.totals[0].listed]:
        entry = window.points[point]
        entry.cost, entry.met = entry.trial_cost, entry.trial_met
        for period in range(len(window.periods)):
            window.delivered[period, point] = load_of(window, period, point)


@section
def _reject(window: Window) -> None:
    for index, period in enumerate(window.periods):
        tally = window.tallies[index, 0]
        changes = tally.changes
        if changes:
            undo(period_of(window, index))
            _share_changed_stock(window, index, changes)
            tally.cost, tally.loss, tally.overtime = period.cost, period.loss, period.overtime


@hot
def _share_changed_stock(window: Window, period: int, changes: int) -> None:
    latest = ABSENT
    for change in period_of(window, period).journal[: changes if len(window.stock) else 0]:
        if change.depot != latest:
            share_stock(window, change.depot)
        latest = change.depot


@hot
def _set_prices(window: Window, softness: float, strictness: float) -> None:
    for period in range(len(window.periods)):
        window.tallies[period, 0].softness, window.tallies[period, 0].strictness = (
            softness,
            strictness,
        )


@hot
def _cost(window: Window) -> float:
    cost = window.totals[0].cost
    for period in range(len(window.periods)):
        cost += window.tallies[period, 0].cost
    return cost


@hot
def _penalised(window: Window) -> float:
    totals = window.totals[0]
    cost = totals.cost + totals.reward * max(0.0, totals.floor - totals.met)
    for period in range(len(window.periods)):
        cost += penalised(window.tallies[period, 0])
    return cost


@hot
def _breaches(window: Window) -> tuple[float, float]:
    overload = overtime = 0.0
    for period in range(len(window.periods)):
        tally = window.tallies[period, 0]
        overload, overtime = overload + tally.loss, overtime + (1 + tally.overtime if tally.late else 0.0)
    return overload, overtime


@hot
def _judged(window: Window, dust: float) -> float:
    """Any state within all limits beats any other, and of those the nearer to the limits is the better."""
    totals, (overload, overtime) = window.totals[0], _breaches(window)
    lacking = overload + max(0.0, totals.floor - totals.met)
    breach = overtime + (1 + 1e-6 * lacking / dust if lacking > dust else 0.0)
    return _cost(window) + window.first.roads.no_road * breach


@helper
def _export(window: Window, tours: Records, quantity: np.ndarray) -> None:
    for period in range(len(tours)):
        export(period_of(window, period), tours[period])
        for point in range(len(window.points)):
            quantity[period, point] = load_of(window, period, point)
