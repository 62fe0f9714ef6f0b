"""Simulated annealing over a window of periods."""

import numpy as np

from ..halting import ABANDON, look
from ..jit.compiled import Records, helper, hot, kernel, random_below
from ..jit.references import by_reference, nth, overwrite
from ..routing.anneal import (
    STOPS_EXPORTED_PER_MOVE,
    Cooling,
    adaptation,
    adapted_excess_weight,
    first_excess_weight,
    heat_at,
)
from ..routing.records import ABSENT, unstacked
from ..routing.state import undo
from ..routing.transfer import export, load
from .lot_sizing import LotSizing
from .moves import move
from .rebalancing import rebalance
from .visits import replan, withdraw
from .window import (
    Tuning,
    Window,
    enlist,
    load_of,
    penalised_cost,
    period_of,
    plain_cost,
    recount,
    share_changed_stock,
    share_stock,
)

ADAPT_EVERY = 40
_unstacked = hot(unstacked)


@kernel
def anneal_window(
    arrays: Window,
    scratch: LotSizing,
    tours: Records,
    calls: np.ndarray,
    quantity: np.ndarray,
    stale: np.ndarray,
    focus: np.ndarray,
    tuning: Tuning,
    cooling: Cooling,
    halt: np.ndarray,
    looks: np.ndarray,
) -> None:
    """Plan the `stale` points anew, then search around the `focus`. `tours` and `quantity` get the best."""
    np.random.seed(cooling.seed)
    first = by_reference(_unstacked(arrays.first, 0))
    for period in range(len(tours)):
        overwrite(nth(first, period), _unstacked(arrays.first, period))
    window, lots = by_reference(Window(*((first,) + arrays[1:]))), by_reference(scratch)
    totals, tallies = window.totals[0], window.tallies
    _load(window, tours, calls)
    for period in range(len(tours)):
        tallies[period, 0].arc = tuning.stop_cost
    for point in stale:
        _begin(window)
        withdraw(window, point)
        replan(window, lots, point, ABSENT)
        _commit(window)
        if look(halt, looks) == ABANDON:
            break
    _export(window, tours, quantity)
    best = _judged(window, tuning.tolerance)
    excess_weight = tallies[0, 0].excess_weight
    for period in range(len(tallies)):
        excess_weight = min(excess_weight, first_excess_weight(period_of(window, period), tuning.stop_cost))
    _set_prices(window, tallies[0, 0].loss_weight, excess_weight)
    carried = in_limits = floor_kept = exported = 0
    for iteration in range(1, cooling.iterations + 1):
        heat = heat_at(cooling, iteration) * tuning.stop_cost
        ceiling = penalised_cost(window) - heat * np.log(1.0 - np.random.random())
        cost, met = totals.cost, totals.met
        _begin(window)
        finished = _moved(window, lots, focus[random_below(len(focus))], ceiling, tuning)
        accepted = finished and penalised_cost(window) <= ceiling
        due = iteration > exported + quantity.size // (4 * STOPS_EXPORTED_PER_MOVE)
        if finished and due and _judged(window, tuning.tolerance) < best - 1e-10 * abs(best):
            best, exported = _judged(window, tuning.tolerance), iteration
            _export(window, tours, quantity)
        if accepted:
            _commit(window)
        else:
            _reject(window)
            totals.cost, totals.met = cost, met
        overload, breaches = _breaches(window)
        carried, in_limits = carried + (overload < tuning.tolerance), in_limits + (breaches == 0)
        floor_kept += totals.met > totals.floor - tuning.tolerance
        if iteration % ADAPT_EVERY == 0:
            if totals.floor > 0:
                totals.reward *= adaptation(floor_kept / ADAPT_EVERY) if floor_kept else 1.3
                totals.reward = min(max(totals.reward, 1e-6 * tuning.hard_price), 1e6 * tuning.hard_price)
            loss_weight = hard = tuning.hard_price + 2 * totals.reward
            if tuning.soft:
                adapted = tallies[0, 0].loss_weight * adaptation(carried / ADAPT_EVERY)
                loss_weight = min(hard, max(1e-12 * hard, adapted))
            _set_prices(
                window, loss_weight, adapted_excess_weight(period_of(window, 0), in_limits / ADAPT_EVERY)
            )
            carried = in_limits = floor_kept = 0
        if look(halt, looks):
            break
    if _judged(window, tuning.tolerance) < best - 1e-10 * abs(best):
        _export(window, tours, quantity)


@hot
def _moved(window: Window, lots: LotSizing, point: int, ceiling: float, tuning: Tuning) -> bool:
    """Most overloads can be passed on afterwards, so a move pays only a random part of their price."""
    tally, periods = window.tallies[0, 0], len(window.periods)
    price, splits = tally.loss_weight, len(window.first.waiting) > len(window.points)
    if tuning.soft and periods > 1:
        share = np.random.random()
        _set_prices(window, price * share * share * share, tally.excess_weight)
    finished = move(window, lots, point, ceiling, tuning)
    _set_prices(window, price, tally.excess_weight)
    if finished and (splits or tuning.soft) and plain_cost(window) < ceiling:
        for period in range(periods):
            if window.tallies[period, 0].changes:
                rebalance(window, period, lots.queue, tuning)
    return finished


@hot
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
        tally.changes, tally.move, period.bias, period.shadow_price = 0, tally.move + 1, 1.0, 0.0
        period.cost, period.loss, tally.ruined = tally.cost, tally.loss, 0
        period.excess = tally.excess if tally.breaches else 0.0


@hot
def _commit(window: Window) -> None:
    for point in window.listed[: window.totals[0].listed]:
        entry = window.points[point]
        entry.cost, entry.met = entry.trial_cost, entry.trial_met
        for period in range(len(window.periods)):
            window.delivered[period, point] = load_of(window, period, point)


@hot
def _reject(window: Window) -> None:
    for index, period in enumerate(window.periods):
        tally = window.tallies[index, 0]
        changes = tally.changes
        if changes:
            undo(period_of(window, index))
            share_changed_stock(window, index, changes)
            tally.cost, tally.loss, tally.excess = period.cost, period.loss, period.excess


@hot
def _set_prices(window: Window, loss_weight: float, excess_weight: float) -> None:
    for period in range(len(window.periods)):
        tally = window.tallies[period, 0]
        tally.loss_weight, tally.excess_weight = loss_weight, excess_weight


@hot
def _breaches(window: Window) -> tuple[float, float]:
    overload = excess = 0.0
    for period in range(len(window.periods)):
        tally = window.tallies[period, 0]
        overload, excess = overload + tally.loss, excess + (1 + tally.excess if tally.breaches else 0.0)
    return overload, excess


@hot
def _judged(window: Window, tolerance: float) -> float:
    """Any state within all limits beats any other, and of those the nearer to the limits is the better."""
    totals, (overload, excess) = window.totals[0], _breaches(window)
    lacking = overload + max(0.0, totals.floor - totals.met)
    breach = excess + (1 + 1e-6 * lacking / tolerance if lacking > tolerance else 0.0)
    return plain_cost(window) + window.first.roads.no_road * breach


@helper
def _export(window: Window, tours: Records, quantity: np.ndarray) -> None:
    for period in range(len(tours)):
        export(period_of(window, period), tours[period])
        for point in range(len(window.points)):
            quantity[period, point] = load_of(window, period, point)
