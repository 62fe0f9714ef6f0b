"""Simulated annealing on one period's routes."""

from typing import NamedTuple

import numpy as np

from ..halting import look
from ..jit.compiled import Records, helper, hot, kernel
from ..jit.references import by_reference
from .proposing import propose
from .records import ABSENT, Routing, below, uniform
from .ruin_recreate import recreate
from .state import calls_made, is_call, penalised, undo, wait
from .transfer import export, load

ADAPT_EVERY = 100
# Moves sweep through the calls, whose numbers follow the map, so that the distances in use stay in cache.
SWEEP_WIDTH = 128
STOPS_EXPORTED_PER_MOVE = 128  # at most, on average: a young search of many stops improves at every move
MOST_SOFT_STOPS = 1000  # among more, some route is nearly always overloaded, and few states count
HARD_AFTER = 0.7  # of the iterations, when a run begins soft
TIGHT = 1.1  # times the demand: a supply up to this leaves stops little freedom
LEG_SHARE = 0.03  # of another arc's weight in the usual cost
WORTH_HEAT = 0.01  # of a stop's mean worth, at most
KEPT_SHARE = 0.3  # a soft limit's price adapts so that about this share of the states keeps the limit


class Cooling(NamedTuple):
    seed: int
    kicks: int  # random moves made first, whatever they cost
    iterations: int
    first_heat: float  # temperatures, as shares of the usual cost of an arc
    last_heat: float
    first_loss_weight: float = 1.0  # the share of the worth of what is not carried that is charged at first
    loss_heat: float = 0.0  # this share of a stop's avoidable loss counts like the cost of an arc
    sag: float = 0.0  # at 0 the heat falls in a straight line, and at 1 in a parabola that ends level


@kernel
def anneal(
    arrays: Routing,
    tour: Records,
    calls: np.ndarray,
    focus: np.ndarray,
    cooling: Cooling,
    halt: np.ndarray,
    looks: np.ndarray,
) -> float:
    """Make `tour` whole, from allowed depots, and improve it around the `focus` calls. Returns its cost."""
    np.random.seed(cooling.seed)
    state = by_reference(arrays)
    tally = state.tally[0]
    stops = _complete(state, tour, calls)
    for _ in range(cooling.kicks):
        propose(state, focus[below(state, len(focus))], stops, np.inf, True)
        tally.changes = 0
    export(state, tour)
    best = _judged(state)
    tally.arc, mean_worth = usual_arc(state), _total_worth(state) / stops
    # Where all demand has one high price and room is tight, charging less lets the search cross overloads.
    soft = len(state.width) == 1 and not (state.rules.optional_calls and _leaves_any_out(state))
    soft = soft and stops <= MOST_SOFT_STOPS and _is_tight(state)
    if soft:
        tally.loss_weight = min(1.0, max(1e-12, 10 * tally.arc / max(mean_worth, 1e-300)))
    # Heat follows the worth that routes could still gain. All of a huge penalty would melt them for nothing.
    unavoidable = _beyond_supply(state)
    stake = WORTH_HEAT * tally.loss_weight * mean_worth if soft or unavoidable else 0.0
    worth = stake if soft else _at_stake(stake, cooling, tally.loss - unavoidable, stops)
    hardening = 1.0
    if not soft:
        tally.loss_weight = cooling.first_loss_weight
        hardening = (1 / cooling.first_loss_weight) ** (1 / max(1, HARD_AFTER * cooling.iterations))
    tally.excess_weight = min(tally.excess_weight, first_excess_weight(state, tally.arc + worth))
    served = in_limits = exported = 0
    first, spread = below(state, len(focus)), min(len(focus), SWEEP_WIDTH)
    for iteration in range(1, cooling.iterations + 1):
        cost, loss, excess = tally.cost, tally.loss, tally.excess if tally.breaches else 0.0
        heat = heat_at(cooling, iteration) * (tally.arc + worth)
        ceiling = penalised(tally) - heat * np.log(1.0 - uniform(state))
        call = focus[(first + iteration + below(state, spread)) % len(focus)]
        finished = propose(state, call, stops, ceiling, False)
        due = iteration > exported + stops // STOPS_EXPORTED_PER_MOVE
        if finished and due and _judged(state) < best - 1e-10 * abs(best):
            best, exported = _judged(state), iteration
            export(state, tour)
            if not soft:
                worth = _at_stake(stake, cooling, tally.loss - unavoidable, stops)
        if not finished or penalised(tally) > ceiling:
            undo(state)
            tally.cost, tally.loss, tally.excess = cost, loss, excess
        tally.changes = 0
        tally.loss_weight = min(1.0, tally.loss_weight * hardening)
        served += tally.loss < 1e-3 * tally.arc
        in_limits += tally.breaches == 0
        if iteration % ADAPT_EVERY == 0:
            if soft:
                tally.loss_weight = min(1.0, max(1e-12, tally.loss_weight * adaptation(served / ADAPT_EVERY)))
            tally.excess_weight = adapted_excess_weight(state, in_limits / ADAPT_EVERY)
            served = in_limits = 0
            if iteration % (ADAPT_EVERY * (1 + stops // 10)) == 0:
                tally.arc = usual_arc(state)
            if look(halt, looks):
                break
    if _judged(state) < best - 1e-10 * abs(best):
        best = _judged(state)
        export(state, tour)
    return best


@hot
def heat_at(cooling: Cooling, iteration: int) -> float:
    done = iteration / cooling.iterations
    share = (1 - done) * (1 - cooling.sag * done)
    return cooling.last_heat + share * (cooling.first_heat - cooling.last_heat)


@hot
def _at_stake(stake: float, cooling: Cooling, avoidable: float, stops: int) -> float:
    return min(stake, cooling.loss_heat * max(0.0, avoidable) / stops)


@hot
def adaptation(kept: float) -> float:
    return 1.1 if kept < KEPT_SHARE else 0.95


@hot
def adapted_excess_weight(state: Routing, in_limits: float) -> float:
    """Any excess makes a plan useless, so its price climbs fast while no state is without it."""
    excess_weight = state.tally[0].excess_weight * (adaptation(in_limits) if in_limits else 1.5)
    return min(max(excess_weight, 1e-15 * state.roads.no_road), 1e6 * state.roads.no_road)


@helper
def first_excess_weight(state: Routing, stop_cost: float) -> float:
    """An average stop's worth of excess costs as much as several stops."""
    hours, stops = 0.0, calls_made(state)
    for rank in range(state.tally[0].days):
        hours += state.days[state.day_ranking[rank]].hours
    return 5 * stop_cost * stops / hours if hours > 0 and stop_cost > 0 else np.inf


@hot
def _judged(state: Routing) -> float:
    tally = state.tally[0]
    return tally.cost + tally.loss + (state.roads.no_road * (1 + tally.excess) if tally.breaches else 0.0)


@hot
def _complete(state: Routing, tour: Records, calls: np.ndarray) -> int:
    """Load the tour, and offer a place to every call that is not in it. Returns the number of stops."""
    load(state, tour, calls)
    for call in range(len(state.roads.neighbours)):
        if state.nodes[call].route == ABSENT and state.nodes[call].worth > 0:
            wait(state, call)
    recreate(state, False, 0.0, np.inf)
    state.tally[0].changes = 0
    return max(1, calls_made(state))


@helper
def usual_arc(state: Routing) -> float:
    """The mean cost between stops. Moves hardly change the legs to a depot, however long those are."""
    total = count = 0.0
    for index, node in enumerate(state.nodes):
        if 0 < node.onward < state.roads.no_road and node.route != ABSENT:
            weight = 1.0 if is_call(state, max(index, node.next)) else LEG_SHARE
            total, count = total + weight * node.onward, count + weight
    return total / count if count else 0.0


@hot
def _total_worth(state: Routing) -> float:
    worth = 0.0
    for call in range(len(state.wanted) - 1):
        for band in range(len(state.width)):
            worth += state.width[band] * state.wanted[call, band]
    return worth


@hot
def _beyond_supply(state: Routing) -> float:
    """The worth of what no routes could bring."""
    worth = 0.0
    for band in range(len(state.width)):
        lacking = 0.0
        for call in range(len(state.wanted) - 1):
            lacking += state.wanted[call, band]
        for depot in range(len(state.depots)):
            lacking -= state.supply[depot, band] * state.depots[depot].allowed
        worth += state.width[band] * max(0.0, lacking)
    return worth


@hot
def _is_tight(state: Routing) -> bool:
    """The supply suffices, but only if the depots in use share the work well, or no vehicle is spare."""
    wanted = supply = in_use = largest = 0.0
    for call in range(len(state.wanted) - 1):
        wanted += state.wanted[call, 0]
    for depot in range(len(state.depots)):
        amount = state.supply[depot, 0] * (1 + 1e-9)
        supply += amount
        if state.depots[depot].routes:
            in_use, largest = in_use + amount, max(largest, amount)
    tight = largest < wanted and in_use < TIGHT * wanted
    for vehicle in state.vehicles:
        tight |= vehicle.free == 0
    return tight and supply >= wanted


@hot
def _leaves_any_out(state: Routing) -> bool:
    found = False
    for node in state.nodes[: len(state.roads.neighbours)]:
        found |= node.route == ABSENT and node.worth > 0
    return found
