"""Simulated annealing over a window of periods."""

import numpy as np

from ..halting import ABANDON, look
from ..jit.compiled import Records, helper, hot, kernel, random_below, section
from ..jit.references import by_reference, nth, overwrite
from ..routing.anneal import (
    STOPS_EXPORTED_PER_MOVE,
    Schedule,
    adaptation,
    adapted_strictness,
    first_strictness,
)
from ..routing.records import ABSENT
from ..routing.state import undo
from ..routing.transfer import export, load
from .lot_sizing import Lots
from .moves import move
from .rebalancing import rebalance
from .tuning import Tuning
from .visits import replan, withdraw
from .window import (
    Window,
    enlist,
    load_of,
    penalised_cost,
    period_of,
    plain_cost,
    recount,
    share_changed_stock,
    share_stock,
    unstacked,
)

ADAPT_EVERY = 40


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
    looks: np.ndarray,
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
        if look(halt, looks) == ABANDON:
            break
    _export(window, tours, quantity)
    best = _judged(window, tuning.dust)
    heat = schedule.first_heat * tuning.stop_cost
    cooling = (schedule.last_heat / schedule.first_heat) ** (1 / max(1, schedule.iterations))
    strictness = tallies[0, 0].strictness
    for period in range(len(tallies)):
        strictness = min(strictness, first_strictness(period_of(window, period), tuning.stop_cost))
    _set_prices(window, tallies[0, 0].softness, strictness)
    carried = on_time = floor_kept = exported = 0
    for iteration in range(1, schedule.iterations + 1):
        ceiling = penalised_cost(window) - heat * np.log(1.0 - np.random.random())
        cost, met = totals.cost, totals.met
        _begin(window)
        finished = move(window, lots, focus[random_below(len(focus))], ceiling, tuning)
        if finished and splits and plain_cost(window) < ceiling:
            for period in range(len(tallies)):
                if tallies[period, 0].changes:
                    rebalance(window, period_of(window, period), lots.queue, tuning.dust)
                    share_changed_stock(window, period, tallies[period, 0].changes)
        accepted = finished and penalised_cost(window) <= ceiling
        due = iteration > exported + quantity.size // (4 * STOPS_EXPORTED_PER_MOVE)
        if finished and due and _judged(window, tuning.dust) < best - 1e-10 * abs(best):
            best, exported = _judged(window, tuning.dust), iteration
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
        if look(halt, looks):
            break
    if _judged(window, tuning.dust) < best - 1e-10 * abs(best):
        _export(window, tours, quantity)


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
            share_changed_stock(window, index, changes)
            tally.cost, tally.loss, tally.overtime = period.cost, period.loss, period.overtime


@hot
def _set_prices(window: Window, softness: float, strictness: float) -> None:
    for period in range(len(window.periods)):
        window.tallies[period, 0].softness, window.tallies[period, 0].strictness = (
            softness,
            strictness,
        )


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
    return plain_cost(window) + window.first.roads.no_road * breach


@helper
def _export(window: Window, tours: Records, quantity: np.ndarray) -> None:
    for period in range(len(tours)):
        export(period_of(window, period), tours[period])
        for point in range(len(window.points)):
            quantity[period, point] = load_of(window, period, point)
